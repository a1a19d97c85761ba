//! Switches on the computer of a mission, wherever its files come from.

use super::{Agenda, Cargo};
use crate::load;
use crate::operator::{Session, Setup};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_base::ron_file::RonFile;
use ipsemu_board::peripherals::files::Folder;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_description::mission::Mission;
use ipsemu_flight::{Attitude, Flight, Model, Utc};

const MODEL: file::Limit = file::Limit { kind: "a model", ..file::SOURCE };

/// A mission's files, by the names that it gives them.
pub trait MissionFiles {
    fn open(&self, name: &str) -> Result<Opened>;

    /// A machine file, with the ROMs that it names.
    fn machine(&self, name: &str) -> Result<Description>;

    /// The folder in which the source `name` finds the files that it reads.
    fn folder_beside(&self, name: &str) -> Folder;
}

/// A mission, and what the user wants otherwise than it says.
pub struct Takeoff {
    pub mission: Mission,
    pub date: Option<Utc>,
    pub attitude: Option<Attitude>,
}

impl Takeoff {
    /// `setup` has the user's own choices, such as another machine.
    pub fn switch_on(self, mut setup: Setup, files: &dyn MissionFiles) -> Result<Session> {
        let Self { mission, date, attitude } = self;
        if setup.machine.is_none() {
            let machine = match mission.machine.to_ascii_lowercase().ends_with(".ron") {
                true => files.machine(&mission.machine),
                false => machine_file::find(&mission.machine),
            };
            setup.machine = Some(machine.map_err(|error| error.within(&mission.origin))?);
        }
        if let Some(first) = mission.system.first() {
            let parts = mission.system.iter().map(|name| load::recognise(files.open(name)?));
            let folder = files.folder_beside(first);
            setup.image = Some(load::system(first, parts.collect::<Result<_>>()?, folder)?);
        }
        let cargo = Cargo::gather(&mission, |name| files.open(name))?;
        let mut session = setup.start()?;
        let (date, mission_attitude) = match date {
            // The mission's attitude suits its own date, and on another the sun might stand anywhere.
            Some(date) if date != mission.date => (date, None),
            _ => (mission.date, mission.attitude),
        };
        match mission.model.as_deref() {
            Some(name) => {
                let model = match name {
                    "ao10" => Model::ao10(),
                    _ => Model::parse(&RonFile::read(files.open(name)?, MODEL)?)?,
                };
                let flight = Flight::new(model, date, attitude.or(mission_attitude));
                session.attach_flight(flight.map_err(|error| error.within(&mission.origin))?)?
            }
            None if attitude.is_some() => {
                let cause =
                    "this mission has no model that --attitude could turn; ao10 and demo do";
                return Err(Error::usage(&mission.origin, cause));
            }
            None => {}
        }
        session.fly(Agenda::new(mission, cargo, date))?;
        Ok(session)
    }
}
