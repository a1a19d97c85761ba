//! Addresses and ports that a board does not decode in full, so that others answer there again.

use crate::datasheet::Datasheet;
use crate::map::MemoryMap;
use crate::wire::At;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::Deserialize;

const MOST_MIRRORS: usize = 32;

/// The `size` places from `at` on repeat the `every` places from `of` on.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mirror {
    pub at: At,
    pub size: u32,
    of: At,
    every: u32,
}

impl Mirror {
    #[inline]
    pub(crate) fn reflect(&self, at: At) -> At {
        let offset = at.beyond(self.at).filter(|&offset| offset < self.size);
        offset.map_or(at, |offset| self.of.plus(offset % self.every))
    }

    pub fn check(&self, index: usize, cpu: &Datasheet, map: &MemoryMap) -> CheckResult {
        require!(cpu.has_narrow_bus(), "the {} takes no mirrors", cpu.name);
        require!(index < MOST_MIRRORS, "a machine has at most {MOST_MIRRORS} mirrors");
        require!(self.size > 0 && self.every > 0, "`size` and `every` must be at least 1");
        require!(
            self.at != At::Q && self.at.beyond(self.of).is_some(),
            "`at` and `of` must both be in memory, or both on ports"
        );
        cpu.check_run(self.of, self.every)?;
        cpu.check_run(self.at, self.size)?;
        map.check_free(self.at, self.size)
    }
}
