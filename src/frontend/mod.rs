//! The ways in which a user meets a session: headless, in a terminal, or in a window.

pub mod headless;
pub mod load;
pub mod output;
pub mod outside;
