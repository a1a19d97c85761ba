//! The 6821 or 6520: two parallel ports, each with an input that latches a pulse. The lines CA2 and
//! CB2 are left out.

use super::stores_its_state;
use crate::driving::{Condition, StatusBit};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Pin, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::{Deserialize, Serialize};

const INTERRUPT_ENABLED: u8 = 0x01;
/// Without it, the direction register stands in the data's place.
const DATA_CHOSEN: u8 = 0x04;
const WRITABLE: u8 = 0x3F;
const PULSED: u8 = 0x80;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PortSpec {
    /// The named output that has its eight lines.
    output: Option<String>,
    /// What the lines read that are inputs. By default all are 1.
    input: Option<u8>,
    /// The wire that leads to CA1 or CB1.
    wire: Option<u8>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PiaSpec {
    at: At,
    /// The order is data A, data B, control A, control B.
    #[serde(default)]
    controls_last: bool,
    /// Its requests reach the processor.
    #[serde(default)]
    interrupt: bool,
    #[serde(default)]
    a: PortSpec,
    #[serde(default)]
    b: PortSpec,
}

/// The port, and whether it is the control register.
fn decode(offset: u32, controls_last: bool) -> (usize, bool) {
    let (low, high) = (offset & 1, offset >> 1 & 1);
    if controls_last { (low as usize, high == 1) } else { (high as usize, low == 1) }
}

impl DeviceSpec for PiaSpec {
    fn wires(&self) -> Vec<Wire> {
        Wire::run("pia", self.at, 4).into()
    }

    fn outputs(&self) -> Vec<String> {
        [&self.a, &self.b].into_iter().filter_map(|port| port.output.clone()).collect()
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        require!(
            self.a.wire.max(self.b.wire).is_none_or(|wire| wire < 32),
            "the wires are 0 to 31"
        );
        Ok(())
    }

    fn latches(&self, wire: u8) -> Option<(StatusBit, At)> {
        let port = [&self.a, &self.b].iter().position(|port| port.wire == Some(wire))?;
        let place = |is_control| {
            (0..4).find(|&offset| decode(offset, self.controls_last) == (port, is_control))
        };
        Some((
            StatusBit::high(Condition::Tick, self.at.plus(place(true)?), 7),
            self.at.plus(place(false)?),
        ))
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        let wiring = |spec: &PortSpec, index| Wiring {
            output: spec.output.as_ref().map(|_| index),
            input: spec.input.unwrap_or(0xFF),
            wires: spec.wire.map_or(0, |wire| 1 << wire),
        };
        Box::new(Pia {
            controls_last: self.controls_last,
            interrupts: self.interrupt,
            wiring: [wiring(&self.a, 0), wiring(&self.b, self.a.output.iter().count())],
            state: Default::default(),
        })
    }
}

#[derive(Clone)]
struct Wiring {
    output: Option<usize>,
    input: u8,
    wires: u32,
}

#[derive(Clone)]
struct Pia {
    controls_last: bool,
    interrupts: bool,
    wiring: [Wiring; 2],
    state: [Port; 2],
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Port {
    data: u8,
    direction: u8,
    control: u8,
}

impl Pia {
    fn levels(&self, index: usize) -> u8 {
        let Port { data, direction, .. } = self.state[index];
        data & direction | self.wiring[index].input & !direction
    }

    fn drive_request(&self, lines: &mut Backplane) {
        let requests = |port: &Port| !port.control & (PULSED | INTERRUPT_ENABLED) == 0;
        lines.drive(Pin::Interrupt, self.interrupts && self.state.iter().any(requests));
    }
}

impl Device for Pia {
    fn connect(&mut self, lines: &mut Backplane) {
        self.drive_request(lines);
        for (index, wiring) in self.wiring.iter().enumerate() {
            if let Some(output) = wiring.output {
                lines.set_output(output, self.levels(index).into());
            }
        }
    }

    fn is_steady(&self, selection: Selection, _: &Backplane) -> bool {
        let (index, is_control) = decode(selection.offset, self.controls_last);
        is_control || self.state[index].control & PULSED == 0
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let (index, is_control) = decode(selection.offset, self.controls_last);
        let port = &mut self.state[index];
        u32::from(match is_control {
            true => port.control,
            false if port.control & DATA_CHOSEN == 0 => port.direction,
            false => {
                port.control &= WRITABLE;
                self.drive_request(lines);
                self.levels(index)
            }
        })
    }

    fn write(&mut self, selection: Selection, value: u32, lines: &mut Backplane) {
        let (index, is_control) = decode(selection.offset, self.controls_last);
        let (port, value) = (&mut self.state[index], value as u8);
        match is_control {
            true => port.control = port.control & !WRITABLE | value & WRITABLE,
            false if port.control & DATA_CHOSEN == 0 => port.direction = value,
            false => port.data = value,
        }
        self.connect(lines);
    }

    fn hear_pulses(&mut self, wires: u32, lines: &mut Backplane) {
        for (port, wiring) in self.state.iter_mut().zip(&self.wiring) {
            if wires & wiring.wires != 0 {
                port.control |= PULSED;
            }
        }
        self.drive_request(lines);
    }

    stores_its_state!();
}
