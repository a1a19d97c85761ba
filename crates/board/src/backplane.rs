//! All that a device can reach: the time, the memory, the processor's pins and the peripherals.

use crate::fault::Fault;
use crate::named::NamedOutputs;
use crate::peripherals::{Peripheral, Peripherals};
use crate::pins::{Pin, Pins};
use crate::space::AddressSpace;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::time::Cycles;

/// A device's place in the description's list.
pub type Slot = u8;

/// The first block on its way into a processor that is held for it.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub bytes_to_come: u16,
    /// The last byte has arrived, and the processor is yet to be reset.
    pub is_complete: bool,
}

#[derive(Clone)]
pub struct Backplane {
    pub now: Cycles,
    pub space: AddressSpace,
    pub pins: Pins,
    pub peripherals: Peripherals,
    pub outputs: NamedOutputs,
    /// The wires from device to device that an event has just pulsed, one bit each.
    pub(crate) pulsed_wires: u32,
    pub load: Load,
    /// The timer sets this, and every device then hears of the tick.
    pub ticked: bool,
    /// Something that the guest did to a device or ROM, and cannot recover from.
    pub fault: Option<Fault>,
    /// Counts whatever may have changed a device or depended on the time. Idle skipping leaves out
    /// only the passes of a loop that do not move this count.
    pub disturbances: u64,
    /// The device that is being served.
    pub(crate) slot: Slot,
}

impl Backplane {
    pub fn new(space: AddressSpace, peripherals: Peripherals) -> Self {
        Self {
            now: Cycles(0),
            space,
            pins: Pins::default(),
            peripherals,
            outputs: NamedOutputs::default(),
            pulsed_wires: 0,
            load: Load::default(),
            ticked: false,
            fault: None,
            disturbances: 0,
            slot: 0,
        }
    }

    #[inline(always)]
    pub fn disturb(&mut self) {
        self.disturbances = self.disturbances.wrapping_add(1);
    }

    /// Sets this device's pull on a pin. The pin is asserted while any device pulls it.
    #[inline]
    pub fn drive(&mut self, pin: Pin, is_asserted: bool) {
        self.pins.drive(pin, self.slot, is_asserted);
    }

    /// From now on, this device's `sample` gives the pin's level.
    pub fn drive_on_demand(&mut self, pin: Pin) {
        self.pins.set_sampler(pin, self.slot);
    }

    /// During an event: takes one of the 32 wires between devices up and down again.
    pub fn pulse(&mut self, wire: u8) {
        self.pulsed_wires |= 1 << wire;
    }

    /// `index` is into this device's own outputs.
    pub fn set_output(&mut self, index: usize, value: u32) {
        self.outputs.set(self.slot, index, value, self.now);
    }

    /// A peripheral that this device's spec has plugged in.
    #[inline]
    pub fn peripheral<P: Peripheral>(&mut self) -> &mut P {
        self.peripherals.get_mut().expect("a device asks only for what its spec has plugged in")
    }

    pub fn is_loading(&self) -> bool {
        self.load.bytes_to_come > 0
    }

    /// One byte time of loading the first block, on a processor that takes it by DMA.
    pub fn load_by_dma(&mut self, byte: Option<u8>) {
        self.pins.offer_dma_byte(byte);
        if byte.is_some() {
            self.count_loaded_byte();
        }
    }

    /// The same on a board that stores the block itself, at address 0.
    pub fn load_into_ram(&mut self, byte: u8) {
        self.space.store((BLOCK_LEN as u16).wrapping_sub(self.load.bytes_to_come).into(), &[byte]);
        self.count_loaded_byte();
    }

    fn count_loaded_byte(&mut self) {
        self.load.bytes_to_come -= 1;
        self.load.is_complete = !self.is_loading();
    }
}
