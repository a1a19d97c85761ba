//! The model alone: against what AO-10 really did, and against the laws of motion.

use crate::body::RADIANS_A_SECOND_PER_RPM;
use crate::power::Switches;
use crate::{Attitude, Flight, Model, Utc, Vector};
use ipsemu_base::ron_file::RonFile;

fn utc(text: &str) -> Utc {
    text.parse().unwrap()
}

fn flight_of(model: Model, date: &str, attitude: &str) -> Flight {
    let mut flight = Flight::new(model, utc(date), Some(attitude.parse().unwrap())).unwrap();
    flight.begin();
    flight
}

fn flight(date: &str, attitude: &str) -> Flight {
    flight_of(Model::ao10(), date, attitude)
}

fn changed(old: &str, new: &str) -> ipsemu_base::error::Result<Model> {
    assert!(Model::AO10.contains(old), "{old}");
    Model::parse(&RonFile::new("m.ron", &Model::AO10.replace(old, new)))
}

fn unwritten(_: &str) -> Option<u32> {
    None
}

/// Flies on in long steps, with the magnets and the passband off.
fn coast(flight: &mut Flight, until: Utc, seconds: f64) {
    while flight.utc < until {
        flight.utc = flight.utc.after(seconds);
        flight.step(seconds, &Switches::read(unwritten, false));
    }
}

fn shown(flight: &Flight, input: &str, output: impl Fn(&str) -> Option<u32>) -> Option<f32> {
    let mut found = None;
    flight.show(output, |name, value| found = found.or((name == input).then_some(value)));
    found
}

#[track_caller]
fn assert_near(value: f64, expected: f64, allowed: f64) {
    println!("{value:.4} for {expected:.4}");
    assert!((value - expected).abs() <= allowed, "{value} is not {expected} ± {allowed}");
}

#[test]
fn an_eclipse_comes_when_the_operators_forecast_it() {
    let flight = flight("1985-03-10T09:00:00", "180,0,30");
    assert_near(flight.seconds_to_eclipse().unwrap(), 50.0 * 60.0 + 22.0, 10.0);
    assert_near(flight.seconds_to_sunrise().unwrap(), 79.0 * 60.0 + 31.0, 10.0);
}

#[test]
fn left_alone_the_axis_drifts_as_it_did_in_the_winter_of_1984() {
    let worst_count = |model| {
        let mut flight = flight_of(model, "1984-09-17", "163.8,2.3,35.6");
        let days =
            ["1984-09-17", "1984-10-04", "1984-11-11", "1984-12-14", "1985-01-04", "1985-02-05"];
        let errors =
            days.into_iter().zip([-19.8, -8.8, 12.9, 31.9, 39.0, 31.8]).map(|(day, real)| {
                coast(&mut flight, utc(day), 120.0);
                let slope = libm::tan(flight.scene().sun_angle.to_radians()) / 3f64.sqrt();
                (libm::asin(slope) * 256.0 / std::f64::consts::PI - real).abs()
            });
        errors.fold(0.0, f64::max)
    };
    assert_near(worst_count(Model::ao10()), 0.0, 1.5);
    assert!(worst_count(changed("fixed_magnet: 0.052", "fixed_magnet: 0").unwrap()) > 3.0);

    let mut flight = flight("1984-09-17", "163.8,2.3,35.6");
    coast(&mut flight, utc("1984-12-01"), 120.0);
    assert_near(flight.attitude().axis().degrees_to(Vector::towards(150.8, 4.8)), 0.0, 3.0);
}

#[test]
fn the_first_elements_lead_to_the_later_ones() {
    let orbits = Model::ao10().spec.orbits;
    for later in &orbits[1..] {
        let turns = orbits[0].turns(later.perigee) - f64::from(later.number);
        assert_near(turns * later.seconds(), 0.0, 30.0);
        let [node, argument] = orbits[0].node_and_argument(later.perigee);
        assert_near(node, later.node.0, 1.5);
        assert_near(argument, later.argument.0, 1.5);
    }
}

