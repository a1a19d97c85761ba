//! `ipsemu tape`

use crate::host::recording::Recording;
use crate::host::{disk, output};
use clap::{Subcommand, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use ipsemu_base::block::{self, BLOCK_LEN, Check};
use ipsemu_base::error::{Error, ErrorKind, Result, counted};
use ipsemu_base::ips;
use ipsemu_base::signal::Signal;
use ipsemu_radio::audio::{self, Sound};
use ipsemu_radio::tape;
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
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Modulation {
    Cassette,
    Radio,
}

pub fn run(command: TapeCommand) -> Result<u8> {
    match command {
        TapeCommand::Encode { input, output, signal: Modulation::Cassette } => {
            encode(&input, &output, Signal::Cassette)
        }
        TapeCommand::Encode { input, output, signal: Modulation::Radio } => {
            encode(&input, &output, Signal::Radio)
        }
        TapeCommand::Decode { input, output } => decode(&input, output.as_deref()),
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

/// What comes from a pipe cannot be read again, so there each block is kept as it arrives.
fn decode(input: &Path, output: Option<&Path>) -> Result<u8> {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%")
        .map_err(|cause| ErrorKind::Usage.because(cause))?;
    let sound = Sound::open(disk::open(input)?)?;
    output.map_or(Ok(()), |path| disk::claim(path, Recording::kind_for(path)))?;
    let is_live = sound.is_live;
    let bar = if is_live {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(PROGRESS_STEPS).with_style(style)
    };
    let (mut recording, mut total, mut good, mut bad) = (None, 0, 0, 0);
    let mut progress = |done: f64| bar.set_position((done * PROGRESS_STEPS as f64) as u64);
    let summary = audio::decode(sound, &mut progress, &mut |signal, heard| {
        if let (None, Some(path)) = (&recording, output) {
            let new = Recording::create(path, signal)?;
            recording = Some(if is_live { new } else { new.published_when_finished() });
        }
        recording.iter_mut().try_for_each(|file| file.push(&block::frame(&heard.block.data)))?;
        total += 1;
        good += usize::from(heard.block.check == Check::Good);
        bad += usize::from(heard.block.check == Check::Bad);
        let (start, check) = (ips::as_text(&heard.block.data[..PREVIEW_LEN]), heard.block.check);
        let line =
            format!("block {total:3} at {:7.2} s  {check:8}  {}", heard.seconds, start.trim_end());
        bar.suspend(|| output::print_line(line))
    });
    bar.finish_and_clear();
    let summary = summary?;
    recording.map(Recording::finish).transpose()?;
    summary.warnings.iter().for_each(output::warn);
    summary.fec_note().into_iter().try_for_each(output::print_line)?;
    let written = output.map(|path| format!(", written to {}", path.display())).unwrap_or_default();
    output::print_line(format!(
        "{} signal: {}, {good} with a good CRC{written}",
        summary.signal,
        counted(total, "block")
    ))?;
    Ok((bad == total).into())
}
