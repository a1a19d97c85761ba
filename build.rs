//! Says what to do if the window is asked for and SDL2 is missing; the linker would not.

use std::env;
use std::process::Command;

fn succeeds(program: &str, arguments: &[&str]) -> bool {
    let output = Command::new(program).args(arguments).output();
    output.is_ok_and(|output| output.status.success())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let can_be_asked = env::var_os("CARGO_CFG_UNIX").is_some();
    if env::var_os("CARGO_FEATURE_WINDOW").is_some()
        && can_be_asked
        && !succeeds("sdl2-config", &["--version"])
        && !succeeds("pkg-config", &["--exists", "sdl2"])
    {
        println!(
            "cargo::warning=SDL2 was not found. Install it (apt install libsdl2-dev, or brew \
             install sdl2), or build without `--features window` to use the terminal."
        );
    }
}
