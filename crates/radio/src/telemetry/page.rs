//! The cells of memory that a block reports.

use super::stamp::Stamp;
use std::ops::Range;

/// Where a flight system keeps what. Cells have the numbers of the spacecraft's own documents.
#[derive(Debug, PartialEq)]
pub struct Layout {
    pub cells: Range<u16>,
    /// The converter's channels.
    pub channels: Range<u16>,
    pub status: u16,
    pub transponder: u16,
    /// The place in the orbit, in 256ths from perigee. The orbit's number follows it.
    pub z: u16,
    clock: u16,
    event_number: u16,
    latches: Range<u16>,
}

impl Layout {
    /// That of AO-10 and AO-13.
    pub const IPS_C: &Self = &Self {
        cells: 0..0x80,
        channels: 0..0x40,
        status: 0x56,
        transponder: 0x5E,
        z: 0x65,
        clock: 0x68,
        event_number: 0x7E,
        latches: 0x40..0x47,
    };
    /// That of AO-40.
    pub const IPS_D: &Self = &Self {
        cells: 0x100..0x200,
        channels: 0x100..0x180,
        status: 0x1D9,
        transponder: 0x194,
        z: 0x1A5,
        clock: 0x1A8,
        event_number: 0x1DE,
        latches: 0x181..0x190,
    };
}

/// The cells that a block reports, and when they were read.
#[derive(Debug, Clone, PartialEq)]
pub struct ReportedPage {
    /// `None` if the block has no clock.
    pub stamp: Option<Stamp>,
    pub layout: &'static Layout,
    /// From the layout's first cell on.
    cells: Box<[Option<u8>]>,
}

impl ReportedPage {
    /// `bytes` are the first cells. Its time is that of its own clock.
    pub(super) fn copied(layout: &'static Layout, bytes: &[u8]) -> Self {
        let clock = bytes.get(usize::from(layout.clock - layout.cells.start)..);
        let stamp = clock.and_then(|clock| Stamp::from_clock(*clock.first_chunk()?));
        let cells = (0..layout.cells.len()).map(|index| bytes.get(index).copied()).collect();
        Self { stamp, layout, cells }
    }

    pub(super) fn at(self, stamp: Stamp) -> Self {
        Self { stamp: Some(stamp), ..self }
    }

    pub(super) fn set(&mut self, number: u16, count: Option<u8>) {
        self.cells[usize::from(number - self.layout.cells.start)] = count;
    }

    pub(super) fn set_latches(&mut self, counts: impl Iterator<Item = Option<u8>>) {
        self.layout.latches.clone().zip(counts).for_each(|(cell, count)| self.set(cell, count));
    }

    pub(super) fn set_event_number(&mut self, number: u16) {
        (self.layout.event_number..)
            .zip(number.to_le_bytes())
            .for_each(|(cell, byte)| self.set(cell, Some(byte)));
    }

    pub fn cell(&self, number: u16) -> Option<u8> {
        *self.cells.get(usize::from(number.checked_sub(self.layout.cells.start)?))?
    }

    /// The cells of `range`, if the block has them all.
    pub fn cells(&self, range: Range<u16>) -> Option<Vec<u8>> {
        range.map(|number| self.cell(number)).collect()
    }

    fn word(&self, number: u16) -> Option<u16> {
        Some(u16::from_le_bytes([self.cell(number)?, self.cell(number + 1)?]))
    }

    pub fn channels(&self) -> Vec<u8> {
        self.cells(self.layout.channels.clone()).unwrap_or_default()
    }

    pub fn latches(&self) -> Option<Vec<u8>> {
        self.cells(self.layout.latches.clone())
    }

    pub fn status(&self) -> Option<u8> {
        self.cell(self.layout.status)
    }

    pub fn transponder(&self) -> Option<u8> {
        self.cell(self.layout.transponder)
    }

    pub fn z(&self) -> Option<u8> {
        self.cell(self.layout.z)
    }

    pub fn orbit(&self) -> Option<u16> {
        self.word(self.layout.z + 1)
    }

    pub fn event_number(&self) -> Option<u16> {
        self.word(self.layout.event_number)
    }
}
