//! What happens to bytes between the station and the spacecraft.

use fastrand::Rng;
use ipsemu_base::signal::Emission;
use ipsemu_board::InputRange;

const UPLINK_ERRORS: &str = "uplink-errors";
const DOWNLINK_ERRORS: &str = "downlink-errors";
const UMBILICAL: &str = "umbilical";

#[derive(Clone, Default)]
pub struct Airwaves {
    /// The share of bits that arrive wrong.
    pub(super) uplink_errors: f32,
    pub(super) downlink_errors: f32,
    /// Until it is, the station reads the computer's blocks even while the beacon is off.
    pub(super) umbilical_is_pulled: bool,
    pub(super) random_state: u64,
}

impl Airwaves {
    pub const INPUTS: [(&str, InputRange); 3] =
        [(DOWNLINK_ERRORS, 0.0..=0.5), (UMBILICAL, 0.0..=1.0), (UPLINK_ERRORS, 0.0..=0.5)];

    /// Returns whether `name` is one of [`Self::INPUTS`].
    pub fn set_input(&mut self, name: &str, value: f32) -> bool {
        match name {
            UPLINK_ERRORS => self.uplink_errors = value,
            DOWNLINK_ERRORS => self.downlink_errors = value,
            UMBILICAL => self.umbilical_is_pulled = value < 0.5,
            _ => return false,
        }
        true
    }

    pub fn input(&self, name: &str) -> Option<f32> {
        match name {
            UPLINK_ERRORS => Some(self.uplink_errors),
            DOWNLINK_ERRORS => Some(self.downlink_errors),
            UMBILICAL => Some(f32::from(!self.umbilical_is_pulled)),
            _ => None,
        }
    }

    pub fn uplink_is_noisy(&self) -> bool {
        self.uplink_errors > 0.0
    }

    /// Whether the computer's bytes reach the station.
    pub fn carries(&self, emission: Emission) -> bool {
        emission == Emission::Data || !self.umbilical_is_pulled
    }

    pub fn up(&mut self, byte: u8) -> u8 {
        self.spoilt(byte, self.uplink_errors)
    }

    pub fn down(&mut self, byte: u8) -> u8 {
        self.spoilt(byte, self.downlink_errors)
    }

    fn spoilt(&mut self, byte: u8, errors: f32) -> u8 {
        if errors == 0.0 {
            return byte;
        }
        let mut random = Rng::with_seed(self.random_state);
        let flips = (0..8).map(|bit| u8::from(random.f64() < errors.into()) << bit).sum::<u8>();
        self.random_state = random.get_seed();
        byte ^ flips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// About 1000 are due, and a seed has to give the same ones in every release.
    #[test]
    fn errors_come_at_their_rate_and_by_their_seed() {
        let flipped = |random_state| {
            let mut air = Airwaves { uplink_errors: 0.01, random_state, ..Airwaves::default() };
            (0..12_500).map(|_| air.up(0).count_ones()).sum::<u32>()
        };
        assert_eq!([1, 2].map(flipped), [1030, 989]);
    }
}
