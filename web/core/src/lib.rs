//! ipsemu's shell for a browser. The page's workers call it with JSON and bytes; `web/src/protocol.ts`
//! has the same types in TypeScript.
//!
//! An error that the user can mend is thrown as a string. Anything else that is thrown is a bug of
//! ours, after which the instance is useless.

mod catalogue;
mod comparing;
mod console;
mod keys;
mod kinds;
mod launch;
mod mission_files;
mod recorder;
mod screen;
mod shelf;
mod shell;
mod telemetry;
mod wording;
mod workbench;

use ipsemu_base::error::{Error, ErrorKind, Result};
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::prelude::wasm_bindgen;

/// What JavaScript gets.
type Answer<T> = std::result::Result<T, String>;

#[wasm_bindgen(start)]
fn throw_panics() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

fn worded(error: Error) -> String {
    error.worded(wording::wording)
}

fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|cause| ErrorKind::Malformed.because(cause))
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("no key of a map is anything but a string")
}
