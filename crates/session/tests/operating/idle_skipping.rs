//! Idle skipping must change nothing but the speed.

use crate::machine_by_machine::test_on;
use crate::small_ips32;
use ipsemu_base::source::Source;
use ipsemu_description::image::Image;
use ipsemu_description::{firmware, machine_file};
use ipsemu_session::operator::{Session, Setup};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

/// Chain programs, whose passes change nothing, nearly nothing, or something only now and then.
const PROGRAMS: [&str; 8] = [
    "",
    "V INCR",
    "V @ 1 EXO V !",
    "V @ 700 < JA? V INCR DANN",
    "UHR @B V !",
    "UHR @B 4 UND >0 JA? 1 3 JE I WEG NUN DANN",
    "SU0 @B JA? V INCR 6 SU0 ! DANN",
    "V @ 1 + 7 UND V !",
];

/// The stored form holds the clock, the processor, every byte of memory and every device.
fn everything(session: &Session) -> String {
    serde_json::to_string(&session.machine().save()).unwrap()
}

/// Runs two copies side by side in slices of the given microseconds, and returns the cycles skipped.
fn run_both(booted: &Session, program: &str, slices: &[u64]) -> Result<u64, TestCaseError> {
    let mut skipping = booted.clone();
    let source = format!("0 VAR V : P {program} ; 3 EINH P");
    skipping.enter(&Source::from_text("input", &source)).unwrap();
    while !skipping.is_ready() {
        skipping.advance();
    }
    prop_assert!(skipping.take_refusal().is_none());
    let (mut plain, before) = (skipping.clone(), skipping.machine().cycles_skipped());
    plain.machine_mut().set_idle_skipping(false);
    for &microseconds in slices {
        let end = plain.machine().time_after(microseconds as f64 / 1e6);
        for session in [&mut skipping, &mut plain] {
            // A key now and then, for the machines that have a keyboard.
            session.machine_mut().press(&b" "[..usize::from(end.0 % 3 == 0)]);
            while session.machine().now() < end {
                session.advance_until(end);
            }
        }
        prop_assert_eq!(skipping.machine().now(), plain.machine().now());
        prop_assert!(skipping.machine().memory().bottom() == plain.machine().memory().bottom());
    }
    prop_assert!(everything(&skipping) == everything(&plain));
    Ok(skipping.machine().cycles_skipped() - before)
}

test_on!(machine_file::profile_names(), cycles_memory_and_devices_are_the_same_without_skipping);
fn cycles_memory_and_devices_are_the_same_without_skipping(name: &str) {
    let cases = (prop::sample::select(&PROGRAMS[..]), prop::collection::vec(1..60_000u64, 2..7));
    let machine = machine_file::find(name).unwrap();
    // The tests of their parts compare those that have no IPS.
    if machine.boot == machine_file::Boot::Reset {
        return;
    }
    let small = || Image::new("small", small_ips32::threaded());
    let image = (!firmware::has_system(&machine)).then(small);
    let mut booted = Setup { machine: Some(machine), image, ..Setup::default() }.start().unwrap();
    while !booted.is_ready() {
        booted.advance();
    }
    let rng_seed = RngSeed::Fixed(1601);
    let config = Config { cases: 8, rng_seed, failure_persistence: None, ..Config::default() };
    let skipped = Cell::new(0);
    let outcome = TestRunner::new(config).run(&cases, |(program, slices)| {
        run_both(&booted, program, &slices).map(|cycles| skipped.set(skipped.get() + cycles))
    });
    assert_eq!(outcome, Ok(()), "{name}");
    // Where a pass is short beside a tick, the comparison must have had something to compare.
    assert!(skipped.get() > 0 || !["m9097", "ihu2", "am1601"].contains(&name), "{name}");
}

#[test]
fn an_idle_chain_is_skipped_and_one_that_counts_is_not() {
    for name in ["m9097", "m9097-8080", "am1601"] {
        let setup = Setup { machine: machine_file::find(name).ok(), ..Setup::default() };
        let fresh = setup.start().unwrap();
        let share = |program| {
            let cycles = 4 * fresh.machine().hertz();
            run_both(&fresh, program, &[4_000_000]).unwrap() as f64 / cycles as f64
        };
        assert!(share(PROGRAMS[0]) > 0.3, "{name}: {}", share(PROGRAMS[0]));
        assert_eq!(share(PROGRAMS[1]), 0.0, "{name}");
    }
}

#[test]
fn an_1802_skips_only_where_its_ticks_are_far_apart() {
    for (name, skips) in [("m9097-1802", true), ("ihu-ao40", false)] {
        let setup = Setup { machine: machine_file::find(name).ok(), ..Setup::default() };
        let skipped = run_both(&setup.start().unwrap(), PROGRAMS[0], &[4_000_000]).unwrap();
        assert_eq!(skipped > 0, skips, "{name}");
    }
}
