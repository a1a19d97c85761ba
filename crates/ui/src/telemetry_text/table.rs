//! Blocks and logged events as tables.

use super::Listing;
use ipsemu_radio::telemetry::{
    CHANNELS, Content, Gauge, Readings, Record, ReportedPage, STATUS, TRANSPONDER, Z,
};
use std::collections::BTreeMap;

const NARROWEST_COLUMN: usize = 6;

/// Rows of pages, under a heading that is repeated whenever the units change.
struct Table<'a> {
    listing: &'a Listing,
    /// The heading of the columns before the page's own.
    lead: &'static str,
    calibrated: Option<bool>,
    gauges: Vec<Gauge>,
    lines: Vec<String>,
}

impl<'a> Table<'a> {
    fn new(listing: &'a Listing, lead: &'static str) -> Self {
        Self { listing, lead, calibrated: None, gauges: Vec::new(), lines: Vec::new() }
    }

    fn row(&mut self, lead: &str, field: impl Fn(&Gauge) -> String) {
        let column = |gauge: &Gauge| {
            let width = gauge.name.len().max(gauge.unit().len()).max(NARROWEST_COLUMN);
            format!(" {:>width$}", field(gauge))
        };
        let (columns, width): (String, _) =
            (self.gauges.iter().map(column).collect(), self.lead.len());
        self.lines.push(format!("{lead:width$}{columns}"));
    }

    fn page(&mut self, lead: &str, page: &ReportedPage, readings: &Readings) {
        let calibrated = self.listing.calibrates(readings);
        if self.calibrated.replace(calibrated) != Some(calibrated) {
            self.gauges = self.listing.gauges(&self.listing.calibration.summary(), calibrated);
            self.row("", |gauge| format!("#{:02X}", gauge.cell));
            if self.gauges.iter().any(|gauge| !gauge.name.is_empty()) {
                self.row("", |gauge| gauge.name.clone());
            }
            self.row(self.lead, |gauge| gauge.unit().to_owned());
        }
        let z = page.cell(Z).map_or("-".to_owned(), |z| z.to_string());
        let lead = format!("{lead} {z:>3}  {:>3}", hexadecimal(page.cell(TRANSPONDER)));
        self.row(&lead, |gauge| printed(gauge, page));
    }
}

fn printed(gauge: &Gauge, page: &ReportedPage) -> String {
    page.cell(gauge.cell).map_or("-".to_owned(), |count| gauge.printed(count))
}

fn hexadecimal(byte: Option<u8>) -> String {
    byte.map_or("-".to_owned(), |byte| format!("#{byte:02X}"))
}

/// A line for each Q or Y block, and the text of the others.
pub fn blocks(listing: &Listing) -> Vec<String> {
    let mut table = Table::new(listing, "Block   Date       Time       Z  Trp");
    for Record { number, content } in &listing.log.records {
        match content {
            Content::Readings(readings) => {
                let Readings { letter, page, .. } = &**readings;
                table.page(&format!("{number:5} {letter} {}", page.stamp), page, readings);
            }
            Content::Text { lines, .. } => {
                let mut lines = lines.iter().filter(|line| !line.is_empty());
                table
                    .lines
                    .push(format!("{number:5} | {}", lines.next().unwrap_or(&String::new())));
                table.lines.extend(lines.map(|line| format!("{:5} | {line}", "")));
            }
            Content::Damaged(cause) => table.lines.push(format!("{number:5} damaged: {cause}")),
        }
    }
    table.lines
}

pub fn events(listing: &Listing) -> Vec<String> {
    let mut table = Table::new(listing, "Event Date       Time          Z  Trp");
    for (event, readings) in listing.log.events() {
        let (number, stamp) = (event.event_number().unwrap_or(0), event.stamp);
        table.page(&format!("{number:5} {} {}", stamp.date(), stamp.exact_time()), event, readings);
    }
    table.lines
}

/// One block, with a line for each channel.
pub fn details(listing: &Listing, readings: &Readings) -> Vec<String> {
    let Readings { letter, greeting, page, flags, commands, .. } = readings;
    let mut lines = vec![
        format!("{letter} block of {}, day {}: {greeting}", page.stamp, page.stamp.day()),
        format!(
            "Status {}, flags {}, transponder {}, commands {}, latches {:?}",
            hexadecimal(page.cell(STATUS)),
            hexadecimal(*flags),
            hexadecimal(page.cell(TRANSPONDER)),
            commands.map_or("-".to_owned(), |count| count.to_string()),
            page.latches().unwrap_or_default()
        ),
        String::new(),
        format!("{:16} Count {:>8}", "Channel", "Value"),
    ];
    let every_cell: Vec<_> = (0..0x80).collect();
    for gauge in listing.gauges(&every_cell, listing.calibrates(readings)) {
        let is_wanted = usize::from(gauge.cell) < CHANNELS
            || !gauge.name.is_empty()
            || !listing.chosen.is_empty();
        if let Some(count) = page.cell(gauge.cell).filter(|_| is_wanted) {
            let (title, value, unit) = (gauge.title(), gauge.printed(count), gauge.unit());
            let line = format!("{title:16} {count:5} {value:>8} {unit:6} {}", gauge.meaning);
            lines.push(line.trim_end().to_owned());
        }
    }
    lines
}

/// Such as `Blocks: 5 (4 Q, 1 Y). Logged events: 4.`
pub fn totals(listing: &Listing) -> String {
    let mut kinds = BTreeMap::<_, usize>::new();
    for record in &listing.log.records {
        *kinds.entry(record.content.kind()).or_default() += 1;
    }
    let kinds: Vec<_> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let (blocks, events) = (listing.log.records.len(), listing.log.events().len());
    format!("Blocks: {blocks} ({}). Logged events: {events}.", kinds.join(", "))
}
