//! `ipsemu telemetry`

mod drawing;
mod printing;
mod reading;

use super::exit_code;
use crate::host::interruption::Interruption;
use crate::host::{disk, output};
use clap::{Args, ValueEnum};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_radio::audio::RawFormat;
use ipsemu_radio::telemetry::{Calibration, Log, Stamp};
use ipsemu_session::series;
use ipsemu_ui::telemetry_text::Listing;
use printing::Printer;
use reading::Input;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu telemetry O10_2430.TLM
  ipsemu telemetry O10_2430.TLM --block 0
  ipsemu telemetry o10_tlm.zip --from 1985-03 --to 1985-06 --plot battery.png -c U-battery 0x16
  ipsemu telemetry o10_tlm.zip --messages
  ipsemu telemetry downlink.tlm --files pictures
  arecord -f dat | ipsemu telemetry - --csv";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Against {
    /// Time, with the gaps between passes closed up
    Passes,
    /// Time as it ran
    Time,
    /// The place in the orbit
    Orbit,
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Blocks, or a recording of the beacon; - for standard input. Several files, a folder or a zip
    /// file are one series
    #[arg(value_name = "FILE", required_unless_present = "print_calibration")]
    inputs: Vec<PathBuf>,
    /// A row for each block of readings
    #[arg(long, conflicts_with_all = ["json", "messages"])]
    csv: bool,
    /// A line of JSON for each block
    #[arg(long)]
    json: bool,
    /// Draw the channels
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// What the plot runs along
    #[arg(long, value_name = "AXIS", default_value = "passes", requires = "plot")]
    against: Against,
    /// The channels to show, by name or number: 2C, 0x2C and 44 are the same
    #[arg(short, long, value_name = "C", num_args = 1.., value_delimiter = ',')]
    channel: Vec<String>,
    /// Only these blocks, counted from 0. A single one is shown with all its channels
    #[arg(long, value_name = "N|FIRST-LAST", value_parser = blocks)]
    block: Option<RangeInclusive<usize>>,
    /// Only from this time on, such as 1985-03, 1985-03-10 or 1985-03-10T09:50
    #[arg(long, value_name = "DATE", value_parser = period)]
    from: Option<RangeInclusive<Stamp>>,
    /// Only up to the end of this year, month, day or minute
    #[arg(long, value_name = "DATE", value_parser = period)]
    to: Option<RangeInclusive<Stamp>>,
    /// Only the events that the spacecraft has logged
    #[arg(long, conflicts_with = "messages")]
    events: bool,
    /// Only the messages, each once
    #[arg(long)]
    messages: bool,
    /// Write the files that D blocks carry into this folder
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// The input is samples with no header, such as s16,48000 or for I/Q cs16,8000
    #[arg(long, value_name = "FORMAT,RATE")]
    raw: Option<RawFormat>,
    /// The converter's counts, and no units
    #[arg(long)]
    counts: bool,
    /// The channels' names and units [default: those of AO-10, AO-13 or AO-40]
    #[arg(long, value_name = "FILE.ron")]
    calibration: Option<PathBuf>,
    /// Print a built-in calibration, as the model for another
    #[arg(long, exclusive = true, value_name = "SPACECRAFT", num_args = 0..=1, ignore_case = true)]
    #[arg(default_missing_value = "ao10", value_parser = Calibration::FILES.map(|file| file.0))]
    print_calibration: Option<String>,
}

fn blocks(text: &str) -> std::result::Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() { Ok(usize::MAX) } else { last.parse() };
    match (first.parse(), last) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a block's number, or a range such as 10-20 or 236-"),
    }
}

fn period(text: &str) -> std::result::Result<RangeInclusive<Stamp>, &'static str> {
    Stamp::period(text).ok_or(
        "expected a date from 1978 on, year first: 1985, 1985-03, 1985-03-10 or 1985-03-10T09:50",
    )
}

/// The file at `path`, or else AO-10's. Those that are built in serve the blocks that it does not.
pub fn calibration(path: Option<&Path>) -> Result<Calibration> {
    path.map_or_else(|| Ok(Calibration::default()), |path| Calibration::read(disk::open(path)?))
}

impl Arguments {
    /// What messages call the series.
    fn name(&self) -> String {
        let is_piped = self.inputs[0] == Path::new("-");
        let first = if is_piped { Path::new("stdin") } else { &self.inputs[0] }.display();
        match self.inputs.len() - 1 {
            0 => first.to_string(),
            more => format!("{first} and {more} more"),
        }
    }

