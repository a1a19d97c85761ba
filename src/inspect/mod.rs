//! Ways of looking into a session: names, reports, comparison and the debugger.

pub mod names;
pub mod report;
pub mod run;
