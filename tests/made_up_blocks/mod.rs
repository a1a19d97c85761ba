//! Telemetry blocks for the tests of several crates.

pub fn header(letter: char, second: u8) -> Vec<u8> {
    let first = format!("{letter}  A TEST OF OSCAR 10");
    let (words, latches) = ("#03C6   #00A0   #0102", "1   2   3   4   5   6   255");
    format!("{first:48}12:40:{second:02}  3818  {words:64}{latches:128}").into_bytes()
}

/// Channel n reads `base` + n, and event 7 is from a minute earlier.
pub fn q_block(second: u8, base: u8) -> Vec<u8> {
    let page = |minute, second| {
        let mut page: Vec<u8> = (0..128).map(|cell| base.wrapping_add(cell)).collect();
        page[0x68..0x6E].copy_from_slice(&[50, second, minute, 12, 0xEA, 0x0E]);
        page[0x7E..].copy_from_slice(&[7, 0]);
        page
    };
    [header('Q', second), page(39, 0), page(40, second)].concat()
}
