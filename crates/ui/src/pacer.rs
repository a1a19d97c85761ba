//! Keeps emulated time in step with the wall clock.

use ipsemu_base::time::FRAMES_PER_SECOND;
use std::time::Duration;

/// A shorter delay is made up for. A longer one is a suspend or a slow host, and is let go.
const LONGEST_DEBT: Duration = Duration::from_millis(500);

pub trait Clock {
    /// Since some fixed moment. It never runs backwards.
    fn elapsed(&self) -> Duration;
    /// Since the start of 1970.
    fn utc(&self) -> Duration;
}

/// Each frame's moment is worked out from the count, so that late wake-ups do not add up.
#[derive(Default)]
pub struct Pacer {
    origin: Duration,
    frames: u64,
}

impl Pacer {
    pub fn restart(&mut self, now: Duration) {
        (self.origin, self.frames) = (now, 0);
    }

    /// Counts a frame if one is due, and otherwise tells how long that takes.
    pub fn claim_frame(&mut self, now: Duration, speed: f64) -> Result<(), Duration> {
        let seconds = self.frames as f64 / FRAMES_PER_SECOND as f64 / speed;
        let due = self.origin + Duration::from_secs_f64(seconds);
        if now < due {
            return Err(due - now);
        }
        if now - due > LONGEST_DEBT {
            self.restart(now);
        }
        self.frames += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames_at(pacer: &mut Pacer, now: Duration, speed: f64) -> usize {
        std::iter::from_fn(|| pacer.claim_frame(now, speed).ok()).count()
    }

    #[test]
    fn an_hour_of_late_wake_ups_loses_no_frame() {
        for (speed, expected) in [(1.0, 180_001), (0.3, 54_001), (7.0, 1_260_001)] {
            let mut pacer = Pacer::default();
            let moments = (0..3_600_000).step_by(37).chain([3_600_001]);
            let frames = moments.map(|ms| frames_at(&mut pacer, Duration::from_millis(ms), speed));
            assert_eq!(frames.sum::<usize>(), expected);
        }
    }

    #[test]
    fn a_suspend_is_not_made_up_for() {
        let (mut pacer, morning) = (Pacer::default(), Duration::from_secs(30_000));
        assert_eq!(frames_at(&mut pacer, Duration::from_millis(100), 1.0), 6);
        assert_eq!(frames_at(&mut pacer, morning, 1.0), 1);
        let wait = pacer.claim_frame(morning, 1.0);
        assert_eq!(wait, Err(Duration::from_millis(20)));
    }
}
