//! `ipsemu tape`

use crate::error::{Error, Result};
use crate::frontend::output;
use crate::ips;
use crate::media::audio::{self, Signal};
use crate::media::block::{self, BLOCK_LEN, Check};
use crate::media::file;
use crate::media::tape::{self, Recording};
use clap::{Args, Subcommand, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::{Path, PathBuf};

const PROGRESS_STEPS: u64 = 1000;
const PREVIEW_LEN: usize = 40;

#[derive(Subcommand)]
pub enum Command {
    /// Turn blocks or source text into sound
    #[command(after_help = "Example:\n  ipsemu tape encode clock.ips -o clock.wav")]
    Encode {
        #[command(flatten)]
        files: Files,
        /// The signal to write
        #[arg(long, default_value = "cassette")]
        signal: Modulation,
    },
    /// Find the blocks in a cassette or beacon recording
    #[command(after_help = "Example:\n  ipsemu tape decode beacon.wav -o beacon.tlm")]
    Decode(Files),
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Modulation {
    Cassette,
    Radio,
}

#[derive(Args)]
pub struct Files {
    /// The file to read
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write: sound if it ends in .wav, else 512-byte blocks
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(command: Command) -> Result<()> {
    let (Command::Encode { files, .. } | Command::Decode(files)) = &command;
    file::keep_apart(&files.output, [files.input.as_path()])?;
    match command {
        Command::Encode { signal: Modulation::Cassette, .. } => encode(files, Signal::Cassette),
        Command::Encode { signal: Modulation::Radio, .. } => encode(files, Signal::Radio),
        Command::Decode(_) => decode(files),
    }
}

fn write(path: &Path, blocks: &[u8], signal: Signal) -> Result<()> {
    let mut recording = Recording::create(path, signal)?.published_when_finished();
    blocks.chunks(BLOCK_LEN).try_for_each(|block| recording.push(&block::frame(block)))?;
    recording.finish().map(drop)
}

fn encode(files: &Files, signal: Signal) -> Result<()> {
    let (blocks, warnings) = tape::read(&files.input)?;
    warnings.into_iter().for_each(output::warn);
    if blocks.is_empty() {
        return Err(Error::at(files.input.display(), "this holds nothing but comments"));
    }
    write(&files.output, &blocks, signal)?;
    output::print_line(format!(
        "{} blocks written to {}",
        blocks.len() / BLOCK_LEN,
        files.output.display()
    ))
}

fn decode(files: &Files) -> Result<()> {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%").map_err(Error::new)?;
    let bar = ProgressBar::new(PROGRESS_STEPS).with_style(style);
    file::check_writable(&files.output)?;
    let mut blocks = Vec::new();
    let (mut total, mut good) = (0, 0);
    let mut progress = |done: f64| bar.set_position((done * PROGRESS_STEPS as f64) as u64);
    let summary = audio::decode(&files.input, &mut progress, &mut |heard| {
        total += 1;
        good += usize::from(heard.block.check == Check::Good);
        let start = ips::plain(&heard.block.data[..PREVIEW_LEN]);
        let line = format!(
            "block {total:3} at {:7.2} s  {:8}  {}",
            heard.seconds,
            heard.block.check,
            start.trim_end()
        );
        bar.suspend(|| output::print_line(line))?;
        blocks.extend(heard.block.data);
        Ok(())
    });
    bar.finish_and_clear();
    let summary = summary?;
    summary.warning.into_iter().for_each(output::warn);
    let signal = summary.signal;
    write(&files.output, &blocks, signal)?;
    output::print_line(format!(
        "{signal} signal: {total} blocks, {good} with a good CRC, written to {}",
        files.output.display()
    ))
}
