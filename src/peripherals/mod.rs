//! What lies beyond the board's connectors: keys, tapes, the radio link, the serial line and the
//! host's files. The operator works them from one side, and devices from the other.

mod deck;
pub mod files;
mod key_queue;
mod scene;
pub mod serial;
mod serial_words;
pub mod stored;
mod uplink;

pub use deck::{Deck, PLAY_MOTOR};
pub use key_queue::KeyQueue;
pub use scene::Scene;
pub use uplink::Uplink;

use crate::media::audio::Emission;

/// Every machine has all of these. Those that no device reaches stay at rest.
#[derive(Clone, Default)]
pub struct Peripherals {
    pub keys: KeyQueue,
    pub deck: Deck,
    pub uplink: Uplink,
    /// What the beacon has sent since the ground station last listened.
    pub downlink: Vec<u8>,
    /// A transmitter sets this as it is connected, so no snapshot holds it.
    pub emission: Emission,
    pub files: files::HostFiles,
    /// The flash chips' bytes, one chip after another.
    pub flash: std::sync::Arc<Vec<u8>>,
    pub scene: Scene,
    pub serial: serial::SerialLine,
}

impl Peripherals {
    /// Serves one of the M-9097's primitives. Cells run from the bottom of the stack to the top.
    pub fn call_host(
        &mut self,
        index: u16,
        arguments: &[u32],
        dma: &mut dyn files::Dma,
    ) -> Vec<u32> {
        let line = Some(&mut self.serial).filter(|line| line.is_connected || line.waiting() > 0);
        line.and_then(|line| serial_words::call(line, index, arguments, dma))
            .unwrap_or_else(|| self.files.call(index, arguments, dma))
    }
}
