use super::support::{REQUEST, mc6800};
use crate::testing::LineChange;
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::Inspect;

const NOP: u8 = 0x01;
const CLI: u8 = 0x0E;
const SEI: u8 = 0x0F;
const WAI: u8 = 0x3E;

#[test]
fn an_interrupt_saves_every_register_and_rti_restores_them() {
    let mut bench = mc6800(&[0x86, 0xAA, 0xC6, 0x3B]);
    bench.board.load(0x40F8, &[0x4F, 0x5F, 0x08, 0x3B]);
    bench.schedule(3, LineChange::Request(REQUEST));
    bench.steps::<2>();
    let names = ["PC", "A", "B", "X", "SP", "CC"];
    let before = bench.registers(names);
    assert_eq!(
        bench.traced_step(),
        "0r1004 1r1004 2w3000 3w2FFF 4w2FFE 5w2FFD 6w2FFC 7w2FFB 8w2FFA 10rFFF8 11rFFF9 of 12"
    );
    assert_eq!(bench.board.memory[0x2FFA..=0x3000], [0xC0, 0x3B, 0xAA, 0x20, 0xF0, 0x10, 0x04]);
    assert_eq!(bench.registers(["PC", "CC"]), [0x40F8, 0xD0]);
    bench.steps::<4>();
    assert_eq!(bench.registers(names), before);
}

#[test]
fn a_request_must_come_before_the_last_cycle_is_under_way() {
    for event in [LineChange::Request(REQUEST), LineChange::Nmi] {
        for (delay, expected) in [(3, [4, 12, 2]), (4, [4, 2, 12])] {
            let mut bench = mc6800(&[0x08, NOP]);
            bench.board.load(0x40F8, &[NOP; 6]);
            bench.schedule(delay, event);
            assert_eq!(bench.steps(), expected, "{event:?} {delay}");
        }
    }
}

#[test]
fn cli_takes_effect_an_instruction_late_and_sei_at_once() {
    let mut bench = mc6800(&[SEI, CLI, SEI, CLI, NOP]);
    bench.board.request = REQUEST;
    assert_eq!(bench.steps(), [2, 2, 2, 2, 2, 12]);
}

#[test]
fn nmi_passes_the_mask_and_goes_before_irq() {
    for first in [NOP, SEI] {
        let mut bench = mc6800(&[first]);
        bench.board.load(0x40FC, &[NOP]);
        bench.board.request = REQUEST;
        bench.raise_nmi();
        assert_eq!((bench.steps(), bench.cpu.pc()), ([2, 12, 2], 0x40FD));
    }
}

#[test]
fn wai_has_saved_the_registers_when_the_interrupt_comes() {
    let mut bench = mc6800(&[WAI]);
    bench.schedule(1000, LineChange::Request(REQUEST));
    assert_eq!((bench.run(1001), bench.cpu.stuck()), (1001, None));
    assert_eq!(bench.traced_step(), "2rFFF8 3rFFF9 of 4");
    assert_eq!(bench.registers(["PC", "SP"]), [0x40F8, 0x2FF9]);
}

#[test]
fn a_processor_that_cannot_go_on_says_why_until_a_reset() {
    let causes = [
        ([SEI, WAI], Fault::Halted { at: 0x1001 }),
        ([NOP, 0x9D], Fault::Undefined { opcode: 0x9D, at: 0x1001 }),
    ];
    for (code, cause) in causes {
        let mut bench = mc6800(&code);
        bench.schedule(50, LineChange::Request(REQUEST));
        assert_eq!((bench.run(100), bench.cpu.stuck()), (100, Some(cause)));
        assert_eq!((bench.reset(), bench.cpu.stuck()), (2, None));
        assert_eq!(bench.registers(["PC", "CC"]), [0x40FE, 0xD0]);
    }
}
