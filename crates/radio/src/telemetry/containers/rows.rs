//! Blocks one after the other, with or without their CRCs.

use super::Unpacked;
use crate::telemetry::content::{Content, starts_block};
use ipsemu_base::block::{self, BLOCK_LEN, Block, Check};

const CHECKED_LEN: usize = BLOCK_LEN + 2;

/// What the two bytes after a block say of it. Programs differ in their order.
fn check(stored: &[u8]) -> Option<Check> {
    let (data, rest) = stored.split_at_checked(BLOCK_LEN)?;
    let &[first, second] = rest.first_chunk()?;
    Some(match Block::checked(data, [first, second]).check {
        Check::Bad if block::crc_from(0xFFFF, data) == u16::from_le_bytes([first, second]) => {
            Check::Good
        }
        check => check,
    })
}

/// Such bytes between blocks are no CRCs, unless other blocks of the file have theirs.
fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| b"\r\n\x1A\0 ".contains(byte))
}

impl Unpacked {
    /// Where bytes were lost or added, the next block with a time in its first line, or with a CRC
    /// of its own, shows where blocks begin again.
    pub(super) fn push_row(&mut self, bytes: &[u8]) {
        let starts = (1..bytes.len()).filter(|&at| starts_block(&bytes[at..]));
        let bounds: Vec<_> = [0].into_iter().chain(starts).chain([bytes.len()]).collect();
        let stretches = || bounds.array_windows().map(|&[start, end]| &bytes[start..end]);
        let has_crc = |stretch: &[u8]| {
            let len = stretch.len();
            (!len.is_multiple_of(BLOCK_LEN) || len.is_multiple_of(CHECKED_LEN))
                && stretch.chunks(CHECKED_LEN).take(8).any(|one| check(one) == Some(Check::Good))
        };
        let file_has_crcs = stretches().any(has_crc);
        let all_have_room = stretches().all(|stretch| stretch.len().is_multiple_of(CHECKED_LEN));
        for (index, stretch) in stretches().enumerate() {
            let is_checked = match stretch.len() {
                len if len.is_multiple_of(BLOCK_LEN) => has_crc(stretch),
                len if len.is_multiple_of(CHECKED_LEN) => {
                    file_has_crcs || all_have_room && !is_padding(&stretch[BLOCK_LEN..CHECKED_LEN])
                }
                _ => file_has_crcs,
            };
            let stride = if is_checked { CHECKED_LEN } else { BLOCK_LEN };
            self.push_stretch(stretch, stride, index + 2 == bounds.len());
        }
    }

    /// No block is known to start inside `rest`, and one follows unless it `is_last`.
    fn push_stretch(&mut self, mut rest: &[u8], stride: usize, is_last: bool) {
        while !rest.is_empty() {
            let surplus = rest.len() % stride;
            let has_letter = matches!(rest, [b'A'..=b'Z' | 0xC1..=0xDA, b' ', ..]);
            if surplus > 0 && !has_letter && (!is_last || rest.len() == surplus) {
                self.stray_bytes += surplus;
                self.has_loose_end = true;
                rest = &rest[surplus..];
                continue;
            }
            let stored;
            (stored, rest) = rest.split_at(stride.min(rest.len()));
            self.push(match check(stored) {
                Some(check) => {
                    Content::received(&Block { data: stored[..BLOCK_LEN].into(), check })
                }
                None if stored.len() < stride => Content::of(&[]),
                None => Content::of(stored),
            });
            self.has_loose_end = stored.len() < stride;
        }
    }
}
