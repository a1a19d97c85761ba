//! What a run has come to.

use ipsemu_session::{operator, run};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The state of a machine at the end of a run. As JSON, this is the output of `--json`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The name in the machine's description.
    pub machine: String,
    /// How the run ended.
    pub status: Status,
    /// The parameter stack, bottom first; `None` where no IPS is running. Of a 32-bit system's
    /// cells this has the low 16 bits.
    #[serde(skip)]
    pub stack: Option<Vec<i16>>,
    /// The same stack with its cells whole. It is the JSON's `stack`.
    #[serde(rename = "stack")]
    pub cells: Option<Vec<i32>>,
    /// The screen's lines as plain text, with `#` for an inverse blank; on a spacecraft, those of the
    /// last downlink block.
    pub screen: Vec<String>,
    /// The reason for any status but [`Status::Ok`].
    pub error: Option<Problem>,
    /// Clock cycles since the power came on. The native engine counts words.
    pub cycles: u64,
    /// Emulated seconds since the power came on.
    pub seconds: f64,
    /// Whether a definition was left open. The stack then holds the compiler's own cells too.
    pub compiling: bool,
}

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// All input was taken.
    Ok,
    /// IPS refused a word or a block. No later input was sent.
    IpsError,
    /// The limit of emulated time passed.
    Timeout,
    /// The guest can make no progress.
    Fault,
}

/// What went wrong in the guest.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The cause.
    pub message: String,
    /// The word that IPS refused or was executing.
    pub word: Option<String>,
    /// The name of the input that holds the word.
    pub source: Option<String>,
    /// The word's line in that input, from 1.
    pub line: Option<u32>,
    /// What the message means, or what to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
}

impl Report {
    pub(crate) fn of(report: run::report::Report) -> Self {
        let run::report::Report {
            machine,
            status,
            cells,
            screen,
            error,
            cycles,
            seconds,
            compiling,
            display: _,
        } = report;
        let stack = cells.as_ref().map(|cells| cells.iter().map(|&cell| cell as i16).collect());
        let (status, error) = (Status::of(status), error.map(Problem::of));
        Self { machine, status, stack, cells, screen, error, cycles, seconds, compiling }
    }
}

impl Status {
    pub(super) fn of(status: operator::Status) -> Self {
        match status {
            operator::Status::Ok => Self::Ok,
            operator::Status::IpsError => Self::IpsError,
            operator::Status::Timeout => Self::Timeout,
            operator::Status::Fault => Self::Fault,
        }
    }
}

impl Problem {
    fn of(problem: operator::Problem) -> Self {
        let operator::Problem { message, word, source, line, advice, remedy: _ } = problem;
        Self { message, word, source, line, advice }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { message, word, source, line, advice } = self.clone();
        operator::Problem { message, word, source, line, advice, remedy: None }.fmt(f)
    }
}
