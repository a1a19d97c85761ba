//! What the computer is shown: the sun and the earth as the body sweeps past them, and the channels.

use crate::curve::Curve;
use crate::flight::{Flight, Scene};
use crate::power::{Power, Switches};
use crate::sky::EARTH_RADIUS_KM;
use crate::vector::{Vector, sin_cos};
use serde::Deserialize;
use std::collections::BTreeMap;

const PANELS: u8 = 6;

#[derive(Debug, Clone, Copy, Deserialize)]
enum Quantity {
    ArrayVolts,
    ArrayAmps,
    /// Numbered from 1.
    PanelAmps(u8),
    RegulatorAmps,
    BatteryVolts,
    ChargeAmps,
    TransponderAmps,
    MagnetAmps,
    /// The rate of the spin counter, which is the body's while it sees the sun.
    CounterRpm,
    /// The sine of the sun's height above that face.
    SunOnTop,
    SunOnBottom,
    /// These are 0 or 1.
    Regulator(u8),
    ModeB,
    ModeL,
}

#[derive(Debug, Clone, Deserialize)]
enum Channel {
    Fixed(u8),
    /// The count at 0, and the quantity that makes one more.
    Linear(Quantity, f64, f64),
    Curved(Quantity, Curve),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(from = "BTreeMap<u8, Channel>")]
struct Channels(Vec<(String, Channel)>);

impl From<BTreeMap<u8, Channel>> for Channels {
    fn from(numbered: BTreeMap<u8, Channel>) -> Self {
        let named = |(number, channel)| (format!("channel-{number:02x}"), channel);
        Self(numbered.into_iter().map(named).collect())
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SensorsSpec {
    /// Degrees by which the two earth beams lean from the equator.
    earth_beam_lean: f64,
    /// Beyond this sun angle, as in an eclipse, the spin counter runs at `free_rpm`.
    widest_sun_angle: f64,
    free_rpm: f64,
    channels: Channels,
}

/// Degrees of each turn for which a beam at this latitude sees the earth, whose centre is at `earth`.
fn earth_width(earth: Vector, beam_lat: f64) -> f64 {
    let (distance, (beam_z, beam_flat)) = (earth.length(), sin_cos(beam_lat));
    let to_the_rim = (distance * distance - EARTH_RADIUS_KM * EARTH_RADIUS_KM).sqrt();
    let cosine = (to_the_rim - earth.z * beam_z) / (libm::hypot(earth.x, earth.y) * beam_flat);
    // A beam that never leaves the earth meets no edge.
    if cosine.abs() < 1.0 { 2.0 * libm::acos(cosine).to_degrees() } else { 0.0 }
}

impl Flight {
    /// Gives `show` every input of the computer that the spacecraft drives.
    pub(crate) fn sense(
        &self,
        scene: &Scene,
        power: &Power,
        switches: &Switches,
        mut show: impl FnMut(&str, f64),
    ) {
        let (spec, body) = (&self.model.spec.sensors, &self.body);
        let earth = body.frame(scene.sun.direction).inward(-scene.position);
        show("spin", body.rpm);
        show("sun-angle", scene.sun_angle);
        show("rotation", body.rotation);
        show("eclipse", u8::from(scene.is_dark).into());
        show("earth-bearing", earth.lon());
        show("earth-upper-width", earth_width(earth, -spec.earth_beam_lean));
        show("earth-lower-width", earth_width(earth, spec.earth_beam_lean));

        let sun_height = if scene.is_dark { 0.0 } else { sin_cos(scene.sun_angle).0 };
        let sees_the_sun = !scene.is_dark && scene.sun_angle.abs() <= spec.widest_sun_angle;
        // The panels share the current by how squarely they face the sun, so their sum ripples.
        let panel_amps = |panel: u8| {
            let facing = sin_cos(body.rotation + 360.0 * f64::from(panel) / f64::from(PANELS)).1;
            power.array_amps * facing.max(0.0) * std::f64::consts::PI / f64::from(PANELS)
        };
        let panels =
            std::array::from_fn::<_, { PANELS as usize }, _>(|panel| panel_amps(panel as u8));
        let value = |quantity| match quantity {
            Quantity::ArrayVolts => power.array_volts,
            Quantity::ArrayAmps => panels.iter().sum(),
            Quantity::PanelAmps(panel) => panels[usize::from(panel.wrapping_sub(1) % PANELS)],
            Quantity::RegulatorAmps => power.regulator_amps,
            Quantity::BatteryVolts => power.battery_volts,
            Quantity::ChargeAmps => power.battery_amps.max(0.0),
            Quantity::TransponderAmps => power.transponder_amps,
            Quantity::MagnetAmps => power.magnet_amps,
            Quantity::CounterRpm if sees_the_sun => body.rpm,
            Quantity::CounterRpm => spec.free_rpm,
            Quantity::SunOnTop => (-sun_height).max(0.0),
            Quantity::SunOnBottom => sun_height.max(0.0),
            Quantity::Regulator(number) => {
                f64::from(!scene.is_dark && switches.uses_second_regulator() == (number == 2))
            }
            Quantity::ModeB => f64::from(switches.passband_is_on() && !switches.is_mode_l()),
            Quantity::ModeL => f64::from(switches.passband_is_on() && switches.is_mode_l()),
        };
        for (name, channel) in &spec.channels.0 {
            let count = match channel {
                Channel::Fixed(count) => f64::from(*count),
                Channel::Linear(quantity, zero, step) => zero + value(*quantity) / step,
                Channel::Curved(quantity, curve) => curve.at(value(*quantity)),
            };
            show(name, libm::round(count));
        }
    }
}
