use super::support::{REQUEST, mc6809};
use crate::testing::LineChange;
use ipsemu_board::fault::Fault;
use ipsemu_board::processor::Inspect;

const NOP: u8 = 0x12;
const SYNC: u8 = 0x13;
const ORCC: u8 = 0x1A;
const RTI: u8 = 0x3B;
const CWAI: u8 = 0x3C;
const IRQ: LineChange = LineChange::Request(REQUEST);

#[test]
fn each_interrupt_has_its_vector_frame_and_masks() {
    let kinds = [
        (IRQ, 19, [0x40F8, 0x2FF4, 0x90], 15),
        (LineChange::FastRequest, 10, [0x40F6, 0x2FFD, 0x50], 6),
        (LineChange::Nmi, 19, [0x40FC, 0x2FF4, 0xD0], 15),
    ];
    for (event, entry, inside, exit) in kinds {
        let mut bench = mc6809(&[NOP]);
        bench.board.load(inside[0], &[RTI]);
        bench.schedule(0, event);
        assert_eq!((bench.steps(), bench.registers(["PC", "S", "CC"])), ([2, entry], inside));
        assert_eq!((bench.steps(), bench.registers(["PC", "S"])), ([exit], [0x1001, 0x3000]));
    }
}

#[test]
fn firq_makes_the_data_sheets_bus_cycles() {
    let mut bench = mc6809(&[NOP]);
    bench.schedule(0, LineChange::FastRequest);
    bench.steps::<1>();
    assert_eq!(
        bench.traced_step(),
        "0r1001 1r1001 2rFFFF 3w2FFF 4w2FFE 5w2FFD 6rFFFF 7rFFF6 8rFFF7 9rFFFF of 10"
    );
}

#[test]
fn nmi_goes_before_firq_and_that_before_irq() {
    let mut bench = mc6809(&[NOP]);
    bench.board.load(0x40FC, &[RTI]);
    [IRQ, LineChange::FastRequest, LineChange::Nmi]
        .into_iter()
        .for_each(|event| bench.schedule(0, event));
    let handlers = [(); 2].map(|()| (bench.steps::<2>(), bench.cpu.pc()).1);
    assert_eq!(handlers, [0x40FC, 0x40F6]);
}

#[test]
fn a_request_must_come_two_cycles_before_the_instruction_ends() {
    for (delay, expected) in [(9, [11, 19]), (10, [11, 2])] {
        let mut bench = mc6809(&[0x3D, NOP]);
        bench.schedule(delay, IRQ);
        assert_eq!(bench.steps(), expected);
    }
}

#[test]
fn each_mask_holds_back_its_own_line() {
    for (mask, event, cycles) in [
        (0x10, IRQ, 2),
        (0x40, IRQ, 19),
        (0x40, LineChange::FastRequest, 2),
        (0x10, LineChange::FastRequest, 10),
    ] {
        let mut bench = mc6809(&[ORCC, mask, NOP]);
        bench.schedule(0, event);
        assert_eq!(bench.steps(), [3, cycles]);
    }
}

#[test]
fn after_a_reset_nmi_is_ignored_until_s_is_loaded() {
    let mut bench = mc6809(&[]);
    bench.board.load(0x40FE, &[NOP, NOP, 0x10, 0xCE, 0x30, 0x00, NOP, NOP]);
    assert_eq!((bench.reset(), bench.registers(["CC", "DP"])), (6, [0x50, 0]));
    bench.raise_nmi();
    assert_eq!(bench.steps(), [2, 2, 4, 2]);
    bench.raise_nmi();
    assert_eq!(bench.steps(), [2, 19]);
}

#[test]
fn cwai_saves_everything_even_for_firq() {
    let mut bench = mc6809(&[ORCC, 0x50, CWAI, 0xBF]);
    bench.board.load(0x40F6, &[RTI]);
    bench.schedule(3, LineChange::FastRequest);
    assert_eq!(bench.steps(), [3, 17, 3, 15]);
    assert_eq!(bench.registers(["PC", "S", "CC"]), [0x1004, 0x3000, 0x90]);
}

#[test]
fn sync_ends_at_any_request_but_only_an_unmasked_one_interrupts() {
    for (mask, next) in [(0x10, 2), (0, 19)] {
        let mut bench = mc6809(&[ORCC, mask, SYNC, NOP]);
        bench.schedule(1000, IRQ);
        assert_eq!((bench.run(1001), bench.cpu.stuck()), (1001, None));
        assert_eq!(bench.steps(), [1, next]);
    }
}

#[test]
fn a_processor_that_cannot_go_on_says_why() {
    let causes = [
        ([ORCC, 0x50, CWAI, 0xFF], Fault::Halted { at: 0x1002 }),
        ([NOP, NOP, 0x11, 0x8E], Fault::Undefined { opcode: 0x118E, at: 0x1002 }),
    ];
    for (code, cause) in causes {
        let mut bench = mc6809(&code);
        bench.schedule(50, IRQ);
        assert_eq!((bench.run(100), bench.cpu.stuck()), (100, Some(cause)));
    }
}
