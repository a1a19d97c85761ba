//! The forms in which programs store blocks.

mod hex_text;
mod kiss;
mod lines;
mod rows;

use super::content::{Content, starts_block};
use ipsemu_base::block::{BLOCK_LEN, Block, Check, Deframer, FEC_FRAME_LEN, SYNC};

/// What a file holds.
#[derive(Debug, Default)]
pub struct Unpacked {
    /// Each with whether it is an error-corrected frame.
    pub contents: Vec<(Content, bool)>,
    /// Bytes that belong to no block.
    pub stray_bytes: usize,
    /// Something follows the last whole block.
    pub has_loose_end: bool,
    /// What the user should know of the file as a whole.
    pub remarks: Vec<String>,
}

impl Unpacked {
    pub fn of(bytes: &[u8]) -> Self {
        let in_a_container = kiss::unpack(bytes)
            .or_else(|| Self::as_on_the_air(bytes))
            .or_else(|| Self::of_corrected_frames(bytes))
            .or_else(|| lines::unpack(bytes))
            .or_else(|| hex_text::unpack(bytes));
        in_a_container.unwrap_or_else(|| {
            let mut unpacked = Self::default();
            unpacked.push_row(bytes);
            unpacked.remarks.extend(super::mangling::likely_cause(bytes).map(str::to_owned));
            unpacked
        })
    }

    fn push(&mut self, content: Content) {
        self.contents.push((content, false));
        self.has_loose_end = false;
    }

    /// Bytes whose two ends the container marks.
    fn push_frame(&mut self, frame: &[u8]) {
        match frame.strip_prefix(&SYNC).filter(|rest| rest.len() >= BLOCK_LEN).unwrap_or(frame) {
            // The first half of a plain block tells by its first line that the rest is lost.
            frame if frame.len() == FEC_FRAME_LEN && !starts_block(frame) => {
                let block = Block { data: frame.to_vec(), check: Check::Good };
                self.contents.push((Content::received(&block), true));
            }
            frame => self.push_row(frame),
        }
    }

    pub fn has_telemetry(&self) -> bool {
        self.contents.iter().any(|(content, _)| content.is_telemetry())
    }

    /// Frames one after the other, which begin twice as often as blocks do.
    fn of_corrected_frames(bytes: &[u8]) -> Option<Self> {
        let mut unpacked = Self::default();
        for frame in bytes.chunks(FEC_FRAME_LEN) {
            let content = Content::received(&Block { data: frame.to_vec(), check: Check::Good });
            let is_message = matches!(frame, [b'K'..=b'N', b' ', ..]) && !frame.contains(&b'\n');
            let is_frame =
                frame.len() == FEC_FRAME_LEN && (is_message || content.readings().is_some());
            unpacked.contents.push(is_frame.then_some((content, true))?);
        }
        // A single message may as well be half a block.
        (unpacked.contents.len() > 1).then_some(unpacked)
    }

    /// A demodulator's bytes, with the filler and the sync words.
    fn as_on_the_air(bytes: &[u8]) -> Option<Self> {
        let mut deframer = Deframer::default();
        let blocks: Vec<_> = bytes.iter().filter_map(|&byte| deframer.push(byte)).collect();
        blocks.iter().find(|block| block.check == Check::Good)?;
        let mut unpacked = Self::default();
        blocks.iter().for_each(|block| unpacked.push(Content::received(block)));
        if let Some(part) = deframer.part() {
            unpacked.push(Content::of(&part[..part.len().min(BLOCK_LEN - 1)]));
            unpacked.has_loose_end = true;
        }
        Some(unpacked)
    }
}
