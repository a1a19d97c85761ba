//! The cycle of each access, for every shape of instruction. All flags are set at power-on.

use super::{Intel, bench};
use crate::testing::LineChange;

const EI: u8 = 0xFB;

/// From the table of machine cycles in Intel's manual. Data moves in the third state.
#[test]
fn the_8080_moves_each_byte_in_its_state() {
    for (code, accesses) in [
        (&[0x41][..], "2r0100 of 5"),
        (&[0x09], "2r0100 of 10"),
        (&[0x76], "2r0100 of 7"),
        (&[0x34], "2r0100 6r0000 9w0000 of 10"),
        (&[0x36], "2r0100 6r0101 9w0000 of 10"),
        (&[0x22, 0x34, 0x12], "2r0100 6r0101 9r0102 12w1234 15w1235 of 16"),
        (&[0xC2], "2r0100 6r0101 9r0102 of 10"),
        (&[0xC4], "2r0100 7r0101 10r0102 of 11"),
        (&[0xCD], "2r0100 7r0101 10r0102 13wFFFE 16wFFFD of 17"),
        (&[0xC0], "2r0100 of 5"),
        (&[0xC8], "2r0100 7rFFFF 10r0000 of 11"),
        (&[0xC9], "2r0100 6rFFFF 9r0000 of 10"),
        (&[0xC5], "2r0100 7wFFFE 10wFFFD of 11"),
        (&[0xCF], "2r0100 7wFFFE 10wFFFD of 11"),
        (&[0xE3], "2r0100 6rFFFF 9r0000 12w0000 15wFFFF of 18"),
        (&[0xD3, 0x12], "2r0100 6r0101 9o1212 of 10"),
        (&[0xDB, 0x12], "2r0100 6r0101 9i1212 of 10"),
    ] {
        assert_eq!(bench(Intel::i8080(), code).traced_step(), accesses, "{code:02X?}");
    }
}

#[test]
fn the_z80_strobes_each_byte_in_its_state() {
    for (code, accesses) in [
        (&[0x10][..], "1r0100 6r0101 of 13"),
        (&[0x34], "1r0100 5r0000 9w0000 of 11"),
        (&[0xCD], "1r0100 5r0101 8r0102 12wFFFE 15wFFFD of 17"),
        (&[0xC8], "1r0100 6rFFFF 9r0000 of 11"),
        (&[0xE3], "1r0100 5rFFFF 8r0000 12w0000 15wFFFF of 19"),
        (&[0xD3, 0x12], "1r0100 5r0101 9oFF12 of 11"),
        (&[0xCB, 0x06], "1r0100 5r0101 9r0000 13w0000 of 15"),
        (&[0xDD, 0x7E, 7], "1r0100 5r0101 9r0102 17r0007 of 19"),
        (&[0xDD, 0x36, 7], "1r0100 5r0101 9r0102 12r0103 17w0007 of 19"),
        (&[0xDD, 0xCB, 7, 0x40], "1r0100 5r0101 9r0102 12r0103 17r0007 of 20"),
        (&[0xDD, 0xED, 0x44], "1r0100 5r0101 9r0102 of 12"),
        (&[0xED, 0x67], "1r0100 5r0101 9r0000 16w0000 of 18"),
        (&[0xED, 0xB2], "1r0100 5r0101 11i0000 14w0000 of 21"),
        (&[0xED, 0xA3], "1r0100 5r0101 10r0000 14oFF00 of 16"),
    ] {
        assert_eq!(bench(Intel::z80(), code).traced_step(), accesses, "{code:02X?}");
    }
}

#[test]
fn an_interrupt_entry_has_its_machine_cycles_too() {
    let [rst, call] = [[0xD7, 0, 0], [0xCD, 0, 0]].map(|data| LineChange::Request(Some(data)));
    for (cpu, mode, event, accesses) in [
        (Intel::i8080(), [0, 0], rst, "2a0104 7wFFFE 10wFFFD of 11"),
        (Intel::i8080(), [0, 0], call, "2a0104 7a0104 10a0104 13wFFFE 16wFFFD of 17"),
        (Intel::z80(), [0, 0], call, "3a0104 7a0104 10a0104 14wFFFE 17wFFFD of 19"),
        (Intel::z80(), [0xED, 0x56], rst, "3a0104 8wFFFE 11wFFFD of 13"),
        (Intel::z80(), [0xED, 0x5E], rst, "3a0104 8wFFFE 11wFFFD 14r00D7 17r00D8 of 19"),
        (Intel::z80(), [0, 0], LineChange::Nmi, "1r0104 6wFFFE 9wFFFD of 11"),
    ] {
        let mut bench = bench(cpu, &[mode[0], mode[1], EI]);
        bench.schedule(12, event);
        assert_eq!(bench.run(16), 16);
        assert_eq!(bench.traced_step(), accesses);
    }
}

#[test]
fn a_halted_z80_goes_on_fetching_and_an_8080_does_not() {
    for (cpu, accesses) in [(Intel::z80(), "1r0101 of 4"), (Intel::i8080(), "of 1")] {
        let mut bench = bench(cpu, &[0x76]);
        bench.run(1);
        assert_eq!(bench.traced_step(), accesses);
    }
}

#[test]
fn wait_states_put_off_an_access_and_all_after_it() {
    let mut bench = bench(Intel::z80(), &[0xED, 0xA3]);
    (bench.board.device_page, bench.board.wait_states) = (Some(0), 2);
    assert_eq!(bench.traced_step(), "1r0100 5r0101 12r0000 18oFF00 of 20");
}
