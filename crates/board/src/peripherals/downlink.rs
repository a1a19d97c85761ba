//! What a spacecraft's beacon sends.

use super::Peripheral;
use ipsemu_base::signal::Emission;
use serde_json::{Value, json};

#[derive(Clone, Default)]
pub struct Downlink {
    /// What the beacon has sent since the ground station last listened.
    pub bytes: Vec<u8>,
    /// A transmitter sets this as it is connected, so no snapshot holds it.
    pub emission: Emission,
}

impl Peripheral for Downlink {
    fn stored_name(&self) -> &'static str {
        "downlink"
    }

    fn save(&self) -> Value {
        json!(self.bytes)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        serde_json::from_value(state).map(|bytes| self.bytes = bytes)
    }
}
