//! The constants that fit the firmware to a board.

use crate::machine_file::{Boot, Description};
use crate::system::{Holder, Landmark, System};
use ipsemu_board::{At, RomContents};
use std::fmt::Write;

/// The addresses that an assembler needs, such as where `NEXT` goes.
pub fn for_assembler<'a>(machine: &Description, system: &'a System) -> Vec<(&'a str, u32)> {
    let interpreter = machine.layout(system).interpreter;
    let address = |landmark| match (landmark, &interpreter.as_ref()?.return_stack) {
        (Landmark::BeforeFetch(bytes), _) => Some(interpreter.as_ref()?.fetch.wrapping_sub(bytes)),
        (Landmark::ReturnStackCell, &Holder::Cell(cell)) => Some(cell),
        (Landmark::ReturnStackCell, _) => None,
        (Landmark::At(address), _) => Some(address),
    };
    let entries = system.entries.iter();
    entries.filter_map(|(name, &landmark)| Some((name.as_str(), address(landmark)?))).collect()
}

/// IPS-X source that names the board's addresses and registers.
pub fn for_board(machine: &Description, system: &System) -> String {
    let (map, mut constants) = (&machine.memory, for_assembler(machine, system));
    constants.extend([
        ("stack-base", machine.stack_base(&machine.layout(system))),
        ("ram-end", map.ram_top() as u32),
    ]);
    constants.extend(map.screen().map(|start| ("screen", start)));
    constants.extend(map.rom(&RomContents::Loader).map(|rom| ("loader-rom", rom.start)));
    if let Some(rom) = map.primitives() {
        constants.extend([("primitives-rom", rom.start), ("rom-scratch", rom.last_page())]);
    }
    if let Boot::Preloaded { at } = machine.boot {
        constants.push(("load-address", at));
    }
    constants.extend(machine.cpu.constants());
    constants.extend(machine.devices.iter().flat_map(|device| device.constants()));

    // A later definition of a name replaces an earlier one. The cross-compiler's cells have 16
    // bits, so a longer address has its upper half under a name of its own.
    let mut text = "0 $rs !n  :n timer-clear 0 2 ;n\n".to_owned();
    let upper_half = |name: &str, value: u32| match machine.datasheet.address_bits {
        ..=16 => String::new(),
        _ => format!("#{:X} kon {name}-high", value >> 16),
    };
    for wire in machine.devices.iter().flat_map(|device| device.wires()) {
        let (address, kind) = match wire.at {
            At::Memory(address) => (address, 0),
            At::Port(port) => (port.into(), 1),
        };
        let (name, low) = (wire.label.name, address as u16);
        writeln!(text, ":n {name} #{low:X} {kind} ;n {}", upper_half(name, address)).ok();
    }
    for (name, value) in constants {
        writeln!(text, "#{:X} kon {name} {}", value as u16, upper_half(name, value)).ok();
    }
    text + "1 $rs !n"
}
