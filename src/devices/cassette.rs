//! Two cassette recorders with motor control, one to play and one to record.
//!
//! The interface finds the sync word itself and hands over only a block's 512 bytes. To record,
//! the guest supplies the whole frame.

use crate::media::block::{self, BLOCK_LEN, FILL, FRAME_LEN, LEADER_LEN, SYNC};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const PLAY_MOTOR: u8 = 1;
const RECORD_MOTOR: u8 = 2;
const FIRST_DATA_BYTE: usize = LEADER_LEN + SYNC.len();

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Cassette {
    blocks: Arc<[u8]>,
    /// Byte times from the start of the tape.
    position: usize,
    /// The player moves only while its key is down and its motor is on.
    pub play_pressed: bool,
    motors: u8,
    in_sync: bool,
    played: Option<u8>,
    to_record: Option<u8>,
    /// What has been recorded since it was last collected.
    pub recorded: Vec<u8>,
}

impl Cassette {
    pub fn insert(&mut self, blocks: &[u8]) {
        (self.blocks, self.position, self.in_sync) = (blocks.into(), 0, false);
    }

    pub fn set_motors(&mut self, control: u8) {
        self.motors = control;
        if !self.wants_to_play() {
            (self.in_sync, self.played) = (false, None);
        }
    }

    /// Bit 0: a byte has been played. Bit 1: the recorder can take a byte.
    pub fn status(&self) -> u8 {
        u8::from(self.played.is_some()) | u8::from(self.to_record.is_none()) << 1
    }

    pub fn read(&mut self) -> u8 {
        self.played.take().unwrap_or(0)
    }

    pub fn write(&mut self, byte: u8) {
        self.to_record = Some(byte);
    }

    pub fn wants_to_play(&self) -> bool {
        self.motors & PLAY_MOTOR != 0
    }

    pub fn is_playing(&self) -> bool {
        self.play_pressed && self.wants_to_play() && self.blocks_played() < self.block_count()
    }

    pub fn is_recording(&self) -> bool {
        self.motors & RECORD_MOTOR != 0
    }

    pub fn is_moving(&self) -> bool {
        self.is_playing() || self.is_recording()
    }

    pub fn blocks(&self) -> &[u8] {
        &self.blocks
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len() / BLOCK_LEN
    }

    pub fn blocks_played(&self) -> usize {
        self.position.saturating_add(FRAME_LEN - FIRST_DATA_BYTE - BLOCK_LEN) / FRAME_LEN
    }

    /// What a listener hears while the tape plays, framing included.
    pub fn byte_at_head(&self) -> Option<u8> {
        let data = self.blocks.chunks(BLOCK_LEN).nth(self.position / FRAME_LEN);
        let frame = block::frame(data.filter(|_| self.is_playing())?);
        Some(frame[self.position % FRAME_LEN])
    }

    /// One byte time of the player. Returns whether a byte arrived.
    pub fn play(&mut self) -> bool {
        if !self.is_playing() {
            return false;
        }
        let (block, offset) = (self.position / FRAME_LEN, self.position % FRAME_LEN);
        self.position += 1;
        self.in_sync |= offset == LEADER_LEN;
        let data = offset.checked_sub(FIRST_DATA_BYTE).filter(|&at| at < BLOCK_LEN && self.in_sync);
        if let Some(at) = data {
            self.played = Some(self.blocks[block * BLOCK_LEN + at]);
        }
        data.is_some()
    }

    /// One byte time of the recorder.
    pub fn record(&mut self) {
        let byte = self.to_record.take().unwrap_or(FILL);
        if self.is_recording() {
            self.recorded.push(byte);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn play(cassette: &mut Cassette, byte_times: usize) -> Vec<u8> {
        (0..byte_times).flat_map(|_| cassette.play().then(|| cassette.read())).collect()
    }

    #[test]
    fn the_tape_moves_only_with_the_motor_and_a_stop_loses_the_block() {
        let mut cassette = Cassette { play_pressed: true, ..Cassette::default() };
        cassette.insert(&[[1; BLOCK_LEN], [2; BLOCK_LEN]].concat());
        assert!(play(&mut cassette, 1000).is_empty());
        cassette.set_motors(PLAY_MOTOR);
        assert_eq!(play(&mut cassette, FIRST_DATA_BYTE + 3), [1; 3]);
        cassette.set_motors(0);
        cassette.set_motors(PLAY_MOTOR);
        assert_eq!(play(&mut cassette, 5000), [2; BLOCK_LEN]);
        assert!(!cassette.is_playing());
    }
}
