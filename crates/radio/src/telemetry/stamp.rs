//! A reading of a spacecraft's clock.

use std::fmt;
use std::ops::RangeInclusive;

const HUNDREDTHS_PER_DAY: u64 = 8_640_000;
/// AMSAT's day 0 is the first of January of this year.
const FIRST_YEAR: u64 = 1978;
/// The last whole year that a day of 16 bits reaches.
const LAST_YEAR: u64 = 2156;

fn year_len(year: u64) -> u64 {
    337 + month_len(year, 2)
}

fn month_len(year: u64, month: u64) -> u64 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u64::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Hundredths of a second since the start of day 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(pub u64);

impl Stamp {
    /// From the six bytes of `UHR`, if they are a time.
    pub fn from_clock([hundredths, seconds, minutes, hours, low, high]: [u8; 6]) -> Option<Self> {
        let fields = [(hours, 24), (minutes, 60), (seconds, 60), (hundredths, 100)];
        let day = u64::from(u16::from_le_bytes([low, high]));
        let append = |sum, (field, limit)| {
            (field < limit).then_some(sum * u64::from(limit) + u64::from(field))
        };
        fields.into_iter().try_fold(day, append).map(Self)
    }

    /// The start of a day such as `1988-06-15`.
    pub fn from_date(text: &str) -> Option<Self> {
        let numbers: Vec<u64> =
            text.split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let &[year @ FIRST_YEAR..=LAST_YEAR, month @ 1..=12, day @ 1..=31] = &numbers[..] else {
            return None;
        };
        let years = (FIRST_YEAR..year).map(year_len);
        let before: u64 = years.chain((1..month).map(|month| month_len(year, month))).sum();
        (day <= month_len(year, month)).then(|| Self((before + day - 1) * HUNDREDTHS_PER_DAY))
    }

    /// All the moments that a user means by a year, a month, a day, a minute or a second, such as
    /// `1985-03` or `1985-03-10T09:50`.
    pub fn period(text: &str) -> Option<RangeInclusive<Self>> {
        let text = text.trim().trim_end_matches('Z');
        let (date, time) = text.split_once(['T', ' ']).unwrap_or((text, ""));
        let numbers = |text: &str, mark| -> Option<Vec<u64>> {
            text.split_terminator(mark)
                .map(|part| part.parse::<u16>().ok().map(u64::from))
                .collect()
        };
        let day = |year, month, day| Self::from_date(&format!("{year}-{month}-{day}"));
        let (start, seconds) = match (&numbers(date, '-')?[..], &numbers(time, ':')?[..]) {
            (&[year], []) => (day(year, 1, 1)?.0, year_len(year) * 86_400),
            (&[year, month], []) => (day(year, month, 1)?.0, month_len(year, month) * 86_400),
            (&[_, _, _], []) => (Self::from_date(date)?.0, 86_400),
            (&[_, _, _], &[hour @ ..24, minute @ ..60, ref second @ ..])
                if matches!(second, [] | [..60]) =>
            {
                let seconds = hour * 3600 + minute * 60 + second.iter().sum::<u64>();
                (Self::from_date(date)?.0 + seconds * 100, if second.is_empty() { 60 } else { 1 })
            }
            _ => return None,
        };
        Some(Self(start)..=Self(start + seconds * 100 - 1))
    }

    pub fn day(self) -> u64 {
        self.0 / HUNDREDTHS_PER_DAY
    }

    pub fn seconds(self) -> u64 {
        self.0 / 100
    }

    pub fn hundredths_of_day(self) -> u64 {
        self.0 % HUNDREDTHS_PER_DAY
    }

    /// Such as `23:45:00`.
    pub fn time(self) -> String {
        let seconds = self.hundredths_of_day() / 100;
        format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }

    /// Such as `23:45:00.28`.
    pub fn exact_time(self) -> String {
        format!("{}.{:02}", self.time(), self.0 % 100)
    }

    /// Such as `1988-06-15`.
    pub fn date(self) -> String {
        let (mut year, mut month, mut day) = (FIRST_YEAR, 1, self.day());
        while day >= year_len(year) {
            (year, day) = (year + 1, day - year_len(year));
        }
        while day >= month_len(year, month) {
            (month, day) = (month + 1, day - month_len(year, month));
        }
        format!("{year}-{month:02}-{:02}", day + 1)
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.date(), self.time())
    }
}
