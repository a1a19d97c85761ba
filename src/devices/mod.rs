//! The state and behaviour of each device. Where they are wired is the machine's business.

mod cassette;
pub mod files;
mod keyboard;
mod radio;

pub use cassette::Cassette;
pub use keyboard::Keyboard;
pub use radio::Receiver;

use serde::{Deserialize, Serialize};

/// Every machine holds all of these; those that its description does not wire stay at rest.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Devices {
    /// The 20 ms flip-flop.
    pub timer_due: bool,
    pub converter_channel: u8,
    pub keyboard: Keyboard,
    pub cassette: Cassette,
    pub receiver: Receiver,
    /// What the beacon has sent since the ground station last listened.
    pub downlink: Vec<u8>,
    pub files: files::HostFiles,
    pub file_port: files::Port,
}
