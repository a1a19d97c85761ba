mod exercisers;
mod instructions;
mod interrupts;
mod machine_cycles;
mod snapshots;
mod syntax;
mod vectors;

use super::Intel;
use crate::testing::Bench;

const ORIGIN: u16 = 0x100;

/// About to run `code`, which is followed by `NOP`s.
fn bench(mut cpu: Intel, code: &[u8]) -> Bench<Intel> {
    cpu.jump(ORIGIN);
    Bench::new(cpu, ORIGIN, code)
}
