//! One instruction of the crate's Z80 in its machine cycles, with R, WZ and the undocumented
//! effects mended.

use iz80::{Cpu, Flag, Reg8, Reg16};

use super::machine_cycles::{
    EXCHANGE_WITH_STACK, FETCH_CYCLES, Gaps, MachineCycles, PortHigh, Timing,
};
use super::opcodes::{CCF, IN, OUT, SCF, takes_displacement, true_z80_cycles};
use super::serialised::{self, interrupts_enabled};
use super::wz::{self, Wz, WzInputs};
use super::{Interrupt, Previous, Z80State};
use crate::Bus;

const FLAGS_3_AND_5: u8 = Flag::_3 as u8 | Flag::_5 as u8;
const IX_PREFIX: u8 = 0xDD;
const IY_PREFIX: u8 = 0xFD;
const NO_GAPS: Gaps = [0; 4];
/// The operand field that means `(HL)`, and the registers that the others mean.
const MEMORY: u8 = 6;
const OPERANDS: [Reg8; 8] =
    [Reg8::B, Reg8::C, Reg8::D, Reg8::E, Reg8::H, Reg8::L, Reg8::_HL, Reg8::A];

/// Returns the interrupt that follows the instruction.
pub(super) fn step(
    cpu: &mut Cpu,
    bus: &mut impl Bus,
    state: &mut Z80State,
    previous: &mut Previous,
) -> Option<Interrupt> {
    let was_enabled = interrupts_enabled(cpu);
    let pc = cpu.immutable_registers().pc();
    let cycles = MachineCycles::new(bus, Timing::Z80);
    let mut step = Step { cpu, cycles, state, pc, previous: *previous };
    *previous = step.instruction();
    // `EI`, `RETN` and `RETI` set IFF1 too late for their own sample.
    let accepts = was_enabled && interrupts_enabled(step.cpu) && *previous != Previous::Ei;
    let due = step.cycles.finish(|bus| step.state.sample(bus, accepts));
    due.filter(|_| !previous.is_prefix())
}

/// Each method that runs an instruction returns what that means for the next.
struct Step<'a, B> {
    cpu: &'a mut Cpu,
    cycles: MachineCycles<'a, B>,
    state: &'a mut Z80State,
    /// After the bytes that the adapter has read.
    pc: u16,
    previous: Previous,
}

