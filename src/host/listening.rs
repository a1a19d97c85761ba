//! Reads a pipe as its bytes arrive, and ends it in good order at a signal.

use super::interruption::Interruption;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Opened;
use ipsemu_radio::audio::{Decoder, Found, Piece, Sound, Summary};
use std::io::Read;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// A signal does not end a read, so a thread reads, and we look for a signal this often.
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);
/// Recorders deliver their sound in shorter bursts than this.
const PAUSE: Duration = Duration::from_millis(700);
/// After a signal, what is already in the pipe is still read for so long.
const DRAINING: Duration = Duration::from_millis(300);
const READ_LEN: usize = 1 << 16;

pub enum Arrival<T> {
    Item(T),
    /// Nothing has come for a while. It is told once for each silence.
    Pause,
}

/// What another thread reads, until it ends or a signal comes.
pub struct Arrivals<'a, T> {
    receiver: Receiver<T>,
    interruption: &'a Interruption,
    pause_is_due: Option<Instant>,
    last_moment: Option<Instant>,
}

impl<'a, T: Send + 'static> Arrivals<'a, T> {
    fn of(
        name: &str,
        mut items: impl Iterator<Item = T> + Send + 'static,
        interruption: &'a Interruption,
    ) -> Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(4);
        let pass_on = move || items.try_for_each(|item| sender.send(item)).is_ok();
        thread::Builder::new().spawn(pass_on).map_err(|cause| Error::io(name, cause))?;
        Ok(Self { receiver, interruption, pause_is_due: None, last_moment: None })
    }
}

impl<T> Iterator for Arrivals<'_, T> {
    type Item = Arrival<T>;

    fn next(&mut self) -> Option<Arrival<T>> {
        loop {
            let now = Instant::now();
            if self.interruption.has_come() && now > *self.last_moment.get_or_insert(now + DRAINING)
            {
                return None;
            }
            match self.receiver.recv_timeout(BETWEEN_LOOKS) {
                Ok(item) => {
                    self.pause_is_due = Some(Instant::now() + PAUSE);
                    return Some(Arrival::Item(item));
                }
                Err(RecvTimeoutError::Disconnected) => return None,
                Err(_) if self.pause_is_due.take_if(|due| now >= *due).is_some() => {
                    return Some(Arrival::Pause);
                }
                Err(_) => {}
            }
        }
    }
}

pub fn bytes(
    mut file: Opened,
    interruption: &Interruption,
) -> Result<Arrivals<'_, Result<Vec<u8>>>> {
    let name = file.name.clone();
    let read = move || {
        let mut bytes = vec![0; READ_LEN];
        match file.read(&mut bytes) {
            Ok(0) => None,
            Ok(count) => Some(Ok(bytes[..count].to_vec())),
            Err(cause) => Some(Err(Error::io(&file.name, cause))),
        }
    };
    Arrivals::of(&name, std::iter::from_fn(read), interruption)
}

/// As `audio::decode`, for a pipe. `keep_up` is told the seconds of sound so far, or `None` at a pause.
pub fn decode(
    mut sound: Sound,
    interruption: &Interruption,
    keep_up: &mut dyn FnMut(Option<f64>),
    found: Found,
) -> Result<Summary> {
    let (name, mut decoder) = (sound.name.clone(), Decoder::of(&sound));
    let mut has_ended = false;
    // The warnings travel with the sound, since at a signal the thread may never answer again.
    let read = move || -> Option<Result<(Option<Piece>, Vec<String>)>> {
        let piece = (!has_ended).then(|| sound.read())?;
        has_ended = !matches!(piece, Ok(Some(_)));
        Some(piece.map(|piece| (piece, sound.warnings())))
    };
    let (mut warnings, mut seconds) = (Vec::new(), 0.0);
    for arrival in Arrivals::of(&name, std::iter::from_fn(read), interruption)? {
        let Arrival::Item(item) = arrival else {
            decoder.catch_up(found)?;
            keep_up(None);
            continue;
        };
        let piece;
        (piece, warnings) = item?;
        if let Some(piece) = piece {
            decoder.hear(&piece, found)?;
            seconds += piece.seconds();
            keep_up(Some(seconds));
        }
    }
    decoder.finish(warnings, found)
}
