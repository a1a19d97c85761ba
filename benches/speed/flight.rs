//! What the model of the spacecraft costs, while the mission `demo` steers through a perigee.

use crate::measure::{Sample, median};
use ipsemu_base::source::Source;
use ipsemu_description::machine_file;
use ipsemu_description::mission;
use ipsemu_flight::{Flight, Model};
use ipsemu_session::operator::{Session, Setup};

const PAIRS: usize = 15;
const FRAMES: u32 = 15_000;

/// The program has its magnets on. Without the model no sensor stirs.
fn prepare(with_model: bool) -> Session {
    let machine = machine_file::find("ihu-ao13").ok();
    let mut session = Setup { machine, ..Setup::default() }.start().unwrap();
    if with_model {
        let perigee = "1986-07-30T01:50:00".parse().unwrap();
        session.attach_flight(Flight::new(Model::ao10(), perigee, None).unwrap()).unwrap();
    }
    for text in [mission::builtin_file("demo.ips").unwrap(), "1 MAGNETS !B"] {
        session.enter(&Source::from_text("demo", text)).unwrap();
    }
    while !session.is_ready() {
        session.advance();
    }
    session.begin_flight();
    session
}

fn sample(ready: &Session) -> f64 {
    let mut session = ready.clone();
    let sample = Sample::of(|| {
        (0..FRAMES).for_each(|_| drop(session.advance()));
        ready.machine().now().until(session.machine().now())
    });
    assert!(session.truth().is_none_or(|truth| truth.magnets_are_on && !truth.eclipse));
    sample.megahertz()
}

/// The MHz with the model and without, and the time that it adds.
pub fn cost() -> String {
    let ready = [true, false].map(prepare);
    let pairs = [(); PAIRS].map(|()| ready.each_ref().map(sample));
    format!(
        "{:10.0}{:10.0}{:9.0}%",
        median(pairs.map(|[flying, _]| flying)),
        median(pairs.map(|[_, bare]| bare)),
        median(pairs.map(|[flying, bare]| 100.0 * (bare / flying - 1.0))),
    )
}
