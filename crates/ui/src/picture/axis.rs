//! What a plot of telemetry runs along: time, time without its gaps, or the place in the orbit.

use ipsemu_radio::telemetry::{ReportedPage, Stamp};
use std::ops::Range;

const DAY: u64 = 86_400;
const TIME_LABELS: u64 = 7;
/// Readings further apart than this are of different passes, and no line joins them.
const LONGEST_GAP_SECONDS: u64 = 600;
/// How many characters of labels fit side by side.
const LABEL_ROOM: f64 = 80.0;
/// A closed-up gap takes this share of the axis, but all of them no more than `ALL_GAPS`.
const ONE_GAP: f64 = 0.012;
const ALL_GAPS: f64 = 0.1;
/// With more, their backgrounds would be a blur.
const MOST_SHADED_PASSES: usize = 100;

/// Places run from 0 at the left to 1 at the right.
#[derive(Clone, Default)]
pub struct Axis {
    /// For each page, its place and whether a line joins it to the one before.
    pub(super) places: Vec<(f64, bool)>,
    pub(super) labels: Vec<(f64, String)>,
    /// Where each pass lies, if they are to be told apart.
    pub(super) passes: Vec<Range<f64>>,
    pub(super) caption: String,
}

fn seconds(pages: &[&ReportedPage]) -> Vec<u64> {
    pages.iter().map(|page| page.stamp.map_or(0, Stamp::seconds)).collect()
}

fn stamp(seconds: u64) -> Stamp {
    Stamp(seconds * 100)
}

fn span(times: &[u64]) -> String {
    let (first, last) = (times[0], times[times.len() - 1]);
    match last - first > 30 * DAY {
        true => format!("{} to {}", stamp(first).date(), stamp(last).date()),
        false => format!("{} to {}", stamp(first), stamp(last)),
    }
}

/// A round interval, of which `seconds` have a handful.
fn round_step(seconds: u64) -> u64 {
    let within_a_day = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
    let days = (0..).flat_map(|power| [1, 2, 5].map(|days| days * 10u64.pow(power) * DAY));
    let mut steps = within_a_day.into_iter().chain(days);
    steps.find(|step| step * TIME_LABELS >= seconds).unwrap_or(DAY)
}

/// The round times in `range`. Midnight is named by its date.
fn round_times(range: Range<u64>) -> impl Iterator<Item = (u64, String)> {
    let step = round_step(range.end - range.start);
    let label = move |at: u64| match step {
        _ if at.is_multiple_of(DAY) => stamp(at).date(),
        60.. => stamp(at).time()[..5].to_owned(),
        _ => stamp(at).time(),
    };
    let times = (range.start.next_multiple_of(step)..=range.end).step_by(step as usize);
    times.map(move |at| (at, label(at)))
}

/// Each takes at least one page, and the pages in the order of time.
impl Axis {
    pub fn of_time(pages: &[&ReportedPage]) -> Self {
        if pages.iter().all(|page| page.stamp.is_none()) {
            return Self::of_order(pages.len());
        }
        let times = seconds(pages);
        let (first, last) = (times[0], times[times.len() - 1]);
        let margin = (last - first) / 100 + 1;
        let range = first.saturating_sub(margin)..last + margin;
        let place = |at: u64| (at - range.start) as f64 / (range.end - range.start) as f64;
        let is_joined =
            |index: usize| times[index] - times[index.max(1) - 1] <= LONGEST_GAP_SECONDS;
        Self {
            places: (0..times.len()).map(|index| (place(times[index]), is_joined(index))).collect(),
            labels: round_times(range.clone()).map(|(at, label)| (place(at), label)).collect(),
            passes: Vec::new(),
            caption: format!("{}, by the spacecraft's clock", span(&times)),
        }
    }

