//! A spinning spacecraft in its orbit, for flight software to steer: `docs/spacecraft/model.md`.
//!
//! A [`Flight`] takes the computer's outputs and gives its inputs, both by name, and knows nothing
//! else of it. Every sine comes from `libm`, so a flight is the same on every host.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

mod body;
mod curve;
mod flight;
mod model;
mod orbit;
mod overrides;
mod power;
mod sensors;
mod settings;
mod sky;
mod stored;
#[cfg(test)]
mod tests;
mod truth;
mod utc;
mod vector;

pub use body::Attitude;
pub use flight::Flight;
pub use model::Model;
pub use sky::EARTH_RADIUS_KM;
pub use stored::StoredFlight;
pub use truth::Truth;
pub use utc::Utc;
pub use vector::Vector;