    fn period(&self) -> Result<RangeInclusive<Stamp>> {
        let first = self.from.as_ref().map_or(Stamp(0), |from| *from.start());
        let last = self.to.as_ref().map_or(Stamp(u64::MAX), |to| *to.end());
        let backwards = || ErrorKind::Usage.because("--to lies before --from");
        (first <= last).then_some(first..=last).ok_or_else(backwards)
    }

    /// Events are chosen by their own time, whichever block has brought them.
    fn picks_blocks_by_time(&self) -> bool {
        (self.from.is_some() || self.to.is_some()) && !self.events
    }

    /// Drops the blocks that are not wanted.
    fn select(&self, listing: &mut Listing) -> Result<()> {
        let has_events = self.picks_blocks_by_time() && !listing.events().is_empty();
        let log = &mut listing.log;
        if let Some(wanted) = &self.block {
            let last = log.records.len() - 1;
            log.records.retain(|record| wanted.contains(&record.number));
            if log.records.is_empty() {
                return Err(Error::usage(self.name(), format!("its blocks are 0 to {last}")));
            }
        }
        if self.picks_blocks_by_time() {
            let times = log.times().into_iter().flatten();
            let span = times.clone().min().zip(times.max());
            let hint = if has_events { "; --events shows the events of that time" } else { "" };
            log.keep_period(&listing.period);
            if log.records.is_empty() {
                let cause = span.map_or("none of its blocks has a time".into(), |(first, last)| {
                    format!("no block is of that time; they run from {first} to {last}{hint}")
                });
                return Err(Error::usage(self.name(), cause));
            }
        }
        Ok(())
    }
}

/// Returns a line for each file.
fn write_files(log: &Log, folder: &Path, series: &str) -> Result<Vec<String>> {
    let files = log.files();
    if files.is_empty() {
        return Err(Error::usage(series, "this holds no D block, and so no file"));
    }
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), cause))?;
    let mut lines = Vec::new();
    for file in files {
        let outcome = match file.bytes() {
            Some(bytes) => {
                format!("written to {}", disk::add(folder, &file.name(), &bytes)?.display())
            }
            None => "too little to be written".to_owned(),
        };
        lines.push(format!("{}; {outcome}", file.describe()));
    }
    Ok(lines)
}

pub fn run(arguments: Arguments) -> Result<u8> {
    if let Some(wanted) = &arguments.print_calibration {
        let mut files =
            Calibration::FILES.iter().filter(|file| file.0.eq_ignore_ascii_case(wanted));
        return files.try_for_each(|file| output::print_bytes(file.1.as_bytes())).map(|()| 0);
    }
    let mut listing = Listing {
        log: Log::default(),
        calibration: calibration(arguments.calibration.as_deref())?,
        chosen: arguments.channel.clone(),
        in_counts: arguments.counts,
        period: arguments.period()?,
    };
    let (name, input) = (arguments.name(), Input::open(&arguments.inputs, arguments.raw)?);
    // A pass cannot be heard again, so what can go wrong must do so before it.
    arguments.plot.iter().try_for_each(|picture| drawing::claim(picture))?;
    if let Some(folder) = arguments.files.as_ref().filter(|folder| folder.is_file()) {
        return Err(Error::usage(folder.display(), "this is a file; --files takes a folder"));
    }
    let interruption =
        if input.is_live() { Interruption::watch()? } else { Interruption::default() };
    let mut printer = Printer::new(&arguments, input.is_live());
    input.read(&mut listing, &interruption, &mut |listing| printer.follow(listing))?;
    series::refuse_if_useless(&name, &listing.log, output::warn)?;
    listing.log.warnings.iter().for_each(output::warn);
    arguments.select(&mut listing)?;
    listing.check_chosen()?;

    let written = arguments.files.as_ref().map(|folder| write_files(&listing.log, folder, &name));
    let drawn = arguments.plot.as_ref().map(|picture| drawing::draw(&arguments, &listing, picture));
    let reports = [written.transpose()?.unwrap_or_default(), Vec::from_iter(drawn.transpose()?)];
    printer.finish(&listing, &reports.concat())?;
    let losses = listing.log.losses().map(|losses| ErrorKind::Malformed.because(losses));
    for remark in losses.into_iter().chain(listing.missing_calibration()) {
        output::warn(remark.within(&name));
    }
    Ok(if interruption.has_come() { exit_code::INTERRUPTED } else { 0 })
}
