//! The 6800 against the two tables of Motorola's data sheet: cycles by opcode, and cycle by cycle.

use super::support::{assert_cycles, mc6800, rows};

#[test]
fn every_opcode_takes_motorolas_cycles() {
    let map = "
        -  2  -  -  -  -  2  2  4  4  2  2  2  2  2  2
        2  2  -  -  -  -  2  2  -  2  -  2  -  -  -  -
        4  -  4  4  4  4  4  4  4  4  4  4  4  4  4  4
        4  4  4  4  4  4  4  4  -  5  - 10  -  -  9 12
        2  -  -  2  2  -  2  2  2  2  2  -  2  2  -  2
        2  -  -  2  2  -  2  2  2  2  2  -  2  2  -  2
        7  -  -  7  7  -  7  7  7  7  7  -  7  7  4  7
        6  -  -  6  6  -  6  6  6  6  6  -  6  6  3  6
        2  2  2  -  2  2  2  -  2  2  2  2  3  8  3  -
        3  3  3  -  3  3  3  4  3  3  3  3  4  -  4  5
        5  5  5  -  5  5  5  6  5  5  5  5  6  8  6  7
        4  4  4  -  4  4  4  5  4  4  4  4  5  9  5  6
        2  2  2  -  2  2  2  -  2  2  2  2  -  -  3  -
        3  3  3  -  3  3  3  4  3  3  3  3  -  -  4  5
        5  5  5  -  5  5  5  6  5  5  5  5  -  -  6  7
        4  4  4  -  4  4  4  5  4  4  4  4  -  -  5  6";
    assert_cycles(map, |opcode| mc6800(&[opcode, 0x12, 0x34]));
}

/// The cycles that are missing have VMA low.
#[test]
fn every_kind_of_instruction_makes_motorolas_bus_cycles() {
    let table = "
        86 12 = 0r1000 1r1001 of 2
        CE 12 34 = 0r1000 1r1001 2r1002 of 3
        9B 12 = 0r1000 1r1001 2r0012 of 3
        9C 12 = 0r1000 1r1001 2r0012 3r0013 of 4
        97 12 = 0r1000 1r1001 3w0012 of 4
        DF 12 = 0r1000 1r1001 3w0012 4w0013 of 5
        6E 12 = 0r1000 1r1001 of 4
        E6 F0 = 0r1000 1r1001 4r21E0 of 5
        AE 12 = 0r1000 1r1001 4r2102 5r2103 of 6
        A7 12 = 0r1000 1r1001 5w2102 of 6
        6F 12 = 0r1000 1r1001 4r2102 6w2102 of 7
        6D 12 = 0r1000 1r1001 4r2102 of 7
        AF 12 = 0r1000 1r1001 5w2102 6w2103 of 7
        AD 12 = 0r1000 1r1001 3w3000 4w2FFF of 8
        7E 12 34 = 0r1000 1r1001 2r1002 of 3
        B1 12 34 = 0r1000 1r1001 2r1002 3r1234 of 4
        FE FF FF = 0r1000 1r1001 2r1002 3rFFFF 4r0000 of 5
        F7 12 34 = 0r1000 1r1001 2r1002 4w1234 of 5
        7C 12 34 = 0r1000 1r1001 2r1002 3r1234 5w1234 of 6
        FF 12 34 = 0r1000 1r1001 2r1002 4w1234 5w1235 of 6
        BD 12 34 = 0r1000 1r1001 2r1002 3r1234 4w3000 5w2FFF 8r1002 of 9
        1B = 0r1000 1r1001 of 2
        08 = 0r1000 1r1001 of 4
        36 = 0r1000 1r1001 2w3000 of 4
        33 = 0r1000 1r1001 3r3001 of 4
        39 = 0r1000 1r1001 3r3001 4r3002 of 5
        3B = 0r1000 1r1001 3r3001 4r3002 5r3003 6r3004 7r3005 8r3006 9r3007 of 10
        3E = 0r1000 1r1001 2w3000 3w2FFF 4w2FFE 5w2FFD 6w2FFC 7w2FFB 8w2FFA of 9
        3F = 0r1000 1r1001 2w3000 3w2FFF 4w2FFE 5w2FFD 6w2FFC 7w2FFB 8w2FFA 10rFFFA 11rFFFB of 12
        27 12 = 0r1000 1r1001 of 4
        8D 12 = 0r1000 1r1001 3w3000 4w2FFF of 8";
    for (code, cycles) in rows(table) {
        assert_eq!(mc6800(&code).traced_step(), cycles, "{code:02X?}");
    }
}
