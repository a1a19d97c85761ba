//! Slow memory and ports, as a machine file lists them.

use super::datasheet::{Datasheet, WaitLine};
use super::map::PAGE;
use super::wire::At;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;

const MOST_ENTRIES: usize = 64;
const MOST_CYCLES: u32 = 255;

/// Every access there takes `cycles` more of the processor's clock.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename = "WaitStates", deny_unknown_fields)]
pub enum WaitSpec {
    Memory { start: u32, size: u32, cycles: u32 },
    Port { number: u16, cycles: u32 },
}

impl WaitSpec {
    #[inline]
    pub(super) fn cycles(&self) -> u64 {
        let (Self::Memory { cycles, .. } | Self::Port { cycles, .. }) = *self;
        cycles.into()
    }

    #[inline]
    pub(super) fn first(&self) -> At {
        match *self {
            Self::Memory { start, .. } => At::Memory(start),
            Self::Port { number, .. } => At::Port(number),
        }
    }

    #[inline]
    pub(super) fn covers(&self, at: At) -> bool {
        match (*self, at) {
            (Self::Memory { start, size, .. }, At::Memory(address)) => {
                address.wrapping_sub(start) < size
            }
            _ => self.first() == at,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.covers(other.first()) || other.covers(self.first())
    }

    pub(super) fn touches_page(&self, page: u8) -> bool {
        self.overlaps(&Self::Memory { start: u32::from(page) * PAGE, size: PAGE, cycles: 0 })
    }

    pub fn check(&self, cpu: &Datasheet, earlier: &[Self]) -> CheckResult {
        let name = cpu.name;
        require!(
            cpu.wait_line != WaitLine::Absent,
            "the {name} has no READY or WAIT line, and so no wait states"
        );
        require!(earlier.len() < MOST_ENTRIES, "`wait_states` has at most {MOST_ENTRIES} entries");
        require!(
            self.cycles() <= MOST_CYCLES.into(),
            "an access waits at most {MOST_CYCLES} cycles"
        );
        match *self {
            Self::Memory { start, size, .. } => {
                let end = u64::from(start) + u64::from(size);
                require!(size > 0, "the size must be at least 1");
                require!(end <= 1 << cpu.address_bits, "the {name} cannot reach #{:04X}", end - 1);
            }
            Self::Port { number, .. } => cpu.check_port(number)?,
        }
        if let Some(other) = earlier.iter().find(|other| other.overlaps(self)) {
            return Err(format!("this overlaps the wait states at {}", other.first()));
        }
        Ok(())
    }
}