#[test]
fn the_orbit_keeps_its_energy_and_sweeps_equal_areas() {
    let orbit = &Model::ao10().spec.orbits[0];
    let [long, short] = orbit.half_axes();
    for minutes in (0..700).step_by(7) {
        let at = orbit.perigee.after(f64::from(minutes) * 60.0);
        let (place, speed) =
            (orbit.place(at), orbit.place(at.after(0.5)) - orbit.place(at.after(-0.5)));
        assert_near(
            speed.dot(speed) / 2.0 - 398_600.44 / place.length(),
            -398_600.44 / 2.0 / long,
            1e-3,
        );
        assert_near(
            place.cross(speed).z * orbit.seconds() / (long * short),
            std::f64::consts::TAU,
            1e-4,
        );
    }
}

#[test]
fn no_magnet_changes_the_spin_about_the_field_and_none_along_the_axis_does_work() {
    let (field, start) = (Vector::new(3e-6, -4e-6, 5e-6), flight("1986-01-01", "200,-20,36").body);
    let (mut steered, mut drifting) = (start, start);
    for second in 0..20_000 {
        let magnet =
            steered.frame(Vector::Z).outward(Vector::towards(f64::from(second / 1000), 0.0));
        steered.turn(magnet * 22.6, field);
        drifting.turn(drifting.axis * 22.6, field);
    }
    for body in [steered, drifting] {
        assert!(body.axis.degrees_to(start.axis) > 10.0);
        assert_near((body.axis * body.rpm - start.axis * start.rpm).dot(field.unit()), 0.0, 1e-9);
    }
    assert_near(drifting.rpm, 36.0, 1e-3);
}

/// The change of the spin vector in a minute at perigee, in radians a second, and the field.
fn pushed(pattern: impl Fn(f64) -> u32) -> (Flight, Vector, Vector) {
    let model = changed("fixed_magnet: 0.052", "fixed_magnet: 0").unwrap();
    let mut flight = flight_of(model, "1985-06-01T11:31:50", "200,-20,37");
    let (before, mut field) = (flight.body, Vector::default());
    for frame in 0..3000 {
        if frame == 1500 {
            field = flight.model.spec.field.tesla(flight.utc, flight.scene().position);
        }
        let output = pattern(flight.body.rotation);
        flight.pass_frame(|name| (name == "magnets").then_some(output));
    }
    let change = flight.body.axis * flight.body.rpm - before.axis * before.rpm;
    (flight, change * RADIANS_A_SECOND_PER_RPM, field)
}

#[test]
fn magnets_that_are_switched_against_the_spin_give_the_torque_of_their_mean() {
    for wanted in [0.0, 100.0, 230.0] {
        let sixth =
            |rotation: f64| ((wanted - 200.4 - rotation + 30.0).rem_euclid(360.0) / 60.0) as usize;
        let (flight, change, field) =
            pushed(|rotation| [0xD, 0x9, 0xB, 0xA, 0xE, 0xC][sixth(rotation)]);
        let mean =
            flight.body.frame(flight.scene().sun.direction).outward(Vector::towards(wanted, 0.0));
        let expected = mean.cross(field) * (21.6 * 60.0);
        assert_near((change - expected).length() / expected.length(), 0.0, 0.02);
    }
    // One that turns with the body does nothing, and nor does one without power.
    for output in [0xD, 0x5] {
        let (_, change, field) = pushed(|_| output);
        assert_near(change.length() / (field.length() * 21.6 * 60.0), 0.0, 0.005);
    }
}

#[test]
fn the_battery_falls_in_an_eclipse_as_the_real_one_did_and_then_recovers() {
    let mut flight = flight("1985-06-01", "180,0,30");
    flight.hold("sun-angle", 10.0);
    flight.hold("eclipse", 0.0);
    let start = flight.utc;
    assert_near(flight.truth(unwritten).battery_volts, 14.6, 0.01);
    flight.hold("eclipse", 1.0);
    let real =
        [(4, 13.95), (9, 13.5), (16, 13.28), (25, 12.98), (38, 12.75), (57, 12.5), (80, 12.4)];
    for (minutes, volts) in real {
        coast(&mut flight, start.after(f64::from(minutes) * 60.0), 1.0);
        assert_near(flight.truth(unwritten).battery_volts, volts, 0.03);
    }
    assert_eq!(
        ["channel-1b", "channel-1c"].map(|name| shown(&flight, name, unwritten)),
        [3.0, 238.0].map(Some)
    );
    flight.hold("eclipse", 0.0);
    coast(&mut flight, start.after(4.0 * 3600.0), 1.0);
    assert!(flight.truth(unwritten).battery_charge > 0.999);
}

