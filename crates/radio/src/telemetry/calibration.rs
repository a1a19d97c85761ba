//! The names of a spacecraft's channels, and what their counts and bits mean.

use super::content::Readings;
use super::gauge::Gauge;
use super::page::Layout;
use super::states::Topic;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file;
use ipsemu_base::ron_file::RonFile;
use ron::value::RawValue;
use serde::Deserialize;
use std::sync::LazyLock;

const LIMIT: file::Limit = file::Limit {
    kind: "a calibration",
    bytes: 1 << 20,
    takes: |format| matches!(format, file::Format::Calibration | file::Format::Unmarked),
};
const FORMAT: u32 = 1;
const SUMMARY_LEN: usize = 6;
const WRONG_CELL: &str = "the cells are 0x00 to 0x7F, or for AO-40 all from 0x100 to 0x1FF";

static BUILT_IN: LazyLock<[Calibration; 3]> = LazyLock::new(|| {
    let parse = |(name, text)| Calibration::parse(&RonFile::new(name, text));
    Calibration::FILES.map(|file| parse(file).expect("the tests read these files"))
});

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
    summary: Vec<u16>,
    cells: Vec<Gauge>,
    #[serde(default)]
    states: Vec<Topic>,
}

/// The file again, as slices of its text.
#[derive(Default, Deserialize)]
#[serde(rename = "Calibration", default)]
struct Places<'a> {
    #[serde(borrow)]
    format: Option<&'a RawValue>,
    summary: Option<&'a RawValue>,
    cells: Vec<&'a RawValue>,
    states: Vec<&'a RawValue>,
}

/// AO-10's.
impl Default for Calibration {
    fn default() -> Self {
        BUILT_IN[0].clone()
    }
}

impl Calibration {
    /// The names and texts of those that are built in.
    pub const FILES: [(&str, &str); 3] = [
        ("ao10", include_str!("ao-10.ron")),
        ("ao13", include_str!("ao-13.ron")),
        ("ao40", include_str!("ao-40.ron")),
    ];

    pub fn read(file: file::Opened) -> Result<Self> {
        Self::parse(&RonFile::read(file, LIMIT)?)
    }

    pub fn parse(file: &RonFile) -> Result<Self> {
        let places: Places = file.parse()?;
        file.check_format(places.format, FORMAT)?;
        let found: Self = file.parse()?;
        let refuse = |place, cause: &str| Err(Error::malformed(file.place(place), cause));
        let is_foreign = |cell: &u16| !found.layout().cells.contains(cell);
        let misread = "this is not ASCII, so the file has to be saved as UTF-8";
        if found.summary.iter().any(is_foreign) {
            return refuse(places.summary, WRONG_CELL);
        }
        for (index, (gauge, &place)) in found.cells.iter().zip(&places.cells).enumerate() {
            if is_foreign(&gauge.cell) {
                return refuse(Some(place), WRONG_CELL);
            } else if file.has_guessed_encoding && !gauge.is_ascii() {
                return refuse(Some(place), misread);
            } else if let Some(cause) = gauge.flaw(&found.cells[..index]) {
                return refuse(Some(place), &cause);
            }
        }
        for (Topic { name, signs }, &place) in found.states.iter().zip(&places.states) {
            let is_ascii = name.is_ascii() && signs.iter().all(|sign| sign.says.is_ascii());
            if signs.iter().any(|sign| sign.cell.iter().any(is_foreign)) {
                return refuse(Some(place), WRONG_CELL);
            } else if file.has_guessed_encoding && !is_ascii {
                return refuse(Some(place), misread);
            } else if signs.iter().any(|s| s.mask == 0 || s.is.is_some_and(|is| is & !s.mask > 0)) {
                return refuse(Some(place), "a mask has some bits, and `is` has no others");
            }
        }
        Ok(found)
    }

    /// The built-in one that names the cells of `layout`, for blocks that none serves.
    pub fn nearest(layout: &Layout) -> &'static Self {
        BUILT_IN.iter().find(|known| known.layout() == layout).unwrap_or(&BUILT_IN[0])
    }

    pub fn layout(&self) -> &'static Layout {
        let first = self.cells.first().map(|gauge| &gauge.cell).or(self.summary.first());
        match first.is_some_and(|cell| Layout::IPS_D.cells.contains(cell)) {
            true => Layout::IPS_D,
            false => Layout::IPS_C,
        }
    }

    pub fn serves(&self, readings: &Readings) -> bool {
        self.layout() == readings.page.layout && readings.greeting.contains(&self.spacecraft)
    }

    /// This one if it serves `readings`, or else the built-in one that does.
    pub fn or_built_in(&self, readings: &Readings) -> Option<&Self> {
        [self].into_iter().chain(&*BUILT_IN).find(|calibration| calibration.serves(readings))
    }

    pub fn summary(&self) -> Vec<u16> {
        match self.summary.is_empty() {
            true => self.cells.iter().take(SUMMARY_LEN).map(|gauge| gauge.cell).collect(),
            false => self.summary.clone(),
        }
    }

    /// The gauges of `cells`. Unless this calibration `applies`, only those cells keep their names
    /// that are the software's, and so the same on every spacecraft.
    pub fn gauges(&self, cells: &[u16], applies: bool) -> Vec<Gauge> {
        let channels = &self.layout().channels;
        let holds =
            |gauge: &&Gauge| applies || !(channels.contains(&gauge.cell) || gauge.is_calibrated());
        let known =
            |cell| self.cells.iter().filter(holds).find(|gauge| gauge.cell == cell).cloned();
        cells.iter().map(|&cell| known(cell).unwrap_or(Gauge::bare(cell))).collect()
    }

    /// Each topic that the block tells of, such as `Alarms`, with the words that hold.
    pub fn states(&self, readings: &Readings) -> Vec<(&str, Vec<String>)> {
        self.states
            .iter()
            .filter_map(|topic| Some((&*topic.name, topic.words(readings)?)))
            .collect()
    }

    /// The cell that a user means by a name or a number.
    pub fn cell_named(&self, text: &str) -> Result<u16> {
        let cells = &self.layout().cells;
        let named = self.cells.iter().find(|gauge| gauge.name.eq_ignore_ascii_case(text));
        let digits = ["#", "0x", "0X", "$"].iter().find_map(|mark| text.strip_prefix(mark));
        // AO-40's documents write their hexadecimal numbers, which all begin with 1, without a mark.
        let is_decimal = digits.is_none() && !(cells.start > 0 && text.starts_with('1'));
        let decimal = text.parse().ok().filter(|_| is_decimal);
        let number = decimal.or(u16::from_str_radix(digits.unwrap_or(text), 16).ok());
        let cell = named.map(|gauge| gauge.cell).or(number);
        cell.filter(|cell| cells.contains(cell)).ok_or_else(|| {
            let names: Vec<_> = self.cells.iter().map(|gauge| gauge.name.as_str()).collect();
            ErrorKind::NotFound.because(format!(
                "there is no channel {text}; give a number from {:#04X} to {:#04X}, or one of {}",
                cells.start,
                cells.end - 1,
                names.join(", ")
            ))
        })
    }
}
