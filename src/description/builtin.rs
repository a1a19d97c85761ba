//! The profiles that are built into the binary.

use super::Description;

macro_rules! profiles {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../machines/", $name, ".ron")))),*]
    };
}

/// An image goes to the first profile that suits it.
const PROFILES: &[(&str, &str)] = profiles! {
    "m9097" "m9097-8080" "m9097-z80" "ihu-ao10" "ihu-ao40"
    "ground-1802" "ground-8080" "ground-z80" "ground-6502"
};

fn parse(&(name, text): &(&str, &str)) -> Description {
    Description::parse(name, text).expect("a test checks the built-in profiles")
}

pub fn builtins() -> impl Iterator<Item = Description> {
    PROFILES.iter().map(parse)
}

pub fn builtin(name: &str) -> Option<Description> {
    PROFILES.iter().find(|profile| profile.0.eq_ignore_ascii_case(name)).map(parse)
}