    pub fn of_passes(pages: &[&ReportedPage]) -> Self {
        let times = seconds(pages);
        let passes: Vec<_> = times.chunk_by(|a, b| b - a <= LONGEST_GAP_SECONDS).collect();
        if passes.len() == 1 {
            return Self::of_time(pages);
        }
        // Even a lone reading gets some room.
        let length = |pass: &[u64]| (pass[pass.len() - 1] - pass[0] + 30) as f64;
        let gap = ONE_GAP.min(ALL_GAPS / passes.len() as f64);
        let total: f64 = passes.iter().map(|pass| length(pass)).sum();
        let per_second = (1.0 - gap * (passes.len() + 1) as f64) / total;
        let (step, is_long) =
            (round_step(total as u64), times[times.len() - 1] - times[0] > 20 * DAY);
        let (mut axis, mut left, mut labelled_day) = (Self::default(), gap, None);
        for pass in &passes {
            let place = |at: u64| left + (at - pass[0] + 15) as f64 * per_second;
            axis.places.extend((0..).zip(*pass).map(|(index, &at)| (place(at), index > 0)));
            let mut label = |at: u64| {
                let (date, time) = (stamp(at).date(), stamp(at).time());
                let text = match labelled_day {
                    _ if is_long => date,
                    Some(day) if day == at / DAY => time[..5].to_owned(),
                    _ => format!("{} {}", &date[5..], &time[..5]),
                };
                if axis.label_if_room(place(at), text) {
                    labelled_day = Some(at / DAY);
                }
            };
            label(pass[0]);
            let (right, last) = (left + length(pass) * per_second, pass[pass.len() - 1]);
            // The next pass's own label goes before a late one of this pass.
            let rounds = (pass[0].next_multiple_of(step)..last).step_by(step as usize);
            rounds.filter(|&at| !is_long && right - place(at) > 11.0 / LABEL_ROOM).for_each(label);
            axis.passes.push(left..right);
            left = right + gap;
        }
        if passes.len() > MOST_SHADED_PASSES {
            axis.passes.clear();
        }
        let caption = format!("{} passes, closed up, {}", passes.len(), span(&times));
        Self { caption, ..axis }
    }

    fn label_if_room(&mut self, place: f64, label: String) -> bool {
        let is_clear = |(other, text): &(f64, String)| {
            (place - other) * LABEL_ROOM >= (text.len() + label.len()) as f64 / 2.0 + 2.0
        };
        let has_room = self.labels.last().is_none_or(is_clear);
        self.labels.extend(has_room.then_some((place, label)));
        has_room
    }

    pub fn of_orbit(pages: &[&ReportedPage]) -> Self {
        let place = |z: u16| (f64::from(z) + 2.0) / 260.0;
        let label = |z: u16| match z {
            0 | 256 => "perigee".to_owned(),
            128 => "apogee".to_owned(),
            _ => z.to_string(),
        };
        Self {
            places: pages.iter().map(|page| (place(page.z().unwrap_or(0).into()), false)).collect(),
            labels: (0..=256).step_by(32).map(|z| (place(z), label(z))).collect(),
            passes: Vec::new(),
            caption: format!("by Z, the place in the orbit, {}", span(&seconds(pages))),
        }
    }

    /// For blocks that have no clock.
    fn of_order(count: usize) -> Self {
        let place = |index: usize| (index as f64 + 0.5) / count as f64;
        let labelled = (0..count).step_by(count.div_ceil(TIME_LABELS as usize));
        Self {
            places: (0..count).map(|index| (place(index), true)).collect(),
            labels: labelled.map(|index| (place(index), index.to_string())).collect(),
            passes: Vec::new(),
            caption: "reading by reading, since they have no time".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::made_up_blocks::q_block;
    use ipsemu_radio::telemetry::Log;

    #[test]
    fn the_time_axis_has_round_labels_at_every_scale() {
        let labels = |range| Vec::from_iter(round_times(range).map(|pair| pair.1)).join(" ");
        assert_eq!(labels(61..76), "00:01:05 00:01:10 00:01:15");
        assert_eq!(labels(DAY - 30_000..DAY + 30_000), "18:00 1978-01-02 06:00");
        assert_eq!(labels(1..16 * DAY), "1978-01-06 1978-01-11 1978-01-16");
    }

    #[test]
    fn passes_fill_the_axis_however_far_apart_they_are() {
        let log = Log::from_bytes(&q_block(0, 0));
        let page = |seconds: u64| {
            let mut page = log.readings().next().unwrap().page.clone();
            page.stamp = Some(stamp(seconds));
            page
        };
        let pages = [0, 600, 100 * DAY, 100 * DAY + 600].map(page);
        let percent = |axis: Axis| {
            Vec::from_iter(axis.places.iter().map(|&(at, joined)| ((at * 100.0) as u8, joined)))
        };
        let pages = pages.each_ref();
        assert_eq!(
            percent(Axis::of_passes(&pages)),
            [(2, false), (48, true), (51, false), (97, true)]
        );
        assert_eq!(percent(Axis::of_time(&pages)), [(0, true), (0, true), (99, false), (99, true)]);
        // Z is 0x65 here.
        assert_eq!(percent(Axis::of_orbit(&pages)), [(39, false); 4]);
    }
}
