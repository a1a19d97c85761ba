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
    Memory {
        start: u32,
        size: u32,
        cycles: u32,
    },
    /// Only when an opcode is fetched there.
    Fetch {
        start: u32,
        size: u32,
        cycles: u32,
    },
    Port {
        number: u16,
        cycles: u32,
    },
}

impl WaitSpec {
    #[inline]
    pub(super) fn cycles(&self) -> u64 {
        let (Self::Memory { cycles, .. } | Self::Fetch { cycles, .. } | Self::Port { cycles, .. }) =
            *self;
        cycles.into()
    }

    #[inline]
    pub(super) fn first(&self) -> At {
        match *self {
            Self::Memory { start, .. } | Self::Fetch { start, .. } => At::Memory(start),
            Self::Port { number, .. } => At::Port(number),
        }
    }

    #[inline]
    pub(super) fn covers(&self, at: At) -> bool {
        match (*self, at) {
            (
                Self::Memory { start, size, .. } | Self::Fetch { start, size, .. },
                At::Memory(address),
            ) => address.wrapping_sub(start) < size,
            _ => self.first() == at,
        }
    }

    #[inline]
    pub(super) fn is_for_fetches(&self) -> bool {
        matches!(self, Self::Fetch { .. })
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
        require!(
            cpu.marks_fetches || !self.is_for_fetches(),
            "only the 8080 and the Z80 can wait on a Fetch alone"
        );
        match *self {
            Self::Memory { start, size, .. } | Self::Fetch { start, size, .. } => {
                let end = u64::from(start) + u64::from(size);
                require!(size > 0, "the size must be at least 1");
                require!(end <= 1 << cpu.address_bits, "the {name} cannot reach #{:04X}", end - 1);
            }
            Self::Port { number, .. } => cpu.check_port(number)?,
        }
        let mut alike =
            earlier.iter().filter(|other| other.is_for_fetches() == self.is_for_fetches());
        if let Some(other) = alike.find(|other| other.overlaps(self)) {
            return Err(format!("this overlaps the wait states at {}", other.first()));
        }
        Ok(())
    }
}
