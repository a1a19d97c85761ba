//! Ways of looking into a session: names, reports, comparison and the debugger.

pub mod compare;
pub mod debugger;
mod decompile;
pub mod lockstep;
mod names;
pub mod report;
pub mod run;
mod views;
