//! The instruction exercisers for CP/M, which compare checksums with those of real parts.

use super::{Intel, bench};
use crate::Bus;
use crate::testing::supplied;
use ipsemu_board::processor::Inspect;

const WARM_BOOT: u16 = 0;
const BDOS: u16 = 5;
const WRITE_CHARACTER: u16 = 2;
const HALT: u8 = 0x76;
const RET: u8 = 0xC9;
const CYCLE_LIMIT: u64 = 50_000_000_000;

/// Returns what the program printed, and its cycles. As in the published counts, each entry into
/// CP/M is charged one `OUT`, which the `halt_cycles` of our trap stand in for.
fn run_under_cpm(cpu: Intel, program: &[u8], halt_cycles: u64, out_cycles: u64) -> (String, u64) {
    let mut bench = bench(cpu, program);
    bench.board.load(WARM_BOOT, &[HALT]);
    // The program takes the word after the entry for the top of memory.
    bench.board.load(BDOS, &[HALT, 0x01, RET]);
    let mut printed = String::new();
    loop {
        // Unlike `run`, this returns at a halt.
        bench.cpu.execute(&mut bench.board, CYCLE_LIMIT, None);
        bench.board.pass(out_cycles - halt_cycles);
        let cycles = bench.board.now();
        assert!(bench.cpu.halted && cycles < CYCLE_LIMIT, "{printed}");
        if bench.cpu.pc() == WARM_BOOT + 1 {
            return (printed, cycles);
        }
        match bench.registers(["C", "DE"]) {
            [WRITE_CHARACTER, character] => printed.push(char::from(character as u8)),
            [_, text] => {
                let bytes = (text..=u16::MAX).map(|address| bench.board.peek(address));
                printed.extend(bytes.take_while(|&byte| byte != b'$').map(char::from));
            }
        }
        bench.cpu.jump(BDOS + 2);
    }
}

#[test]
#[ignore = "needs 8080EXM.COM in IPSEMU_8080EXM"]
fn supplied_8080exm_passes() {
    let (printed, cycles) = run_under_cpm(Intel::i8080(), &supplied("IPSEMU_8080EXM"), 7, 10);
    assert_eq!(printed.matches("PASS!").count(), 25, "{printed}");
    assert_eq!(cycles, 23_803_381_171);
}

fn passes_on_the_z80(variable: &str) {
    let (printed, cycles) = run_under_cpm(Intel::z80(), &supplied(variable), 4, 11);
    assert_eq!(printed.matches("  OK").count(), 67, "{printed}");
    assert_eq!(cycles, 46_734_978_649);
}

#[test]
#[ignore = "needs ZEXDOC in IPSEMU_ZEXDOC"]
fn supplied_zexdoc_passes() {
    passes_on_the_z80("IPSEMU_ZEXDOC");
}

#[test]
#[ignore = "needs ZEXALL in IPSEMU_ZEXALL"]
fn supplied_zexall_passes() {
    passes_on_the_z80("IPSEMU_ZEXALL");
}
