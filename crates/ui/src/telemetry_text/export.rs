//! Blocks and logged events as CSV and JSON.

use super::Listing;
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_radio::telemetry::{
    CHANNELS, Content, Gauge, Readings, Record, ReportedPage, STATUS, TRANSPONDER, Z,
};
use serde::Serialize;
use std::collections::BTreeMap;

/// What a line of JSON has of a page.
#[derive(Serialize)]
struct PageObject<'a> {
    day: u64,
    date: String,
    time: String,
    channels: Vec<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    latches: Option<Vec<u8>>,
    /// The status input, the transponder word and Z, where the block has them.
    #[serde(flatten)]
    cells: BTreeMap<&'static str, u8>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<&'a str, f64>,
}

#[derive(Serialize)]
struct EventObject<'a> {
    number: Option<u16>,
    #[serde(flatten)]
    page: PageObject<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Body<'a> {
    Readings {
        #[serde(flatten)]
        page: PageObject<'a>,
        flags: Option<u8>,
        commands: Option<u16>,
        #[serde(skip_serializing_if = "Option::is_none")]
        event: Option<Box<EventObject<'a>>>,
    },
    Text {
        text: &'a [String],
    },
    Damaged {
        cause: &'a str,
    },
}

#[derive(Serialize)]
struct BlockObject<'a> {
    block: usize,
    kind: String,
    #[serde(flatten)]
    body: Body<'a>,
}

fn page_object<'a>(page: &ReportedPage, time: String, gauges: &'a [Gauge]) -> PageObject<'a> {
    let cell = |(name, number)| Some((name, page.cell(number)?));
    let cells = [("status", STATUS), ("transponder", TRANSPONDER), ("z", Z)];
    let value = |gauge: &'a Gauge| Some((gauge.name.as_str(), gauge.value(page.cell(gauge.cell)?)));
    PageObject {
        day: page.stamp.day(),
        date: page.stamp.date(),
        time,
        channels: page.channels(),
        latches: page.latches(),
        cells: cells.into_iter().filter_map(cell).collect(),
        values: gauges.iter().filter(|gauge| gauge.is_calibrated()).filter_map(value).collect(),
    }
}

fn event_object<'a>(event: &ReportedPage, gauges: &'a [Gauge]) -> EventObject<'a> {
    let page = page_object(event, event.stamp.exact_time(), gauges);
    EventObject { number: event.event_number(), page }
}

fn channel_gauges(listing: &Listing) -> Vec<Gauge> {
    listing.gauges(&Vec::from_iter(0..CHANNELS as u8), listing.calibrates_any())
}

/// An object for each block, or for each event.
pub fn json(listing: &Listing, only_events: bool) -> Result<Vec<String>> {
    let gauges = channel_gauges(listing);
    let gauges = |readings: &Readings| if listing.calibrates(readings) { &gauges[..] } else { &[] };
    let block = |Record { number, content }: &Record| {
        let body = match content {
            Content::Readings(readings) => Body::Readings {
                page: page_object(&readings.page, readings.page.stamp.time(), gauges(readings)),
                flags: readings.flags,
                commands: readings.commands,
                event: readings.event.as_ref().map(|event| event_object(event, &[]).into()),
            },
            Content::Text { lines, .. } => Body::Text { text: lines },
            Content::Damaged(cause) => Body::Damaged { cause },
        };
        serde_json::to_string(&BlockObject { block: *number, kind: content.kind(), body })
    };
    let event = |(event, readings)| serde_json::to_string(&event_object(event, gauges(readings)));
    let lines: serde_json::Result<_> = match only_events {
        true => listing.log.events().into_iter().map(event).collect(),
        false => listing.log.records.iter().map(block).collect(),
    };
    lines.map_err(|cause| ErrorKind::Io.because(cause))
}

/// A row for each Q or Y block, or for each event. A channel has a column of counts, and beside
/// it one of values if it is calibrated.
pub fn csv(listing: &Listing, only_events: bool) -> Vec<String> {
    let gauges = channel_gauges(listing);
    let heading = |gauge: &Gauge| match gauge.is_calibrated() {
        true => format!(",#{:02X} (counts),{} ({})", gauge.cell, gauge.name, gauge.unit()),
        false => format!(",#{:02X} (counts)", gauge.cell),
    };
    let row = |lead: String, time: String, page: &ReportedPage, readings: &Readings| {
        let mut row = format!("{lead},{},{},{time}", page.stamp.day(), page.stamp.date());
        let mut push = |field: Option<f64>| {
            row.push(',');
            row.extend(field.map(|field| field.to_string()));
        };
        [STATUS, TRANSPONDER, Z].into_iter().for_each(|cell| push(page.cell(cell).map(f64::from)));
        let calibrated = listing.calibrates(readings);
        for gauge in &gauges {
            let count = page.cell(gauge.cell);
            push(count.map(f64::from));
            if gauge.is_calibrated() {
                push(count.filter(|_| calibrated).map(|count| gauge.value(count)));
            }
        }
        row
    };
    let lead = if only_events { "event" } else { "block,kind" };
    let headings: String = gauges.iter().map(heading).collect();
    let mut rows = vec![format!("{lead},day,date,time,status,transponder,z{headings}")];
    if only_events {
        for (event, readings) in listing.log.events() {
            let number = event.event_number().unwrap_or(0).to_string();
            rows.push(row(number, event.stamp.exact_time(), event, readings));
        }
        return rows;
    }
    for Record { number, content } in &listing.log.records {
        if let Some(readings @ Readings { letter, page, .. }) = content.readings() {
            rows.push(row(format!("{number},{letter}"), page.stamp.time(), page, readings));
        }
    }
    rows
}
