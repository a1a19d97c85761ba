//! Which block of an image the station sends next.
//!
//! On a perfect link that is simply the next one. On a noisy link the station waits after each for
//! the loader's report, whose letter names the last good block, and goes on from there.

use ipsemu_base::time::FRAMES_PER_SECOND;

/// A report that comes sooner was written before the loader had checked the block.
const FRAMES_TO_CHECK: u64 = FRAMES_PER_SECOND;
/// Time for two reports.
const FRAMES_TO_REPORT: u64 = 30 * FRAMES_PER_SECOND;
/// A loader that refuses so many blocks in a row is taken to be out of step.
const MOST_REFUSALS: u32 = 20;
/// After so many first blocks without a report, the loader is taken to be one that sends none.
const MOST_SILENT_STARTS: u32 = 3;

#[derive(Debug, PartialEq)]
pub enum Move {
    Wait,
    Send { block: usize, again: bool },
    Reset,
    Finish,
}

#[derive(Clone, Default)]
pub struct Upload {
    /// The block in the air may be damaged.
    pub is_in_doubt: bool,
    pub(super) frames_waited: u64,
    pub(super) refusals: u32,
    pub(super) silent_starts: u32,
}

impl Upload {
    /// The upload that follows a reset.
    pub fn restarted(&self) -> Self {
        Self { silent_starts: self.silent_starts, ..Self::default() }
    }

    /// Whether errors on the link may be why IPS does not start.
    pub fn may_have_failed(&self) -> bool {
        self.is_in_doubt || self.silent_starts > 0
    }

    /// Called in each frame in which the uplink is idle, with the letter of a report that has
    /// just begun.
    pub fn next_move(&mut self, sent: usize, blocks: usize, letter: Option<u8>) -> Move {
        if !self.is_in_doubt || blocks == 1 || self.silent_starts >= MOST_SILENT_STARTS {
            return self.go_on(sent, sent, blocks);
        }
        self.frames_waited = self.frames_waited.saturating_add(1);
        let good = |letter: u8| usize::from(letter - b'@');
        match letter.filter(|_| self.frames_waited > FRAMES_TO_CHECK) {
            Some(b' ') => Move::Reset,
            Some(letter @ b'A'..) if good(letter) <= sent.max(blocks.saturating_sub(1)) => {
                self.silent_starts = 0;
                self.go_on(good(letter), sent, blocks)
            }
            _ if self.frames_waited < FRAMES_TO_REPORT => Move::Wait,
            // The last block, if it is good, starts IPS at once and is never reported.
            _ if sent == blocks => Move::Finish,
            _ => {
                self.silent_starts += u32::from(sent == 1);
                Move::Reset
            }
        }
    }

    fn go_on(&mut self, block: usize, sent: usize, blocks: usize) -> Move {
        let again = block < sent;
        self.refusals = if again { self.refusals.saturating_add(1) } else { 0 };
        if block >= blocks {
            Move::Finish
        } else if self.refusals >= MOST_REFUSALS {
            Move::Reset
        } else {
            self.frames_waited = 0;
            Move::Send { block, again }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The moves of an upload of three blocks, if the loader answers with `letters`. `-` is silence.
    fn moves(letters: &str) -> String {
        let (mut upload, mut letters, mut moves) =
            (Upload::default(), letters.bytes(), String::new());
        let mut sent = 0;
        loop {
            let letter =
                upload.is_in_doubt.then(|| letters.next()).flatten().filter(|&l| l != b'-');
            let mut frames = std::iter::repeat_with(|| upload.next_move(sent, 3, letter));
            match frames.find(|found| *found != Move::Wait).unwrap() {
                Move::Send { block, .. } => {
                    (upload.is_in_doubt, sent) = (true, block + 1);
                    moves += &block.to_string();
                }
                Move::Reset => (upload, sent, moves) = (upload.restarted(), 0, moves + "R"),
                _ => return moves,
            }
        }
    }

    #[test]
    fn the_station_goes_on_from_the_last_good_block() {
        assert_eq!(moves("AB-"), "012");
        assert_eq!(moves("AABB-"), "01122");
        assert_eq!(moves("ABA-AB-"), "0121R012");
    }

    #[test]
    fn a_loader_that_is_damaged_or_out_of_step_is_reset() {
        assert_eq!(moves(" -AB-"), "0R0R012");
        assert_eq!(moves(&format!("{}ABC", "A".repeat(21))), format!("0{}R012", "1".repeat(20)));
    }

    #[test]
    fn a_loader_that_never_reports_is_sent_its_blocks_unchecked() {
        assert_eq!(moves("---"), "0R0R0R012");
    }
}
