//! A modelled flight in words, and what its software believes beside what is true.

use ipsemu_base::ips::dictionary::name_code;
use ipsemu_flight::{Attitude, Flight, Truth, Vector};
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::Session;

const TURN: f64 = 65536.0;
/// Less than this is the regulator's trickle.
const SMALLEST_AMPS: f64 = 0.02;

/// The software's own idea of the flight, read from its memory.
pub struct Beliefs {
    pub spin: Attitude,
    /// While a turn is ordered.
    pub target: Option<Attitude>,
}

/// The address of a variable, or of a constant's value.
fn body_of(guest: &Guest, name: &str) -> Option<u32> {
    let code = name_code(name);
    let header = guest.dictionary().into_iter().find(|header| header.name == code)?;
    Some(guest.cells_after(header.code_field, 1))
}

impl Beliefs {
    /// `None` while the software is not there.
    pub fn of(session: &Session) -> Option<Self> {
        let (guest, agenda) = (session.guest(), session.agenda()?);
        let names = agenda.mission.belief.as_ref().filter(|_| !agenda.is_preparing())?;
        let vector = |name: &str| {
            let at = body_of(guest, name)?;
            let cell = |index| guest.cell(guest.cells_after(at, index));
            Some(Attitude {
                rpm: f64::from(cell(0)) / 256.0,
                lon: f64::from(cell(1)) / TURN * 360.0,
                lat: f64::from(guest.signed(cell(2))) / TURN * 360.0,
            })
        };
        let is_steering = body_of(guest, &names.steering).is_some_and(|at| guest.cell(at) != 0);
        Some(Self {
            spin: vector(&names.spin)?,
            target: vector(&names.target).filter(|_| is_steering),
        })
    }
}

pub fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        0 => "a moment".to_owned(),
        minutes @ ..60 => format!("{minutes} min"),
        minutes => format!("{} h {:02} min", minutes / 60, minutes % 60),
    }
}

/// The seconds until the next eclipse begins, or until this one ends.
pub fn seconds_to_change_of_light(flight: &Flight, truth: &Truth) -> Option<f64> {
    if truth.eclipse { flight.seconds_to_sunrise() } else { flight.seconds_to_eclipse() }
}

/// A sentence each for the place, the light, the battery and the magnets.
pub fn state(
    flight: &Flight,
    truth: &Truth,
    beliefs: Option<&Beliefs>,
    change_of_light: Option<f64>,
) -> [String; 4] {
    let perigee = duration(flight.seconds_to_perigee());
    let light = match (truth.eclipse, change_of_light.map(duration)) {
        (true, Some(time)) => format!("In the earth's shadow for {time} more."),
        (true, None) => "In the dark.".to_owned(),
        (false, Some(time)) => format!("In sunlight; eclipse in {time}."),
        (false, None) => "In sunlight; no eclipse is near.".to_owned(),
    };
    let flow = match truth.battery_amps {
        amps if amps < -SMALLEST_AMPS => "draining",
        amps if amps > SMALLEST_AMPS && truth.battery_charge < 0.995 => "charging",
        _ => "steady",
    };
    let (volts, charge) = (truth.battery_volts, truth.battery_charge * 100.0);
    let magnets = match (truth.magnets_are_on, beliefs.and_then(|beliefs| beliefs.target)) {
        (true, _) if truth.eclipse => "Magnets on, but useless without the sun.",
        (true, _) => "Magnets on: they turn the spin axis.",
        (false, Some(_)) => "Magnets off until near the perigee.",
        (false, None) => "Magnets off; no turn is ordered.",
    };
    [
        format!("{:.0} km high; next perigee in {perigee}.", truth.height_km),
        light,
        format!("Battery {volts:.1} V, {charge:.0}% full, {flow}."),
        magnets.to_owned(),
    ]
}

/// How far the antennas point from where they should, and the belief from the truth.
pub fn pointing(truth: &Truth, beliefs: Option<&Beliefs>) -> Vec<String> {
    let axis = truth.attitude.axis();
    let error = |beliefs: &Beliefs| {
        format!("It steers blind, and is {:.1} deg wrong.", axis.degrees_to(beliefs.spin.axis()))
    };
    let squint = axis.degrees_to(Vector::towards(180.0, 0.0));
    let others = [
        format!("At apogee it aims {squint:.0} deg off the earth."),
        format!("The sun is {:.0} deg off its equator.", truth.sun_angle.abs()),
    ];
    beliefs.map(error).into_iter().chain(others).collect()
}

/// All of it, for a run without a front end. There is nothing to say without a model.
pub fn summary(session: &Session) -> Vec<String> {
    let (Some(flight), Some(truth)) = (session.flight(), session.truth()) else {
        return Vec::new();
    };
    let (beliefs, Attitude { lon, lat, rpm }) = (Beliefs::of(session), truth.attitude);
    let light = seconds_to_change_of_light(flight, &truth);
    let mut lines =
        vec![format!("-- {} UTC, orbit {}, Z = {}", truth.utc.stamp(), truth.orbit, truth.z)];
    lines.extend(state(flight, &truth, beliefs.as_ref(), light));
    lines
        .push(format!("It spins at {rpm:.1} rpm, about longitude {lon:.1} and latitude {lat:.1}."));
    lines.extend(pointing(&truth, beliefs.as_ref()));
    lines
}
