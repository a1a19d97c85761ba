//! Slow memory and ports, as a machine file lists them.

use super::datasheet::{Datasheet, WaitLine};
use super::map::PAGE;
use super::watchers::PageWaits;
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

    /// Its first address and the one after its last.
    pub(super) fn edges(&self) -> [u64; 2] {
        match *self {
            Self::Memory { start, size, .. } => [start.into(), u64::from(start) + u64::from(size)],
            Self::Fetch { .. } | Self::Port { .. } => [0; 2],
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.covers(other.first()) || other.covers(self.first())
    }

    /// A page whose bytes wait for different times is left to be timed.
    pub(super) fn in_page(all: &[Self], page: u8, line: WaitLine) -> PageWaits {
        let (start, mut waits) = (u32::from(page) * PAGE, PageWaits::NONE);
        for spec in
            all.iter().filter(|it| it.overlaps(&Self::Memory { start, size: PAGE, cycles: 0 }))
        {
            let is_whole = [start, start + PAGE - 1].iter().all(|&at| spec.covers(At::Memory(at)));
            match (is_whole, spec.is_for_fetches(), spec.cycles() as u8) {
                (false, ..) => return PageWaits::TIMED,
                (true, true, cycles) => waits.fetch = cycles,
                (true, false, cycles) if line == WaitLine::ReadsOnly => waits.read = cycles,
                (true, false, cycles) => (waits.read, waits.write) = (cycles, cycles),
            }
        }
        waits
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
