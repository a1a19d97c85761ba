//! Random programs leave the same stack on every machine as on the native engine.

use crate::support::*;
use ipsemu::Status;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

const UNARY: &[&str] = &[
    "CHS",
    "NICHT",
    "=0",
    ">0",
    "<0",
    "<>0",
    "BIT",
    "DUP *",
    "DUP V ! V @B +",
    "V +! V @",
    "DUP 7 UND V TBIT +",
];
const BINARY: &[&str] = &[
    "+",
    "-",
    "*",
    "/",
    "MOD",
    "UND",
    "ODER",
    "EXO",
    "=",
    "<>",
    "<",
    ">",
    "<=",
    ">=",
    ">=U",
    "CYC2",
    "P* -",
    "/MOD EXO",
    "VERT -",
    "ZWO - *",
    "PDUP * + -",
    "S>R I + R>S EXO",
    "V SBIT-AT",
    "FILL-AND-COMPARE",
];
const TERNARY: &[&str] = &[
    "P/MOD -",
    "RDU - *",
    "RDO - *",
    "255 UND $POLYNAME +",
    "DUP P+ -",
    "7 P- -",
    "0 TR-LOOP - +",
    "0 RP-LOOP - -",
    "1 2 3 3V3 - * + - EXO",
];
const SETUP: &str = "0 VAR V 16 FELD F 0 0 0 0 0 0 0 0 F 8 !FK : SBIT-AT S>R I SBIT I 1 + CBIT R>S @ ; \
    : FILL-AND-COMPARE F 2 !FK F F 3 + 9 >>> F F 5 + 4 F-VERGL F 9 + @ + ;";

/// Source that leaves one number.
fn expression() -> impl Strategy<Value = String> {
    let edges = select(&[0, 1, -1, 2, 127, 128, 255, 256, 32767, -32768][..]);
    let number = prop_oneof![edges, any::<i16>()].prop_map(|number| number.to_string());
    number.prop_recursive(5, 40, 3, |inner| {
        let three = || (inner.clone(), inner.clone(), inner.clone());
        prop_oneof![
            2 => (inner.clone(), select(UNARY)).prop_map(|(a, word)| format!("{a} {word}")),
            4 => (inner.clone(), inner.clone(), select(BINARY)).prop_map(|(a, b, word)| format!("{a} {b} {word}")),
            2 => (three(), select(TERNARY)).prop_map(|((a, b, c), word)| format!("{a} {b} {c} {word}")),
            1 => three().prop_map(|(a, b, c)| format!("{a} JA? {b} NEIN: {c} DANN")),
            1 => (three(), 1..4).prop_map(|((a, b, c), step)| format!("{a} {b} DUP 3 + JE {c} EXO I + {step} +NUN")),
            1 => inner.clone().prop_map(|a| format!("0 {a} ANFANG VERT 1 + VERT 9 / DUP =0 ENDE? +")),
        ]
    })
}

test_on!(MACHINES[1..].iter().copied(), it_agrees_with_the_native_engine, QUICK_AND_FIRST_CPUS);
fn it_agrees_with_the_native_engine(machine: &str) {
    let pair = ["m9097", machine].map(|machine| {
        let mut emulator = booted(machine, false);
        assert_eq!(emulator.enter(SETUP).unwrap().status, Status::Ok);
        emulator
    });
    let programs = prop::collection::vec(expression(), 6);
    // Typing a program takes these three the longest.
    let count = if FIRST_CPUS[2..].contains(&machine) { 12 } else { 40 };
    let outcome = TestRunner::new(seeded(count)).run(&programs, |expressions| {
        let source = format!(": PROGRAM {} ; PROGRAM", expressions.join("\n"));
        let [native, real] = pair.clone().map(|mut emulator| emulator.enter(&source).unwrap());
        prop_assert_eq!((native.status, real.status), (Status::Ok, Status::Ok), "{:?}", real);
        prop_assert_eq!(native.stack.as_ref().map(Vec::len), Some(expressions.len()));
        prop_assert_eq!(real.stack, native.stack);
        Ok(())
    });
    assert_eq!(outcome, Ok(()), "{machine}");
}
