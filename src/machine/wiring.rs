//! A description, worked out into the tables that the running machine looks things up in.

use super::time::Beat;
use crate::description::{
    At, Contents, Description, Device, Direction, Line, Response, Signal, Wire,
};
use crate::media::block::BITS_PER_SECOND;
use std::collections::BTreeMap;

const BYTE_TIME_US: u32 = 8 * 1_000_000 / BITS_PER_SECOND;
const PAGE: usize = 0x100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Page {
    Ram,
    /// ROM, or nothing at all.
    ReadOnly,
    /// The ROM that a program can grow into.
    Primitives,
    Registers,
}

#[derive(Clone)]
pub struct Wiring {
    pub pages: [Page; 0x100],
    pub has_mapped_registers: bool,
    pub inputs: Vec<(At, Wire)>,
    pub outputs: Vec<(At, Wire)>,
    pub flags: [Line; 4],
    pub timer: Option<(Beat, Signal)>,
    /// With no register to clear it, the timer is cleared when its interrupt is taken.
    pub timer_clears_itself: bool,
    pub byte_clock: Option<Beat>,
    pub beacon: bool,
    pub cassette_by_dma: bool,
    pub converter: BTreeMap<u8, u8>,
    pub interrupt_response: [u8; 3],
}

impl Default for Wiring {
    fn default() -> Self {
        Self {
            pages: [Page::ReadOnly; 0x100],
            has_mapped_registers: false,
            inputs: Vec::new(),
            outputs: Vec::new(),
            flags: [Line::Fixed(false); 4],
            timer: None,
            timer_clears_itself: false,
            byte_clock: None,
            beacon: false,
            cassette_by_dma: false,
            converter: BTreeMap::new(),
            interrupt_response: [0xFF; 3],
        }
    }
}

impl Wiring {
    pub fn new(description: &Description) -> Self {
        let mut wiring = Self::default();
        for (index, page) in wiring.pages.iter_mut().enumerate() {
            if description.is_ram(index * PAGE) {
                *page = Page::Ram;
            }
        }
        if let Some(rom) = description.rom(&Contents::Primitives) {
            wiring.pages[rom.start / PAGE..rom.end / PAGE].fill(Page::Primitives);
            wiring.pages[rom.end / PAGE - 1] = Page::Ram;
        }
        match description.cpu.response() {
            Some(Response::Rst(number)) => wiring.interrupt_response[0] = 0xC7 | number << 3,
            Some(Response::Vector(vector)) => wiring.interrupt_response[0] = vector,
            Some(Response::Call(to)) => {
                wiring.interrupt_response = [0xCD, to as u8, (to >> 8) as u8]
            }
            None => {}
        }
        for device in &description.devices {
            wiring.connect(device, description.cpu.hertz());
        }
        wiring
    }

    fn connect(&mut self, device: &Device, hertz: u64) {
        for (at, direction, wire) in device.wires() {
            let registers =
                if direction == Direction::In { &mut self.inputs } else { &mut self.outputs };
            registers.push((at, wire));
            if let At::Memory(address) = at {
                self.pages[usize::from(address) / PAGE] = Page::Registers;
                self.has_mapped_registers = true;
            }
        }
        if let Some((flag, line)) = device.line() {
            self.flags[usize::from(flag) - 1] = line;
        }
        match device {
            &Device::Timer { period_us, signal, clear } => {
                self.timer = Some((Beat { hertz, period_us, first_us: period_us }, signal));
                self.timer_clears_itself = clear.is_none();
            }
            Device::Cassette { .. } | Device::DmaCassette { .. } | Device::Receiver { .. } => {
                // Bytes fall midway between two ticks, so that a tick always finds exactly one.
                self.byte_clock =
                    Some(Beat { hertz, period_us: BYTE_TIME_US, first_us: BYTE_TIME_US / 2 });
                self.cassette_by_dma = matches!(device, Device::DmaCassette { .. });
            }
            Device::Beacon => self.beacon = true,
            Device::Converter { channels, .. } => self.converter = channels.clone(),
            _ => {}
        }
    }
}
