//! The board as a snapshot holds it.

use super::Board;
use super::backplane::Load;
use crate::banks::BankState;
use crate::fault::Fault;
use crate::peripherals::StoredPeripherals;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::time::Cycles;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
pub struct StoredBoard {
    pub now: u64,
    /// A 16-bit processor's memory, and the spare byte after it.
    #[serde(with = "hex")]
    pub narrow: Vec<u8>,
    #[serde(with = "hex")]
    pub low_ram: Vec<u8>,
    pub banks: BTreeMap<u16, String>,
    /// In the order of the description.
    pub devices: Vec<Value>,
    pub peripherals: StoredPeripherals,
    /// An edge waits on whichever pin of the processor takes edges.
    pub nmi: bool,
    pub dma_in: Option<u8>,
    pub bytes_to_load: u16,
    pub fault: Option<String>,
    #[serde(default)]
    pub inputs: BTreeMap<String, f32>,
    #[serde(default)]
    pub outputs: Vec<Option<u32>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switched: Vec<BankState>,
}

fn malformed(cause: impl Display) -> Error {
    ErrorKind::Malformed.because(cause)
}

impl Board {
    pub fn save(&self) -> StoredBoard {
        let (lines, space) = (&self.backplane, &self.backplane.space);
        StoredBoard {
            now: lines.now.0,
            narrow: space.narrow.clone().into(),
            low_ram: space.low_ram.clone(),
            banks: space.banks.iter().map(|(&at, bank)| (at, hex::encode(&bank[..]))).collect(),
            devices: self.devices.iter().map(|device| device.save()).collect(),
            peripherals: lines.peripherals.save(),
            nmi: lines.pins.has_edge(),
            dma_in: lines.pins.latched().dma_byte,
            bytes_to_load: lines.load.bytes_to_come,
            fault: lines.fault.as_ref().map(Fault::to_string),
            inputs: self.named_inputs.values.clone(),
            outputs: lines.outputs.values.clone(),
            switched: space.switched.iter().map(|bank| bank.state.clone()).collect(),
        }
    }

    /// For a board that is fresh from the same description.
    pub fn restore(&mut self, stored: StoredBoard) -> Result<()> {
        stored.inputs.iter().for_each(|(name, &value)| self.set_input(name, value));
        let lines = &mut self.backplane;
        if (stored.low_ram.len(), stored.devices.len())
            != (lines.space.low_ram.len(), self.devices.len())
            || !lines.space.restore_banks(stored.switched)
        {
            return Err(malformed("its memory or devices are not those that it describes"));
        }
        lines.now = Cycles(stored.now);
        lines.space.narrow = stored.narrow.try_into().map_err(malformed)?;
        lines.space.low_ram = stored.low_ram;
        for (at, bank) in stored.banks {
            let bytes: Arc<[u8]> = hex::decode(bank).map_err(malformed)?.into();
            let bank = bytes.try_into().map_err(|_| malformed("a bank has the wrong size"))?;
            lines.space.banks.insert(at, bank);
        }
        lines.peripherals.restore(stored.peripherals).map_err(malformed)?;
        for &pin in self.pins.iter().filter(|pin| stored.nmi && pin.takes_edges()) {
            lines.pins.raise_edge(pin);
        }
        lines.pins.offer_dma_byte(stored.dma_in);
        lines.load = Load { bytes_to_come: stored.bytes_to_load, is_complete: false };
        lines.outputs.values.iter_mut().zip(stored.outputs).for_each(|(new, old)| *new = old);
        lines.fault = stored.fault.map(Fault::Recorded);
        for (device, state) in self.devices.iter_mut().zip(stored.devices) {
            device.restore(state).map_err(malformed)?;
        }
        self.connect();
        self.backplane.outputs.changes.clear();
        Ok(())
    }
}
