//! What a device is to the board. Each one lives in a file of `devices/`.

use super::backplane::Backplane;
use super::datasheet::Datasheet;
use super::named::InputRange;
use super::space::FLOATING;
use crate::driving::{Condition, Facts, Pace, StatusBit};
use crate::peripherals::Peripherals;
use crate::pins::Pin;
use crate::wire::At;
use crate::wire::{Selection, Wire};
use dyn_clone::DynClone;
use ipsemu_base::check::CheckResult;
use ipsemu_base::display::Display;
use ipsemu_base::time::Cycles;
use serde_json::Value;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The public `Emulator` has these traits, so every part of a machine needs them.
pub trait ThreadSafe: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> ThreadSafe for T {}

/// A job that only one device of a machine can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Beacon,
    Camera,
    Cassette,
    Converter,
    Flash,
    Gpio,
    HostFiles,
    Keyboard,
    Receiver,
    SerialPort,
    SpinSensors,
    Timer,
    Transmitter,
    VideoChip,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Beacon => "beacon",
            Self::Camera => "camera",
            Self::Cassette => "cassette",
            Self::Converter => "converter",
            Self::Flash => "flash",
            Self::Gpio => "gpio",
            Self::HostFiles => "host-file device",
            Self::Keyboard => "keyboard",
            Self::Receiver => "receiver",
            Self::SerialPort => "serial port",
            Self::SpinSensors => "set of spin sensors",
            Self::Timer => "timer",
            Self::Transmitter => "transmitter",
            Self::VideoChip => "video chip",
        })
    }
}

/// What a device's check can see of the machine around it.
pub struct MachineOutline<'a> {
    pub cpu: &'a Datasheet,
    pub roles: &'a [Role],
    pub outputs: &'a [String],
    /// Those that its devices can tell a `Status` register.
    pub conditions: &'a [Condition],
}

impl MachineOutline<'_> {
    pub fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }
}

/// A device's fields in a machine file. They are a stored form, and may only be added to.
pub trait DeviceSpec: ThreadSafe {
    fn role(&self) -> Option<Role> {
        None
    }

    /// Adds what lies behind its connectors, such as a keyboard's keys or a recorder's tape.
    fn plug_in(&self, _: &mut Peripherals) {}

    fn wires(&self) -> Vec<Wire> {
        Vec::new()
    }

    /// The flag pins that it drives, by their numbers from 1.
    fn flags(&self) -> Vec<u8> {
        Vec::new()
    }

    /// What a scenario can set. [`Device::set_input`] knows each by its place in this list.
    fn inputs(&self) -> Vec<(String, InputRange)> {
        Vec::new()
    }

    /// What a run can log. [`Backplane::set_output`] knows each by its place in this list.
    fn outputs(&self) -> Vec<String> {
        Vec::new()
    }

    fn pulls(&self, _: Pin) -> bool {
        false
    }

    /// Whether it can serve a native engine, which has no bus.
    fn needs_no_bus(&self) -> bool {
        false
    }

    /// Its own rules. Those for wires, flags and roles are checked for it.
    fn check(&self, _: &MachineOutline) -> CheckResult {
        Ok(())
    }

    /// What the firmware needs to know besides the registers.
    fn constants(&self) -> Vec<(&'static str, u32)> {
        Vec::new()
    }

    /// The same for the IPS that suits any wiring.
    fn facts(&self) -> Facts {
        Vec::new()
    }

