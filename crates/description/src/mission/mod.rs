//! A mission: what is loaded into a spacecraft's computer, how it is set up, and what the operator
//! then does. `docs/spacecraft/flying.md` gives the format.

mod files;
mod placeholders;
mod reading;

pub use files::{ARCHIVE_LANDMARK, ARCHIVE_PREFIX, builtin_file};
pub use placeholders::{Values, expand};
pub use reading::{builtins, find, parse, read};

use ipsemu_flight::{Attitude, Utc};
use serde::Deserialize;

/// One thing that the operator does, once the spacecraft has answered all that went before.
#[derive(Debug, Clone, Deserialize)]
pub enum Step {
    /// IPS text, in which placeholders such as `{day}` are filled in as it goes up.
    Send(String),
    /// A source file.
    Enter(String),
    /// A file that is already cut into commands.
    Uplink(String),
    /// Any file, as D blocks.
    Upload(String),
    /// Resets the computer by radio. This image is loaded, now and after any later reset.
    Boot(String),
    /// Gives one of the machine's inputs a value.
    Input(String, f32),
    /// From now on the channels read what this telemetry reports for the flight's date and time.
    Sensors(String),
    /// In seconds.
    Wait(f64),
    At(Utc),
    /// Until a block comes down with this text in it.
    Await(String),
    /// What the station tells its user from now on.
    Say(String),
}

/// A command that the station offers.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MenuEntry {
    pub name: String,
    pub help: String,
    pub send: String,
}

/// The variables in which the software keeps its idea of the spin vector, by their names. A vector
/// is three cells: 256 to the rpm, and longitude and latitude with 65536 to the turn.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Belief {
    pub spin: String,
    pub target: String,
    /// Not 0 while a turn is ordered.
    pub steering: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mission {
    #[serde(default, rename = "format")]
    _format: u32,
    pub name: String,
    pub summary: String,
    /// A profile's name, or a machine file.
    pub machine: String,
    /// The folder of the archive from which its files' names start.
    #[serde(default)]
    pub archive_folder: String,
    /// An image, or sources to compile. With none, the machine's built-in IPS is loaded.
    #[serde(default)]
    pub system: Vec<String>,
    /// The spacecraft around the computer: `ao10`, or a model's file.
    #[serde(default)]
    pub model: Option<String>,
    pub date: Utc,
    #[serde(default)]
    pub attitude: Option<Attitude>,
    /// Done once, before all else.
    #[serde(default)]
    pub ground: Vec<Step>,
    /// Loads the application. It is done again after a reset.
    #[serde(default)]
    pub load: Vec<Step>,
    /// Tells the application the time and its place, just before `date` and again after a reset.
    #[serde(default)]
    pub set: Vec<Step>,
    /// From `date` on.
    #[serde(default)]
    pub flight: Vec<Step>,
    /// The most seconds that `flight` may take.
    #[serde(default)]
    pub lasts: u32,
    #[serde(default)]
    pub belief: Option<Belief>,
    #[serde(default)]
    pub menu: Vec<MenuEntry>,
    /// The file's name and text, which a snapshot keeps.
    #[serde(skip)]
    pub origin: String,
    #[serde(skip)]
    pub text: String,
    /// The file and line of each of [`Self::steps`].
    #[serde(skip)]
    pub places: Vec<String>,
}

impl Step {
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Enter(name)
            | Self::Uplink(name)
            | Self::Upload(name)
            | Self::Boot(name)
            | Self::Sensors(name) => Some(name),
            _ => None,
        }
    }
}

impl Mission {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.ground.iter().chain(&self.load).chain(&self.set).chain(&self.flight)
    }

    /// Every file that it names, but for those of its machine and model.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.system.iter().map(String::as_str).chain(self.steps().filter_map(Step::file))
    }

    pub fn needs_archive(&self) -> bool {
        self.files().any(|name| name.starts_with(ARCHIVE_PREFIX))
    }
}
