//! Two cassette recorders with motor control, one to play and one to record.

use super::stored_as;
use ipsemu_base::block::{self, BLOCK_LEN, FRAME_LEN, LEADER_LEN, SYNC};
use ipsemu_base::mirror;
use std::sync::Arc;

pub const PLAY_MOTOR: u8 = 1;
pub const RECORD_MOTOR: u8 = 2;
const FIRST_DATA_BYTE: usize = LEADER_LEN + SYNC.len();

#[derive(Clone, Default)]
pub struct Deck {
    blocks: Arc<[u8]>,
    /// Byte times from the start of the tape.
    position: usize,
    /// The player moves only while its key is down and its motor is on.
    pub play_pressed: bool,
    motors: u8,
    in_sync: bool,
    /// What has been recorded since it was last collected.
    pub recorded: Vec<u8>,
    /// The tape holds a computer's own format, and no blocks of IPS. It is played byte for byte.
    is_raw: bool,
}

mirror! { StoredDeck of Deck {
    blocks: Arc<[u8]>;
    position: usize;
    play_pressed: bool;
    motors: u8;
    in_sync: bool;
    recorded: Vec<u8>;
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_raw: bool;
} }
stored_as!(Deck, "cassette", StoredDeck);

impl Deck {
    pub fn insert(&mut self, blocks: &[u8], is_raw: bool) {
        self.is_raw = is_raw;
        (self.blocks, self.position, self.in_sync) = (blocks.into(), 0, false);
    }

    /// Adds to the end of the tape, which plays on from where it stands.
    pub fn extend(&mut self, blocks: &[u8]) {
        self.blocks = [&self.blocks, blocks].concat().into();
    }

    pub fn set_motors(&mut self, control: u8) {
        self.motors = control;
        self.in_sync &= self.wants_to_play();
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

    pub fn is_raw(&self) -> bool {
        self.is_raw
    }

    pub fn blocks(&self) -> &[u8] {
        &self.blocks
    }

    pub fn block_count(&self) -> usize {
        if self.is_raw {
            self.blocks.len().div_ceil(BLOCK_LEN)
        } else {
            self.blocks.len() / BLOCK_LEN
        }
    }

    pub fn blocks_played(&self) -> usize {
        match self.is_raw {
            true if self.position >= self.blocks.len() => self.block_count(),
            true => self.position / BLOCK_LEN,
            false => {
                self.position.saturating_add(FRAME_LEN - FIRST_DATA_BYTE - BLOCK_LEN) / FRAME_LEN
            }
        }
    }

    /// What a listener hears while the tape plays, framing included.
    pub fn byte_at_head(&self) -> Option<u8> {
        if self.is_raw {
            return self.blocks.get(self.position).copied().filter(|_| self.is_playing());
        }
        let data = self.blocks.chunks(BLOCK_LEN).nth(self.position / FRAME_LEN);
        let frame = block::frame(data.filter(|_| self.is_playing())?);
        Some(frame[self.position % FRAME_LEN])
    }

    /// One byte time of the player, for an interface that leaves the framing to the guest.
    pub fn play_unframed(&mut self) -> Option<u8> {
        self.byte_at_head().inspect(|_| self.position += 1)
    }

    /// One byte time of the player. Returns a byte of a block whose sync word has been heard.
    pub fn play(&mut self) -> Option<u8> {
        if self.is_raw || !self.is_playing() {
            return self.play_unframed();
        }
        let (block, offset) = (self.position / FRAME_LEN, self.position % FRAME_LEN);
        self.position += 1;
        self.in_sync |= offset == LEADER_LEN;
        let at =
            offset.checked_sub(FIRST_DATA_BYTE).filter(|&at| at < BLOCK_LEN && self.in_sync)?;
        Some(self.blocks[block * BLOCK_LEN + at])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn play(cassette: &mut Deck, byte_times: usize) -> Vec<u8> {
        (0..byte_times).flat_map(|_| cassette.play()).collect()
    }

    #[test]
    fn the_tape_moves_only_with_the_motor_and_a_stop_loses_the_block() {
        let mut cassette = Deck { play_pressed: true, ..Deck::default() };
        cassette.insert(&[[1; BLOCK_LEN], [2; BLOCK_LEN]].concat(), false);
        assert!(play(&mut cassette, 1000).is_empty());
        cassette.set_motors(PLAY_MOTOR);
        assert_eq!(play(&mut cassette, FIRST_DATA_BYTE + 3), [1; 3]);
        cassette.set_motors(0);
        cassette.set_motors(PLAY_MOTOR);
        assert_eq!(play(&mut cassette, 5000), [2; BLOCK_LEN]);
        assert!(!cassette.is_playing());
    }
}