    /// What the firmware for a ground station would need it to be, if it is something else.
    fn unusual(&self) -> Option<&'static str> {
        None
    }

    /// What it can tell a `Status` register, through [`Device::holds`].
    fn conditions(&self) -> Vec<Condition> {
        Vec::new()
    }

    /// The conditions that its registers show.
    fn status_bits(&self) -> Vec<StatusBit> {
        Vec::new()
    }

    /// Whether those are other devices' conditions, which the board then fills in.
    fn borrows_conditions(&self) -> bool {
        false
    }

    fn pace(&self, _hertz: u64) -> Option<Pace> {
        None
    }

    /// If it latches the pulses on this wire: the bit that shows one, and the register whose reading
    /// clears that.
    fn latches(&self, _wire: u8) -> Option<(StatusBit, At)> {
        None
    }

    /// Whether it can send this [key](ipsemu_base::keyboard), if it takes keys at all.
    fn has_key(&self, key: u8) -> Option<bool> {
        (self.role() == Some(Role::Keyboard)).then_some(key.is_ascii())
    }

    /// Whether it must know the very cycle in which the processor looks at a flag or changes Q.
    fn needs_exact_time(&self) -> bool {
        false
    }

    /// Whether it has [`Device::thefts`].
    fn steals_cycles(&self) -> bool {
        false
    }

    /// The device at power-on, for a clock of `hertz`.
    fn build(&self, hertz: u64) -> Box<dyn Device>;
}

/// A run of events that change no line and look at no memory, so that a processor can run ahead of them.
pub struct Thefts {
    /// The first event that is none of them.
    pub until: Cycles,
    /// They take at most so many cycles in all.
    pub cycles: u64,
}

/// A running device. Whatever it does of its own accord, it does in `event` or `tick`.
pub trait Device: DynClone + ThreadSafe {
    /// Drives the lines as its state says, at power-on and after `restore`.
    fn connect(&mut self, _: &mut Backplane) {}

    /// Called between two frames, and for a snapshot once more before `restore`.
    fn set_input(&mut self, _index: usize, _value: f32, _: &mut Backplane) {}

    /// The present value of an input.
    fn input(&self, _index: usize) -> f32 {
        0.0
    }

    /// The uplink has reset the computer.
    fn reset(&mut self, _: &mut Backplane) {}

    fn read(&mut self, _: Selection, _: &mut Backplane) -> u32 {
        FLOATING.into()
    }

    /// Whether reading this register now would change nothing, and give the same value until the
    /// next event. Only a loop that reads such registers alone can be skipped.
    fn is_steady(&self, _: Selection, _: &Backplane) -> bool {
        false
    }

    fn write(&mut self, _: Selection, _value: u32, _: &mut Backplane) {}

    fn next_event(&self) -> Cycles {
        Cycles::NEVER
    }

    /// `next_event` has come, and must move on.
    fn event(&mut self, _: &mut Backplane) {}

    /// Its next events, if they do nothing but take cycles from the processor.
    fn thefts(&self) -> Option<Thefts> {
        None
    }

    /// Whether one of its conditions holds, as a `Status` register is read. If asking changes
    /// anything, it must call [`Backplane::disturb`].
    fn holds(&mut self, _: Condition, _: &mut Backplane) -> bool {
        false
    }

    /// A named output has changed.
    fn follow_outputs(&mut self, _: &mut Backplane) {}

    /// What it shows, if it draws a picture now.
    fn display(&self, _: &Backplane) -> Option<Display> {
        None
    }

    /// The timer has ticked.
    fn tick(&mut self, _: &mut Backplane) {}

    /// Other devices have pulsed these wires, one bit each.
    fn hear_pulses(&mut self, _wires: u32, _: &mut Backplane) {}

    /// The processor has taken the interrupt that this device requests.
    fn acknowledge(&mut self, _: &mut Backplane) {}

    /// The level of the pin that it drives on demand.
    fn sample(&mut self, _: &mut Backplane) -> bool {
        false
    }

    /// The byte that it has asked for on the pin `DmaOut`.
    fn take_dma(&mut self, _value: u8, _: &mut Backplane) {}

    /// Its state in a snapshot. This is a stored form, and may only be added to.
    fn save(&self) -> Value {
        Value::Null
    }

    fn restore(&mut self, _: Value) -> serde_json::Result<()> {
        Ok(())
    }
}

dyn_clone::clone_trait_object!(Device);
