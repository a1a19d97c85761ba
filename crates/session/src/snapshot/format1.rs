//! Carries a snapshot of format 1 forward. That format had one set of fields for all devices, and
//! left the system to the description's `ips` block.

use crate::machine::StoredMachine;
use ipsemu_board::fault::Fault;
use ipsemu_board::stored::StoredBoard;
use ipsemu_description::machine_file::Description;
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct OldMachine {
    processor: OldProcessor,
    board: OldBoard,
    now: u64,
    ticks: u64,
    byte_times: u64,
    load_remaining: u16,
    fault: Option<String>,
}

#[derive(Deserialize)]
enum OldProcessor {
    Native(Value),
    Rca(Value),
    Intel(Value),
    Mos(Value),
}

#[derive(Deserialize)]
struct OldBoard {
    memory: Vec<u8>,
    /// The peripherals are in here too, under the names that they still have.
    devices: Value,
    timer_interrupt: bool,
    byte_interrupt: bool,
    dma_in: Option<u8>,
    dma_out: bool,
    rom_write: Option<u32>,
}

impl OldMachine {
    fn device(&self, kind: &str, timer_has_flag: bool) -> Value {
        let Self { board, ticks, byte_times, .. } = self;
        let (all, interrupts, wants_byte) = (&board.devices, board.byte_interrupt, board.dma_out);
        let played = &all["cassette"]["played"];
        match kind {
            "Timer" if timer_has_flag => json!({"ticks": ticks, "is_set": all["timer_due"]}),
            "Timer" => json!({"ticks": ticks, "is_set": board.timer_interrupt}),
            "SerialKeyboard" => json!({"strobes": all["keyboard"]["strobes"]}),
            "Cassette" => json!({
                "byte_times": byte_times, "played": played, "to_record": all["cassette"]["to_record"],
            }),
            "DmaCassette" => json!({
                "byte_times": byte_times, "played": played,
                "interrupts": interrupts, "wants_byte": wants_byte,
            }),
            "Receiver" => json!({
                "byte_times": byte_times, "latch": all["receiver"]["latch"], "interrupts": interrupts,
            }),
            "Beacon" => json!({"wants_byte": wants_byte}),
            "Converter" => json!({"selected": all["converter_channel"]}),
            "HostFiles" => all["file_port"].clone(),
            _ => Value::Null,
        }
    }

    fn board_fault(&self, description: &Description) -> Option<Fault> {
        let rom_reached = || {
            let (at, rom) = (self.board.rom_write?, description.memory.primitives()?);
            Some(Fault::RomReached { at, first: rom.start, last: rom.last() })
        };
        let refused = self.board.devices["file_port"]["refused"].as_u64();
        rom_reached().or(refused.map(|index| Fault::NoHostPrimitive { index: index as u8 }))
    }
}

pub fn machine(stored: Value, description: &Description) -> serde_json::Result<StoredMachine> {
    let old: OldMachine = serde_json::from_value(stored)?;
    let devices = description.devices.iter();
    let devices =
        devices.map(|device| old.device(device.kind, !device.flags().is_empty())).collect();
    let fault = old.board_fault(description).map(|fault| fault.to_string());
    let board = StoredBoard {
        switched: Vec::new(),
        now: old.now,
        narrow: old.board.memory,
        low_ram: Vec::new(),
        banks: BTreeMap::new(),
        devices,
        peripherals: serde_json::from_value(old.board.devices)?,
        nmi: false,
        dma_in: old.board.dma_in,
        bytes_to_load: old.load_remaining,
        fault,
        inputs: BTreeMap::new(),
        outputs: Vec::new(),
    };
    let (OldProcessor::Native(processor)
    | OldProcessor::Rca(processor)
    | OldProcessor::Intel(processor)
    | OldProcessor::Mos(processor)) = old.processor;
    Ok(StoredMachine { processor, board, stopped_by: old.fault })
}
