//! Sets `UHR` to UTC, by input like any other.
//!
//! That input goes first, while the guest is in a known state. The input behind it may be
//! fast-forwarded, which would leave `UHR` ahead, so a copy of the machine measures by how much.

use super::pacer::Clock;
use super::progress::Progress;
use ipsemu_base::source::Source;
use ipsemu_description::image::Dialect;
use ipsemu_session::operator::Session;
use std::time::Duration;

/// 1978-01-01, which is AMSAT's day 0, in seconds since 1970.
const AMSAT_EPOCH: f64 = 252_460_800.0;
const SECONDS_PER_DAY: u64 = 86_400;
const LONGEST_REHEARSAL: Duration = Duration::from_secs(10);

/// `UHR`'s three cells: hundredths and seconds, minutes and hours, and the day.
fn cells(utc: f64) -> [u16; 3] {
    let seconds = (utc - AMSAT_EPOCH).round() as u64;
    let (day, time) = (seconds / SECONDS_PER_DAY, seconds % SECONDS_PER_DAY);
    let (hours, minutes) = (time / 3600, time / 60 % 60);
    [(time % 60) << 8, hours << 8 | minutes, day].map(|cell| cell as u16)
}

/// `None` if the guest lacks the words for it.
fn setting(session: &Session, [seconds, time, day]: [u16; 3]) -> Option<Source> {
    let [base, fetch, store] = match session.dialect()? {
        Dialect::German | Dialect::Mixed => ["BASIS", "@", "!"],
        Dialect::English => ["BASE", "@", "!"],
        Dialect::Cross => ["basis", "@n", "!n"],
    };
    let defines = |word| session.guest().defines(word);
    let clock = session.guest().layout().clock;
    // The seconds are cleared first, so that no carry can fall between two stores.
    let [seconds, time, day] = [seconds, time, day].map(u32::from);
    let stores: &[_] = match session.guest().cell_len() {
        2 => &[(0, 0), (time, 2), (day, 4), (seconds, 0)],
        _ => &[(0, 0), (day, 4), (time << 16 | seconds, 0)],
    };
    let stores =
        stores.iter().map(|&(value, at)| format!("{value} {} {store}", clock.wrapping_add(at)));
    let stores: Vec<_> = stores.collect();
    // Reading a number changes the base.
    let text = format!("{base} {fetch} {} {base} {store}", stores.join(" "));
    let is_understood = [base, fetch, store].into_iter().all(defines);
    is_understood.then(|| Source::from_text("setting UHR", &text))
}

pub struct Rehearsal {
    copy: Session,
    progress: Progress,
    /// The day that the copy is told to set. It differs from the one that it has.
    day: u16,
    /// In the copy's emulated seconds.
    stored_at: Option<f64>,
    host_time: Duration,
}

fn day_of(session: &Session) -> u16 {
    let [.., low, high] = session.guest().clock();
    u16::from_le_bytes([low, high])
}

impl Rehearsal {
    /// `None` if the clock of this guest cannot be set.
    pub fn begin(session: &Session) -> Option<Self> {
        let (mut copy, day) = (session.clone(), day_of(session) ^ 0x4000);
        let setting = setting(session, [0, 0, day])?;
        copy.enter_first(&setting).ok()?;
        Some(Self {
            copy,
            progress: Progress::default(),
            day,
            stored_at: None,
            host_time: Duration::ZERO,
        })
    }

    /// Runs a frame of the copy, and in the end returns the input for `session`.
    /// `speed` is that of a transfer; `None` is as fast as can be.
    pub fn step(
        &mut self,
        session: &Session,
        speed: Option<f64>,
        clock: &dyn Clock,
    ) -> Option<Source> {
        let before = clock.elapsed();
        self.copy.advance();
        self.progress.watch(&self.copy);
        self.host_time += clock.elapsed() - before;
        let now = self.copy.machine().seconds();
        if day_of(&self.copy) == self.day {
            self.stored_at.get_or_insert(now);
        }
        let rest_is_in_real_time = speed == Some(1.0) && self.stored_at.is_some();
        if self.progress.is_transferring()
            && !rest_is_in_real_time
            && self.host_time < LONGEST_REHEARSAL
        {
            return None;
        }
        let wait = speed.map_or(self.host_time.as_secs_f64(), |speed| {
            (now - session.machine().seconds()) / speed
        });
        let ticked = now - self.stored_at.unwrap_or(now);
        setting(session, cells(clock.utc().as_secs_f64() + wait - ticked))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_count_from_1978() {
        assert_eq!(cells(AMSAT_EPOCH), [0; 3]);
        // AO-40's launch: 2000-11-16 01:07:07.
        assert_eq!(cells(974_336_827.0), [0x0700, 0x0107, 8355]);
    }
}
