//! Runs the crate's Z80: untimed while nothing can tell, and otherwise step by step.

use iz80::{Cpu, Reg16};

use super::opcodes::{CCF, EI, HALT, IN, OUT, SCF, by_opcode, true_z80_cycles};
use super::serialised::interrupts_enabled;
use super::untimed::Untimed;
use super::wz::{Wz, WzInputs};
use super::{Interrupt, Previous, Z80State, z80_step};
use crate::Bus;

/// `EX (SP),HL`: the longest that has no prefix.
const LONGEST_UNTIMED: u64 = 19;

/// What the fast path does with an opcode: follow WZ, or with `None` leave it to a timed step.
static UNTIMED: [Option<Wz>; 256] = by_opcode!(|opcode| match opcode {
    0xCB | 0xDD | 0xED | 0xFD | CCF | EI | HALT | IN | OUT | SCF => None,
    _ => Some(Wz::of(opcode)),
});

/// Most opcodes leave WZ alone. A table of its own keeps their test out of the dearer `match`.
static KEEPS_WZ: [bool; 256] =
    by_opcode!(|opcode| matches!(UNTIMED[opcode as usize], Some(Wz::Unchanged)));

/// Runs until `end`, a halt, or an interrupt, which it returns.
pub(super) fn execute(
    cpu: &mut Cpu,
    bus: &mut impl Bus,
    state: &mut Z80State,
    previous: &mut Previous,
    end: u64,
) -> Option<Interrupt> {
    loop {
        state.nmi_pending |= bus.take_nmi();
        let wanted = state.nmi_pending || (bus.interrupt_requested() && interrupts_enabled(cpu));
        if !wanted && !previous.is_prefix() {
            let quiet = bus.quiet_cycles(end, LONGEST_UNTIMED);
            let cycles = match bus.is_all_unwatched() {
                true => {
                    Untimed::<false>::lend(bus, |it| run_untimed(cpu, it, state, previous, quiet))
                }
                false => {
                    Untimed::<true>::lend(bus, |it| run_untimed(cpu, it, state, previous, quiet))
                }
            };
            bus.pass(cycles);
            if bus.now() >= end {
                return None;
            }
        }
        let due = z80_step::step(cpu, bus, state, previous);
        if due.is_some() || cpu.is_halted() || bus.now() >= end {
            return due;
        }
    }
}

/// Stops after `limit` cycles, or before an instruction that needs timing. Returns the cycles run.
#[inline(never)]
fn run_untimed<const CAREFUL: bool>(
    cpu: &mut Cpu,
    memory: &mut Untimed<CAREFUL>,
    state: &mut Z80State,
    previous: &mut Previous,
    limit: u64,
) -> u64 {
    // Far enough from the end of an `i64` for sums to be safe.
    let limit = limit.min(u32::MAX.into()).cast_signed();
    let mut run = UntimedRun { memory, wz: state.wz, end: count(cpu) + limit };
    let (mut fetches, mut last) = (0_u64, 0);
    while count(cpu) + run.memory.waited().cast_signed() < run.end {
        let opcode = run.memory.byte(cpu.immutable_registers().pc());
        if CAREFUL && (UNTIMED[usize::from(opcode)].is_none() || !run.memory.admits(cpu, opcode)) {
            break;
        }
        if KEEPS_WZ[usize::from(opcode)] {
            cpu.execute_instruction(run.memory);
            (fetches, last) = (fetches + 1, opcode);
            continue;
        }
        // Each of the commonest rules gets code of its own, which does no more than it needs.
        match UNTIMED[usize::from(opcode)] {
            Some(Wz::AfterBc) => run.follow(cpu, opcode, Wz::AfterBc),
            Some(Wz::AfterHl) => run.follow(cpu, opcode, Wz::AfterHl),
            Some(Wz::AfterOperand) => run.follow(cpu, opcode, Wz::AfterOperand),
            Some(Wz::Destination) => run.follow(cpu, opcode, Wz::Destination),
            Some(Wz::Operand) => run.follow(cpu, opcode, Wz::Operand),
            Some(rule) => run.follow(cpu, opcode, rule),
            None => break,
        }
        (fetches, last) = (fetches + 1, opcode);
    }
    state.wz = run.wz;
    state.count_fetches(fetches as u8);
    if fetches > 0 {
        *previous = Previous::after(last);
    }
    (limit + count(cpu) - run.end).cast_unsigned() + run.memory.waited()
}

fn count(cpu: &Cpu) -> i64 {
    cpu.cycle_count().cast_signed()
}

struct UntimedRun<'a, 'm, const CAREFUL: bool> {
    memory: &'a mut Untimed<'m, CAREFUL>,
    wz: u16,
    /// The crate's count at which the run is over. It moves with every cycle that is miscounted.
    end: i64,
}

impl<const CAREFUL: bool> UntimedRun<'_, '_, CAREFUL> {
    #[inline(always)]
    fn follow(&mut self, cpu: &mut Cpu, opcode: u8, rule: Wz) {
        let (pc, pair, before) = (cpu.immutable_registers().pc(), Reg16::HL, count(cpu));
        let operand = self.memory.operand(pc);
        let pair_before = cpu.immutable_registers().get16(pair);
        cpu.execute_instruction(self.memory);
        let cycles = (count(cpu) - before) as u8;
        let execution = WzInputs { pair, pair_before, operand, cycles };
        self.wz = rule.apply(self.wz, execution, cpu.immutable_registers());
        // Only conditional jumps are miscounted.
        if matches!(rule, Wz::Operand | Wz::DestinationIfTaken) {
            self.end += i64::from(cycles) - i64::from(true_z80_cycles(opcode, cycles));
        }
    }
}
