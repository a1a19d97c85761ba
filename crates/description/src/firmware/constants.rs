//! The constants that fit the firmware to a board.

use crate::machine_file::{Boot, Description};
use crate::system::{Holder, Landmark, System};
use ipsemu_board::driving::{Fact, StatusBit};
use ipsemu_board::{At, RomContents};

/// The addresses that an assembler needs, such as where `NEXT` goes.
pub fn for_assembler<'a>(machine: &Description, system: &'a System) -> Vec<(&'a str, u32)> {
    let interpreter = machine.layout(system).interpreter;
    let address = |landmark| match (landmark, &interpreter.as_ref()?.return_stack) {
        (Landmark::BeforeFetch(bytes), _) => Some(interpreter.as_ref()?.fetch.wrapping_sub(bytes)),
        (Landmark::ReturnStackCell, &Holder::Cell(cell)) => Some(cell),
        (Landmark::ReturnStackCell, _) => None,
        (Landmark::At(address), _) => Some(address),
        (Landmark::AfterOrigin(offset), _) => Some(machine.origin_of(system) + offset),
    };
    let entries = system.entries.iter();
    entries.filter_map(|(name, &landmark)| Some((name.as_str(), address(landmark)?))).collect()
}

/// The firmware knows a register by its address, and by 0 for memory or 1 for a port.
pub fn address_and_kind(at: At) -> (u32, u8) {
    match at {
        At::Memory(address) => (address, 0),
        At::Port(port) => (port.into(), 1),
        At::Q => (0, 1),
    }
}

/// The board's addresses and registers, by their names.
pub fn for_board<'a>(machine: &Description, system: &'a System) -> Vec<(&'a str, Fact)> {
    let (map, mut numbers) = (&machine.memory, for_assembler(machine, system));
    numbers
        .extend([("stack-base", machine.stack_base(system)), ("ram-end", machine.ram_end(system))]);
    numbers.extend(machine.ips_screen(system).map(|start| ("screen", start)));
    numbers.extend(map.rom(&RomContents::Loader).map(|rom| ("loader-rom", rom.start)));
    if let Some(rom) = machine.primitives_for(system) {
        numbers.extend([("primitives-rom", rom.start), ("rom-scratch", rom.last_page())]);
    }
    if let Boot::Preloaded { .. } = machine.boot {
        numbers.push(("load-address", machine.origin_of(system)));
    }
    numbers.extend(machine.cpu.constants());
    numbers.extend(machine.devices.iter().flat_map(|device| device.constants()));
    let wires = machine.devices.iter().flat_map(|device| device.wires());
    let registers = wires.map(|wire| (wire.label.name, Fact::Register(wire.at)));
    registers.chain(numbers.into_iter().map(|(name, value)| (name, Fact::Number(value)))).collect()
}

/// IPS-X source in which each name leaves its fact on the stack.
pub fn as_source(facts: &[(&str, Fact)], address_bits: u8) -> String {
    // The cross-compiler's cells have 16 bits, so a longer address has its upper half under a name
    // of its own.
    let upper_half = |name: &str, value: u32| match address_bits {
        ..=16 => String::new(),
        _ => format!("#{:X} kon {name}-high", value >> 16),
    };
    let definition = |(name, fact): &(&str, Fact)| match *fact {
        Fact::Number(value) => {
            format!("#{:X} kon {name} {}\n", value as u16, upper_half(name, value))
        }
        Fact::Register(at) => {
            let (address, kind) = address_and_kind(at);
            format!(":n {name} #{:X} {kind} ;n {}\n", address as u16, upper_half(name, address))
        }
        Fact::Bit(StatusBit { at, mask, is_high, .. }) => {
            let (address, kind) = address_and_kind(at);
            format!(":n {name} #{address:X} {kind} {mask} {} ;n\n", u8::from(is_high))
        }
        Fact::Table(ref bytes) => {
            let store = |(index, byte)| format!("{byte} table {index} +n !b\n");
            let (length, stores) =
                (bytes.len(), String::from_iter(bytes.iter().enumerate().map(store)));
            format!("{length} feld table\n{stores}:n {name} table {length} ;n\n")
        }
    };
    // A later definition of a name replaces an earlier one.
    let definitions = String::from_iter(facts.iter().map(definition));
    format!("0 $rs !n  :n timer-clear 0 2 ;n\n{definitions}1 $rs !n")
}
