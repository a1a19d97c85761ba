//! Decodes files of telemetry, as `ipsemu telemetry` does.

use crate::shelf::Shelf;
use crate::worded;
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_radio::audio::RawFormat;
use ipsemu_radio::telemetry::{Calibration, Gauge, Messages, Stamp};
use ipsemu_session::load::UserFiles;
use ipsemu_session::series::{self, Series};
use ipsemu_ui::telemetry_text::csv::Csv;
use ipsemu_ui::telemetry_text::json::Json;
use ipsemu_ui::telemetry_text::plotting::{Against, Plot};
use ipsemu_ui::telemetry_text::{Listing, table};
use serde::Deserialize;
use serde_json::{Value, json};

/// Of the table, the messages and the events. The downloads have all.
const MOST_LINES: usize = 5000;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Export {
    Csv,
    Json,
}

#[derive(Deserialize)]
pub struct Request {
    files: Vec<String>,
    calibration: Option<String>,
    /// The format of samples with no header, such as `s16,48000`.
    raw: Option<String>,
    /// With none, a summary.
    cells: Vec<u16>,
    against: Against,
    /// Only this file is wanted.
    export: Option<Export>,
}

fn read(request: &Request, shelf: &Shelf, warnings: &mut Vec<String>) -> Result<Listing> {
    let raw = request.raw.as_deref().map(str::parse::<RawFormat>).transpose();
    let mut all = Series::new(raw.map_err(|cause| ErrorKind::Usage.because(cause))?);
    request.files.iter().try_for_each(|name| all.add_file(shelf.open(name), 0))?;
    let log = all.joined(|warning| warnings.push(worded(warning)));
    series::refuse_if_useless(&request.files.join(", "), &log, drop)?;
    let calibrate = |name: &String| Calibration::read(shelf.open_unwrapped(name)?);
    let listing = Listing {
        calibration: request.calibration.as_ref().map(calibrate).transpose()?.unwrap_or_default(),
        chosen: request.cells.iter().map(|cell| format!("0x{cell:02X}")).collect(),
        in_counts: false,
        period: Stamp(0)..=Stamp(u64::MAX),
        log,
    };
    let remarks = listing.log.warnings.iter().cloned().chain(listing.missing_calibration());
    warnings.extend(remarks.map(worded).chain(listing.log.losses()));
    Ok(listing)
}

fn export(form: Export, listing: &Listing, shelf: &Shelf) -> Result<()> {
    let (mut csv, mut json, mut lines) = (Csv::default(), Json::default(), Vec::new());
    for record in &listing.log.records {
        match form {
            Export::Csv => lines.extend(csv.block(listing, record)),
            Export::Json => lines.push(json.block(listing, record)?),
        }
    }
    let name = match form {
        Export::Csv => (lines.extend(csv.heading(listing, false)), "telemetry.csv").1,
        Export::Json => "telemetry.jsonl",
    };
    shelf.write(name, (lines.join("\n") + "\n").as_bytes())
}

/// Those of the leading spacecraft, whose `gauges` these are.
fn rows(listing: &Listing, gauges: &[Gauge]) -> Vec<Vec<String>> {
    let (scale, records) = (listing.leading_scale(), listing.log.records.iter());
    let blocks = records.filter_map(|record| Some((record.number, record.content.readings()?)));
    let rows = blocks.filter(|block| listing.scale(block.1) == scale).map(|(number, readings)| {
        let page = &readings.page;
        let lead = [
            Some(format!("{number} {}", readings.letter)),
            page.stamp.map(|stamp| stamp.to_string()),
            page.z().map(|z| z.to_string()),
        ];
        let values = gauges.iter().map(|gauge| gauge.reading(page).map(|reading| reading.0));
        lead.into_iter().chain(values).map(|cell| cell.unwrap_or("-".into())).collect()
    });
    rows.take(MOST_LINES).collect()
}

fn messages(listing: &Listing) -> Vec<String> {
    let (mut seen, log) = (Messages::default(), &listing.log);
    let blocks = log.records.iter().zip(log.times());
    let new = blocks.filter_map(|(record, time)| {
        Some(table::message(record, time, seen.if_new(&record.content)?))
    });
    new.flatten().take(MOST_LINES).collect()
}

/// It writes the plot as `plot.png`, and the files that D blocks carry under `carried/`.
pub fn run(request: Request, shelf: &Shelf) -> Result<Value> {
    let mut warnings = Vec::new();
    let listing = read(&request, shelf, &mut warnings)?;
    if let Some(form) = request.export {
        return export(form, &listing, shelf).map(|()| Value::Null);
    }
    let scale = listing.leading_scale();
    let shown = listing.gauges(scale, scale.calibration.summary());
    let rows = rows(&listing, &shown);
    if !rows.is_empty() {
        let name = &request.files.join(", ");
        let plot = Plot { series: name, title: name, against: request.against, of_events: false };
        let drawn = plot.draw(&listing, &mut |warning| warnings.push(warning));
        warnings.extend(drawn.and_then(|(png, _)| shelf.write("plot.png", &png)).err().map(worded));
    }
    let mut carried = Vec::new();
    for file in listing.log.files() {
        let name = format!("carried/{}", file.name());
        file.bytes().map_or(Ok(()), |bytes| shelf.write(&name, &bytes))?;
        carried.push(json!({ "name": name, "what": file.describe() }));
    }
    let channel = |gauge: &Gauge| json!({ "cell": gauge.cell, "title": gauge.title(), "unit": gauge.unit(), "meaning": gauge.meaning });
    let mut cells = Vec::from_iter(scale.calibration.layout().channels.clone());
    cells.extend(Vec::from_iter(shown.iter().map(|it| it.cell).filter(|it| !cells.contains(it))));
    Ok(json!({
        "totals": table::totals(&listing),
        "channels": Value::from_iter(scale.gauges(cells).iter().map(channel)),
        "shown": Value::from_iter(shown.iter().map(channel)),
        "rows": rows,
        "messages": messages(&listing),
        "events": Value::from_iter(table::events(&listing).into_iter().take(MOST_LINES)),
        "carried": carried,
        "warnings": warnings,
    }))
}
