//! The 6809 against the cycle counts of Motorola's data sheet.

use super::support::{assert_cycles, bytes, mc6809};

/// Indexed by `,X`, with which a push or pull moves three bytes. `SYNC` and `CWAI` are counted up
/// to their wait, and `10 84` and `11 84` are undefined.
#[test]
fn every_opcode_takes_motorolas_cycles() {
    let map = "
        6  -  -  6  6  -  6  6  6  6  6  -  6  6  3  6
        -  -  2  3  -  -  5  9  -  2  3  -  3  2  8  6
        3  3  3  3  3  3  3  3  3  3  3  3  3  3  3  3
        4  4  4  4  8  8  8  8  -  5  3  6 17 11  - 19
        2  -  -  2  2  -  2  2  2  2  2  -  2  2  -  2
        2  -  -  2  2  -  2  2  2  2  2  -  2  2  -  2
        6  -  -  6  6  -  6  6  6  6  6  -  6  6  3  6
        7  -  -  7  7  -  7  7  7  7  7  -  7  7  4  7
        2  2  2  4  2  2  2  -  2  2  2  2  4  7  3  -
        4  4  4  6  4  4  4  4  4  4  4  4  6  7  5  5
        4  4  4  6  4  4  4  4  4  4  4  4  6  7  5  5
        5  5  5  7  5  5  5  5  5  5  5  5  7  8  6  6
        2  2  2  4  2  2  2  -  2  2  2  2  3  -  3  -
        4  4  4  6  4  4  4  4  4  4  4  4  5  5  5  5
        4  4  4  6  4  4  4  4  4  4  4  4  5  5  5  5
        5  5  5  7  5  5  5  5  5  5  5  5  6  6  6  6";
    assert_cycles(map, |opcode| mc6809(&[opcode, 0x84]));
}

#[test]
fn a_prefix_adds_a_cycle() {
    let cycles = [
        ("10 27", 5),
        ("10 26", 6),
        ("10 3F", 20),
        ("11 3F", 20),
        ("10 83", 5),
        ("10 9C", 7),
        ("11 B3", 8),
        ("11 AC 84", 7),
        ("10 8E", 4),
        ("10 FF", 7),
    ];
    for (code, expected) in cycles {
        assert_eq!(mc6809(&bytes(code)).steps(), [expected], "{code}");
    }
}

/// `LEAY`, with D = #FE03, X = #20F0, and #FFF0 as the offset. Indirection takes three cycles more.
#[test]
fn every_indexed_mode_has_its_address_and_cycles() {
    let modes = [
        (0x0F, 1, 0x20FF, 0x20F0),
        (0x10, 1, 0x20E0, 0x20F0),
        (0x80, 2, 0x20F0, 0x20F1),
        (0x81, 3, 0x20F0, 0x20F2),
        (0x82, 2, 0x20EF, 0x20EF),
        (0x83, 3, 0x20EE, 0x20EE),
        (0x84, 0, 0x20F0, 0x20F0),
        (0x85, 1, 0x20F3, 0x20F0),
        (0x86, 1, 0x20EE, 0x20F0),
        (0x88, 1, 0x20EF, 0x20F0),
        (0x89, 4, 0x20E0, 0x20F0),
        (0x8B, 4, 0x1EF3, 0x20F0),
        (0x8C, 1, 0x1005, 0x20F0),
        (0x8D, 5, 0x0FF7, 0x20F0),
        (0xC4, 0, 0x2800, 0x20F0),
        (0xE4, 0, 0x3000, 0x20F0),
    ];
    for (postbyte, extra, address, x) in modes {
        let mut direct = mc6809(&[0xCC, 0xFE, 0x03, 0x31, postbyte, 0xFF, 0xF0]);
        let mut indirect = direct.clone();
        assert_eq!(direct.steps(), [3, 4 + extra], "{postbyte:02X}");
        assert_eq!(direct.registers(["Y", "X"]), [address, x], "{postbyte:02X}");
        if postbyte >= 0x80 {
            indirect.board.load(0x1004, &[postbyte | 0x10]);
            indirect.board.load(address, &[0xFF, 0x77]);
            assert_eq!((indirect.steps(), indirect.registers(["Y"])), ([3, 7 + extra], [0xFF77]));
        }
    }
}
