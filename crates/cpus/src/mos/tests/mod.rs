mod instructions;
mod interrupts;
mod suites;

use super::Mos6502;
use crate::testing::Bench;

const ORIGIN: u16 = 0x400;
const NMI_HANDLER: u16 = 0x500;
const IRQ_HANDLER: u16 = 0x600;
const NOP: u8 = 0xEA;

/// Just reset into `code`. All other memory but the vectors holds `NOP`s.
fn bench(code: &[u8]) -> Bench<Mos6502> {
    let mut bench = Bench::new(Mos6502::new(), 0, &[NOP; 0x10000]);
    let vectors = [NMI_HANDLER, ORIGIN, IRQ_HANDLER].map(u16::to_le_bytes);
    bench.board.load(0xFFFA, vectors.as_flattened());
    bench.board.load(ORIGIN, code);
    bench.reset();
    bench
}
