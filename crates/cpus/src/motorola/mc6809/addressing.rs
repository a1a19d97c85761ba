//! The addresses that a 6809 puts on its bus.

use super::state::{D, Mc6809};
use crate::Bus;
use crate::motorola::cycles::{Addressing, Run};
use ipsemu_board::PageWaits;

const IDLE_ADDRESS: u16 = 0xFFFF;

impl Addressing for Mc6809 {
    #[inline(always)]
    fn pc(&mut self) -> &mut u16 {
        &mut self.pc
    }

    #[inline(always)]
    fn address<B: Bus>(run: &mut Run<Self, B>, opcode: u8) -> u16 {
        let address = match opcode & 0x30 {
            0x20 => return run.indexed(),
            0x30 => run.fetch_word(),
            _ => u16::from_be_bytes([run.cpu.dp, run.fetch()]),
        };
        run.idle(1);
        address
    }
}

impl<B: Bus> Run<'_, Mc6809, B> {
    /// It has no VMA line, so a cycle in which it needs nothing reads all the same.
    #[inline(always)]
    pub fn idle(&mut self, cycles: u8) {
        let waits = self.waits(IDLE_ADDRESS);
        if waits == PageWaits::NONE {
            self.pass(cycles.into());
        } else if !waits.is_timed {
            std::hint::cold_path();
            self.pass(u64::from(cycles) * (1 + u64::from(waits.read)));
        } else {
            self.aside(|run| run.idle_on_time(cycles));
        }
    }

    #[cold]
    #[inline(never)]
    fn idle_on_time(&mut self, cycles: u8) {
        for _ in 0..cycles {
            self.read(IDLE_ADDRESS);
        }
    }

    #[inline(always)]
    pub fn indexed(&mut self) -> u16 {
        let postbyte = self.fetch();
        if postbyte >= 0x80 {
            return self.aside(|run| run.indexed_by_mode(postbyte));
        }
        self.hesitate(1);
        let offset = (postbyte << 3).cast_signed() >> 3;
        self.cpu.pointers[usize::from(postbyte >> 5)].wrapping_add_signed(offset.into())
    }

    #[inline(never)]
    fn indexed_by_mode(&mut self, postbyte: u8) -> u16 {
        let pointer = usize::from(postbyte >> 5 & 3);
        let base = self.cpu.pointers[pointer];
        let plus = |offset: u8| base.wrapping_add_signed(offset.cast_signed().into());
        let address = match postbyte & 0x0F {
            mode @ ..=0x3 => {
                let step = 1 + (mode & 1);
                self.hesitate(1 + step);
                let rising = mode < 2;
                let stepped = plus(if rising { step } else { step.wrapping_neg() });
                self.cpu.pointers[pointer] = stepped;
                if rising { base } else { stepped }
            }
            0x4 => {
                self.hesitate(0);
                base
            }
            mode @ (0x5 | 0x6) => {
                self.hesitate(1);
                plus(if mode == 0x5 { self.cpu.b } else { self.cpu.a })
            }
            0x8 => {
                let offset = self.fetch();
                self.look_ahead();
                plus(offset)
            }
            0x9 => {
                let offset = self.fetch_word();
                self.idle(3);
                base.wrapping_add(offset)
            }
            0xB => {
                self.read_word(self.cpu.pc);
                self.idle(3);
                base.wrapping_add(self.cpu.get(D))
            }
            0xC => {
                let target = self.relative();
                self.idle(1);
                target
            }
            0xD => {
                let offset = self.fetch_word();
                self.idle(4);
                self.cpu.pc.wrapping_add(offset)
            }
            0xF => {
                let address = self.fetch_word();
                self.idle(1);
                address
            }
            // Undefined. This is what MAME does.
            _ => 0,
        };
        if postbyte & 0x10 == 0 {
            return address;
        }
        let address = self.read_word(address);
        self.idle(1);
        address
    }

    /// The cycles of a mode that has no more bytes to fetch.
    #[inline(always)]
    fn hesitate(&mut self, idle: u8) {
        self.look_ahead();
        self.idle(idle);
    }
}
