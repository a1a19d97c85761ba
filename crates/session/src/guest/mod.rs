//! The IPS in a machine, as the operator and the inspectors see it. Addresses and cells are `u32`
//! here, whatever the processor's are, and looking disturbs nothing.

mod stacks;
pub mod stepping;

use crate::machine::Machine;
use ipsemu_base::ips::dictionary::{self, CellReader, Header, Width};
use ipsemu_base::ips::{self, SCREEN_LEN};
use ipsemu_board::fault::Fault;
use ipsemu_board::peripherals::KeyQueue;
use ipsemu_description::system::{Answers, Layout, System};
use std::ops::Range;
use std::sync::Arc;

/// The compiler, eight positions, a spare one, and the jump back.
const CHAIN_CELLS: u32 = 12;

#[derive(Clone)]
pub struct Guest {
    pub machine: Machine,
    system: &'static System,
    layout: Arc<Layout>,
    stack_base: u32,
    screen_at: Option<u32>,
    /// Our primitives, if it runs IPS-M on a real processor.
    primitives: Option<Range<u32>>,
    /// Where `$H` and `$P1` lie.
    here_at: u32,
    word_start_at: u32,
}

impl CellReader for Guest {
    fn width(&self) -> Width {
        self.system.cells
    }

    fn byte_at(&self, address: u32) -> u8 {
        self.machine.memory().byte(address)
    }
}

impl Guest {
    /// A program that is no IPS gets the machine's usual system, which then means nothing.
    pub fn new(machine: Machine, system: &'static System) -> Self {
        let layout = Arc::new(machine.description().layout(system));
        let variable = |names: [&str; 2]| {
            let bottom = system.ordinary_variables.then(|| machine.memory().bottom())?;
            names.into_iter().filter_map(|name| system.cells.place_in(bottom, name)).min()
        };
        // In the system page, `$P1` follows `$PI`.
        let after_read_pointer = layout.read_pointer.wrapping_add(system.cells.bytes());
        Self {
            stack_base: machine.description().stack_base(system),
            screen_at: machine.description().ips_screen(system),
            primitives: machine
                .description()
                .primitives_for(system)
                .map(|area| area.start..area.last().saturating_add(1)),
            here_at: variable(["$H", "$h"]).map_or(layout.here, |at| at as u32),
            word_start_at: variable(["$P1", "$p1"]).map_or(after_read_pointer, |at| at as u32),
            machine,
            system,
            layout,
        }
    }

    pub fn system(&self) -> &'static System {
        self.system
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn byte(&self, address: u32) -> u8 {
        self.byte_at(address)
    }

    pub fn cell(&self, address: u32) -> u32 {
        self.cell_at(address)
    }

    pub fn load(&self, address: u32, length: usize) -> Vec<u8> {
        self.machine.memory().load(address, length)
    }

    /// Bytes to a cell.
    pub fn cell_len(&self) -> u32 {
        self.system.cells.bytes()
    }

    pub fn signed(&self, cell: u32) -> i32 {
        self.system.cells.signed(cell)
    }

    /// The address so many cells on, or back.
    pub fn cells_after(&self, address: u32, cells: i32) -> u32 {
        self.machine.memory().wrap(address.wrapping_add_signed(cells * self.cell_len() as i32))
    }

    /// Whether a header of this name lies anywhere in memory.
    pub fn defines(&self, name: &str) -> bool {
        self.system.cells.defines(self.machine.memory().bottom(), name)
    }

    /// Newest first.
    pub fn dictionary(&self) -> Vec<Header> {
        dictionary::of_running_system(self, self.machine.memory().bottom())
    }

    pub fn screen(&self) -> Option<Vec<u8>> {
        Some(self.load(self.screen_at?, SCREEN_LEN))
    }

    /// Whether a driver has yet to show some of that screen.
    pub fn is_drawing(&self) -> bool {
        let shown = self.machine.description().shown_screen(self.system);
        shown.is_some_and(|shown| Some(self.load(shown, SCREEN_LEN)) != self.screen())
    }

