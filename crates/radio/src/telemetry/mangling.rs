//! Tells when blocks have been captured or copied as if they were text.

use super::content::starts_block;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::ips::COLUMNS;

const LF: u8 = 10;
const CR: u8 = 13;
const HEADER_LEN: usize = 4 * COLUMNS;
/// With so many counts of 10, and so many beside 13, a 13 is hardly missing by chance. A 10 is, more
/// easily. In the archive's telemetry, the first is wrong for fewer than one short run in a thousand.
const WITNESSES_FOR_CR: usize = 8;
const WITNESSES_FOR_LF: usize = 32;

/// Whether a Q block prints `printed` somewhere in its header, and has `stored` for the same in its page.
fn contradicts(block: &[u8], printed: u8, stored: u8) -> bool {
    // The hour, the minute, and seven latches: each one's column, width and cell.
    let latches = (0..7).map(|index| (2 * COLUMNS + 4 * index, 4, 0x40 + index));
    let decimal = [(48, 2, 0x6B), (51, 2, 0x6A)].into_iter().chain(latches);
    let fields = decimal.map(|field| (field, 10)).chain([((COLUMNS + 3, 2, 0x56), 16)]);
    let mut pairs = fields.filter_map(|((column, width, cell), radix)| {
        let digits = str::from_utf8(&block[column..column + width]).ok()?.trim();
        Some((u8::from_str_radix(digits, radix).ok()?, block[BLOCK_LEN - 128 + cell]))
    });
    block[0] == b'Q' && pairs.any(|pair| pair == (printed, stored))
}

pub fn likely_cause(bytes: &[u8]) -> Option<&'static str> {
    let is_binary = |block: &&[u8]| matches!(block[0], b'Q' | b'A' | b'E') && starts_block(block);
    let blocks: Vec<_> = bytes.windows(BLOCK_LEN).filter(is_binary).collect();
    let mut counts = [0_usize; 256];
    blocks
        .iter()
        .flat_map(|block| &block[HEADER_LEN..])
        .for_each(|&byte| counts[usize::from(byte)] += 1);
    let count = |byte: u8| counts[usize::from(byte)];
    let is_lost = |lost: u8, other: u8, witnesses: usize| {
        let is_skipped = (count(lost - 1) + count(lost + 1)).min(count(other)) >= witnesses;
        count(lost) == 0 && (is_skipped || blocks.iter().any(|one| contradicts(one, lost, other)))
    };
    let is_paired = |at: usize| bytes[at] != LF || bytes[at - 1] == CR;
    let has_grown = || {
        count(LF) > 0 && !bytes.len().is_multiple_of(BLOCK_LEN) && (1..bytes.len()).all(is_paired)
    };
    Some(if blocks.is_empty() {
        return None;
    } else if bytes.is_ascii() {
        "no byte has bit 7 set, so counts above 127 are likely wrong; \
         was it captured with 7 data bits, or with parity?"
    } else if is_lost(CR, LF, WITNESSES_FOR_CR) {
        "no byte is 13, so such counts likely read 10; did a terminal or a copy as text turn CR into LF?"
    } else if is_lost(LF, CR, WITNESSES_FOR_LF) {
        "no byte is 10, so such counts likely read 13; did a terminal or a copy as text turn LF into CR?"
    } else if has_grown() {
        "every byte 10 follows a byte 13, which shifts the counts; did a copy as text turn LF into CR LF?"
    } else if str::from_utf8(bytes).is_ok() {
        "it is all UTF-8, which shifts the counts; has an editor saved it as text?"
    } else {
        return None;
    })
}