#[test]
fn the_regulator_passes_on_its_share_of_the_arrays_power_and_no_more() {
    let spec = Model::ao10().spec.power;
    for (light, taken, word) in
        [(1.0, 0.0, 0x80), (1.0, 1.0, 0x80), (0.9, 0.1, 0), (0.2, 5.9, 0x40)]
    {
        let switches = Switches::read(|name| (name == "transponder").then_some(word), true);
        let power = spec.flow(utc("1985-07-01"), light, taken, 0.0, &switches);
        let amps = power.battery_amps + power.transponder_amps + power.magnet_amps + 0.31;
        assert_near(power.array_volts * power.array_amps * 0.83, power.battery_volts * amps, 1e-9);
        assert!(power.array_amps <= 1.211 * light && power.battery_volts <= 14.601, "{power:?}");
    }
}

#[test]
fn with_no_attitude_given_the_sun_is_kind_all_year() {
    for day in (0..730).step_by(10) {
        let date = utc("1985-01-01").after(f64::from(day) * 86_400.0);
        let flight = Flight::new(Model::ao10(), date, None).unwrap();
        assert_near(flight.truth(unwritten).sun_angle, 0.0, 16.0);
    }
}

#[test]
fn the_lower_beam_sees_more_of_an_earth_on_the_motors_side() {
    // At perigee the earth lies towards longitude 180, and is 74.6 degrees wide.
    let widths = |attitude| {
        let flight = flight("1985-06-01T11:32:20", attitude);
        ["earth-upper-width", "earth-lower-width"]
            .map(|name| shown(&flight, name, unwritten).unwrap().round())
    };
    assert_eq!(widths("90,0,30"), [74.0, 74.0]);
    assert!(matches!(widths("127,0,30"), [0.0, 30.0..50.0]));
    assert_eq!(widths("180,0,30"), [0.0, 0.0]);
}

#[test]
fn dates_attitudes_and_models_are_read_or_refused_with_a_cause() {
    assert_eq!(utc("1978-01-01").0, 0);
    assert_eq!(utc("1986-07-30 23:30").0, (3132 * 86_400 + 84_600) * 100);
    for date in ["1984-02-29T23:59:59", "2156-12-31T00:00:00"] {
        assert_eq!(utc(date).to_string(), date);
    }
    for date in ["1985-02-29", "1977-12-31", "1986-13-01", "1986-0-1", "1986-01-01T24:00", ""] {
        assert!(date.parse::<Utc>().is_err(), "{date}");
    }
    for attitude in ["180,0", "180,91,30", "NaN,0,30", "180,0,-1"] {
        assert!(attitude.parse::<Attitude>().is_err(), "{attitude}");
    }
    for (old, new, cause) in [
        ("0.59675", "0.85", "m.ron: the perigee is under the ground"),
        ("(30, -0.008)", "(40, -0.008)", "with x rising"),
        ("magnet: 22.6", "magnet: NaN", "`body` has the figure NaN"),
        ("format: 1", "format: 2", "only format 1"),
    ] {
        let error = changed(old, new).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// Any platform's own sine in place of libm's would show here, on that platform.
#[test]
fn a_flight_is_the_same_to_the_last_bit_on_every_host() {
    let (mut flight, ..) = pushed(|rotation| if rotation % 360.0 < 180.0 { 0xD } else { 0xA });
    flight.hold("array-output", 0.3);
    coast(&mut flight, utc("1985-06-01T20:00:00"), 10.0);
    let Attitude { lon, lat, rpm } = flight.attitude();
    assert_eq!(
        [lon, lat, rpm, flight.taken],
        [199.9704845653687, -19.93922937234533, 37.030407810297106, 2.0164020597907357]
    );
}
