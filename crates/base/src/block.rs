//! The 512-byte block, and its framing on tape and on the air.

pub use crate::time::BITS_PER_SECOND;
use crc::{CRC_16_IBM_3740, Crc};

pub const BLOCK_LEN: usize = 512;
/// The bytes in a frame with forward error correction.
pub const FEC_FRAME_LEN: usize = 256;
pub const FILL: u8 = 0x50;
pub const SYNC: [u8; 4] = [0x39, 0x15, 0xED, 0x30];
pub const LEADER_LEN: usize = 64;
/// The trailer's length includes the two bytes of the CRC.
pub const TRAILER_LEN: usize = 48;
pub const FRAME_LEN: usize = LEADER_LEN + SYNC.len() + BLOCK_LEN + TRAILER_LEN;

const AMSAT_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// The AMSAT CRC, continued from `seed`.
pub fn crc_from(seed: u16, bytes: &[u8]) -> u16 {
    let mut digest = AMSAT_CRC.digest_with_initial(seed);
    digest.update(bytes);
    digest.finalize()
}

/// What the two bytes after a block say about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Good,
    Bad,
    /// Fill stands where the CRC would be, as on early tapes, or the block's sender has no CRC.
    Absent,
}

impl std::fmt::Display for Check {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(match self {
            Self::Good => "CRC good",
            Self::Bad => "CRC bad",
            Self::Absent => "no CRC",
        })
    }
}

/// A block as it was received.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub data: Vec<u8>,
    pub check: Check,
}

impl Block {
    pub fn checked(data: &[u8], crc: [u8; 2]) -> Self {
        let check = if crc_from(0xFFFF, data).to_be_bytes() == crc {
            Check::Good
        } else if crc == [FILL; 2] || has_form_of_report(data) || is_endless_page(data) {
            Check::Absent
        } else {
            Check::Bad
        };
        let data = data.to_vec();
        Self { data, check }
    }

    pub fn is_corrected_frame(&self) -> bool {
        self.data.len() == FEC_FRAME_LEN
    }

    pub fn is_loaders_report(&self) -> bool {
        self.check == Check::Absent && has_form_of_report(&self.data)
    }
}

/// A flight computer's loader sends `X`, the command lock, and a letter for its last good block.
fn has_form_of_report(data: &[u8]) -> bool {
    matches!(data, [b'X', b' ', b' ' | b'*', _, rest @ ..] if rest.starts_with(&[b' '; 28]))
}

/// A tiny program can leave the beacon to send one page of memory for ever. The page then ends in
/// the sync word, and a block has it twice.
pub fn is_endless_page(data: &[u8]) -> bool {
    data.len() == BLOCK_LEN && data.chunks(BLOCK_LEN / 2).all(|page| page.ends_with(&SYNC))
}

/// Leader, sync word, block, CRC and trailer.
pub fn frame(block: &[u8]) -> Vec<u8> {
    let mut bytes = vec![FILL; LEADER_LEN];
    bytes.extend(SYNC);
    bytes.extend(block);
    bytes.extend(crc_from(0xFFFF, block).to_be_bytes());
    bytes.resize(FRAME_LEN, FILL);
    bytes
}

/// `bytes`, filled up to a whole number of blocks.
pub fn padded(bytes: &[u8], filler: u8) -> Vec<u8> {
    let mut blocks = bytes.to_vec();
    blocks.resize(bytes.len().next_multiple_of(BLOCK_LEN), filler);
    blocks
}

/// Finds the blocks in a stream of bytes.
#[derive(Debug, Clone, Default)]
pub struct Deframer {
    pub recent: u32,
    pub body: Option<Vec<u8>>,
}

impl Deframer {
    /// The frame that is arriving, as far as it has come.
    pub fn frame_so_far(&self) -> Vec<u8> {
        let recent = self.recent.to_be_bytes();
        let begun = (1..SYNC.len()).map(|len| &SYNC[..len]).find(|start| recent.ends_with(start));
        match (&self.body, begun) {
            (Some(body), _) => [&[FILL; LEADER_LEN][..], &SYNC, body].concat(),
            (None, Some(start_of_sync)) => [&[FILL; LEADER_LEN], start_of_sync].concat(),
            (None, None) => Vec::new(),
        }
    }

    pub fn push(&mut self, byte: u8) -> Option<Block> {
        let Some(body) = &mut self.body else {
            self.recent = self.recent << 8 | u32::from(byte);
            if self.recent.to_be_bytes() == SYNC {
                self.body = Some(Vec::with_capacity(BLOCK_LEN + 2));
            }
            return None;
        };
        body.push(byte);
        let crc = *body.get(BLOCK_LEN..)?.first_chunk()?;
        let block = Block::checked(&body[..BLOCK_LEN], crc);
        *self = Self::default();
        Some(block)
    }

    pub fn part(&self) -> Option<&[u8]> {
        self.body.as_deref().map(|body| &body[..body.len().min(BLOCK_LEN)])
    }

    /// How much of a block has arrived, once its sync word has.
    pub fn progress(&self) -> Option<usize> {
        self.body.as_ref().map(Vec::len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_can_be_cut_anywhere_even_in_its_sync_word() {
        let bytes = frame(&[7; BLOCK_LEN]);
        for cut in 0..FRAME_LEN - TRAILER_LEN {
            let (mut first, mut second) = (Deframer::default(), Deframer::default());
            bytes[..cut].iter().for_each(|&byte| drop(first.push(byte)));
            let rest = [&first.frame_so_far(), &bytes[cut..]].concat();
            assert_eq!(rest.into_iter().filter_map(|byte| second.push(byte)).count(), 1, "{cut}");
        }
    }

    #[test]
    fn a_keyed_command_ends_in_the_historical_crc() {
        let mut text = b"125 -20 *".to_vec();
        text.resize(510, b' ');
        assert_eq!(crc_from(0xC374, &text), 0x2AA0);
    }

    #[test]
    fn the_deframer_tells_good_blocks_from_damaged_ones() {
        let good = frame(&[7; BLOCK_LEN]);
        let mut damaged = good.clone();
        damaged[100] ^= 1;
        let mut deframer = Deframer::default();
        let found = [damaged, good].concat().into_iter();
        let checks: Vec<_> = found.filter_map(|b| deframer.push(b)).map(|b| b.check).collect();
        assert_eq!(checks, [Check::Bad, Check::Good]);
    }
}
