//! The command station's page for a modelled flight: the orbit, and beside it the state in words.

use crate::flight_words::{self, Beliefs};
use crate::grid::{Grid, Ink, Room};
use crate::pager::wrapped_to;
use crate::sketch::Sketch;
use ipsemu_base::ips::COLUMNS;
use ipsemu_flight::{Attitude, Flight, Truth, Utc};
use ipsemu_session::operator::Session;
use std::cell::Cell;
use std::ops::Range;

/// At twice its size, the window then still fits a screen of 1366 x 768.
const LARGEST: (usize, usize) = (92, 24);
const TEXT_WIDTH: usize = 43;
/// In a narrower sketch, "apogee" and "perigee" would cover the orbit.
const NARROWEST_WITH_LABELS: usize = 40;

const TABLE_ROWS: usize = 4;
const TABLE_COLUMN: usize = 10;
const SECONDS_A_FORECAST_HOLDS: f64 = 1800.0;

/// The time of the next change of light, which takes too long to work out for every picture.
#[derive(Clone, Copy)]
struct Forecast {
    made: Utc,
    in_eclipse: bool,
    seconds: Option<f64>,
}

#[derive(Default)]
pub struct FlightView {
    forecast: Cell<Option<Forecast>>,
}

/// The columns and rows of a station that has this page.
pub fn size(room: Room, fewest_rows: usize) -> (usize, usize) {
    (room.columns.clamp(COLUMNS, LARGEST.0), room.rows.clamp(fewest_rows, LARGEST.1))
}

impl FlightView {
    fn change_of_light(&self, flight: &Flight, truth: &Truth) -> Option<f64> {
        let age = |forecast: &Forecast| truth.utc.seconds() - forecast.made.seconds();
        let holds = |forecast: &Forecast| {
            forecast.in_eclipse == truth.eclipse
                && (0.0..SECONDS_A_FORECAST_HOLDS).contains(&age(forecast))
        };
        let forecast = self.forecast.get().filter(holds).unwrap_or_else(|| Forecast {
            made: truth.utc,
            in_eclipse: truth.eclipse,
            seconds: flight_words::seconds_to_change_of_light(flight, truth),
        });
        self.forecast.set(Some(forecast));
        Some(forecast.seconds? - age(&forecast))
    }

    pub fn draw(&self, grid: &mut Grid, rows: Range<usize>, session: &Session, draws_dots: bool) {
        let (Some(flight), Some(truth)) = (session.flight(), session.truth()) else { return };
        let (beliefs, left) = (Beliefs::of(session), grid.columns() - TEXT_WIDTH);
        let spins = [
            ("True", Some(truth.attitude), Ink::Phosphor),
            ("Believed", beliefs.as_ref().map(|beliefs| beliefs.spin), Ink::Notice),
            ("Target", beliefs.as_ref().and_then(|beliefs| beliefs.target), Ink::Earth),
        ];
        let axes = spins.iter().rev().filter_map(|&(_, spin, ink)| Some((spin?.axis(), ink)));
        let area = (rows.start, rows.len(), left - 1);
        let sketch = Sketch::new(flight, &truth, &Vec::from_iter(axes), area);
        match draws_dots {
            true => grid.sketch = Some(sketch),
            false => sketch.plot(grid),
        }
        // Beside the orbit, and a little below its long axis.
        if draws_dots && left >= NARROWEST_WITH_LABELS {
            let row = rows.start + rows.len() / 2;
            grid.write(row, 2, Ink::Label, "apogee");
            grid.write(row, left - 9, Ink::Label, "perigee");
        }

        let light = self.change_of_light(flight, &truth);
        let state = flight_words::state(flight, &truth, beliefs.as_ref(), light);
        let gap = usize::from(rows.len() > state.len() + TABLE_ROWS + 1);
        let table = rows.start + state.len() + gap;
        let mut write = |rows: Range<usize>, ink, sentences: &[String]| {
            let lines = sentences.iter().flat_map(|text| wrapped_to(TEXT_WIDTH, text, ""));
            rows.zip(lines).for_each(|(row, line)| grid.write(row, left, ink, &line));
        };
        write(rows.start..table, Ink::Phosphor, &state);
        let pointing = flight_words::pointing(&truth, beliefs.as_ref());
        let gap = usize::from(rows.end > table + TABLE_ROWS + pointing.len());
        write(table + TABLE_ROWS + gap..rows.end, Ink::Label, &pointing);
        draw_table(grid, table, left, spins);
    }
}

/// Each column has the ink of its arrow in the sketch.
fn draw_table(grid: &mut Grid, top: usize, left: usize, spins: [(&str, Option<Attitude>, Ink); 3]) {
    for (row, name) in (top..).zip(["Spin axis", "Longitude", "Latitude", "Spin, rpm"]) {
        grid.write(row, left, Ink::Label, name);
    }
    for (index, (title, spin, ink)) in spins.into_iter().enumerate() {
        let values = spin.map(|spin| [spin.lon, spin.lat, spin.rpm].map(|it| format!("{it:.1}")));
        let entries =
            [title.to_owned()].into_iter().chain(values.unwrap_or(["-"; 3].map(Into::into)));
        for (row, entry) in (top..).zip(entries) {
            grid.write(
                row,
                left + (index + 1) * TABLE_COLUMN,
                ink,
                &format!("{entry:>TABLE_COLUMN$}"),
            );
        }
    }
}
