//! A guess at a machine, and the description that says it.

use ipsemu_base::error::Result;
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_base::ron_file::RonFile;
use ipsemu_board::PAGE;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_session::discovery::Place;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

pub const TOP: u32 = 0x1_0000;
const JUMP_TABLE_LEN: usize = 0x240;
const MOST_JUMPS: usize = 12;
const VECTOR_PAGE: u32 = TOP - PAGE;

/// How a processor comes to its first instruction, and to that of an interrupt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// The board gives both addresses.
    Intel,
    /// By vectors at the top of memory, low byte first.
    Mos,
    /// The same, high byte first.
    Motorola,
    /// The board gives the start, and the tick comes on a flag.
    Rca,
    /// It starts at 0, and the tick comes on its pin E.
    Am1601,
}

#[derive(Clone, Copy)]
pub struct Cpu {
    pub name: &'static str,
    kind: &'static str,
    /// A usual rate of its day. An image does not tell the real one.
    hertz: u32,
    pub entry: Entry,
}

impl Cpu {
    /// The 8080 comes before the Z80, which runs all that it does.
    pub fn all() -> impl Iterator<Item = Self> {
        let all = [
            ("8080", "I8080", 2_000_000, Entry::Intel),
            ("6502", "Mos6502", 1_000_000, Entry::Mos),
            ("6800", "Mc6800", 1_000_000, Entry::Motorola),
            ("6809", "Mc6809", 1_000_000, Entry::Motorola),
            ("1802", "Cdp1802", 3_276_800, Entry::Rca),
            ("Z80", "Z80", 4_000_000, Entry::Intel),
            ("Am1601", "Am1601", 4_000_000, Entry::Am1601),
        ];
        all.into_iter().map(|(name, kind, hertz, entry)| Self { name, kind, hertz, entry })
    }

    pub fn has_vectors(self) -> bool {
        matches!(self.entry, Entry::Mos | Entry::Motorola)
    }

    /// The addresses in the instructions of `code` that have this opcode.
    pub fn targets(self, code: &[u8], opcode: u8) -> Vec<u32> {
        let found = code.array_windows().filter(|[first, _, _]| *first == opcode);
        found.map(|&[_, a, b]| self.address([a, b])).collect()
    }

    /// Where the start of an image has jumps, such as those for the reset and the interrupts.
    pub fn jumps(self, image: &[u8], origin: u32) -> Vec<u32> {
        let opcode = match self.entry {
            Entry::Intel => 0xC3,
            Entry::Mos => 0x4C,
            Entry::Motorola => 0x7E,
            Entry::Rca | Entry::Am1601 => return Vec::new(),
        };
        let leads_inside =
            |bytes| (self.address(bytes).wrapping_sub(origin) as usize) < image.len();
        let table = image.array_windows().zip(origin..).take(JUMP_TABLE_LEN);
        let jumps = table.filter(|&(&[first, a, b], _)| first == opcode && leads_inside([a, b]));
        jumps.map(|(_, at)| at).take(MOST_JUMPS).collect()
    }

    pub fn address(self, bytes: [u8; 2]) -> u32 {
        let is_high_first = matches!(self.entry, Entry::Motorola | Entry::Rca);
        if is_high_first { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }.into()
    }
}

#[derive(Clone)]
pub struct Wiring {
    pub cpu: Cpu,
    pub start: u32,
    /// Where an interrupt leads.
    pub handler: Option<u32>,
    /// Where an IPS is loaded.
    pub origin: Option<u32>,
    /// Where a program without IPS lies.
    pub rom: Option<Range<u32>>,
    pub ram_pages: BTreeSet<u32>,
    pub video: Option<u32>,
    /// Each in RON, with the reason for it.
    pub devices: Vec<(String, &'static str)>,
}

/// How a description names a port or an address.
pub fn at(place: Place) -> String {
    match place {
        Place::Port(port) => format!("Port(0x{port:02X})"),
        Place::Memory(address) => format!("Memory(0x{address:04X})"),
        Place::Flag(line) => format!("Flag({line})"),
    }
}

impl Wiring {
    /// RAM everywhere, and no device.
    pub fn bare(cpu: Cpu, start: u32) -> Self {
        let ram_pages = (0..TOP / PAGE).collect();
        Self {
            cpu,
            start,
            handler: None,
            origin: None,
            rom: None,
            ram_pages,
            video: None,
            devices: Vec::new(),
        }
    }

