//! The names of a spacecraft's channels, and what their counts mean.

use super::content::{CHANNELS, PAGE_LEN, Readings};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file;
use ipsemu_base::ron_file::RonFile;
use ron::value::RawValue;
use serde::Deserialize;

const LIMIT: file::Limit = file::Limit {
    kind: "a calibration",
    bytes: 1 << 20,
    takes: |format| matches!(format, file::Format::Calibration | file::Format::Unmarked),
};
const FORMAT: u32 = 1;
const LONGEST_NAME: usize = 24;
/// Keeps every value printable, and every plot's axis finite.
const LARGEST_VALUE: f64 = 1e9;

/// From the count `from` up: `scale * (count - zero)^power + plus`, and no less than `least`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Piece {
    from: u8,
    zero: f64,
    scale: f64,
    #[serde(deserialize_with = "any_number")]
    power: f64,
    plus: f64,
    least: Option<f64>,
}

/// RON's own floats cannot be hexadecimal.
fn any_number<'a, D: serde::Deserializer<'a>>(from: D) -> std::result::Result<f64, D::Error> {
    match ron::Value::deserialize(from)? {
        ron::Value::Number(number) => Ok(number.into_f64()),
        _ => Err(serde::de::Error::custom("a power is a number, such as 2 or 0.5")),
    }
}

impl Piece {
    fn raised(&self, count: u8) -> f64 {
        match f64::from(count) - self.zero {
            base if self.power.fract() == 0.0 => base.powi(self.power as i32),
            // A negative number has no root.
            base => base.max(0.0).powf(self.power),
        }
    }
}

impl Default for Piece {
    fn default() -> Self {
        Self { from: 0, zero: 0.0, scale: 1.0, power: 1.0, plus: 0.0, least: None }
    }
}

/// How one cell of the system page is shown.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gauge {
    pub cell: u8,
    pub name: String,
    #[serde(default)]
    pub meaning: String,
    #[serde(default)]
    unit: String,
    #[serde(default)]
    curve: Vec<Piece>,
}

impl Gauge {
    /// A cell of which nothing is known.
    pub fn bare(cell: u8) -> Self {
        Self { cell, ..Self::default() }
    }

    pub fn is_calibrated(&self) -> bool {
        !self.curve.is_empty()
    }

    pub fn unit(&self) -> &str {
        if self.is_calibrated() { &self.unit } else { "counts" }
    }

    /// Such as `#04 U-battery`.
    pub fn title(&self) -> String {
        format!("#{:02X} {}", self.cell, self.name).trim_end().to_owned()
    }

    /// The count itself, if there is no curve.
    pub fn value(&self, count: u8) -> f64 {
        let Some(piece) = self.curve.iter().rfind(|piece| piece.from <= count) else {
            return count.into();
        };
        let value = piece.scale * piece.raised(count) + piece.plus;
        let value = piece.least.map_or(value, |least| value.max(least));
        // Adding 0 turns -0 into 0.
        (value * 1e6).round() / 1e6 + 0.0
    }

    /// The value, with as many decimals as one count is worth.
    pub fn printed(&self, count: u8) -> String {
        let steps = [64, 128, 192].map(|at| (self.value(at + 1) - self.value(at)).abs());
        let step = steps.into_iter().fold(0.0, f64::max);
        let decimals = (-step.log10()).ceil().clamp(0.0, 4.0) as usize;
        format!("{:.decimals$}", self.value(count))
    }

    fn flaw(&self, earlier: &[Self]) -> Option<String> {
        let Self { cell, name, unit, curve, .. } = self;
        let is_printable = |text: &str| {
            text.chars().count() <= LONGEST_NAME && !text.contains([',', '"', '\n', '\r', '\t'])
        };
        let wild =
            (0..=255).find(|&count| !(0.0..LARGEST_VALUE).contains(&self.value(count).abs()));
        Some(if usize::from(*cell) >= PAGE_LEN {
            format!("the cells are 0x00 to 0x7F, and this is {cell:#04X}")
        } else if earlier.iter().any(|other| other.cell == *cell) {
            format!("cell {cell:#04X} is listed twice")
        } else if earlier.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            format!("two cells are named {name:?}")
        } else if !is_printable(name) || !is_printable(unit) {
            format!("a name or unit has up to {LONGEST_NAME} characters, and no comma or quote")
        } else if curve.first().is_some_and(|first| first.from > 0)
            || !curve.is_sorted_by(|a, b| a.from < b.from)
        {
            "a curve's first piece is from count 0, and each further one from a higher count".into()
        } else if curve.is_empty() && !unit.is_empty() {
            format!("{name} has a unit, and no curve that leads to it")
        } else {
            format!("the curve of {name} has no usable value at count {}", wild?)
        })
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    #[serde(default, rename = "format")]
    _format: u32,
    /// It serves the blocks whose first line holds this text.
    #[serde(default)]
    pub spacecraft: String,
    /// The cells on show when none are chosen.
    #[serde(default)]
    summary: Vec<u8>,
    cells: Vec<Gauge>,
}

