//! Compares what two machines hold in the same constant, variable or field.

use super::addresses::Correspondence;
use ipsemu_session::guest::Guest;
use std::ops::Range;

pub struct Values<'a> {
    pub name: &'a str,
    pub guests: [&'a Guest; 2],
    pub ranges: [Range<u32>; 2],
}

impl Values<'_> {
    fn cells(&self, offset: u32) -> [i32; 2] {
        [0, 1].map(|side| {
            let guest = self.guests[side];
            guest.signed(guest.cell(self.ranges[side].start.wrapping_add(offset)))
        })
    }

    /// Some systems round a field's length up.
    pub fn common_len(&self) -> u32 {
        self.ranges[0].len().min(self.ranges[1].len()) as u32
    }

    /// The first difference among the bytes at `offsets`. Callers name only those that have been
    /// written, since a new field holds whatever was in memory.
    pub fn difference(
        &self,
        mut offsets: impl Iterator<Item = u32>,
        names: &mut Correspondence,
    ) -> Option<String> {
        let (name, widths) = (self.name, self.guests.map(Guest::cell_len));
        if [0, 1].iter().all(|&side| self.ranges[side].len() == widths[side] as usize) {
            let [a, b] = offsets.next().map(|_| self.cells(0))?;
            return (!names.are_equal([a, b])).then(|| format!("{name} holds {a} and {b}"));
        }
        let byte = |side: usize, offset| self.guests[side].byte(self.ranges[side].start + offset);
        let mut is_in_address = |offset: u32| {
            let starts = offset.saturating_sub(widths[0] - 1)..=offset;
            starts
                .filter(|start| start + widths[0] <= self.common_len())
                .any(|start| names.are_equal(self.cells(start)))
        };
        let offset = offsets
            .filter(|&offset| offset < self.common_len())
            .find(|&offset| byte(0, offset) != byte(1, offset) && !is_in_address(offset))?;
        Some(format!(
            "byte {offset} of {name} is #{:02X} and #{:02X}",
            byte(0, offset),
            byte(1, offset)
        ))
    }
}
