//! A tape that is still being heard while the machine plays it.

use super::interruption::Interruption;
use super::listening;
use ipsemu_base::block::{BLOCK_LEN, Check};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_radio::audio::{Reception, Sound};
use ipsemu_session::operator::{Session, Tape};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::Instant;

/// Sound that comes this much faster than it plays is a file's, and its end is worth waiting for.
const FILES_PACE: f64 = 2.0;
/// The time that a pipe has to show its pace, in seconds.
const HEAD_START: f64 = 1.0;

enum News {
    Block(Reception),
    /// The sound comes about as fast as it plays, or has paused.
    IsLive,
    Warning(Error),
    Failure(Error),
}

pub struct LiveTape {
    name: String,
    news: Receiver<News>,
    blocks: usize,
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
        if !heard.block.is_corrected_frame() {
            let full = || Error::too_large(&name, "it holds more than 8 MiB, the limit for a tape");
            room = room.checked_sub(1).ok_or_else(full)?;
            sender.send(News::Block(heard)).ok();
        }
        Ok(())
    });
    let last = match outcome {
        Ok(summary) => summary.warnings.into_iter().map(News::Warning).collect(),
        Err(error) => vec![News::Failure(error)],
    };
    last.into_iter().try_for_each(|news| sender.send(news)).ok();
}

impl LiveTape {
    /// Returns the tape as far as it has come. Unless it is `wanted_whole`, that is as soon as the
    /// pipe proves to be live. A file that is sent through a pipe thus gives the same run as the file.
    pub fn begin(
        file: Opened,
        wanted_whole: bool,
        mut warn: impl FnMut(Error),
    ) -> Result<(Tape, Self)> {
        let (name, sound) = (file.name.clone(), Sound::open(file)?);
        let ((sender, news), interruption) = (mpsc::channel(), Interruption::watch()?);
        thread::Builder::new()
            .spawn(move || listen(sound, &interruption, &sender))
            .map_err(|cause| Error::io(&name, cause))?;
        let mut tape = Tape { name: name.clone(), blocks: Vec::new(), raw: None };
        let mut live = Self { name, news, blocks: 0, has_ended: false };
        while !live.has_ended {
            match live.news.recv() {
                Ok(News::Block(heard)) => {
                    live.count(&heard).into_iter().for_each(&mut warn);
                    tape.blocks.extend(heard.block.data);
                }
                Ok(News::IsLive) if wanted_whole => {}
                Ok(News::IsLive) => break,
                Ok(News::Warning(warning)) => warn(warning),
                Ok(News::Failure(error)) => return Err(error),
                Err(_) => live.has_ended = true,
            }
        }
        Ok((tape, live))
    }

    /// Returns a warning if the block is damaged.
    fn count(&mut self, heard: &Reception) -> Option<Error> {
        self.blocks += 1;
        let cause = format!("block {} has a bad CRC", self.blocks);
        (heard.block.check == Check::Bad).then(|| Error::malformed(&self.name, cause))
    }

    /// How many blocks have been heard.
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// Adds what has been heard since to the end of the machine's tape, and returns the warnings.
    pub fn feed(&mut self, session: &mut Session) -> Vec<Error> {
        let mut warnings = Vec::new();
        loop {
            match self.news.try_recv() {
                Ok(News::Block(heard)) => {
                    warnings.extend(self.count(&heard));
                    session.extend_tape(&heard.block.data);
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
}
