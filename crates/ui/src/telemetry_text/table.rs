//! Blocks and logged events as tables.

use super::describe::Described;
use super::{Columns, Listing};
use ipsemu_radio::telemetry::{
    Calibration, Content, Gauge, Layout, Readings, Record, ReportedPage, Stamp, WholeOrbit,
};
use std::collections::BTreeMap;
use std::sync::Arc;

const NARROWEST_COLUMN: usize = 6;
const NO_TIME: &str = "-          -       ";

/// Rows of pages, under a heading that is repeated whenever the units change. It takes one block
/// at a time, so that it can follow a pass as it is heard.
pub struct Table {
    /// The heading of the columns before the page's own.
    lead: &'static str,
    columns: Columns,
    widths: Vec<usize>,
    states: BTreeMap<String, Vec<String>>,
    file: Option<Arc<str>>,
}

impl Table {
    pub fn of_blocks() -> Self {
        Self::new("Block   Date       Time       Z  Trp")
    }

    fn new(lead: &'static str) -> Self {
        let (columns, states) = Default::default();
        Self { lead, columns, widths: Vec::new(), states, file: None }
    }

    fn row(&self, lead: &str, field: impl Fn(&Gauge) -> String) -> String {
        let column = |(gauge, &width): (&Gauge, &usize)| format!(" {:>width$}", field(gauge));
        let columns: String = self.columns.gauges.iter().zip(&self.widths).map(column).collect();
        format!("{lead:width$}{columns}", width = self.lead.len())
    }

    fn page(
        &mut self,
        listing: &Listing,
        lead: &str,
        page: &ReportedPage,
        readings: &Readings,
    ) -> Vec<String> {
        let (scale, mut lines) = (listing.scale(readings), Vec::new());
        if self.columns.follow(scale, || listing.gauges(scale, scale.calibration.summary())) {
            let width = |gauge: &Gauge| {
                let texts = gauge.words().chain([&*gauge.name, gauge.unit()]);
                texts.map(str::len).fold(NARROWEST_COLUMN, usize::max)
            };
            self.widths = self.columns.gauges.iter().map(width).collect();
            lines.push(self.row("", |gauge| format!("#{:02X}", gauge.cell)));
            if self.columns.gauges.iter().any(|gauge| !gauge.name.is_empty()) {
                lines.push(self.row("", |gauge| gauge.name.clone()));
            }
            lines.push(self.row(self.lead, |gauge| gauge.unit().to_owned()));
        }
        let z = page.z().map_or("-".to_owned(), |z| z.to_string());
        let lead = format!("{lead} {z:>3}  {:>3}", hexadecimal(page.transponder()));
        lines.push(self.row(&lead, |gauge| gauge.reading(page).map_or("-".into(), |it| it.0)));
        lines
    }

    /// A line for each topic whose words have changed. Those that a Y block cannot tell stay as
    /// they were.
    fn changes(&mut self, listing: &Listing, readings: &Readings) -> Vec<String> {
        let described = Described::new(readings, &listing.calibration);
        let mut lines = Vec::new();
        for (topic, words) in described.states() {
            if self.states.get(topic).map_or(!words.is_empty(), |old| *old != words) {
                lines.push(format!("{:5} * {}", "", super::describe::state_line(topic, &words)));
                self.states.insert(topic.to_owned(), words);
            }
        }
        lines
    }

    /// A row for a block of readings, and the text of any other.
    pub fn block(&mut self, listing: &Listing, record: &Record) -> Vec<String> {
        let Record { number, content, is_corrected, file } = record;
        let mut lines = Vec::new();
        if self.file != *file {
            self.file.clone_from(file);
            lines.extend(file.iter().map(|name| format!("----- {name}")));
        }
        let mark = if *is_corrected { '+' } else { '|' };
        match content {
            Content::Readings(readings) => {
                let Readings { letter, page, message, .. } = &**readings;
                let mut message = message.clone();
                if readings.is_present() && !listing.in_counts {
                    lines.extend(self.changes(listing, readings));
                }
                // The spacecraft repeats its message in every block.
                if self.states.insert(String::new(), message.clone()).as_ref() == Some(&message) {
                    message.clear();
                }
                let time = page.stamp.map_or(NO_TIME.to_owned(), |stamp| stamp.to_string());
                lines.extend(self.page(
                    listing,
                    &format!("{number:5} {letter} {time}"),
                    page,
                    readings,
                ));
                lines.extend(message.iter().map(|line| format!("{:5} {mark} {line}", "")));
            }
            Content::Text { lines: text, .. } => lines.extend(quoted(*number, mark, text)),
            Content::Memory(dump) => lines.extend(quoted(*number, mark, &dump.lines)),
            Content::WholeOrbit(orbit) => {
                lines.extend(quoted(*number, mark, &whole_orbit(listing, orbit)))
            }
            Content::FilePart(part) => lines.push(format!(
                "{number:5} D file {}, block {} of 0 to {}, {} bytes",
                part.id(),
                part.index,
                part.blocks - 1,
                part.bytes.len()
            )),
            Content::Damaged(cause) => lines.push(format!("{number:5} damaged: {cause}")),
        }
        lines
    }
}

