//! IHU-2's camera, whose pixels are addressed like a memory's bytes. It is ideal: it needs no
//! power or time to settle, and has no noise.

use crate::peripherals::{Peripheral, Peripherals};
use crate::wire::registers;
use crate::{At, Backplane, Device, DeviceSpec, Role, Selection, Wire};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;

const LATCH_ROW: u32 = 1;
const LATCH_COLUMN: u32 = 2;

registers! {
    Column = "camera-column",
    Row = "camera-row",
    Strobes = "camera-strobes",
    Pixel = "camera-pixel",
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraSpec {
    column: At,
    row: At,
    strobes: At,
    pixel: At,
}

impl DeviceSpec for CameraSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Camera)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(Scene::default());
    }

    fn wires(&self) -> Vec<Wire> {
        vec![
            Wire::output(Register::Column, self.column),
            Wire::output(Register::Row, self.row),
            Wire::output(Register::Strobes, self.strobes),
            Wire::input(Register::Pixel, self.pixel),
        ]
    }

    fn build(&self, _: u64) -> Box<dyn Device> {
        Box::new(Camera { state: StoredCamera::default() })
    }
}

/// What the camera looks at: a square of grey values, row by row from the top. While there are
/// none, it sees a test card.
#[derive(Clone, Default)]
pub struct Scene(pub Arc<[u8]>);

impl Scene {
    pub const SIDE: usize = 512;

    fn brightness(&self, column: usize, row: usize) -> u8 {
        self.0.get(row * Self::SIDE + column).copied().unwrap_or_else(|| test_card(column, row))
    }
}

/// A bright disc on a ramp that rises to the right.
fn test_card(column: usize, row: usize) -> u8 {
    let [across, down] = [column, row].map(|at| at.abs_diff(Scene::SIDE / 2).pow(2));
    if across + down < (Scene::SIDE / 4).pow(2) { 240 } else { (column / 4) as u8 }
}

impl Peripheral for Scene {
    fn stored_name(&self) -> &'static str {
        "scene"
    }

    fn save(&self) -> Value {
        json!(hex::encode(&self.0))
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        hex::deserialize(state).map(|pixels: Vec<u8>| self.0 = pixels.into())
    }
}

/// Each pair is a column and a row.
#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredCamera {
    written: [u16; 2],
    latched: [u16; 2],
}

#[derive(Clone)]
struct Camera {
    state: StoredCamera,
}

impl Device for Camera {
    fn read(&mut self, _: Selection, lines: &mut Backplane) -> u32 {
        let [column, row] = self.state.latched.map(|at| usize::from(at) % Scene::SIDE);
        lines.peripheral::<Scene>().brightness(column, row).into()
    }

    fn write(&mut self, selection: Selection, value: u32, _: &mut Backplane) {
        let StoredCamera { written, latched } = &mut self.state;
        match Register::of(selection) {
            Register::Column => written[0] = value as u16,
            Register::Row => written[1] = value as u16,
            _ => {
                for (axis, strobe) in [LATCH_COLUMN, LATCH_ROW].into_iter().enumerate() {
                    if value & strobe != 0 {
                        latched[axis] = written[axis];
                    }
                }
            }
        }
    }

    fn save(&self) -> Value {
        json!(self.state)
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        self.state = serde_json::from_value(state)?;
        Ok(())
    }
}
