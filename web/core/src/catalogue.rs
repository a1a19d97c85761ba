//! The built-in machines and missions.

use ipsemu_board::peripherals::Deck;
use ipsemu_description::machine_file::{self, Group};
use ipsemu_description::{firmware, mission};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn catalogue() -> String {
    let machines = machine_file::builtins().map(|machine| {
        json!({
            "name": machine.name,
            "summary": machine.summary,
            "group": match machine.group {
                Group::Spacecraft => "spacecraft",
                Group::Real => "real",
                Group::Invented => "invented",
            },
            "hasIps": firmware::has_system(&machine),
            "hasSocket": machine.has_socket(),
            "hasCassette": machine.offers::<Deck>(),
        })
    });
    let missions = mission::builtins()
        .flatten()
        .map(|mission| json!({ "name": mission.name, "summary": mission.summary }));
    json!({ "machines": Value::from_iter(machines), "missions": Value::from_iter(missions) })
        .to_string()
}
