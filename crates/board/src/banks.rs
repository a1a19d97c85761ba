//! Regions that an output switches in and out. A processor sees one flat memory, so a bank's bytes
//! change places with those that it covers.

use crate::map::{PAGE, Region, Switch};
use crate::named::NamedOutputs;
use crate::space::{AddressSpace, FLOATING, MappedPage};
use serde::{Deserialize, Serialize};

#[derive(Clone)]
pub(crate) struct Bank {
    /// Its place among the map's regions.
    pub region: usize,
    start: usize,
    switch: Switch,
    pub state: BankState,
    /// What the hidden pages are.
    pages: Vec<MappedPage>,
}

/// This is a stored form, and may only be added to.
#[derive(Clone, Serialize, Deserialize)]
pub struct BankState {
    is_in: bool,
    /// Its own bytes while it is out, and otherwise those beneath it.
    #[serde(with = "hex")]
    pub(crate) hidden: Vec<u8>,
}

impl Bank {
    pub fn of((index, region): (usize, &Region)) -> Option<Self> {
        let switch = region.when.clone()?;
        let (page, fill) =
            if region.is_rom() { (MappedPage::ReadOnly, FLOATING) } else { (MappedPage::Ram, 0) };
        Some(Self {
            region: index,
            start: region.start as usize,
            switch,
            state: BankState { is_in: false, hidden: vec![fill; region.size as usize] },
            pages: vec![page; (region.size / PAGE) as usize],
        })
    }

    fn is_wanted(&self, outputs: &NamedOutputs) -> bool {
        outputs.value(&self.switch.output).unwrap_or(0) & self.switch.mask == self.switch.is
    }
}

impl AddressSpace {
    fn flip(&mut self, index: usize) {
        let Bank { start, state, pages, .. } = &mut self.switched[index];
        self.narrow.bytes_mut()[*start..][..state.hidden.len()].swap_with_slice(&mut state.hidden);
        self.pages[*start / PAGE as usize..][..pages.len()].swap_with_slice(pages);
        state.is_in ^= true;
    }

    /// Where banks overlap, the later one lies on top.
    fn arrange(&mut self, wanted: &[bool]) {
        let changed =
            (0..wanted.len()).find(|&index| self.switched[index].state.is_in != wanted[index]);
        let affected = changed.unwrap_or(wanted.len())..wanted.len();
        for index in affected.clone().rev() {
            if self.switched[index].state.is_in {
                self.flip(index);
            }
        }
        affected.filter(|&index| wanted[index]).for_each(|index| self.flip(index));
    }

    pub(crate) fn switch_banks(&mut self, outputs: &NamedOutputs) {
        self.arrange(&Vec::from_iter(self.switched.iter().map(|bank| bank.is_wanted(outputs))));
    }

    /// Fills a region from `address` on, whether it is switched in or not.
    pub fn fill_region(&mut self, region: usize, address: u32, bytes: &[u8]) {
        let before = Vec::from_iter(self.switched.iter().map(|bank| bank.state.is_in));
        self.arrange(&Vec::from_iter(self.switched.iter().map(|bank| bank.region == region)));
        self.store(address, bytes);
        self.arrange(&before);
    }

    /// Must come before the flat memory is restored. Returns whether the states fit the banks.
    pub(crate) fn restore_banks(&mut self, states: Vec<BankState>) -> bool {
        let sizes = self.switched.iter().map(|bank| bank.state.hidden.len());
        let fit = sizes.eq(states.iter().map(|state| state.hidden.len()));
        if fit {
            self.arrange(&Vec::from_iter(states.iter().map(|state| state.is_in)));
            self.switched.iter_mut().zip(states).for_each(|(bank, state)| bank.state = state);
        }
        fit
    }
}
