//! Blocks and logged events as lines of JSON.

use super::describe::Described;
use super::{Columns, Listing};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_radio::telemetry::{Content, Gauge, Layout, Readings, Record, ReportedPage, Stamp};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
struct TimeObject {
    day: u64,
    date: String,
    time: String,
}

impl TimeObject {
    fn of(stamp: Stamp, time: fn(Stamp) -> String) -> Self {
        Self { day: stamp.day(), date: stamp.date(), time: time(stamp) }
    }
}

/// What a line of JSON has of a page.
#[derive(Serialize)]
struct PageObject<'a> {
    #[serde(flatten)]
    time: Option<TimeObject>,
    channels: Vec<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    digital: Option<Vec<u8>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    latches: Option<Vec<u8>>,
    /// The status input, the transponder word, Z and the orbit, where the block has them.
    #[serde(flatten)]
    cells: BTreeMap<&'static str, u16>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<&'a str, f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    words: BTreeMap<&'a str, &'a str>,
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
        page: Box<PageObject<'a>>,
        flags: Option<u8>,
        commands: Option<u16>,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        states: BTreeMap<&'a str, Vec<String>>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        text: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        event: Option<Box<EventObject<'a>>>,
    },
    Text {
        text: &'a [String],
    },
    Memory {
        #[serde(flatten)]
        time: TimeObject,
        commands: Option<u16>,
        text: &'a [String],
        memory: &'a [u8],
    },
    WholeOrbit {
        text: &'a [String],
        cell: u16,
        samples: &'a [u8],
    },
    FilePart {
        id: String,
        index: u16,
        blocks: u16,
        bytes: usize,
    },
    Damaged {
        cause: &'a str,
    },
}

#[derive(Serialize)]
struct BlockObject<'a> {
    block: usize,
    kind: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    fec: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(flatten)]
    body: Body<'a>,
}

fn page_object<'a>(
    page: &ReportedPage,
    time: fn(Stamp) -> String,
    gauges: &'a [Gauge],
) -> PageObject<'a> {
    let bytes = [("status", page.status()), ("transponder", page.transponder()), ("z", page.z())];
    let cells = bytes.map(|(name, byte)| (name, byte.map(u16::from))).into_iter();
    let value = |gauge: &'a Gauge| Some((&*gauge.name, gauge.value(page.cell(gauge.cell)?)));
    let Layout { cells: all, channels, .. } = page.layout;
    PageObject {
        time: page.stamp.map(|stamp| TimeObject::of(stamp, time)),
        channels: page.channels(),
        digital: page.cells(channels.end..all.end).filter(|_| page.layout == Layout::IPS_D),
        latches: page.latches(),
        cells: (cells.chain([("orbit", page.orbit())]))
            .filter_map(|(name, number)| Some((name, number?)))
            .collect(),
        values: gauges.iter().filter(|gauge| gauge.is_calibrated()).filter_map(value).collect(),
        words: gauges.iter().filter_map(|gauge| Some((&*gauge.name, gauge.word(page)?))).collect(),
    }
}

fn event_object<'a>(event: &ReportedPage, gauges: &'a [Gauge]) -> EventObject<'a> {
    EventObject {
        number: event.event_number(),
        page: page_object(event, Stamp::exact_time, gauges),
    }
}

fn line(object: &impl Serialize) -> Result<String> {
    serde_json::to_string(object).map_err(|cause| ErrorKind::Io.because(cause))
}

#[derive(Default)]
pub struct Json(Columns);

impl Json {
    fn gauges(&mut self, listing: &Listing, readings: &Readings) -> &[Gauge] {
        let scale = listing.scale(readings);
        self.0.follow(scale, || listing.channel_gauges(scale));
        &self.0.gauges
    }

    pub fn block(&mut self, listing: &Listing, record: &Record) -> Result<String> {
        let body = match &record.content {
            Content::Readings(readings) => Body::Readings {
                page: page_object(&readings.page, Stamp::time, self.gauges(listing, readings))
                    .into(),
                flags: readings.flags,
                commands: readings.commands,
                states: Described::new(readings, &listing.calibration)
                    .states()
                    .into_iter()
                    .collect(),
                text: &readings.message,
                event: readings.logged().map(|event| event_object(event, &[]).into()),
            },
            Content::Text { lines, .. } => Body::Text { text: lines },
            Content::Memory(dump) => Body::Memory {
                time: TimeObject::of(dump.stamp, Stamp::time),
                commands: dump.commands,
                text: &dump.lines,
                memory: &dump.bytes,
            },
            Content::WholeOrbit(orbit) => {
                Body::WholeOrbit { text: &orbit.lines, cell: orbit.cell, samples: &orbit.counts }
            }
            Content::FilePart(part) => Body::FilePart {
                id: part.id(),
                index: part.index,
                blocks: part.blocks,
                bytes: part.bytes.len(),
            },
            Content::Damaged(cause) => Body::Damaged { cause },
        };
        let (kind, fec, file) =
            (record.content.kind(), record.is_corrected, record.file.as_deref());
        line(&BlockObject { block: record.number, kind, fec, file, body })
    }

    pub fn event(
        &mut self,
        listing: &Listing,
        (event, readings): (&ReportedPage, &Readings),
    ) -> Result<String> {
        line(&event_object(event, self.gauges(listing, readings)))
    }
}