impl<B: Bus> Step<'_, B> {
    fn instruction(&mut self) -> Previous {
        let opcode = match self.previous {
            Previous::IxPrefix => IX_PREFIX,
            Previous::IyPrefix => IY_PREFIX,
            _ => self.fetch(),
        };
        match opcode {
            0xCB => self.bit_group(),
            0xED => self.extended(),
            IX_PREFIX => self.indexed(opcode, Reg16::IX),
            IY_PREFIX => self.indexed(opcode, Reg16::IY),
            _ => self.main_group(&[opcode], Reg16::HL),
        }
    }

    /// `known` is the opcode, with the prefix that selects `pair`.
    fn main_group(&mut self, known: &[u8], pair: Reg16) -> Previous {
        let opcode = known[known.len() - 1];
        let flags = self.get(Reg8::F);
        self.execute_main(known, opcode, pair);
        match opcode {
            IN => self.state.wz = self.cycles.last_port.wrapping_add(1),
            OUT => self.state.wz = wz::after_store(self.get(Reg8::A), self.cycles.last_port),
            SCF | CCF => {
                let lingering = match self.previous {
                    Previous::ComputedFlags | Previous::CopiedIff2 => 0,
                    _ => flags,
                };
                self.put_flags(FLAGS_3_AND_5, lingering | self.get(Reg8::A));
            }
            _ => {}
        }
        Previous::after(opcode)
    }

    fn execute_main(&mut self, known: &[u8], opcode: u8, pair: Reg16) {
        let gaps = match opcode {
            // DJNZ
            0x10 => [1, 0, 0, 0],
            // INC (HL) and DEC (HL)
            0x34 | 0x35 => [0, 1, 0, 0],
            0xCD | EXCHANGE_WITH_STACK => [0, 0, 1, 0],
            // CALL cc
            0xC0.. if opcode & 7 == 4 => [0, 0, 1, 0],
            // RET cc, PUSH and RST
            0xC0.. if matches!(opcode & 7, 0 | 5 | 7) => [1, 0, 0, 0],
            _ => NO_GAPS,
        };
        // The crate counts neither a prefix nor a displacement.
        let uncounted = self.cycles.beyond_one_fetch();
        let counted = self.execute(known, gaps, Wz::of(opcode), pair);
        self.cycles.idle_until(uncounted + true_z80_cycles(opcode, counted));
    }

    fn bit_group(&mut self) -> Previous {
        let opcode = self.fetch();
        let counted = self.cycles.execute(self.cpu, &[0xCB, opcode], self.pc, [0, 1, 0, 0]);
        self.cycles.idle_until(counted);
        if opcode & 0xC7 == 0x40 | MEMORY {
            self.put_flags(FLAGS_3_AND_5, (self.state.wz >> 8) as u8);
        }
        after_bit_group(opcode)
    }

    fn indexed(&mut self, prefix: u8, index: Reg16) -> Previous {
        let opcode = self.fetch();
        match opcode {
            IX_PREFIX | IY_PREFIX => {
                // The step ends here, because a run of prefixes can be endless.
                self.cpu.registers().set_pc(self.pc);
                if opcode == IX_PREFIX { Previous::IxPrefix } else { Previous::IyPrefix }
            }
            0xED => self.extended(),
            0xCB => self.indexed_bit_group(prefix, index),
            // LD (IX+d),n: the addition overlaps the read of the immediate byte.
            0x36 => {
                let known = [prefix, opcode, self.displacement(index)];
                self.cycles.execute(self.cpu, &known, self.pc, [0, 2, 0, 0]);
                Previous::Ordinary
            }
            _ if takes_displacement(opcode) => {
                let known = [prefix, opcode, self.displacement(index)];
                self.cycles.idle(5);
                self.execute_main(&known, opcode, index);
                Previous::after(opcode)
            }
            _ => self.main_group(&[prefix, opcode], index),
        }
    }

    /// The undocumented forms work on memory too, and copy the result to the register they name.
    fn indexed_bit_group(&mut self, prefix: u8, index: Reg16) -> Previous {
        let displacement = self.displacement(index);
        let opcode = self.read();
        let documented = [prefix, 0xCB, displacement, opcode & !7 | MEMORY];
        self.cycles.execute(self.cpu, &documented, self.pc, [2, 1, 0, 0]);
        if opcode & 0xC0 == 0x40 {
            self.cycles.idle(1);
        } else if opcode & 7 != MEMORY {
            self.cpu.registers().set8(OPERANDS[usize::from(opcode & 7)], self.cycles.last_written);
        }
        after_bit_group(opcode)
    }

    fn extended(&mut self) -> Previous {
        let opcode = self.fetch();
        if opcode & 0xE4 == 0xA0 {
            return self.block(opcode);
        }
        let rotates_digits = matches!(opcode, 0x67 | 0x6F);
        self.cpu.registers().set8(Reg8::R, self.state.r);
        self.execute_extended(opcode, if rotates_digits { [0, 4, 0, 0] } else { NO_GAPS });
        self.state.r = self.get(Reg8::R);
        if opcode & 0xC6 == 0x40 {
            self.state.wz = self.cycles.last_port.wrapping_add(1);
        }
        match opcode {
            0x4D => {
                serialised::copy_iff2_to_iff1(self.cpu);
                Previous::Ordinary
            }
            0x57 | 0x5F => {
                let a = self.get(Reg8::A);
                self.put_flags(Flag::S as u8 | FLAGS_3_AND_5, a);
                self.put_flags(Flag::H as u8 | Flag::N as u8, 0);
                self.cpu.registers().put_flag(Flag::Z, a == 0);
                Previous::CopiedIff2
            }
            0x40..=0x7F if rotates_digits || matches!(opcode & 7, 0 | 2 | 4) => {
                Previous::ComputedFlags
            }
            _ => Previous::Ordinary,
        }
    }

    fn execute_extended(&mut self, opcode: u8, gaps: Gaps) {
        // A DD or FD may have come first, to no effect.
        let uncounted = self.cycles.beyond_one_fetch() - FETCH_CYCLES;
        let counted = self.execute(&[0xED, opcode], gaps, Wz::of_extended(opcode), Reg16::HL);
        self.cycles.idle_until(uncounted + counted);
    }

    fn block(&mut self, opcode: u8) -> Previous {
        let is_io = opcode & 2 != 0;
        // Input sees B before it counts down, and output after. The crate has it backwards.
        let is_output = opcode & 1;
        self.cycles.port_high = PortHigh::Forced(self.get(Reg8::B).wrapping_sub(is_output));
        self.execute_extended(opcode, [is_io.into(), 0, 0, 0]);
        let direction = if opcode & 8 == 0 { 1 } else { -1 };
        self.state.wz = match opcode & 3 {
            0 => self.state.wz,
            1 => self.state.wz.wrapping_add_signed(direction),
            _ => self.cycles.last_port.wrapping_add_signed(direction),
        };
        let pc = self.cpu.immutable_registers().pc();
        if pc != self.pc {
            // Winding PC back goes through the ALU, and an interrupt handler can see the traces.
            self.state.wz = pc.wrapping_add(1);
            self.put_flags(FLAGS_3_AND_5, (pc >> 8) as u8);
            if is_io {
                self.mend_repeating_io_flags();
            }
        }
        Previous::ComputedFlags
    }

    fn mend_repeating_io_flags(&mut self) {
        let registers = self.cpu.registers();
        let b = registers.get8(Reg8::B);
        let adjusted = match (registers.get_flag(Flag::C), registers.get_flag(Flag::N)) {
            (false, _) => b,
            (true, false) => b.wrapping_add(1),
            (true, true) => b.wrapping_sub(1),
        };
        let odd = (adjusted & 7).count_ones() % 2 == 1;
        registers.put_flag(Flag::P, registers.get_flag(Flag::P) != odd);
        self.put_flags(Flag::H as u8, adjusted ^ b);
    }

    /// Runs the crate and follows WZ. Returns the cycles as the crate counts them.
    fn execute(&mut self, known: &[u8], gaps: Gaps, rule: Wz, pair: Reg16) -> u8 {
        let pair_before = self.cpu.immutable_registers().get16(pair);
        let cycles = self.cycles.execute(self.cpu, known, self.pc, gaps);
        let execution = WzInputs { pair, pair_before, operand: self.cycles.operand(), cycles };
        self.state.wz = rule.apply(self.state.wz, execution, self.cpu.immutable_registers());
        cycles
    }

    fn fetch(&mut self) -> u8 {
        let opcode = self.cycles.fetch(self.pc);
        self.pc = self.pc.wrapping_add(1);
        self.cycles.refresh(u16::from_be_bytes([self.get(Reg8::I), self.state.r]));
        self.state.count_fetches(1);
        opcode
    }

    fn read(&mut self) -> u8 {
        let byte = self.cycles.read(self.pc);
        self.pc = self.pc.wrapping_add(1);
        byte
    }

    fn displacement(&mut self, index: Reg16) -> u8 {
        let displacement = self.read();
        let base = self.cpu.immutable_registers().get16(index);
        self.state.wz = base.wrapping_add_signed(displacement.cast_signed().into());
        displacement
    }

    fn get(&self, register: Reg8) -> u8 {
        self.cpu.immutable_registers().get8(register)
    }

    fn put_flags(&mut self, mask: u8, source: u8) {
        let flags = (self.get(Reg8::F) & !mask) | (source & mask);
        self.cpu.registers().set8(Reg8::F, flags);
    }
}

/// Shifts and `BIT` compute flags; `RES` and `SET` do not.
fn after_bit_group(opcode: u8) -> Previous {
    if opcode < 0x80 { Previous::ComputedFlags } else { Previous::Ordinary }
}