/// The file again, as slices of its text.
#[derive(Default, Deserialize)]
#[serde(rename = "Calibration", default)]
struct Places<'a> {
    #[serde(borrow)]
    format: Option<&'a RawValue>,
    summary: Option<&'a RawValue>,
    cells: Vec<&'a RawValue>,
}

impl Default for Calibration {
    fn default() -> Self {
        Self::parse(&RonFile::new("ao-10.ron", Self::AO_10)).expect("the tests read this file")
    }
}

impl Calibration {
    pub const AO_10: &str = include_str!("ao-10.ron");
    const SUMMARY_LEN: usize = 6;

    pub fn read(file: file::Opened) -> Result<Self> {
        Self::parse(&RonFile::read(file, LIMIT)?)
    }

    pub fn parse(file: &RonFile) -> Result<Self> {
        let places: Places = file.parse()?;
        file.check_format(places.format, FORMAT)?;
        let found: Self = file.parse()?;
        if found.summary.iter().any(|&cell| usize::from(cell) >= PAGE_LEN) {
            return Err(Error::malformed(file.place(places.summary), "the cells are 0x00 to 0x7F"));
        }
        for (index, (gauge, &place)) in found.cells.iter().zip(&places.cells).enumerate() {
            let is_ascii = [&gauge.name, &gauge.meaning, &gauge.unit].iter().all(|t| t.is_ascii());
            let misread = (file.has_guessed_encoding && !is_ascii)
                .then(|| "this is not ASCII, so the file has to be saved as UTF-8".to_owned());
            if let Some(cause) = misread.or_else(|| gauge.flaw(&found.cells[..index])) {
                return Err(Error::malformed(file.place(Some(place)), cause));
            }
        }
        Ok(found)
    }

    pub fn serves(&self, readings: &Readings) -> bool {
        readings.greeting.contains(&self.spacecraft)
    }

    pub fn summary(&self) -> Vec<u8> {
        match self.summary.is_empty() {
            true => self.cells.iter().take(Self::SUMMARY_LEN).map(|gauge| gauge.cell).collect(),
            false => self.summary.clone(),
        }
    }

    /// The gauges of `cells`. Unless this calibration `applies`, only those cells keep their names
    /// that are the software's, and so the same on every spacecraft.
    pub fn gauges(&self, cells: &[u8], applies: bool) -> Vec<Gauge> {
        let holds = |gauge: &&Gauge| {
            applies || (usize::from(gauge.cell) >= CHANNELS && !gauge.is_calibrated())
        };
        let known =
            |cell| self.cells.iter().filter(holds).find(|gauge| gauge.cell == cell).cloned();
        cells.iter().map(|&cell| known(cell).unwrap_or(Gauge::bare(cell))).collect()
    }

    /// The cell that a user means by a name or a number.
    pub fn cell_named(&self, text: &str) -> Result<u8> {
        let named = self.cells.iter().find(|gauge| gauge.name.eq_ignore_ascii_case(text));
        let digits = ["#", "0x", "0X", "$"].iter().find_map(|mark| text.strip_prefix(mark));
        let decimal = || text.parse().ok().filter(|_| digits.is_none());
        let number = || decimal().or(u8::from_str_radix(digits.unwrap_or(text), 16).ok());
        let cell = named.map(|gauge| gauge.cell).or_else(number);
        cell.filter(|&cell| usize::from(cell) < PAGE_LEN).ok_or_else(|| {
            let names: Vec<_> = self.cells.iter().map(|gauge| gauge.name.as_str()).collect();
            ErrorKind::NotFound.because(format!(
                "there is no channel {text}; give a number up to 0x7F, or one of {}",
                names.join(", ")
            ))
        })
    }
}
