//! Finds the wires that an access may select, without a search through all of them.

use crate::backplane::Slot;
use crate::{At, PAGE, Wire};

/// A prime, because devices lie at round addresses.
const GROUPS: usize = 61;

/// The wires of one direction. Each is in every group that one of its addresses leads to.
pub(crate) struct Routes([Vec<(Wire, Slot)>; GROUPS]);

#[inline(always)]
fn group(at: At) -> usize {
    let key = match at {
        At::Memory(address @ ..0x1_0000) => address >> 8,
        At::Memory(address) => address >> 24,
        At::Port(_) | At::Q => 0,
    };
    key as usize % GROUPS
}

impl Routes {
    pub fn of<'a>(wires: impl Iterator<Item = &'a (Wire, Slot)>) -> Self {
        let mut groups = [const { Vec::new() }; GROUPS];
        for &(wire, slot) in wires {
            let mut is_in = [false; GROUPS];
            let offsets = (0..wire.span).step_by(PAGE as usize).chain(wire.span.checked_sub(1));
            offsets.for_each(|offset| is_in[group(wire.at.plus(offset))] = true);
            for (wires, _) in groups.iter_mut().zip(is_in).filter(|(_, is_in)| *is_in) {
                wires.push((wire, slot));
            }
        }
        Self(groups)
    }

    /// In the order of the devices.
    #[inline(always)]
    pub fn near(&self, at: At) -> &[(Wire, Slot)] {
        &self.0[group(at)]
    }
}
