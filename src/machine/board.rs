//! Memory and devices, as the processor's bus reaches them.

use super::wiring::{Page, Wiring};
use crate::cpu;
use crate::description::{At, Line, Signal, Wire};
use crate::devices::Devices;
use crate::devices::files::Dma;
use crate::ips::memory::Memory;
use serde::{Deserialize, Serialize};

/// What the data bus reads when nothing drives it.
pub const FLOATING: u8 = 0xFF;

#[derive(Clone, Serialize, Deserialize)]
pub struct Board {
    pub memory: Memory,
    pub devices: Devices,
    pub timer_interrupt: bool,
    pub byte_interrupt: bool,
    pub dma_in: Option<u8>,
    pub dma_out: bool,
    /// The first address of the primitives' ROM that the guest has written to.
    pub rom_write: Option<u16>,
    #[serde(skip)]
    pub wiring: Wiring,
}

impl Board {
    pub fn new(wiring: Wiring) -> Self {
        let mut memory = Memory::filled(0);
        for (page, bytes) in wiring.pages.iter().zip(memory.bytes_mut().chunks_mut(0x100)) {
            if *page != Page::Ram {
                bytes.fill(FLOATING);
            }
        }
        Self {
            memory,
            devices: Devices::default(),
            timer_interrupt: false,
            byte_interrupt: false,
            dma_in: None,
            dma_out: false,
            rom_write: None,
            wiring,
        }
    }

    #[inline(always)]
    pub fn page(&self, address: u16) -> Page {
        self.wiring.pages[usize::from(address >> 8)]
    }

    /// The timer's beat. Returns whether it pulls the NMI line.
    pub fn tick(&mut self, signal: Signal) -> bool {
        self.devices.timer_due = true;
        self.timer_interrupt = signal == Signal::Interrupt;
        self.dma_out |= self.wiring.beacon;
        signal == Signal::Nmi
    }

    /// One byte time of the tape or the radio.
    pub fn move_byte(&mut self, in_load_mode: bool) {
        let Devices { cassette, receiver, .. } = &mut self.devices;
        let played = cassette.play() && self.wiring.cassette_by_dma;
        let received = receiver.receive();
        if in_load_mode {
            self.dma_in = received.or(played.then(|| cassette.read()));
        } else {
            self.byte_interrupt |= played || received.is_some();
        }
        if self.wiring.cassette_by_dma {
            self.dma_out |= cassette.is_recording();
        } else {
            cassette.record();
        }
    }

    #[inline(never)]
    fn read_register(&mut self, at: At) -> u8 {
        let Some(&(_, wire)) = self.wiring.inputs.iter().find(|input| input.0 == at) else {
            return FLOATING;
        };
        let devices = &mut self.devices;
        match wire {
            Wire::KeyStatus => devices.keyboard.poll().into(),
            Wire::KeyData => devices.keyboard.take(),
            Wire::TapeStatus => devices.cassette.status(),
            Wire::TapeIn => devices.cassette.read(),
            Wire::Uplink => devices.receiver.latch,
            Wire::ConverterData => {
                *self.wiring.converter.get(&devices.converter_channel).unwrap_or(&0)
            }
            Wire::Sensor(value) => value,
            Wire::FileStatus => devices.file_port.status(&devices.files),
            Wire::FileResult => devices.file_port.read_data(),
            _ => FLOATING,
        }
    }

    #[inline(never)]
    fn write_register(&mut self, at: At, value: u8) {
        let Self { devices, wiring, memory, .. } = self;
        for &(_, wire) in wiring.outputs.iter().filter(|output| output.0 == at) {
            match wire {
                Wire::TimerClear => (devices.timer_due, self.timer_interrupt) = (false, false),
                Wire::KeyStrobe => devices.keyboard.strobe(),
                Wire::TapeControl => devices.cassette.set_motors(value),
                Wire::TapeOut => devices.cassette.write(value),
                Wire::ConverterSelect => devices.converter_channel = value,
                Wire::FileArgument => devices.file_port.write_data(value),
                Wire::FileCommand => {
                    let is_writable =
                        &|address: u16| wiring.pages[usize::from(address >> 8)] == Page::Ram;
                    devices.file_port.command(
                        value,
                        &mut devices.files,
                        &mut Dma { memory, is_writable },
                    );
                }
                _ => {}
            }
        }
    }

