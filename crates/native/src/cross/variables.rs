//! Where the compiler keeps its variables, which sources read and write by name.

/// A two-word thread: the word to execute, and one that hands control back.
pub const CALL: u16 = 0x400;
pub const RETURN_CODE_FIELD: u16 = 0x404;
pub const RETURN_INDEX: u16 = 0xFF;

pub const OFFSET: u16 = 0x500;
pub const PARKED_OFFSET: u16 = 0x502;
pub const PARKED_TARGET_HERE: u16 = 0x504;
pub const PARKED_HOST_HERE: u16 = 0x506;
pub const HOST_LINK: u16 = 0x508;
pub const COMPILING: u16 = 0x50A;
pub const REFUSE_DUPLICATES: u16 = 0x50C;
pub const WITH_HEADERS: u16 = 0x50E;
pub const ALIGNMENT: u16 = 0x510;
pub const SCREEN_POINTER: u16 = 0x512;
pub const BASE: u16 = 0x514;
/// Its address marks the bottom of a definition's work on the stack.
pub const STRUCTURE_MARK: u16 = 0x516;
/// Set for the compiler of 1986, which put a target word of any class into a definition.
pub const ANY_CLASS: u16 = 0x518;
pub const HOST_CODES: u16 = 0x520;
/// `$ccodes`: the addresses that the target's compiled code is made of.
pub const TARGET_CODES: u16 = 0x540;
pub const HOST_DICTIONARY: u16 = 0x560;

pub const DEFAULT_OFFSET: u16 = 0x4000;
/// A link of 0 ends the dictionary, so no header can stand there.
pub const TARGET_START: u16 = 2;

pub const DEFEX_CODE: u16 = 0;
pub const VAREX_CODE: u16 = 2;
pub const CONSEX_CODE: u16 = 4;
pub const CELL_LITERAL_CODE: u16 = 6;
pub const BYTE_LITERAL_CODE: u16 = 8;
pub const BRANCH_CODE: u16 = 10;
pub const JUMP_CODE: u16 = 12;
pub const LOOP_ENTRY_CODE: u16 = 14;
pub const LOOP_CODE: u16 = 16;
pub const LOOP_BY_CODE: u16 = 18;
pub const RETEX_CODE: u16 = 20;
pub const LINK_CODE: u16 = 22;
