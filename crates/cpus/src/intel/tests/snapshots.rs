//! The stored form, and its passage through the crate's undocumented state layout.

use serde_json::{Value, json};

use super::Intel;
use crate::mos::Mos6502;
use crate::testing::{Bench, from_stored, to_stored};

fn stored_z80() -> Value {
    json!({
        "cpu": "z80", "pc": 0x0102, "sp": 0x0304, "af": 0x0506, "bc": 0x0708, "de": 0x090A,
        "hl": 0x0B0C, "ix": 0x0D0E, "iy": 0x0F10, "alternate_af": 0x1112, "alternate_bc": 0x1314,
        "alternate_de": 0x1516, "alternate_hl": 0x1718, "i": 0x19, "r": 0x1A,
        "interrupts_enabled": false, "iff2": true, "interrupt_mode": "im2",
        "nmi_pending": false, "halted": false, "previous": "ordinary", "wz": 0x1B1C, "due": null,
    })
}

#[test]
fn every_field_reaches_the_crate_and_comes_back() {
    let mut expected = stored_z80();
    let cpu: Intel = from_stored(stored_z80()).unwrap();
    // EX AF,AF'; EXX
    let mut bench = Bench::new(cpu, 0x0102, &[0x08, 0xD9]);
    bench.run(8);
    for pair in ["af", "bc", "de", "hl"] {
        let alternate = format!("alternate_{pair}");
        expected[pair] = stored_z80()[&alternate].clone();
        expected[&alternate] = stored_z80()[pair].clone();
    }
    expected["pc"] = json!(0x0104);
    expected["r"] = json!(0x1C);
    assert_eq!(to_stored(&bench.cpu), expected);
}

#[test]
fn an_8080_stores_only_what_it_has() {
    let expected = json!({
        "cpu": "8080", "pc": 0, "sp": 0xFFFF, "af": 0xFFD7, "bc": 0, "de": 0, "hl": 0,
        "interrupts_enabled": false, "halted": false, "previous": "ordinary", "due": null,
    });
    assert_eq!(to_stored(&Intel::i8080()), expected);
}

#[test]
fn impossible_values_are_refused() {
    for (field, value) in [
        ("cpu", json!("6502")),
        ("interrupt_mode", json!("im3")),
        ("pc", json!(0x10000)),
        ("ix", Value::Null),
    ] {
        let mut stored = stored_z80();
        stored[field] = value;
        assert!(from_stored::<Intel>(stored).is_err(), "{field}");
    }
    assert!(from_stored::<Mos6502>(stored_z80()).is_err());
}

#[test]
fn the_first_format_had_less_and_still_opens() {
    let mut stored = stored_z80();
    stored.as_object_mut().unwrap().retain(|field, _| field != "wz" && field != "due");
    stored["previous"] = json!("lone_prefix");
    stored["nmi_pending"] = json!(true);
    let mut bench = Bench::new(from_stored::<Intel>(stored).unwrap(), 0x0102, &[0xFD, 0x23]);
    assert_eq!(bench.steps(), [10, 11]);
    assert_eq!(bench.registers(["PC", "IY"]), [0x66, 0x0F11]);
}
