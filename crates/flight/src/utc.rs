//! A date and time, as a user writes it.

use ipsemu_radio::telemetry::Stamp;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

pub(crate) const SECONDS_PER_DAY: f64 = 86_400.0;
/// The spacecraft's clock counts its days in 16 bits, from the start of the first of these years.
const YEARS: std::ops::RangeInclusive<u64> = 1978..=2156;

/// Hundredths of a second since 1978 began, as on the spacecraft's clock. It knows no leap seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Utc(pub u64);

impl Utc {
    pub fn stamp(self) -> Stamp {
        Stamp(self.0)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 100.0
    }

    pub fn after(self, seconds: f64) -> Self {
        Self(self.0.saturating_add_signed((seconds * 100.0).round() as i64))
    }

    pub(crate) fn days(self) -> f64 {
        self.seconds() / SECONDS_PER_DAY
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('Z');
        let (date, time) = text.split_once(['T', ' ']).unwrap_or((text, "0:0"));
        let numbers = |text: &str, between| -> Option<Vec<u8>> {
            text.split::<char>(between).map(|field| field.parse().ok()).collect()
        };
        let (year, rest) = date.split_once('-')?;
        let year = year.parse().ok().filter(|year| YEARS.contains(year))?;
        let [month, day] = numbers(rest, '-')?[..] else { return None };
        let (hours, minutes, seconds) = match numbers(time, ':')?[..] {
            [hours, minutes] => (hours, minutes, 0),
            [hours, minutes, seconds] => (hours, minutes, seconds),
            _ => return None,
        };
        let wanted = format!("{year}-{month:02}-{day:02}");
        let earliest = (year - YEARS.start()) * 365 + u64::from(month.checked_sub(1)?) * 28;
        (earliest..earliest + 110).find_map(|day| {
            let [low, high] = u16::try_from(day).ok()?.to_le_bytes();
            let stamp = Stamp::from_clock([0, seconds, minutes, hours, low, high])?;
            (stamp.date() == wanted).then_some(Self(stamp.0))
        })
    }
}

impl FromStr for Utc {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = YEARS.into_inner();
        let cause = || format!("a date is written as 1986-02-01T18:00:00, from {first} to {last}");
        Self::parse(text).ok_or_else(cause)
    }
}

impl TryFrom<String> for Utc {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Utc> for String {
    fn from(utc: Utc) -> Self {
        utc.to_string()
    }
}

/// Such as `1986-02-01T18:00:00`.
impl fmt::Display for Utc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}T{}", self.stamp().date(), self.stamp().time())
    }
}
