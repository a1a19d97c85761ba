//! What words cost, as a row of bars for each word, on a scale of powers of ten.

use super::canvas::{CHARACTER_WIDTH, Canvas};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_inspect::compare::costs::Cost;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::convert::Infallible;

pub const MOST_WORDS: usize = 40;
const WIDTH: i32 = 1200;
const MARGIN: i32 = 16;
const LINE: i32 = 24;
const BAR: i32 = 7;
const LONGEST_NAME: usize = 16;
const RULING: RGBColor = RGBColor(0xDD, 0xDD, 0xDD);
const FAINT_RULING: RGBColor = RGBColor(0xF1, 0xF1, 0xF1);
/// Okabe and Ito's colours, which the colour-blind can tell apart too.
const INKS: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xF0, 0xE4, 0x42),
    RGBColor(0x70, 0x70, 0x70),
];

type Drawn = std::result::Result<(), DrawingAreaErrorKind<Infallible>>;

struct Chart<'a> {
    /// Each word's costs.
    words: Vec<&'a [Cost]>,
    /// Each with the top left corner of its entry in the legend.
    machines: Vec<(&'a str, (i32, i32))>,
    /// The powers of ten at the scale's ends.
    scale: (i32, i32),
    left: i32,
    top: i32,
}

fn ink(machine: usize) -> RGBAColor {
    INKS[machine % INKS.len()].mix(1.0 / (1 + machine / INKS.len()) as f64)
}

fn width_of(text: &str) -> i32 {
    text.chars().count() as i32 * CHARACTER_WIDTH
}

fn short(name: &str) -> String {
    name.chars().take(LONGEST_NAME).collect()
}

impl<'a> Chart<'a> {
    /// Of more than [`MOST_WORDS`], it takes those that have cost the most in all.
    fn of(costs: &'a [Cost]) -> Self {
        let mut words: Vec<_> = costs.chunk_by(|a, b| a.word == b.word).collect();
        if words.len() > MOST_WORDS {
            let total = |word: &[Cost]| {
                word.iter().map(|it| it.mean_microseconds * it.calls as f64).sum::<f64>()
            };
            words.sort_by(|a, b| total(b).total_cmp(&total(a)));
            words.truncate(MOST_WORDS);
        }
        let (mut machines, mut corner) = (Vec::<(&str, _)>::new(), (MARGIN, MARGIN + LINE));
        for Cost { machine, .. } in costs {
            if machines.iter().all(|known| known.0 != machine) {
                let width = width_of(machine) + 2 * LINE;
                if corner.0 + width > WIDTH {
                    corner = (MARGIN, corner.1 + LINE);
                }
                machines.push((machine, corner));
                corner.0 += width;
            }
        }
        let all = || words.iter().copied().flatten();
        let power = |microseconds: f64| microseconds.max(1e-3).log10();
        let least = all().map(|it| power(it.least_microseconds)).fold(f64::MAX, f64::min);
        let greatest = all().map(|it| power(it.greatest_microseconds)).fold(least, f64::max);
        let left = all().map(|it| width_of(&short(&it.word))).max().unwrap_or(0) + 2 * MARGIN;
        let scale = (least.ceil() as i32 - 1, greatest.floor() as i32 + 1);
        Self { words, machines, scale, left, top: corner.1 + 2 * LINE + MARGIN }
    }

    fn row_height(&self) -> i32 {
        (BAR * self.machines.len() as i32).max(LINE) + 10
    }

    fn bottom(&self) -> i32 {
        self.top + self.row_height() * self.words.len() as i32
    }

    fn x(&self, microseconds: f64) -> i32 {
        let (low, high) = self.scale;
        let share = (microseconds.log10() - f64::from(low)) / f64::from(high - low);
        self.left + (share.max(0.0) * f64::from(WIDTH - 4 * MARGIN - self.left)) as i32
    }

    fn draw(&self, area: &DrawingArea<Canvas, Shift>) -> Drawn {
        let text = |text: &str, at| area.draw_text(text, &("", 1).into(), at);
        let line = |from, to, colour: RGBColor| area.draw(&PathElement::new([from, to], colour));
        text(
            "Time for one call: a bar is the mean, and a line goes from least to greatest",
            (MARGIN, MARGIN),
        )?;
        for (index, &(machine, (x, y))) in self.machines.iter().enumerate() {
            area.draw(&Rectangle::new([(x, y), (x + 14, y + 14)], ink(index).filled()))?;
            text(machine, (x + LINE, y))?;
        }
        for power in self.scale.0..=self.scale.1 {
            let decade = 10f64.powi(power);
            for step in (2..10).filter(|_| power < self.scale.1) {
                let x = self.x(decade * f64::from(step));
                line((x, self.top), (x, self.bottom()), FAINT_RULING)?;
            }
            let unit = (power.div_euclid(3) + 1).clamp(0, 3);
            let number = 10f64.powi(power - 3 * (unit - 1));
            let (x, label) =
                (self.x(decade), format!("{number} {}", ["ns", "µs", "ms", "s"][unit as usize]));
            line((x, self.top), (x, self.bottom()), RULING)?;
            text(&label, (x - width_of(&label) / 2, self.top - LINE))?;
            text(&label, (x - width_of(&label) / 2, self.bottom() + 8))?;
        }
        for (costs, top) in
            self.words.iter().zip((self.top + 5..).step_by(self.row_height() as usize))
        {
            let name = short(&costs[0].word);
            text(&name, (self.left - MARGIN - width_of(&name), top + self.row_height() / 2 - 12))?;
            for cost in *costs {
                let index = self.machines.iter().position(|it| it.0 == cost.machine).unwrap_or(0);
                let y = top + BAR * index as i32;
                let bar = [(self.left, y), (self.x(cost.mean_microseconds), y + BAR - 2)];
                area.draw(&Rectangle::new(bar, ink(index).filled()))?;
                let [from, to] = [cost.least_microseconds, cost.greatest_microseconds]
                    .map(|it| (self.x(it), y + 2));
                if from != to {
                    line(from, to, BLACK)?;
                }
            }
        }
        Ok(())
    }
}

/// `costs` are in the order of their words.
pub fn png(costs: &[Cost]) -> Result<Vec<u8>> {
    if costs.is_empty() {
        return Err(
            ErrorKind::Usage.because("the input has run no word, so there is nothing to chart")
        );
    }
    let chart = Chart::of(costs);
    let mut pixels = vec![[0xFF; 3]; (WIDTH * (chart.bottom() + LINE + MARGIN)) as usize];
    let area = Canvas { pixels: &mut pixels, width: WIDTH as usize }.into_drawing_area();
    chart.draw(&area).map_err(|cause| ErrorKind::Io.because(cause))?;
    drop(area);
    super::encode(pixels.as_flattened(), WIDTH as usize)
}
