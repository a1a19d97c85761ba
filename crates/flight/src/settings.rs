//! What the operators told the software of its flight, in the software's own units.

use crate::flight::Flight;
use crate::sky::EARTH_RADIUS_KM;
use crate::truth::number_and_z;
use crate::utc::Utc;

use ipsemu_base::time::FRAMES_PER_SECOND;
use std::f64::consts::TAU;

const TURN: f64 = 65536.0;
const UNITS_PER_EARTH_RADIUS: f64 = 6283.0;

impl Flight {
    /// Cells for commands, by name. They hold for the moment `utc`, at which the command is to be
    /// carried out; the spin vector is the present one.
    pub fn settings(&self, utc: Utc) -> [(&'static str, u16); 17] {
        let (orbit, attitude) = (self.orbit(), self.attitude());
        let angle = |degrees: f64| degrees / 360.0 * TURN;
        let hundredths = utc.stamp().hundredths_of_day();
        let two_bytes = |high: u64, low: u64| (high * 256 + low) as f64;
        let (number, z) = number_and_z(orbit.turns(utc));
        let ticks_a_step = orbit.seconds() * FRAMES_PER_SECOND as f64 / 256.0;
        let [node, argument] = orbit.node_and_argument(utc);
        let [long, short] =
            orbit.half_axes().map(|km| km / EARTH_RADIUS_KM * UNITS_PER_EARTH_RADIUS);
        [
            ("day", utc.stamp().day() as f64),
            ("time", two_bytes(hundredths / 360_000, hundredths / 6000 % 60)),
            // The clock counts its hundredths in twos, and would never meet 100 from an odd one.
            ("seconds", two_bytes(hundredths / 100 % 60, hundredths % 100 / 2 * 2)),
            ("orbit", number.into()),
            ("z", z.floor()),
            ("ticks", ((1.0 - z.fract()) * ticks_a_step).floor()),
            ("node", angle(node)),
            ("argument", angle(argument)),
            ("inclination", angle(orbit.inclination)),
            ("node-drift", angle(orbit.node.1 / orbit.turns_a_day)),
            ("argument-drift", angle(orbit.argument.1 / orbit.turns_a_day)),
            ("eccentricity", orbit.eccentricity * TURN / TAU),
            ("long-axis", long),
            ("short-axis", short),
            ("spin", (attitude.rpm * 256.0).min(i16::MAX.into())),
            ("lon", angle(attitude.lon)),
            ("lat", angle(attitude.lat)),
        ]
        .map(|(name, value)| (name, libm::round(value) as i64 as u16))
    }
}
