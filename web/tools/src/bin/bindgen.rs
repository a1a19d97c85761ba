//! What `wasm-bindgen --target web` does, in the version that the lock file pins.

use std::error::Error;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [module, folder] = &arguments[..] else {
        return Err("usage: bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(module)
        .out_name("ipsemu")
        .web(true)?
        .typescript(true)
        .remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
