//! The M-9097's primitives, by the index that their code fields hold.

macro_rules! primitives {
    ($($index:literal $constant:ident)*) => { $(pub const $constant: u16 = $index;)* };
}

primitives! {
    0x00 NO_OPERATION  0x01 DEFEX  0x02 CONSEX  0x03 VAREX  0x04 RETEX
    0x05 FETCH  0x06 FETCH_BYTE  0x07 STORE  0x08 STORE_BYTE
    0x09 BYTE_LITERAL  0x0A CELL_LITERAL  0x0B BRANCH_IF_EVEN  0x0C JUMP
    0x0D DROP  0x0E DROP_PAIR  0x0F ADD  0x10 SUBTRACT
    0x11 DUP  0x12 DUP_PAIR  0x13 SWAP  0x14 OVER  0x15 ROTATE_UNDER  0x16 ROTATE_OVER
    0x17 INDEX  0x18 TO_RETURN  0x19 FROM_RETURN
    0x1A IS_ZERO  0x1B IS_POSITIVE  0x1C IS_NEGATIVE  0x1D AT_LEAST  0x1E COMPARE_FIELDS
    0x1F INVERT  0x20 AND  0x21 OR  0x22 XOR  0x23 BIT  0x24 CLEAR_BIT  0x25 SET_BIT  0x26 TEST_BIT
    0x27 LOOP_ENTRY  0x28 LOOP  0x29 LOOP_BY  0x2A MOVE  0x2B MULTIPLY  0x2C DIVIDE
    0x2D EXECUTE  0x2E HASH  0x2F SEARCH  0x30 SCAN  0x31 NEGATE  0x32 CRC
    0x33 CLOSE_SOURCE  0x34 OPEN_SOURCE  0x35 SHELL  0x36 LOAD  0x37 SAVE
    0x38 SET_CURSOR  0x39 GET_STACK  0x3A SET_STACK  0x3B TO_POLAR  0x3C ROTATE_VECTOR
    0x3D SWAP_TRIPLES  0x3E DEFINE_GLYPH  0x3F ADD_LONG  0x40 SUBTRACT_LONG
    0x50 SLEEP_IF_IDLE  0x80 LOCK_CLOCK  0x81 SLEEP_TIME
    0x88 AUX_PUT  0x89 AUX_GET  0x8A AUX_IN_COUNT  0x8B AUX_OUT_COUNT
    0x8C OPEN  0x8D CLOSE  0x8E READ  0x8F WRITE  0x90 SEEK  0x91 GET_BYTE  0x92 PUT_BYTE
    0x93 FLUSH  0x94 DELETE  0x95 RENAME  0x96 AT_END  0x97 AUX_READ  0x98 AUX_WRITE  0x99 AUX_CLEAR
}

/// The M-3205 has `+!` in the place of the short literal.
pub const ADD_TO: u16 = BYTE_LITERAL;

/// A word for hardware that the machine lacks.
pub struct Absent {
    pub index: u16,
    pub name: &'static str,
    pub hardware: &'static str,
    pub arguments: usize,
    /// What such a word leaves when nothing is connected.
    pub result: Option<u16>,
}

const fn absent(
    index: u16,
    name: &'static str,
    hardware: &'static str,
    arguments: usize,
    result: Option<u16>,
) -> Absent {
    Absent { index, name, hardware, arguments, result }
}

pub const NO_SERIAL: &str = "serial port connected";

pub const ABSENT: [Absent; 18] = [
    absent(SHELL, "OSCLI", "shell", 2, Some(0)),
    absent(DEFINE_GLYPH, "DEFCHAR", "loadable font", 9, Some(1)),
    absent(0x82, "!PCPORTB", "PC ports", 2, None),
    absent(0x83, "!PCPORT", "PC ports", 2, None),
    absent(0x84, "@PCMEMB", "PC memory", 2, Some(0xFF)),
    absent(0x85, "@PCMEM", "PC memory", 2, Some(0xFFFF)),
    absent(0x86, "!PCMEMB", "PC memory", 3, None),
    absent(0x87, "!PCMEM", "PC memory", 3, None),
    absent(AUX_PUT, "AUXOUTB", NO_SERIAL, 2, None),
    absent(AUX_GET, "AUXINB", NO_SERIAL, 1, Some(0)),
    absent(AUX_IN_COUNT, "AUXINCOUNT", NO_SERIAL, 1, Some(0)),
    absent(AUX_OUT_COUNT, "AUXOUTCOUNT", NO_SERIAL, 1, Some(0)),
    absent(AUX_READ, "AUXREAD", NO_SERIAL, 3, Some(0)),
    absent(AUX_WRITE, "AUXWRITE", NO_SERIAL, 3, Some(0)),
    absent(AUX_CLEAR, "AUXCLRBUF", NO_SERIAL, 1, None),
    absent(0x9A, "@PCPORTB", "PC ports", 1, Some(0xFF)),
    absent(0x9B, "@PCPORT", "PC ports", 1, Some(0xFFFF)),
    absent(0x9C, "DEFKEYMACRO", "PC function keys", 3, None),
];

/// How many cells a primitive takes that the host serves, or `None` for any other index.
pub fn host_arguments(index: u16) -> Option<usize> {
    Some(match index {
        CLOSE_SOURCE => 0,
        CLOSE | GET_BYTE | FLUSH | AT_END => 1,
        OPEN_SOURCE | PUT_BYTE | DELETE => 2,
        LOAD | OPEN | READ | WRITE => 3,
        SAVE | SEEK | RENAME => 4,
        _ => ABSENT.iter().find(|word| word.index == index)?.arguments,
    })
}

/// `P/MOD` for cells of `bits` bits: the quotient and remainder, or `-1 0` on overflow.
#[inline]
pub fn divide_long(dividend: u64, divisor: u32, bits: u32) -> [u32; 2] {
    let divisor = u64::from(divisor);
    if dividend >> bits >= divisor {
        return [u32::MAX, 0];
    }
    [(dividend / divisor) as u32, (dividend % divisor) as u32]
}

pub fn divide(low: u16, high: u16, divisor: u16) -> [u16; 2] {
    divide_long(u64::from(high) << 16 | u64::from(low), divisor.into(), 16).map(|cell| cell as u16)
}
