//! A reading of a spacecraft's clock.

use std::fmt;

const HUNDREDTHS_PER_DAY: u64 = 8_640_000;
/// AMSAT's day 0 is the first of January of this year.
const FIRST_YEAR: u64 = 1978;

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
        loop {
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let length = match month {
                2 => 28 + u64::from(is_leap),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if day < length {
                return format!("{year}-{month:02}-{:02}", day + 1);
            }
            (year, month, day) = (year + month / 12, month % 12 + 1, day - length);
        }
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.date(), self.time())
    }
}
