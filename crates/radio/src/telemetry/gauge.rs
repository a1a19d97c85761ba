//! What the counts of one cell mean.

use super::page::ReportedPage;
use serde::Deserialize;

const LONGEST_NAME: usize = 24;
/// Keeps every value printable, and every plot's axis finite.
const LARGEST_VALUE: f64 = 1e9;

/// From the count `from` up: `scale * shape(count - zero) + plus`, and no less than `least`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Piece {
    from: u8,
    zero: f64,
    scale: f64,
    #[serde(deserialize_with = "any_number")]
    power: f64,
    /// The shape is a polynomial with these factors, from the constant up.
    polynomial: Vec<f64>,
    /// The shape is the arc cosine, in degrees, of its argument divided by this.
    arccos: Option<f64>,
    plus: f64,
    least: Option<f64>,
    /// People are shown this in place of the value.
    word: Option<String>,
}

/// RON's own floats cannot be hexadecimal.
fn any_number<'a, D: serde::Deserializer<'a>>(from: D) -> Result<f64, D::Error> {
    match ron::Value::deserialize(from)? {
        ron::Value::Number(number) => Ok(number.into_f64()),
        _ => Err(serde::de::Error::custom("a power is a number, such as 2 or 0.5")),
    }
}

impl Piece {
    fn shape(&self, count: u8) -> f64 {
        let base = f64::from(count) - self.zero;
        match self.arccos {
            Some(full) => (base / full).clamp(-1.0, 1.0).acos().to_degrees(),
            None if !self.polynomial.is_empty() => {
                self.polynomial.iter().rev().fold(0.0, |sum, factor| sum * base + factor)
            }
            None if self.power.fract() == 0.0 => base.powi(self.power as i32),
            // A negative number has no root.
            None => base.max(0.0).powf(self.power),
        }
    }

    fn has_several_shapes(&self) -> bool {
        let shapes = [self.power != 1.0, !self.polynomial.is_empty(), self.arccos.is_some()];
        shapes.into_iter().filter(|&has| has).count() > 1
    }
}

impl Default for Piece {
    fn default() -> Self {
        Self {
            from: 0,
            zero: 0.0,
            scale: 1.0,
            power: 1.0,
            polynomial: Vec::new(),
            arccos: None,
            plus: 0.0,
            least: None,
            word: None,
        }
    }
}

/// How one cell is shown.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gauge {
    pub cell: u16,
    pub name: String,
    #[serde(default)]
    pub meaning: String,
    #[serde(default)]
    unit: String,
    #[serde(default)]
    curve: Vec<Piece>,
    /// To print, in place of as many as one count is worth.
    #[serde(default)]
    decimals: Option<u8>,
    /// Each holds from its count up to the next. They are for a cell that tells a state.
    #[serde(default)]
    words: Vec<(u8, String)>,
    /// The cell and the mask of the bits that give its sensor power.
    #[serde(default)]
    powered_by: Option<(u16, u8)>,
}

impl Gauge {
    /// A cell of which nothing is known.
    pub fn bare(cell: u16) -> Self {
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

    fn piece(&self, count: u8) -> Option<&Piece> {
        self.curve.iter().rfind(|piece| piece.from <= count)
    }

    /// The count itself, if there is no curve.
    pub fn value(&self, count: u8) -> f64 {
        let Some(piece) = self.piece(count) else { return count.into() };
        let value = piece.scale * piece.shape(count) + piece.plus;
        let value = piece.least.map_or(value, |least| value.max(least));
        // Adding 0 turns -0 into 0.
        (value * 1e6).round() / 1e6 + 0.0
    }

    /// The value, with as many decimals as one count is worth.
    pub fn printed(&self, count: u8) -> String {
        let steps = [64, 128, 192].map(|at| (self.value(at + 1) - self.value(at)).abs());
        let step = steps.into_iter().fold(0.0, f64::max);
        let decimals = if step > 0.0 { (-step.log10()).ceil().clamp(0.0, 4.0) } else { 0.0 };
        let decimals = self.decimals.map_or(decimals as usize, |chosen| chosen.min(6).into());
        format!("{:.decimals$}", self.value(count))
    }

    /// A sensor without power leaves in its cell whatever the converter had before.
    pub fn is_unpowered(&self, page: &ReportedPage) -> bool {
        self.powered_by.is_some_and(|(cell, mask)| page.cell(cell).is_some_and(|b| b & mask == 0))
    }

    /// What it shows in place of a number, such as `off`.
    pub fn word(&self, page: &ReportedPage) -> Option<&str> {
        let count = page.cell(self.cell)?;
        let state = || Some(&*self.words.iter().rfind(|(from, _)| *from <= count)?.1);
        let word = || self.piece(count).and_then(|piece| piece.word.as_deref()).or_else(state);
        if self.is_unpowered(page) { Some("off") } else { word() }
    }

    /// Its word or else its value, and the unit that goes with that.
    pub fn reading(&self, page: &ReportedPage) -> Option<(String, &str)> {
        Some(match self.word(page) {
            Some(word) => (word.to_owned(), ""),
            None => (self.printed(page.cell(self.cell)?), self.unit()),
        })
    }

    /// Every word that it can show.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let of_pieces = self.curve.iter().filter_map(|piece| piece.word.as_deref());
        of_pieces.chain(self.words.iter().map(|pair| &*pair.1))
    }

    pub(super) fn is_ascii(&self) -> bool {
        [&*self.name, &self.meaning, &self.unit].into_iter().chain(self.words()).all(str::is_ascii)
    }

    pub(super) fn flaw(&self, earlier: &[Self]) -> Option<String> {
        let Self { cell, name, unit, curve, words, .. } = self;
        let is_printable = |text: &str| {
            text.chars().count() <= LONGEST_NAME && !text.contains([',', '"', '\n', '\r', '\t'])
        };
        let wild =
            (0..=255).find(|&count| !(0.0..LARGEST_VALUE).contains(&self.value(count).abs()));
        Some(if earlier.iter().any(|other| other.cell == *cell) {
            format!("cell {cell:#04X} is listed twice")
        } else if earlier.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            format!("two cells are named {name:?}")
        } else if ![&**name, unit].into_iter().chain(self.words()).all(is_printable) {
            format!(
                "a name, unit or word has up to {LONGEST_NAME} characters, and no comma or quote"
            )
        } else if curve.first().is_some_and(|first| first.from > 0)
            || !curve.is_sorted_by(|a, b| a.from < b.from)
        {
            "a curve's first piece is from count 0, and each further one from a higher count".into()
        } else if !words.is_sorted_by(|a, b| a.0 < b.0) {
            "each further word is from a higher count".into()
        } else if curve.iter().any(Piece::has_several_shapes) {
            "a piece has only one of power, polynomial and arccos".into()
        } else if curve.is_empty() && !unit.is_empty() {
            format!("{name} has a unit, and no curve that leads to it")
        } else {
            format!("the curve of {name} has no usable value at count {}", wild?)
        })
    }
}
