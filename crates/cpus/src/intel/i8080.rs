//! Steps the crate's 8080, whose results and cycle counts are right as they are.

use iz80::Cpu;

use super::machine_cycles::{Gaps, MachineCycles, PortHigh, Timing};
use super::opcodes::{EI, HALT, IN, OUT, by_opcode};
use super::serialised::interrupts_enabled;
use super::untimed::Untimed;
use super::{Interrupt, Previous};
use crate::Bus;

/// `XTHL`
const LONGEST_INSTRUCTION: u64 = 18;

/// These reach a port, or change what a request leads to.
static NEEDS_TIMING: [bool; 256] = by_opcode!(|opcode| matches!(opcode, EI | HALT | IN | OUT));

/// Runs until `end`, a halt, or an interrupt, which it returns.
pub(super) fn execute(
    cpu: &mut Cpu,
    bus: &mut impl Bus,
    previous: &mut Previous,
    end: u64,
) -> Option<Interrupt> {
    loop {
        *previous = Previous::Ordinary;
        if !(bus.interrupt_requested() && interrupts_enabled(cpu)) {
            let quiet = bus.quiet_cycles(end, LONGEST_INSTRUCTION);
            let cycles = match bus.is_all_unwatched() {
                true => Untimed::<false>::lend(bus, |memory| run_untimed(cpu, memory, quiet)),
                false => Untimed::<true>::lend(bus, |memory| run_untimed(cpu, memory, quiet)),
            };
            bus.pass(cycles);
            if bus.now() >= end {
                return None;
            }
        }
        let due = step(cpu, bus, previous);
        if due.is_some() || cpu.is_halted() || bus.now() >= end {
            return due;
        }
    }
}

/// Stops after `cycles`, or before an instruction that needs timing. Returns the cycles run.
#[inline(never)]
fn run_untimed<const CAREFUL: bool>(
    cpu: &mut Cpu,
    memory: &mut Untimed<CAREFUL>,
    cycles: u64,
) -> u64 {
    let start = cpu.cycle_count();
    loop {
        let (spent, opcode) = (
            cpu.cycle_count() - start + memory.waited(),
            memory.byte(cpu.immutable_registers().pc()),
        );
        if spent >= cycles || NEEDS_TIMING[usize::from(opcode)] || !memory.admits(cpu, opcode) {
            return spent;
        }
        cpu.execute_instruction(memory);
    }
}

fn step(cpu: &mut Cpu, bus: &mut impl Bus, previous: &mut Previous) -> Option<Interrupt> {
    let mut cycles = MachineCycles::new(bus, Timing::I8080);
    cycles.port_high = PortHigh::Mirrored;
    let pc = cpu.immutable_registers().pc();
    let opcode = cycles.fetch(pc);
    let total = cycles.execute(cpu, &[opcode], pc.wrapping_add(1), gaps(opcode));
    cycles.idle_until(total);
    *previous = if opcode == EI { Previous::Ei } else { Previous::Ordinary };
    let accepts = interrupts_enabled(cpu) && opcode != EI;
    cycles.finish(|bus| Interrupt::maskable(bus, accepts))
}

/// The fetch has a fifth state in `Rcc`, `Ccc`, `PUSH`, `CALL` and `RST`.
fn gaps(opcode: u8) -> Gaps {
    let has_fifth_state = opcode >= 0xC0 && matches!(opcode & 7, 0 | 4 | 5 | 7);
    [has_fifth_state.into(), 0, 0, 0]
}
