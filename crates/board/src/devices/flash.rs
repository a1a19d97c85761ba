//! IHU-2's flash: bulk-erased chips of 256 KiB, with one byte at every fourth address. Each chip
//! appears twice. They take commands only while the programming voltage is on, and at once.

use crate::peripherals::{Peripheral, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;

const CHIP_LEN: usize = 0x4_0000;
/// The addresses that a chip answers.
const WINDOW: usize = 2 * 4 * CHIP_LEN;
const MOST_CHIPS: usize = 4;
const VOLTAGE_ON: u32 = 0xC9AD;
const ERASED: u8 = 0xFF;

registers! {
    Chips = "flash",
    Voltage = "flash-voltage",
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlashSpec {
    at: u32,
    /// For each chip, the byte that it is full of when no file says otherwise.
    chips: Vec<u8>,
    voltage: At,
}

impl DeviceSpec for FlashSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Flash)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        let chips: Vec<_> =
            self.chips.iter().take(MOST_CHIPS).map(|&fresh| vec![fresh; CHIP_LEN]).collect();
        peripherals.plug_in(FlashChips(Arc::new(chips.concat())));
    }

    fn wires(&self) -> Vec<Wire> {
        let chips = Wire::both(Register::Chips, self.at, (self.chips.len() * WINDOW) as u32);
        chips.into_iter().chain([Wire::output(Register::Voltage, self.voltage)]).collect()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!((1..=MOST_CHIPS).contains(&self.chips.len()), "there must be 1 to 4 chips");
        Ok(())
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Flash { state: StoredFlash::default() })
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum ChipMode {
    #[default]
    Reading,
    AboutToProgram,
    AboutToErase,
    /// Any read gives the byte that was addressed last.
    Verifying,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredFlash {
    has_voltage: bool,
    /// Each chip's mode, and the offset that it has latched.
    chips: [(ChipMode, usize); MOST_CHIPS],
}

/// The chips' bytes, one chip after another. A copy of the machine shares them until either writes.
#[derive(Clone)]
pub struct FlashChips(pub Arc<Vec<u8>>);

impl Peripheral for FlashChips {
    fn stored_name(&self) -> &'static str {
        "flash"
    }

    fn save(&self) -> Value {
        json!(hex::encode(&*self.0))
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        let bytes: Vec<u8> = hex::deserialize(state)?;
        if bytes.len() != self.0.len() {
            return Err(serde::de::Error::custom("its flash is not the one that it describes"));
        }
        self.0 = Arc::new(bytes);
        Ok(())
    }
}

#[derive(Clone)]
struct Flash {
    state: StoredFlash,
}

fn chip_and_offset(selection: Selection) -> (usize, usize) {
    (selection.offset as usize / WINDOW, selection.offset as usize / 4 % CHIP_LEN)
}

fn chip_mut(lines: &mut Backplane, chip: usize) -> &mut [u8] {
    &mut Arc::make_mut(&mut lines.peripheral::<FlashChips>().0)[chip * CHIP_LEN..][..CHIP_LEN]
}

impl Device for Flash {
    fn reset(&mut self, _: &mut Backplane) {
        self.state = StoredFlash::default();
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let (chip, offset) = chip_and_offset(selection);
        let offset = match self.state.chips[chip] {
            (ChipMode::Verifying, latched) => latched % CHIP_LEN,
            _ => offset,
        };
        lines.peripheral::<FlashChips>().0[chip * CHIP_LEN + offset].into()
    }

    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        true
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        if Register::of(selection) == Register::Voltage {
            self.state = StoredFlash { has_voltage: value == VOLTAGE_ON, ..StoredFlash::default() };
            return;
        }
        let (chip, offset) = chip_and_offset(selection);
        let (mode, latched) = self.state.chips[chip];
        self.state.chips[chip] = match (mode, value as u8) {
            _ if !self.state.has_voltage => return,
            (ChipMode::AboutToProgram, byte) => {
                chip_mut(lines, chip)[offset] &= byte;
                (ChipMode::Reading, offset)
            }
            (ChipMode::AboutToErase, 0x20) => {
                chip_mut(lines, chip).fill(ERASED);
                (ChipMode::Reading, latched)
            }
            (_, 0x20) => (ChipMode::AboutToErase, latched),
            (_, 0x40) => (ChipMode::AboutToProgram, latched),
            (_, 0xA0) => (ChipMode::Verifying, offset),
            (_, 0xC0) => (ChipMode::Verifying, latched),
            _ => (ChipMode::Reading, latched),
        };
    }

    fn save(&self) -> Value {
        json!(self.state)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.state = serde_json::from_value(state)?;
        Ok(())
    }
}
