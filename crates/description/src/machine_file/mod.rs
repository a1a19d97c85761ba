//! RON text to a validated machine description.

mod builtin;
mod hosting;
mod model;
mod processors;
mod reading;
mod roms;
mod stored;
mod validate;

pub use builtin::{builtins, find, profile_names};
pub use model::Description;
pub use reading::{parse, read};
pub use roms::Rom;
pub use stored::{Boot, Group};

#[cfg(test)]
mod tests;