    pub fn with(&self, device: String, reason: &'static str) -> Self {
        let mut wiring = self.clone();
        wiring.devices.push((device, reason));
        wiring
    }

    /// A register cannot lie in RAM.
    pub fn make_room_for(&mut self, register: Place) {
        if let Place::Memory(address) = register {
            self.ram_pages.remove(&(address / PAGE));
        }
    }

    fn needs_vectors(&self) -> bool {
        self.cpu.has_vectors() && self.rom.as_ref().is_none_or(|rom| rom.end < TOP)
    }

    /// The stretches of RAM, less the screen and the ROMs.
    pub fn ram(&self) -> Vec<Range<u32>> {
        let screen = self.video.map(|start| start..start + SCREEN_LEN as u32);
        let taken = [screen, self.rom.clone(), self.needs_vectors().then_some(VECTOR_PAGE..TOP)];
        let starts = self.ram_pages.iter().map(|page| page * PAGE);
        let mut stretches: Vec<Range<u32>> = Vec::new();
        for start in starts.filter(|start| !taken.iter().flatten().any(|area| area.contains(start)))
        {
            match stretches.last_mut().filter(|last| last.end == start) {
                Some(last) => last.end += PAGE,
                None => stretches.push(start..start + PAGE),
            }
        }
        stretches
    }

    fn processor(&self) -> String {
        let interrupt = match self.handler {
            Some(at) if at < 0x40 && at % 8 == 0 => format!(", interrupt: Rst({})", at / 8),
            Some(at) => format!(", interrupt: Call(0x{at:04X})"),
            None => String::new(),
        };
        let start = format!(", start: 0x{:04X}", self.start);
        let rest = match self.cpu.entry {
            Entry::Intel => start + &interrupt,
            Entry::Rca if self.start > 0 => start,
            _ => String::new(),
        };
        format!("{}(clock_hz: {}{rest})", self.cpu.kind, self.cpu.hertz)
    }

    fn vectors(&self) -> String {
        let (reset, tick) = (self.start as u16, self.handler.unwrap_or(self.start) as u16);
        let bytes = match self.cpu.entry {
            Entry::Mos => [tick, reset, tick].map(u16::to_le_bytes).concat(),
            _ => [tick, tick, tick, reset].map(u16::to_be_bytes).concat(),
        };
        let bytes = Vec::from_iter(bytes.iter().map(|byte| format!("0x{byte:02X}"))).join(", ");
        format!("Rom(start: 0x{VECTOR_PAGE:04X}, size: 0x0100, holds: EndsWith([{bytes}]))")
    }

    pub fn text(&self) -> String {
        let sized =
            |area: &Range<u32>| format!("start: 0x{:04X}, size: 0x{:04X}", area.start, area.len());
        let ram = self
            .ram()
            .into_iter()
            .map(|area| (format!("Ram({})", sized(&area)), "the real machine may have had more"));
        let memory = ram
            .chain(
                self.video
                    .map(|at| (format!("Video(start: 0x{at:04X})"), "16 lines of 64 characters")),
            )
            .chain(self.rom.as_ref().map(|area| {
                (
                    format!("Rom({}, holds: Socket(\"program\"))", sized(area)),
                    "give the image with --rom",
                )
            }))
            .chain(
                self.needs_vectors()
                    .then(|| (self.vectors(), "the vectors of the reset and the interrupts")),
            );
        let line =
            |(entry, reason): (String, &str)| format!("        {entry}, // guess: {reason}\n");
        let memory: String = memory.map(line).collect();
        let devices: String = self.devices.iter().cloned().map(line).collect();
        let boot = self
            .origin
            .map_or(String::new(), |at| format!("    boot: Preloaded(at: 0x{at:04X}),\n"));
        format!(
            "Machine(\n    format: 1,\n    name: \"draft\",\n    summary: \"A guess by ipsemu survey\",\n    \
             cpu: {}, // guess: the clock rate\n    memory: [\n{memory}    ],\n    devices: [\n{devices}    ],\n{boot})\n",
            self.processor()
        )
    }

    pub fn description(&self) -> Result<Arc<Description>> {
        machine_file::parse(&RonFile::new("the draft", &self.text())).map(Arc::new)
    }
}
