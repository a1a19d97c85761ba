//! Sound that is still being heard while the machine runs: its tape, or telemetry to replay.

use super::interruption::Interruption;
use super::listening;
use ipsemu_base::block::{BLOCK_LEN, Block, Check};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_description::scenario::Sampler;
use ipsemu_radio::audio::Sound;
use ipsemu_radio::telemetry::Content;
use ipsemu_session::operator::Session;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::Instant;

/// Sound that comes this much faster than it plays is a file's, and its end is worth waiting for.
const FILES_PACE: f64 = 2.0;
/// The time that a pipe has to show its pace, in seconds.
const HEAD_START: f64 = 1.0;

enum News {
    Block(Block),
    /// The sound comes about as fast as it plays, or has paused.
    IsLive,
    Warning(Error),
    Failure(Error),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Tape,
    /// A system has to be known whole before it is booted.
    BootTape,
    Replay {
        sets_clock: bool,
    },
}

pub struct LiveSound {
    pub name: String,
    purpose: Purpose,
    news: Receiver<News>,
    sampler: Sampler,
    /// How many have been heard.
    pub blocks: usize,
    pub has_ended: bool,
}

fn listen(sound: Sound, interruption: &Interruption, sender: &Sender<News>) {
    let (start, mut is_live) = (Instant::now(), false);
    let mut keep_up = |heard: Option<f64>| {
        let due = (start.elapsed().as_secs_f64() - HEAD_START) * FILES_PACE;
        if !is_live && heard.is_none_or(|seconds| seconds < due) {
            is_live = sender.send(News::IsLive).is_ok();
        }
    };
    let (name, mut room) = (sound.name.clone(), file::TAPE.bytes / BLOCK_LEN);
    let outcome = listening::decode(sound, interruption, &mut keep_up, &mut |_, heard| {
        let full = || Error::too_large(&name, "it holds more than 8 MiB, the limit for a tape");
        room = room.checked_sub(1).ok_or_else(full)?;
        sender.send(News::Block(heard.block)).ok();
        Ok(())
    });
    let last = match outcome {
        Ok(summary) => summary.warnings.into_iter().map(News::Warning).collect(),
        Err(error) => vec![News::Failure(error)],
    };
    last.into_iter().try_for_each(|news| sender.send(news)).ok();
}

impl LiveSound {
    pub fn suits(file: &Opened) -> bool {
        file.is_sound() && file.length.is_none()
    }

    /// Returns, with the blocks so far, as soon as the pipe proves to be live. A file that is sent
    /// through a pipe is heard to its end, and thus gives the same run as the file.
    pub fn begin(
        file: Opened,
        purpose: Purpose,
        mut warn: impl FnMut(Error),
    ) -> Result<(Vec<Block>, Self)> {
        let (name, sound) = (file.name.clone(), Sound::open(file)?);
        let ((sender, news), interruption) = (mpsc::channel(), Interruption::watch()?);
        thread::Builder::new()
            .spawn(move || listen(sound, &interruption, &sender))
            .map_err(|cause| Error::io(&name, cause))?;
        let (mut blocks, sampler) = (Vec::new(), Sampler::default());
        let mut live = Self { name, purpose, news, sampler, blocks: 0, has_ended: false };
        while !live.has_ended {
            match live.news.recv() {
                Ok(News::Block(block)) => blocks.extend(live.admit(block, &mut warn)),
                Ok(News::IsLive) if purpose == Purpose::BootTape => {}
                Ok(News::IsLive) => break,
                Ok(News::Warning(warning)) => warn(warning),
                Ok(News::Failure(error)) => return Err(error),
                Err(_) => live.has_ended = true,
            }
        }
        Ok((blocks, live))
    }

    /// A frame with error correction has no place on a tape.
    fn admit(&mut self, block: Block, mut warn: impl FnMut(Error)) -> Option<Block> {
        if block.is_corrected_frame() && !matches!(self.purpose, Purpose::Replay { .. }) {
            return None;
        }
        self.blocks += 1;
        if block.check == Check::Bad {
            warn(Error::malformed(&self.name, format!("block {} has a bad CRC", self.blocks)));
        }
        Some(block)
    }

    /// Gives the machine what has been heard since, and returns the warnings.
    pub fn feed(&mut self, session: &mut Session) -> Vec<Error> {
        let mut warnings = Vec::new();
        loop {
            match self.news.try_recv() {
                Ok(News::Block(block)) => {
                    let block = self.admit(block, |warning| warnings.push(warning));
                    block.iter().for_each(|block| self.hand_over(block, session));
                }
                Ok(News::IsLive) => {}
                Ok(News::Warning(error) | News::Failure(error)) => warnings.push(error),
                Err(end) => {
                    self.has_ended = end == TryRecvError::Disconnected;
                    return warnings;
                }
            }
        }
    }

    fn hand_over(&mut self, block: &Block, session: &mut Session) {
        let Purpose::Replay { sets_clock } = self.purpose else {
            return session.extend_tape(&block.data);
        };
        let clock = sets_clock.then(|| session.guest().clock_address());
        if let Some(readings) = Content::received(block).readings().filter(|it| it.is_present()) {
            session.extend_replay(self.sampler.sample(&readings.page, clock));
        }
    }
}
