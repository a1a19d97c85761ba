//! Telemetry blocks for the tests of several crates.

#![allow(dead_code, reason = "each crate needs only some")]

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

/// An A or E block with 24.83 V in the battery, 9.4 degrees in the sensor electronics, and an alarm.
pub fn ao_40_block(letter: char) -> Vec<u8> {
    let first = format!("{letter}  A TEST OF OSCAR-40");
    let text = if letter == 'E' { "EVENT #0042" } else { "SCHEDULE" };
    let mut block =
        format!("{first:36}2002-05-06  07:08:09  #0012 {:64}{text:128}", "").into_bytes();
    block.resize(512, 0);
    (block[0x10B], block[0x140], block[0x1ED]) = (170, 120, 1);
    block
}

/// The D blocks of a file, without CRCs of their own.
pub fn d_blocks(id: &[u8; 2], file: &[u8]) -> Vec<Vec<u8>> {
    let word = |number: usize| (number as u16).to_le_bytes();
    let block = |(index, part): (usize, &[u8])| {
        let mut block = [b"D ", id, &word(file.len().div_ceil(500)), &word(index), part].concat();
        block.resize(508, 0);
        (8..508).for_each(|offset| block[offset] ^= offset as u8);
        [&block[..], &word(part.len()), &[0, 0]].concat()
    };
    file.chunks(500).enumerate().map(block).collect()
}
