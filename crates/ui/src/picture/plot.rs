//! Telemetry channels against time, one above the other.

use super::canvas::{CHARACTER_WIDTH, Canvas};
use ipsemu_radio::telemetry::{Gauge, ReportedPage, Stamp};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;
use std::convert::Infallible;
use std::ops::Range;

pub const WIDTH: usize = 1200;
pub const MOST_CHANNELS: usize = 16;
const PANEL_HEIGHT: usize = 230;
const FOOT_HEIGHT: usize = 30;
const TIME_LABELS: u64 = 7;
const DAY: u64 = 86_400;
/// Readings further apart than this are of different passes, and no line joins them.
const LONGEST_GAP_SECONDS: u64 = 600;
const INK: RGBColor = RGBColor(0x1F, 0x5F, 0xB4);
const RULING: RGBColor = RGBColor(0xDD, 0xDD, 0xDD);

/// Seconds since day 0, marked at round times.
#[derive(Clone)]
struct TimeAxis(Range<u64>);

impl TimeAxis {
    fn step(&self) -> u64 {
        let within_a_day = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
        let days = (0..).flat_map(|power| [1, 2, 5].map(|days| days * 10u64.pow(power) * DAY));
        let mut steps = within_a_day.into_iter().chain(days);
        steps.find(|step| step * TIME_LABELS >= self.0.end - self.0.start).unwrap_or(DAY)
    }

    /// Midnight is named by its date.
    fn label(&self, seconds: u64) -> String {
        let stamp = Stamp(seconds * 100);
        match self.step() {
            _ if seconds.is_multiple_of(DAY) => stamp.date(),
            60.. => stamp.time()[..5].to_owned(),
            _ => stamp.time(),
        }
    }
}

impl Ranged for TimeAxis {
    type FormatOption = DefaultFormatting;
    type ValueType = u64;

    fn map(&self, seconds: &u64, (left, right): (i32, i32)) -> i32 {
        let share = (*seconds as f64 - self.0.start as f64) / (self.0.end - self.0.start) as f64;
        left + (share * f64::from(right - left)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<u64> {
        let step = self.step();
        (self.0.start.next_multiple_of(step)..=self.0.end).step_by(step as usize).collect()
    }

    fn range(&self) -> Range<u64> {
        self.0.clone()
    }
}

type Plotted<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

/// The pixels, `WIDTH` to a line. `pages` are in the order of time, and there is at least one.
pub fn draw(title: &str, pages: &[&ReportedPage], gauges: &[Gauge]) -> Plotted<Vec<[u8; 3]>> {
    let (first, last) = (pages[0].stamp, pages[pages.len() - 1].stamp);
    let margin = (last.seconds() - first.seconds()) / 100 + 1;
    let time = TimeAxis(first.seconds().saturating_sub(margin)..last.seconds() + margin);
    let mut pixels = vec![[0xFF; 3]; WIDTH * (gauges.len() * PANEL_HEIGHT + FOOT_HEIGHT)];
    {
        let whole = Canvas { pixels: &mut pixels, width: WIDTH }.into_drawing_area();
        let (panels, foot) = whole.split_vertically((gauges.len() * PANEL_HEIGHT) as u32);
        for (area, gauge) in panels.split_evenly((gauges.len(), 1)).iter().zip(gauges) {
            draw_panel(area, &time, pages, gauge)?;
        }
        let text = format!("{title}: {first} to {last}, by the spacecraft's clock");
        let left = (WIDTH as i32 - text.len() as i32 * CHARACTER_WIDTH) / 2;
        foot.draw_text(&text, &("", 1).into(), (left.max(0), 4))?;
    }
    Ok(pixels)
}

fn draw_panel(
    area: &DrawingArea<Canvas, Shift>,
    time: &TimeAxis,
    pages: &[&ReportedPage],
    gauge: &Gauge,
) -> Plotted {
    let point =
        |page: &&ReportedPage| Some((page.stamp.seconds(), gauge.value(page.cell(gauge.cell)?)));
    let points: Vec<_> = pages.iter().filter_map(point).collect();
    let bound = |pick| points.iter().map(|point| point.1).reduce(pick).unwrap_or(0.0);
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
        .build_cartesian_2d(time.clone(), low - room..high + room)?;
    chart
        .configure_mesh()
        .y_labels(6)
        .y_desc(gauge.unit())
        .max_light_lines(0)
        .light_line_style(RULING)
        .bold_line_style(RULING)
        .x_label_formatter(&|seconds| time.label(*seconds))
        .y_label_formatter(&|value| ((value * 1e6).round() / 1e6 + 0.0).to_string())
        .draw()?;
    let passes = points.chunk_by(|earlier, later| later.0 - earlier.0 <= LONGEST_GAP_SECONDS);
    chart.draw_series(passes.map(|pass| PathElement::new(pass, INK)))?;
    chart.draw_series(points.iter().map(|&point| Circle::new(point, 2, INK.filled())))?;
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
        let pixels = draw("test", &pages, &[Gauge::bare(4)]).unwrap();
        let is_inked = |index: &usize| pixels[*index] == [INK.0, INK.1, INK.2];
        let inked: Vec<_> = (0..pixels.len()).filter(is_inked).collect();
        let (highest, lowest) = (inked[0], inked[inked.len() - 1]);
        assert!(highest % WIDTH > 1000 && highest / WIDTH < 60, "{highest}");
        assert!(lowest % WIDTH < 200 && lowest / WIDTH > 160, "{lowest}");
    }

    #[test]
    fn the_time_axis_has_round_labels_at_every_scale() {
        let labels = |range: Range<u64>| {
            let axis = TimeAxis(range);
            axis.key_points(0).into_iter().map(|at| axis.label(at)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(61..76), "00:01:05 00:01:10 00:01:15");
        assert_eq!(labels(DAY - 30_000..DAY + 30_000), "18:00 1978-01-02 06:00");
        assert_eq!(labels(1..16 * DAY), "1978-01-06 1978-01-11 1978-01-16");
    }
}
