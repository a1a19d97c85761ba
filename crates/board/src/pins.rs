//! A processor's input pins, as the devices drive them.
//!
//! A processor declares the pins that it has, in its [`Datasheet`](crate::Datasheet). The board keeps
//! all of them in the same way, and does not know whose they are.

use crate::backplane::Slot;

/// What a pin is for. Each processor has its own names for these.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pin {
    /// A request that the program can mask, and that the processor acknowledges.
    Interrupt,
    /// A second, more urgent request, which is never acknowledged.
    FastInterrupt,
    /// A request that the program cannot mask. The processor answers an edge, not a level.
    NonMaskable,
    /// An edge here interrupts nothing, but sets a flag that the program can test.
    External,
    /// A device has a byte to put into memory.
    DmaIn,
    /// A device wants a byte from memory.
    DmaOut,
    /// Levels that the program can test.
    Flag1,
    Flag2,
    Flag3,
    Flag4,
}

const PIN_COUNT: usize = Pin::Flag4 as usize + 1;

impl Pin {
    pub const FLAGS: [Self; 4] = [Self::Flag1, Self::Flag2, Self::Flag3, Self::Flag4];

    /// `number` counts from 1, as in a machine file, which has been checked.
    #[inline(always)]
    pub fn flag(number: u8) -> Self {
        Self::FLAGS[usize::from(number.wrapping_sub(1)) % Self::FLAGS.len()]
    }

    pub fn takes_edges(self) -> bool {
        matches!(self, Self::NonMaskable | Self::External)
    }
}

#[derive(Clone, Default)]
pub struct Pins {
    /// For each pin, the devices that assert it, with one bit for each slot.
    drivers: [u64; PIN_COUNT],
    /// For each pin, the device that works out its level only when the processor looks.
    samplers: [Option<Slot>; PIN_COUNT],
    latched: Latched,
}

/// What waits for the processor, which takes it without any device's knowing.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Latched {
    edges: [bool; PIN_COUNT],
    /// `DmaIn` is asserted for as long as there is one.
    pub dma_byte: Option<u8>,
}

impl Pins {
    #[inline(always)]
    pub fn is_asserted(&self, pin: Pin) -> bool {
        if pin == Pin::DmaIn { self.latched.dma_byte.is_some() } else { self.drivers(pin) != 0 }
    }

    /// Whether the pin has had an edge since this was last asked.
    #[inline(always)]
    pub fn take_edge(&mut self, pin: Pin) -> bool {
        std::mem::take(&mut self.latched.edges[pin as usize])
    }

    #[inline]
    pub fn take_dma_byte(&mut self) -> Option<u8> {
        self.latched.dma_byte.take()
    }

    pub(crate) fn offer_dma_byte(&mut self, byte: Option<u8>) {
        self.latched.dma_byte = byte;
    }

    pub(crate) fn raise_edge(&mut self, pin: Pin) {
        self.latched.edges[pin as usize] = true;
    }

    pub(crate) fn has_edge(&self) -> bool {
        self.latched.edges.contains(&true)
    }

    #[inline]
    pub(crate) fn latched(&self) -> Latched {
        self.latched
    }

    #[inline]
    pub(crate) fn drive(&mut self, pin: Pin, slot: Slot, is_asserted: bool) {
        let drivers = &mut self.drivers[pin as usize];
        *drivers = *drivers & !(1 << slot) | u64::from(is_asserted) << slot;
    }

    #[inline(always)]
    pub(crate) fn drivers(&self, pin: Pin) -> u64 {
        self.drivers[pin as usize]
    }

    /// Releases the pin for the first device that asserts it, and returns that device.
    pub(crate) fn take_driver(&mut self, pin: Pin) -> Option<Slot> {
        let slot = self.is_asserted(pin).then(|| self.drivers(pin).trailing_zeros() as Slot)?;
        self.drive(pin, slot, false);
        Some(slot)
    }

    pub(crate) fn set_sampler(&mut self, pin: Pin, slot: Slot) {
        self.samplers[pin as usize] = Some(slot);
    }

    #[inline(always)]
    pub(crate) fn sampler(&self, pin: Pin) -> Option<Slot> {
        self.samplers[pin as usize]
    }
}
