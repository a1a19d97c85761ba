//! `ipsemu tape`

use super::exit_code;
use crate::host::interruption::Interruption;
use crate::host::recording::Recording;
use crate::host::{disk, listening, output};
use clap::{Subcommand, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use ipsemu_base::block::{self, BLOCK_LEN, Check, FEC_FRAME_LEN, FILL};
use ipsemu_base::error::{Error, ErrorKind, Result, counted};
use ipsemu_base::signal::Signal;
use ipsemu_base::{file, ips, text};
use ipsemu_radio::audio::{self, RawFormat, Reception, Sound};
use ipsemu_radio::{fec, tape};
use std::path::{Path, PathBuf};

const PROGRESS_STEPS: u64 = 1000;
const PREVIEW_LEN: usize = 40;

#[derive(Subcommand)]
pub enum TapeCommand {
    /// Turn blocks or source text into sound
    #[command(after_help = "Example:\n  ipsemu tape encode clock.ips -o clock.wav")]
    Encode {
        /// The file to read, or - for standard input
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// The file to write: sound if it ends in .wav or is -, else 512-byte blocks
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// The signal to write
        #[arg(long, default_value = "cassette")]
        signal: Modulation,
    },
    /// Find the blocks in a cassette or beacon recording
    #[command(
        after_help = "Examples:\n  ipsemu tape decode beacon.flac -o beacon.tlm\n  arecord -f dat | ipsemu tape decode -"
    )]
    Decode {
        /// WAV, AIFF, FLAC, MP3, Ogg or M4A; audio or I/Q; - for standard input
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// The file to write: sound if it ends in .wav, else 512-byte blocks
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Write the frames with error correction here, 256 bytes each
        #[arg(long, value_name = "FILE")]
        frames: Option<PathBuf>,
        /// IN is samples with no header, such as s16,48000 or for I/Q cs16,8000
        #[arg(long, value_name = "FORMAT,RATE")]
        raw: Option<RawFormat>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Modulation {
    Cassette,
    Radio,
    /// The radio signal, in frames of 256 bytes with error correction
    Fec,
}

pub fn run(command: TapeCommand) -> Result<u8> {
    match command {
        TapeCommand::Encode { input, output, signal: Modulation::Cassette } => {
            encode(&input, &output, Signal::Cassette)
        }
        TapeCommand::Encode { input, output, signal: Modulation::Radio } => {
            encode(&input, &output, Signal::Radio)
        }
        TapeCommand::Encode { input, output, signal: Modulation::Fec } => {
            encode_frames(&input, &output)
        }
        TapeCommand::Decode { input, output, frames, raw } => {
            let input = disk::open(&input)?;
            let sound = match raw {
                Some(raw) => Sound::of_raw(input, raw),
                None => Sound::open(input),
            };
            decode(sound?, output.as_deref(), frames.as_deref())
        }
    }
}

fn encode(input: &Path, output: &Path, signal: Signal) -> Result<u8> {
    let input = disk::open(input)?;
    disk::claim(output, Recording::kind_for(output))?;
    let name = input.name.clone();
    let (blocks, warnings) = tape::read(input)?;
    warnings.into_iter().for_each(output::warn);
    if blocks.is_empty() {
        return Err(Error::usage(name, "this holds nothing but comments"));
    }
    let (count, is_sound) =
        (blocks.len() / BLOCK_LEN, output == Path::new("-") || disk::has_extension(output, "wav"));
    let mut recording = Recording::create_as(output, signal, is_sound)?.published_when_finished();
    recording.check_room(count)?;
    blocks.chunks(BLOCK_LEN).try_for_each(|block| recording.push(&block::frame(block)))?;
    recording.finish()?;
    output::print_line(format!("{} written to {}", counted(count, "block"), output.display()))
        .map(|()| 0)
}

/// Text is set in lines of 64 characters, as a beacon's messages are. Any other file is taken as it is.
fn encode_frames(input: &Path, output: &Path) -> Result<u8> {
    let input = disk::open(input)?;
    disk::claim(output, Recording::kind_for(output))?;
    let (name, mut bytes) = (input.name.clone(), input.read_whole(file::SOURCE)?);
    if text::is_text(&bytes) && bytes.contains(&b'\n') {
        let text = text::decode(&bytes);
        let width = |line: &str| line.len().max(1).next_multiple_of(ips::COLUMNS);
        let filled = |line: &str| [line.as_bytes(), &vec![b' '; width(line) - line.len()]].concat();
        bytes = text.lines().flat_map(filled).collect();
    }
    bytes.resize(bytes.len().next_multiple_of(FEC_FRAME_LEN), b' ');
    let frames = bytes.as_chunks().0;
    if frames.is_empty() {
        return Err(Error::malformed(name, "the file is empty"));
    }
    let is_sound = output == Path::new("-") || disk::has_extension(output, "wav");
    let (recording, leader) = match is_sound {
        true => {
            (Recording::create_as(output, Signal::Radio, true)?, &[FILL; block::LEADER_LEN][..])
        }
        false => (Recording::of_bytes(output, false)?, &[][..]),
    };
    let mut recording = recording.published_when_finished();
    let len = frames.len() * fec::SYMBOLS / 8 + 2 * leader.len();
    recording.check_room(len.div_ceil(block::FRAME_LEN))?;
    recording.push(leader)?;
    frames.iter().try_for_each(|frame| recording.push(&fec::encode(frame)))?;
    recording.push(leader)?;
    recording.keep_unfinished_sound();
    recording.finish()?;
    output::print_line(format!(
        "{} written to {}",
        counted(frames.len(), "frame"),
        output.display()
    ))
    .map(|()| 0)
}

/// What comes from a pipe cannot be read again, so there each block is kept as it arrives.
fn decode(sound: Sound, output: Option<&Path>, frames_output: Option<&Path>) -> Result<u8> {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%")
        .map_err(|cause| ErrorKind::Usage.because(cause))?;
    output.map_or(Ok(()), |path| disk::claim(path, Recording::kind_for(path)))?;
    frames_output.map_or(Ok(()), |path| disk::claim(path, disk::FileKind::Data))?;
    let is_live = sound.is_live;
    let (bar, interruption) = match is_live {
        true => (ProgressBar::hidden(), Interruption::watch()?),
        false => (ProgressBar::new(PROGRESS_STEPS).with_style(style), Interruption::default()),
    };
    let in_time = |new: Recording| if is_live { new } else { new.published_when_finished() };
    let (mut recording, mut frames_file) = (None, None);
    let (mut total, mut good, mut bad, mut frames) = (0, 0, 0, 0);
    let found = &mut |signal, Reception { seconds, block }| {
        let start = ips::as_text(&block.data[..PREVIEW_LEN]);
        let (kind, number, check) = if block.is_corrected_frame() {
            if let (None, Some(path)) = (&frames_file, frames_output) {
                frames_file = Some(in_time(Recording::of_bytes(path, false)?));
            }
            frames_file.iter_mut().try_for_each(|file| file.push(&block.data))?;
            frames += 1;
            ("frame", frames, "FEC good".to_owned())
        } else {
            if let (None, Some(path)) = (&recording, output) {
                recording = Some(in_time(Recording::create(path, signal)?));
            }
            recording.iter_mut().try_for_each(|file| file.push(&block::frame(&block.data)))?;
            total += 1;
            good += usize::from(block.check == Check::Good);
            bad += usize::from(block.check == Check::Bad);
            ("block", total, block.check.to_string())
        };
        let line = format!("{kind} {number:3} at {seconds:7.2} s  {check:8}  {}", start.trim_end());
        bar.suspend(|| output::print_line(line))
    };
    let mut progress = |done: f64| bar.set_position((done * PROGRESS_STEPS as f64) as u64);
    let summary = match is_live {
        true => listening::decode(sound, &interruption, &mut |_| {}, found),
        false => audio::decode(sound, &mut progress, found),
    };
    bar.finish_and_clear();
    let summary = summary?;
    [recording, frames_file].into_iter().flatten().try_for_each(|file| file.finish().map(drop))?;
    summary.warnings.iter().for_each(output::warn);
    let written = |path: Option<&Path>, count: usize| {
        path.filter(|_| count > 0)
            .map_or(String::new(), |path| format!(", written to {}", path.display()))
    };
    if frames > 0 || frames_output.is_some() {
        let hint =
            if frames_output.is_none() && output.is_some() { "; --frames writes them" } else { "" };
        output::print_line(format!(
            "FEC frames: {frames}{}{hint}",
            written(frames_output, frames)
        ))?;
    }
    output::print_line(format!(
        "{} signal: {}, {good} with a good CRC{}",
        summary.signal,
        counted(total, "block"),
        written(output, total)
    ))?;
    Ok(if interruption.has_come() {
        exit_code::INTERRUPTED
    } else {
        (bad == total && frames == 0).into()
    })
}
