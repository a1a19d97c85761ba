//! Emulated time.

/// The operator's pace, which is that of IPS's own tick.
pub const FRAMES_PER_SECOND: u64 = 50;
/// Of the tape and the radio.
pub const BITS_PER_SECOND: u32 = 400;
const BYTE_TIME_US: u32 = 8 * 1_000_000 / BITS_PER_SECOND;

/// A moment, in clock cycles since the power came on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cycles(pub u64);

impl Cycles {
    pub const NEVER: Self = Self(u64::MAX);

    #[inline]
    pub fn after(self, cycles: u64) -> Self {
        Self(self.0.saturating_add(cycles))
    }

    #[inline]
    pub fn until(self, later: Self) -> u64 {
        later.0.saturating_sub(self.0)
    }
}

/// Something that recurs. Each moment is worked out from the count, so nothing drifts.
#[derive(Debug, Clone, Copy)]
pub struct Beat {
    pub hertz: u64,
    pub period_us: u32,
    pub first_us: u32,
}

impl Beat {
    pub fn first_after(self, now: Cycles) -> Cycles {
        let microseconds = u128::from(now.0) * 1_000_000 / u128::from(self.hertz);
        let passed =
            (microseconds.saturating_sub(self.first_us.into()) / u128::from(self.period_us)) as u64;
        (passed..)
            .map(|count| self.moment(count))
            .find(|&moment| moment > now)
            .unwrap_or(Cycles::NEVER)
    }

    pub fn moment(self, count: u64) -> Cycles {
        let microseconds =
            u128::from(count) * u128::from(self.period_us) + u128::from(self.first_us);
        let cycles = microseconds * u128::from(self.hertz) / 1_000_000;
        u64::try_from(cycles).map_or(Cycles::NEVER, Cycles)
    }
}

/// A beat, and how often it has struck.
#[derive(Debug, Clone, Copy)]
pub struct Metronome {
    beat: Beat,
    count: u64,
    next: Cycles,
}

impl Metronome {
    pub fn new(beat: Beat) -> Self {
        Self { beat, count: 0, next: beat.moment(0) }
    }

    /// The byte times of a tape or the radio. They fall midway between two ticks, so that a tick
    /// always finds exactly one.
    pub fn of_bytes(hertz: u64) -> Self {
        Self::new(Beat { hertz, period_us: BYTE_TIME_US, first_us: BYTE_TIME_US / 2 })
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn next(&self) -> Cycles {
        self.next
    }

    pub fn set_count(&mut self, count: u64) {
        (self.count, self.next) = (count, self.beat.moment(count));
    }

    pub fn strike(&mut self) {
        self.set_count(self.count.saturating_add(1));
    }
}
