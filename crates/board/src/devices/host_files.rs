//! The two registers through which a real processor uses the host's files.
//!
//! The guest writes its arguments to the data register, top of the stack first and low byte first,
//! and then a primitive's index to the command register. Names and data move by DMA. It then reads
//! results from the data register, bottom first, for as long as the status says that one waits.
//! A cell is as wide as the processor's addresses.

use crate::fault::Fault;
use crate::peripherals::{GuestFiles, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use ipsemu_base::ips::primitives::host_arguments;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::VecDeque;

const MOST_ARGUMENT_BYTES: usize = 64;

registers! {
    Command = "file-command",
    /// Bit 0: a result byte waits. Bit 1: a file is being read as input.
    Status = "file-status",
    Argument = "file-argument",
    Result = "file-result",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FilePortSpec {
    command: At,
    data: At,
}

impl DeviceSpec for FilePortSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::HostFiles)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in_host();
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Command, self.command),
            Wire::input(Register::Status, self.command),
            Wire::output(Register::Argument, self.data),
            Wire::input(Register::Result, self.data),
        ]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(FilePort::default())
    }
}

#[derive(Clone, Default)]
struct FilePort {
    arguments: Vec<u8>,
    results: VecDeque<u8>,
}

#[derive(Serialize, Deserialize)]
struct StoredFilePort {
    arguments: Vec<u8>,
    results: VecDeque<u8>,
}

impl FilePort {
    fn command(&mut self, index: u8, lines: &mut Backplane) {
        let bytes = std::mem::take(&mut self.arguments);
        let width = lines.space.width().bytes() as usize;
        let cell = |bytes| lines.space.width().cell_in(bytes, 0);
        let cells: Vec<_> = bytes.chunks_exact(width).rev().filter_map(cell).collect();
        if host_arguments(index.into()) != Some(cells.len()) {
            lines.fault.get_or_insert(Fault::NoHostPrimitive { index });
            return;
        }
        let results = lines.peripherals.call_host(index.into(), &cells, &mut lines.space);
        let bytes = |cell: u32| cell.to_le_bytes().into_iter().take(width);
        self.results = results.into_iter().flat_map(bytes).collect();
    }
}

impl Device for FilePort {
    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let is_reading = lines.peripheral::<GuestFiles>().reading;
        match Register::of(selection) {
            Register::Status => u32::from(!self.results.is_empty()) | u32::from(is_reading) << 1,
            _ => self.results.pop_front().unwrap_or(0).into(),
        }
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        if Register::of(selection) == Register::Command {
            self.command(value as u8, lines);
        } else if self.arguments.len() < MOST_ARGUMENT_BYTES {
            self.arguments.push(value as u8);
        }
    }

    fn save(&self) -> Value {
        let Self { arguments, results } = self.clone();
        json!(StoredFilePort { arguments, results })
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        StoredFilePort { arguments: self.arguments, results: self.results } =
            serde_json::from_value(state)?;
        Ok(())
    }
}
