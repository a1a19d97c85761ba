//! Telemetry channels along one axis, one above the other.

use super::axis::Axis;
use super::canvas::{CHARACTER_WIDTH, Canvas};
use ipsemu_radio::telemetry::{Gauge, ReportedPage};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;
use std::collections::HashSet;
use std::convert::Infallible;
use std::ops::Range;

pub const WIDTH: usize = 1200;
pub const MOST_CHANNELS: usize = 16;
const PANEL_HEIGHT: usize = 230;
const FOOT_HEIGHT: usize = 30;
/// More would merge into a band, and are drawn finer.
const MOST_BOLD_DOTS: usize = 1500;
const INK: RGBColor = RGBColor(0x1F, 0x5F, 0xB4);
const LINE: RGBColor = RGBColor(0x9D, 0xBB, 0xE3);
const RULING: RGBColor = RGBColor(0xDD, 0xDD, 0xDD);

const SHADE: RGBColor = RGBColor(0xF0, 0xF3, 0xF8);

impl Ranged for &Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (left, right): (i32, i32)) -> i32 {
        left + (place * f64::from(right - left)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.labels.iter().map(|label| label.0).collect()
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

type Plotted<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

/// The pixels, `WIDTH` to a line. `axis` has been made of `pages`.
pub fn draw(
    title: &str,
    axis: &Axis,
    pages: &[&ReportedPage],
    gauges: &[Gauge],
) -> Plotted<Vec<[u8; 3]>> {
    let mut pixels = vec![[0xFF; 3]; WIDTH * (gauges.len() * PANEL_HEIGHT + FOOT_HEIGHT)];
    {
        let whole = Canvas { pixels: &mut pixels, width: WIDTH }.into_drawing_area();
        let (panels, foot) = whole.split_vertically((gauges.len() * PANEL_HEIGHT) as u32);
        for (area, gauge) in panels.split_evenly((gauges.len(), 1)).iter().zip(gauges) {
            draw_panel(area, axis, pages, gauge)?;
        }
        let text = format!("{title}: {}", axis.caption);
        let left = (WIDTH as i32 - text.len() as i32 * CHARACTER_WIDTH) / 2;
        foot.draw_text(&text, &("", 1).into(), (left.max(0), 4))?;
    }
    Ok(pixels)
}

fn draw_panel(
    area: &DrawingArea<Canvas, Shift>,
    axis: &Axis,
    pages: &[&ReportedPage],
    gauge: &Gauge,
) -> Plotted {
    let counts =
        pages.iter().map(|page| page.cell(gauge.cell).filter(|_| !gauge.is_unpowered(page)));
    let counts: Vec<_> = counts.collect();
    let values: [f64; 256] = std::array::from_fn(|count| gauge.value(count as u8));
    let value = |count: &u8| values[usize::from(*count)];
    let bound = |pick| counts.iter().flatten().map(value).reduce(pick).unwrap_or(0.0);
    let (low, high) = (bound(f64::min as fn(f64, f64) -> f64), bound(f64::max));
    let room = if high > low { (high - low) * 0.08 } else { 1.0 };
    let title = match (gauge.is_calibrated(), gauge.meaning.as_str()) {
        (true, "") => gauge.title(),
        (false, "") => format!("{} (not calibrated)", gauge.title()),
        (_, meaning) => format!("{}: {meaning}", gauge.title()),
    };
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("", 1))
        .margin(8)
        .margin_right(64)
        .x_label_area_size(28)
        .y_label_area_size(110)
        .build_cartesian_2d(axis, low - room..high + room)?;
    let shade = |pass: &Range<f64>| {
        Rectangle::new([(pass.start, low - room), (pass.end, high + room)], SHADE.filled())
    };
    chart.draw_series(axis.passes.iter().map(shade))?;
    let label =
        |place: &f64| axis.labels.iter().find(|label| label.0 == *place).map(|it| it.1.clone());
    chart
        .configure_mesh()
        .y_labels(6)
        .y_desc(gauge.unit())
        .max_light_lines(0)
        .light_line_style(RULING)
        .bold_line_style(RULING)
        .x_label_formatter(&|place| label(place).unwrap_or_default())
        .y_label_formatter(&|value| ((value * 1e6).round() / 1e6 + 0.0).to_string())
        .draw()?;
    // Years of readings fall on few pixels, and each dot or line between them is drawn once.
    let (mut dots, mut lines, mut last) = (HashSet::new(), HashSet::new(), None);
    let (left, top) = area.get_base_pixel();
    for (count, &(place, is_joined)) in counts.iter().zip(&axis.places) {
        let dot = count.map(|count| chart.backend_coord(&(place, value(&count))));
        let dot = dot.map(|(x, y)| (x - left, y - top));
        if dot != last {
            dots.extend(dot);
            lines.extend(last.zip(dot).filter(|_| is_joined));
        }
        last = dot;
    }
    for (from, to) in lines {
        area.draw(&PathElement::new([from, to], LINE))?;
    }
    let reach = if dots.len() > MOST_BOLD_DOTS { 1 } else { 2 };
    for (x, y) in dots {
        area.draw(&Rectangle::new(
            [(x - reach, y - reach), (x + reach - 1, y + reach - 1)],
            INK.filled(),
        ))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::made_up_blocks::q_block;
    use ipsemu_radio::telemetry::Log;

    #[test]
    fn a_rising_channel_runs_from_the_lower_left_to_the_upper_right() {
        let log = Log::from_bytes(&[q_block(0, 10), q_block(50, 200)].concat());
        let pages: Vec<_> = log.readings().map(|readings| &readings.page).collect();
        let pixels = draw("test", &Axis::of_time(&pages), &pages, &[Gauge::bare(4)]).unwrap();
        let is_inked = |index: &usize| pixels[*index] == [INK.0, INK.1, INK.2];
        let inked: Vec<_> = (0..pixels.len()).filter(is_inked).collect();
        let (highest, lowest) = (inked[0], inked[inked.len() - 1]);
        assert!(highest % WIDTH > 1000 && highest / WIDTH < 60, "{highest}");
        assert!(lowest % WIDTH < 200 && lowest / WIDTH > 160, "{lowest}");
    }
}
