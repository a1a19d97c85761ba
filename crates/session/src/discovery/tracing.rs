//! What each instruction reads and writes, and which of those places nothing answers.

use crate::machine::Machine;
use ipsemu_board::{AccessKind, At};
use ipsemu_description::machine_file::Description;
use std::collections::BTreeMap;
use std::fmt;

const MOST_STEPS_TO_AN_INSTRUCTION: usize = 16;
const INSTRUCTIONS_WATCHED: usize = 20_000;
/// A place that is read less often than this in so many instructions is not waited for.
const FEWEST_POLLS: usize = 3;
const MOST_NAMED: usize = 4;
/// The 6809 shows this address in the cycles in which it has no use for the bus.
const IDLE_ADDRESS: u32 = 0xFFFF;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Port(u16),
    Memory(u32),
    /// One of the 1802's lines EF1 to EF4.
    Flag(u8),
}

impl fmt::Display for Place {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Port(port) => write!(to, "port #{port:02X}"),
            Self::Memory(address) => write!(to, "address #{address:04X}"),
            Self::Flag(line) => write!(to, "flag EF{line}"),
        }
    }
}

/// An instruction that has run. Its own fetch is among its reads.
pub struct Executed {
    pub pc: u32,
    pub reads: Vec<Place>,
    pub writes: Vec<(Place, u8)>,
}

/// Runs one instruction. `None` if there is no real processor, or it has stopped for good.
pub fn trace_instruction(machine: &mut Machine) -> Option<Executed> {
    let pc = machine.core().filter(|_| !machine.has_stopped())?.pc();
    let datasheet = &machine.description().datasheet;
    let port_lines = datasheet.ports.as_ref().map_or(0, |ports| *ports.end());
    // The 1802's flags cause no bus cycle; only the branches #34-#37 and #3C-#3F look at them.
    let opcode = machine.memory().byte(pc);
    let flag = (datasheet.family == "1802" && opcode & 0xF4 == 0x34).then_some((opcode & 3) + 1);
    let mut done =
        Executed { pc, reads: Vec::from_iter(flag.map(Place::Flag)), writes: Vec::new() };
    machine.start_trace();
    for _ in 0..MOST_STEPS_TO_AN_INSTRUCTION {
        machine.step();
        if machine.is_between_instructions() {
            break;
        }
    }
    for access in machine.end_trace() {
        let (memory, port) =
            (Place::Memory(access.address), Place::Port(access.address as u16 & port_lines));
        match access.kind {
            AccessKind::Read if access.address != IDLE_ADDRESS => done.reads.push(memory),
            AccessKind::In => done.reads.push(port),
            AccessKind::Write => done.writes.push((memory, access.data as u8)),
            AccessKind::Out => done.writes.push((port, access.data as u8)),
            _ => {}
        }
    }
    Some(done)
}

/// Whether memory or a device of this machine lies at `place`.
pub fn is_answered(machine: &Description, place: Place) -> bool {
    let at = match place {
        Place::Flag(line) => {
            return machine.devices.iter().any(|device| device.flags().contains(&line));
        }
        Place::Port(port) => At::Port(port),
        Place::Memory(address) => At::Memory(address),
    };
    let at = machine.memory.unmirrored(at);
    let mut wires = machine.devices.iter().flat_map(|device| device.wires());
    matches!(at, At::Memory(address) if machine.memory.has_memory_at(address))
        || wires.any(|wire| wire.select(at).is_some())
}

/// Runs a copy on, and says which places it reads again and again although nothing is there.
pub fn waiting_on(machine: &Machine) -> Option<String> {
    let (mut copy, mut reads) = (machine.clone(), BTreeMap::<Place, usize>::new());
    for done in std::iter::from_fn(|| trace_instruction(&mut copy)).take(INSTRUCTIONS_WATCHED) {
        // A program that runs where there is no memory has crashed, and waits for nothing.
        machine.memory().map().has_memory_at(done.pc).then_some(())?;
        done.reads.into_iter().for_each(|place| *reads.entry(place).or_default() += 1);
    }
    reads.retain(|&place, count| {
        *count >= FEWEST_POLLS && !is_answered(machine.description(), place)
    });
    let mut places = Vec::from_iter(reads);
    places.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let names = Vec::from_iter(places.iter().take(MOST_NAMED).map(|(place, _)| place.to_string()));
    (!names.is_empty()).then(|| {
        format!("the guest keeps reading {}, where this machine has nothing", names.join(" and "))
    })
}
