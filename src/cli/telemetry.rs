//! `ipsemu telemetry`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_radio::telemetry::{Calibration, Log};
use ipsemu_ui::picture::{self, plot};
use ipsemu_ui::telemetry_text::{Listing, export, table};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu telemetry O10_2430.TLM
  ipsemu telemetry O10_2430.TLM --block 0
  ipsemu telemetry O10_2430.TLM --plot battery.png --channel U-battery 0x16
  ipsemu telemetry beacon.wav --csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// 512-byte blocks, or a recording of the beacon
    #[arg(required_unless_present = "print_calibration")]
    file: Option<PathBuf>,
    /// A row for each Q or Y block
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// A line of JSON for each block
    #[arg(long)]
    json: bool,
    /// Draw the channels against time
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// The channels to show, by name or number: 2C, 0x2C and 44 are the same
    #[arg(short, long, value_name = "C", num_args = 1.., value_delimiter = ',')]
    channel: Vec<String>,
    /// Only these blocks, counted from 0. A single one is shown with all its channels
    #[arg(long, value_name = "N|FIRST-LAST", value_parser = blocks)]
    block: Option<RangeInclusive<usize>>,
    /// Only the events that the spacecraft has logged
    #[arg(long)]
    events: bool,
    /// The converter's counts, and no units
    #[arg(long)]
    counts: bool,
    /// The channels' names and units [default: AO-10's]
    #[arg(long, value_name = "FILE.ron")]
    calibration: Option<PathBuf>,
    /// Print AO-10's calibration, as the model for another
    #[arg(long, exclusive = true)]
    print_calibration: bool,
}

fn blocks(text: &str) -> std::result::Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() { Ok(usize::MAX) } else { last.parse() };
    match (first.parse(), last) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a block's number, or a range such as 10-20 or 236-"),
    }
}

/// The file at `path`, or else AO-10's.
pub fn calibration(path: Option<&Path>) -> Result<Calibration> {
    path.map_or_else(|| Ok(Calibration::default()), |path| Calibration::read(disk::open(path)?))
}

impl Arguments {
    fn listing(&self, path: &Path) -> Result<Listing> {
        let calibration = calibration(self.calibration.as_deref())?;
        let chosen = self.channel.iter().map(|text| calibration.cell_named(text));
        let chosen = chosen.collect::<Result<_>>()?;
        let mut log = Log::read(disk::open(path)?)?;
        if !log.has_telemetry() {
            let losses = log.losses().map_or(String::new(), |losses| format!(" ({losses})"));
            let cause = format!("this holds no good block of a Phase 3 beacon{losses}");
            return Err(Error::usage(path.display(), cause));
        }
        if let Some(wanted) = &self.block {
            let last = log.records.len() - 1;
            log.records.retain(|record| wanted.contains(&record.number));
            if log.records.is_empty() {
                return Err(Error::usage(path.display(), format!("its blocks are 0 to {last}")));
            }
        }
        Ok(Listing { log, calibration, chosen, in_counts: self.counts })
    }

    fn table(&self, listing: &Listing) -> Vec<String> {
        let single =
            listing.log.readings().next().filter(|_| {
                self.block.as_ref().is_some_and(|wanted| wanted.start() == wanted.end())
            });
        let blocks = match single {
            _ if self.events => Vec::new(),
            Some(readings) => table::details(listing, readings),
            None => table::blocks(listing),
        };
        let parts = [blocks, table::events(listing), vec![table::totals(listing)]];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(&String::new())
    }

    fn draw(&self, listing: &Listing, input: &Path, picture: &Path) -> Result<String> {
        disk::claim(picture, disk::FileKind::PICTURE)?;
        if picture.extension().is_some() && !disk::has_extension(picture, "png") {
            return Err(Error::usage(
                picture.display(),
                "a plot is a PNG file; end its name in .png",
            ));
        }
        // Counts and units cannot share an axis.
        let calibrated = listing.calibrates_any();
        let mut pages = match self.events {
            true => listing.log.events(),
            false => listing.log.readings().map(|readings| (&readings.page, readings)).collect(),
        };
        let total = pages.len();
        pages.retain(|(_, readings)| listing.calibrates(readings) == calibrated);
        if pages.len() < total {
            output::warn("the plot has only the calibrated blocks; --counts draws all");
        }
        let mut pages: Vec<_> = pages.into_iter().map(|(page, _)| page).collect();
        pages.sort_by_key(|page| page.stamp);
        // Day 0 is ten years from any flight, and would squeeze all else into a line.
        let unset = pages.partition_point(|page| page.stamp.day() == 0);
        if unset > 0 && pages.get(unset).is_some_and(|page| page.stamp.day() > 1) {
            output::warn(format!("readings left out, because the clock was not yet set: {unset}"));
            pages.drain(..unset);
        }
        let gauges = listing.gauges(&listing.calibration.summary(), calibrated);
        if !(1..=plot::MOST_CHANNELS).contains(&gauges.len()) {
            return Err(ErrorKind::Usage
                .because(format!("a plot takes 1 to {} channels", plot::MOST_CHANNELS)));
        }
        let is_absent = |cell| pages.iter().all(|page| page.cell(cell).is_none());
        if let Some(gauge) = gauges.iter().find(|gauge| is_absent(gauge.cell)) {
            let cause = format!("it holds no reading of {} to plot", gauge.title());
            return Err(Error::usage(input.display(), cause));
        }
        let title = input.file_name().unwrap_or_default().to_string_lossy();
        let pixels =
            plot::draw(&title, &pages, &gauges).map_err(|cause| ErrorKind::Usage.because(cause))?;
        disk::write(picture, &picture::encode(pixels.as_flattened(), plot::WIDTH)?)?;
        Ok(format!("{} readings drawn in {}", pages.len(), picture.display()))
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Some(path) = &arguments.file else {
        return output::print_bytes(Calibration::AO_10.as_bytes());
    };
    let listing = arguments.listing(path)?;
    let drawn = arguments.plot.as_ref().map(|picture| arguments.draw(&listing, path, picture));
    let lines = match drawn.transpose()? {
        _ if arguments.json => export::json(&listing, arguments.events)?,
        _ if arguments.csv => export::csv(&listing, arguments.events),
        Some(report) => vec![report],
        None => arguments.table(&listing),
    };
    lines.chunks(256).try_for_each(|lines| output::print_line(lines.join("\n")))?;
    listing.log.warnings.iter().for_each(output::warn);
    let losses = listing.log.losses().map(|losses| ErrorKind::Malformed.because(losses));
    for remark in losses.into_iter().chain(listing.missing_calibration()) {
        output::warn(remark.within(path.display()));
    }
    Ok(())
}
