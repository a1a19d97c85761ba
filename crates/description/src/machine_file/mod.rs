//! RON text to a validated machine description.

mod builtin;
mod model;
mod processors;
mod reading;
mod stored;
mod validate;

pub use builtin::{builtins, find, profile_names};
pub use model::Description;
pub use reading::{parse, read};
pub use stored::Boot;

#[cfg(test)]
mod tests;