    /// Whether it has looked for a key in this frame, and found none.
    pub fn wants_a_key(&self) -> bool {
        self.machine.peripheral::<KeyQueue>().is_some_and(|keys| match self.layout.keyless {
            Some(flag) => keys.peek().is_none() && self.byte(flag) == 1,
            None => keys.starved,
        })
    }

    pub fn has_primitives(&self) -> bool {
        self.primitives.is_some()
    }

    pub fn message_address(&self) -> Option<u32> {
        Some(self.screen_at? + ips::MESSAGE_OFFSET as u32)
    }

    pub fn message_line(&self) -> Option<Vec<u8>> {
        Some(self.load(self.message_address()?, ips::COLUMNS))
    }

    /// The newest header, while `COMPILEFLAG` is set.
    pub fn open_definition(&self) -> Option<Header> {
        let (headers, names) =
            (self.dictionary(), ["COMPILEFLAG", "compileflag"].map(dictionary::name_code));
        let flag = headers.iter().find(|header| names.contains(&header.name))?;
        (self.byte(self.cells_after(flag.code_field, 1)) & 1 == 1).then(|| headers[0])
    }

    /// Where the input area starts.
    pub fn input_area(&self) -> u32 {
        match (self.system.answers, self.screen_at) {
            (Answers::ByRadio { commands, .. }, _) => commands,
            (Answers::OnScreen, screen) => screen.unwrap_or(0) + u32::from(ips::INPUT_OFFSET),
        }
    }

    /// The address that the compiler reads next.
    pub fn read_pointer(&self) -> u32 {
        self.cell(self.layout.read_pointer)
    }

    /// Where the word starts that the compiler is working on.
    pub fn word_start(&self) -> u32 {
        self.cell(self.word_start_at)
    }

    /// `UHR`: hundredths, seconds, minutes, hours and the day's two bytes.
    pub fn clock(&self) -> [u8; 6] {
        std::array::from_fn(|offset| self.byte(self.layout.clock.wrapping_add(offset as u32)))
    }

    pub fn clock_address(&self) -> u32 {
        self.layout.clock
    }

    pub fn here(&self) -> u32 {
        self.cell(self.here_at)
    }

    pub fn is_compiling_input(&self) -> bool {
        self.byte(self.layout.ready_flag) & 1 == 1
    }

    pub fn is_loading(&self) -> bool {
        self.layout.load_flag.is_some_and(|flag| self.byte(flag) & 1 == 1)
    }

    pub fn is_in_chain(&self, address: u32) -> bool {
        address.wrapping_sub(self.layout.chain) < CHAIN_CELLS * self.cell_len()
    }

    /// Why it can make no progress, if that is certain.
    pub fn fault(&self) -> Option<Fault> {
        let is_too_deep = |end| self.pointers().return_stack < end;
        let explained = self.machine.fault().map(|fault| match fault {
            Fault::Halted { .. } if self.system.return_stack_end.is_some_and(is_too_deep) => {
                Fault::ReturnStackFull
            }
            other => other,
        });
        explained.or_else(|| {
            let (Range { start, end }, at) = (self.primitives.clone()?, self.here());
            if self.system.any_wiring {
                let ram_end = self.machine.description().ram_end(self.system).min(start);
                return (at > ram_end).then_some(Fault::NoMemory { at: ram_end });
            }
            (at > start).then(|| Fault::RomReached { at, first: start, last: end - 1 })
        })
    }

    /// The abort or undefined instruction whose handler the processor is in.
    pub fn exception(&self) -> Option<Fault> {
        self.machine.core()?.exception()
    }

    fn is_in_primitives(&self, address: u32) -> bool {
        self.primitives.as_ref().is_some_and(|area| area.contains(&address))
    }

    /// Whether the processor is executing memory in which no code can be.
    pub fn is_astray(&self) -> bool {
        let map = self.machine.memory().map();
        let in_rom = |pc| {
            map.region_at(pc).is_some_and(|region| region.is_rom()) || self.is_in_primitives(pc)
        };
        let reach = self.here().max(self.layout.return_stack_base);
        self.machine.core().is_some_and(|core| core.pc() > reach && !in_rom(core.pc()))
    }
}
