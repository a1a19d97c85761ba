//! Blocks and logged events as CSV.

use super::{Columns, Listing};
use ipsemu_base::text::csv_field;
use ipsemu_radio::telemetry::{Gauge, Readings, Record, ReportedPage, Stamp};
use std::fmt::Write;

/// A channel has a column of counts, and beside it one of values if it is calibrated. The columns
/// are those of the leading spacecraft. Another's rows have only counts, if its cells are the same.
#[derive(Default)]
pub struct Csv {
    columns: Columns,
    /// The rows whose cells have no columns.
    pub left_out: usize,
}

impl Csv {
    /// The heading, unless it has been given.
    pub fn heading(&mut self, listing: &Listing, of_events: bool) -> Option<String> {
        let scale = self.columns.scale.is_none().then(|| listing.leading_scale())?;
        self.columns.follow(scale, || listing.channel_gauges(scale));
        let heading = |gauge: &Gauge| match gauge.is_calibrated() {
            true => {
                let value = csv_field(&format!("{} ({})", gauge.name, gauge.unit()));
                format!(",#{:02X} (counts),{value}", gauge.cell)
            }
            false => format!(",#{:02X} (counts)", gauge.cell),
        };
        let lead = if of_events { "event" } else { "block,kind" };
        let headings: String = self.columns.gauges.iter().map(heading).collect();
        Some(format!("{lead},day,date,time,status,transponder,z{headings}"))
    }

    fn row(
        &mut self,
        listing: &Listing,
        mut row: String,
        time: fn(Stamp) -> String,
        (page, readings): (&ReportedPage, &Readings),
    ) -> Option<String> {
        let gauges = &self.columns.gauges;
        if gauges.first().is_some_and(|gauge| !page.layout.cells.contains(&gauge.cell)) {
            self.left_out += 1;
            return None;
        }
        row += &page
            .stamp
            .map_or(",,,".into(), |at| format!(",{},{},{}", at.day(), at.date(), time(at)));
        let mut push = |field: Option<f64>| {
            row.push(',');
            field.and_then(|field| write!(row, "{field}").ok());
        };
        for byte in [page.status(), page.transponder(), page.z()] {
            push(byte.map(f64::from));
        }
        let has_values = Some(listing.scale(readings).identity()) == self.columns.scale;
        for gauge in gauges {
            let count = page.cell(gauge.cell);
            push(count.map(f64::from));
            if gauge.is_calibrated() {
                push(count.filter(|_| has_values).map(|count| gauge.value(count)));
            }
        }
        Some(row)
    }

    /// A row if the block has readings, below the heading if it is the first.
    pub fn block(&mut self, listing: &Listing, record: &Record) -> Vec<String> {
        let Some(readings) = record.content.readings() else { return Vec::new() };
        let (heading, lead) =
            (self.heading(listing, false), format!("{},{}", record.number, readings.letter));
        let row = self.row(listing, lead, Stamp::time, (&readings.page, readings));
        heading.into_iter().chain(row).collect()
    }

    pub fn event(&mut self, listing: &Listing, event: (&ReportedPage, &Readings)) -> Vec<String> {
        let (heading, lead) = (self.heading(listing, true), event.0.event_number().unwrap_or(0));
        heading
            .into_iter()
            .chain(self.row(listing, lead.to_string(), Stamp::exact_time, event))
            .collect()
    }
}