    #[cold]
    fn write_outside_ram(&mut self, address: u16, value: u8) {
        match self.page(address) {
            Page::Registers => self.write_register(At::Memory(address), value),
            Page::Primitives => drop(self.rom_write.get_or_insert(address)),
            Page::Ram | Page::ReadOnly => {}
        }
    }
}

/// The board as a processor sees it. Where no register is `MAPPED` into memory, a read goes
/// straight to the bytes.
pub struct Pins<'a, const MAPPED: bool>(pub &'a mut Board);

impl<const MAPPED: bool> cpu::Bus for Pins<'_, MAPPED> {
    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        if MAPPED && self.0.page(address) == Page::Registers {
            std::hint::cold_path();
            return self.0.read_register(At::Memory(address));
        }
        self.0.memory.byte(address)
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        if self.0.page(address) == Page::Ram {
            // Only the native engine watches memory.
            self.0.memory.contents_mut().bytes[usize::from(address)] = value;
        } else {
            self.0.write_outside_ram(address, value);
        }
    }

    #[inline(always)]
    fn peek(&self, address: u16) -> u8 {
        self.0.memory.byte(address)
    }

    fn input(&mut self, port: u16) -> u8 {
        self.0.read_register(At::Port(port as u8))
    }

    fn output(&mut self, port: u16, value: u8) {
        self.0.write_register(At::Port(port as u8), value);
    }

    #[inline(always)]
    fn interrupt_requested(&self) -> bool {
        self.0.timer_interrupt || self.0.byte_interrupt
    }

    fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        self.0.byte_interrupt = false;
        self.0.timer_interrupt &= !self.0.wiring.timer_clears_itself;
        self.0.wiring.interrupt_response
    }
}

impl<const MAPPED: bool> cpu1802::Bus for Pins<'_, MAPPED> {
    #[inline(always)]
    fn read(&mut self, address: u16) -> u8 {
        cpu::Bus::read(self, address)
    }

    #[inline(always)]
    fn write(&mut self, address: u16, value: u8) {
        cpu::Bus::write(self, address, value);
    }

    fn input(&mut self, n: u8) -> u8 {
        cpu::Bus::input(self, n.into())
    }

    fn output(&mut self, n: u8, value: u8) {
        cpu::Bus::output(self, n.into(), value);
    }

    #[inline(always)]
    fn flag(&mut self, n: u8) -> bool {
        match self.0.wiring.flags[usize::from(n.wrapping_sub(1) & 3)] {
            Line::Timer => self.0.devices.timer_due,
            Line::Keyboard => self.0.devices.keyboard.serial_line(),
            Line::Fixed(asserted) => asserted,
        }
    }

    #[inline(always)]
    fn requests(&self) -> cpu1802::Requests {
        let interrupt = cpu::Bus::interrupt_requested(self);
        cpu1802::Requests { dma_in: self.0.dma_in.is_some(), dma_out: self.0.dma_out, interrupt }
    }

    fn dma_in(&mut self) -> u8 {
        self.0.dma_in.take().unwrap_or(FLOATING)
    }

    fn dma_out(&mut self, value: u8) {
        self.0.dma_out = false;
        if self.0.wiring.beacon {
            self.0.devices.downlink.push(value);
        } else {
            self.0.devices.cassette.recorded.push(value);
        }
    }

    fn acknowledge_interrupt(&mut self) {
        cpu::Bus::acknowledge_interrupt(self);
    }
}