/// Its samples in their unit, between its first line and its last.
fn whole_orbit(listing: &Listing, orbit: &WholeOrbit) -> Vec<String> {
    let own = Some(&listing.calibration).filter(|own| own.layout() == Layout::IPS_D);
    let calibration = own.unwrap_or(Calibration::nearest(Layout::IPS_D));
    let gauge = &calibration.gauges(&[orbit.cell], !listing.in_counts)[0];
    let row = |counts: &[u8]| {
        counts.iter().map(|&count| format!("{:>8}", gauge.printed(count))).collect()
    };
    let head = [orbit.lines[0].clone(), format!("{} ({})", gauge.title(), gauge.unit())];
    head.into_iter()
        .chain(orbit.counts.chunks(8).map(row))
        .chain(orbit.lines.last().cloned())
        .collect()
}

fn quoted(number: usize, mark: char, text: &[String]) -> Vec<String> {
    let mut lines = text.iter().filter(|line| !line.is_empty());
    let first = format!("{number:5} {mark} {}", lines.next().unwrap_or(&String::new()));
    [first].into_iter().chain(lines.map(|line| format!("{:5} {mark} {line}", ""))).collect()
}

fn hexadecimal(byte: Option<u8>) -> String {
    byte.map_or("-".to_owned(), |byte| format!("#{byte:02X}"))
}

/// A message under the number, file and time of its block.
pub fn message(record: &Record, time: Option<Stamp>, text: &[String]) -> Vec<String> {
    let file = record.file.as_ref().map_or(String::new(), |name| format!(" of {name}"));
    let time = time.map_or(String::new(), |time| format!(", near {time}"));
    let end = text.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
    [&[format!("----- Block {}{file}{time}", record.number)], &text[..end], &[String::new()]]
        .concat()
}

pub fn events(listing: &Listing) -> Vec<String> {
    let mut table = Table::new("Event Date       Time          Z  Trp");
    let row = |(event, readings): (&ReportedPage, &Readings)| {
        let (number, stamp) = (event.event_number().unwrap_or(0), event.stamp.unwrap_or(Stamp(0)));
        let lead = format!("{number:5} {} {}", stamp.date(), stamp.exact_time());
        table.page(listing, &lead, event, readings)
    };
    listing.events().into_iter().flat_map(row).collect()
}

/// One block, with a line for each channel.
pub fn details(listing: &Listing, readings: &Readings) -> Vec<String> {
    let Readings { letter, greeting, message, page, flags, commands, .. } = readings;
    let time = page.stamp.map_or(String::new(), |at| format!(" of {at}, day {}", at.day()));
    let orbit = page.orbit().map_or(String::new(), |orbit| format!(", orbit {orbit}"));
    let mut lines = vec![
        format!("{letter} block{time}{orbit}: {greeting}"),
        format!(
            "Status {}, flags {}, transponder {}, commands {}, latches {:?}",
            hexadecimal(page.status()),
            hexadecimal(*flags),
            hexadecimal(page.transponder()),
            commands.map_or("-".to_owned(), |count| count.to_string()),
            page.latches().unwrap_or_default()
        ),
    ];
    lines.extend(Described::new(readings, &listing.calibration).state_lines());
    lines.extend(message.iter().map(|line| format!("| {line}")));
    lines.extend([String::new(), format!("{:18} Count {:>8}", "Channel", "Value")]);
    for gauge in listing.gauges(listing.scale(readings), page.layout.cells.clone()) {
        let is_wanted = page.layout.channels.contains(&gauge.cell)
            || !gauge.name.is_empty()
            || !listing.chosen.is_empty();
        if let (true, Some(count), Some((value, unit))) =
            (is_wanted, page.cell(gauge.cell), gauge.reading(page))
        {
            let line =
                format!("{:18} {count:5} {value:>8} {unit:6} {}", gauge.title(), gauge.meaning);
            lines.push(line.trim_end().to_owned());
        }
    }
    lines
}

/// IHU-2's page of memory, 16 bytes to a line.
pub fn memory(bytes: &[u8]) -> Vec<String> {
    let line = |(index, row): (usize, &[u8])| {
        let bytes: String = row.iter().map(|byte| format!(" {byte:02X}")).collect();
        format!("#{:04X}:{bytes}", 0x400 + 16 * index)
    };
    bytes.chunks(16).enumerate().map(line).collect()
}

/// Such as `Blocks: 5 (4 Q, 1 Y). Logged events: 4.`
pub fn totals(listing: &Listing) -> String {
    let (records, mut kinds) = (&listing.log.records, BTreeMap::<_, usize>::new());
    for record in records {
        *kinds.entry(record.content.kind()).or_default() += 1;
    }
    let kinds: Vec<_> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let corrected = match records.iter().filter(|record| record.is_corrected).count() {
        0 => String::new(),
        count => format!(" With error correction (+): {count}."),
    };
    let (blocks, events) = (records.len(), listing.events().len());
    format!("Blocks: {blocks} ({}). Logged events: {events}.{corrected}", kinds.join(", "))
}
