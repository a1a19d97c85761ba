//! Sound to blocks: every channel is tried as both signals, in one pass.

use super::framer::Candidate;
use super::receivers::Receivers;
use super::sound::Sound;
use super::survey::too_short;
use ipsemu_base::block::Block;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::Signal;

/// Each change of the rate or the channels costs as much as some seconds of sound.
const MOST_STRETCHES: usize = 1000;

/// A block in a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Reception {
    /// When its sync word starts.
    pub seconds: f64,
    /// Its bytes, and what its CRC says of them.
    pub block: Block,
}

#[derive(Debug, PartialEq)]
pub struct Summary {
    /// That of the first block.
    pub signal: Signal,
    /// About whatever was damaged, skipped or cut off.
    pub warnings: Vec<Error>,
    fec_frames: usize,
}

fn fec_note(count: usize) -> Option<String> {
    (count > 0).then(|| {
        format!("FEC frames: {count}; that coded format of AO-40 and QO-100 is not decoded")
    })
}

impl Summary {
    pub fn fec_note(&self) -> Option<String> {
        fec_note(self.fec_frames)
    }
}

/// Gives `found` each block of a recording in time order, as soon as it is sure.
/// `progress` is told the share of the file that has been read.
///
/// # Errors
/// If the file cannot be read, if it holds no block, or with the first error from `found`.
pub fn decode(
    mut sound: Sound,
    progress: &mut dyn FnMut(f64),
    found: &mut dyn FnMut(Signal, Reception) -> Result<()>,
) -> Result<Summary> {
    let (name, mut signal) = (sound.name.clone(), None);
    let mut deliver = |blocks: Vec<Candidate>, start: f64| {
        blocks.into_iter().try_for_each(|candidate| {
            let heard = Reception { seconds: start + candidate.start, block: candidate.block };
            found(*signal.get_or_insert(candidate.signal), heard)
        })
    };
    let (mut start, mut share, mut stretches, mut next) = (0.0, 0.0_f64, Vec::new(), sound.read()?);
    while let Some(first) = &next {
        if stretches.len() == MOST_STRETCHES {
            let cause = format!("its rate or its channels change more than {MOST_STRETCHES} times");
            return Err(Error::too_large(name, cause));
        }
        let mut receivers = Receivers::for_sound_like(first);
        while let Some(piece) = next.take_if(|piece| receivers.suit(piece)) {
            deliver(receivers.hear(&piece), start)?;
            share = share.max(sound.share_read());
            progress(share);
            next = sound.read()?;
        }
        let mut remains = receivers.finish();
        deliver(std::mem::take(&mut remains.blocks), start)?;
        let place =
            if start > 0.0 { format!("in its part from {start:.1} s on, ") } else { String::new() };
        remains.cut_off = remains.cut_off.map(|cause| place + &cause);
        start += remains.seconds;
        stretches.push(remains);
    }
    progress(1.0);

    let fec_frames = stretches.iter().map(|stretch| stretch.fec_frames).sum();
    let Some(signal) = signal else {
        let longest = stretches.into_iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let cause = fec_note(fec_frames).or_else(|| longest?.why_no_block);
        let causes = [vec![cause.unwrap_or_else(|| too_short(0.0))], sound.warnings()].concat();
        return Err(Error::malformed(name, causes.join("; ")));
    };
    let cut_off = stretches.into_iter().filter_map(|stretch| stretch.cut_off);
    let warnings = sound.warnings().into_iter().chain(cut_off);
    Ok(Summary {
        signal,
        warnings: warnings.map(|cause| Error::malformed(&name, cause)).collect(),
        fec_frames,
    })
}
