//! Makes a session of what the user has chosen, as `ipsemu run` and `ipsemu fly` do of their options.

use crate::mission_files::MissionShelf;
use crate::shelf::Shelf;
use ipsemu_base::command_file;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_base::source::Source;
use ipsemu_board::devices::{FlashChips, Scene};
use ipsemu_board::peripherals::files::Files;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_description::mission;
use ipsemu_description::scenario::{self, Replay};
use ipsemu_session::agenda::Takeoff;
use ipsemu_session::load::{self, UserFiles};
use ipsemu_session::operator::{Session, Setup, machines_for};
use ipsemu_session::snapshot;
use ipsemu_ui::picture::scene;
use serde::Deserialize;
use std::sync::Arc;

/// What a file is used as.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// An image, or one of a system's sources.
    System,
    Snapshot,
    Rom,
    Flash,
    Program,
    /// Commands that are already cut into blocks.
    Uplink,
    Tape,
    Scenario,
    Replay,
    Camera,
    Calibration,
}

#[derive(Clone, Deserialize)]
pub struct Part {
    pub name: String,
    pub role: Role,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Launch {
    /// A profile's name or a file's.
    machine: Option<String>,
    /// A built-in mission's name or a file's.
    mission: Option<String>,
    parts: Vec<Part>,
    english: bool,
    assembler: bool,
    /// Entered after the programs.
    enter: Option<String>,
}

impl Part {
    /// `None` unless it is input for IPS.
    pub fn source(&self, shelf: &Shelf) -> Option<Result<Source>> {
        let read = match self.role {
            Role::Program => Source::from_file,
            Role::Uplink => command_file::read,
            _ => return None,
        };
        Some(shelf.open_unwrapped(&self.name).and_then(read))
    }

    /// Gives a machine one of the files that it can take while it runs.
    pub fn fit(
        &self,
        session: &mut Session,
        shelf: &Shelf,
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        let (open, warn) = (|| shelf.open_unwrapped(&self.name), |warning| warnings.push(warning));
        match self.role {
            Role::Tape => session.insert_tape(load::tape(open()?, warn)?),
            Role::Scenario => session.follow(scenario::read(open()?)?),
            Role::Replay => session.replay(Replay::of("", &load::replay(open()?, warn)?, None)?),
            Role::Camera => {
                session.machine().description().require::<Scene>("camera", "try ihu2")?;
                let picture = scene::read(open()?)?;
                if let Some(scene) = session.machine_mut().peripheral_mut::<Scene>() {
                    *scene = picture;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

impl Launch {
    pub fn named(&self, role: Role) -> impl Iterator<Item = &str> {
        self.parts.iter().filter(move |part| part.role == role).map(|part| part.name.as_str())
    }

    fn setup(&self, shelf: &Shelf, warnings: &mut Vec<Error>) -> Result<Setup> {
        let find = |name: &String| match machine_file::find(name) {
            Err(_) if shelf.has(name) => shelf.read_machine(shelf.open_unwrapped(name)?),
            found => found,
        };
        let mut machine = self.machine.as_ref().map(find).transpose()?;
        let build = |first| {
            let recognise = |name| load::recognise(load::unzipped(shelf.open(name)?)?);
            let parts = self.named(Role::System).map(recognise).collect::<Result<_>>()?;
            load::system(first, parts, shelf.folder_beside(first))
        };
        let image = self.named(Role::System).next().map(build).transpose()?;
        if let Some(first) = self.named(Role::Rom).next() {
            machine = machine.or_else(|| machines_for(image.as_ref()?).next());
            let roms = self.named(Role::Rom).map(|name| shelf.open_unwrapped(name));
            let unnamed = || Error::usage(first, "a ROM needs its machine; choose that too");
            machine.as_mut().ok_or_else(unnamed)?.supply_roms(roms.collect::<Result<_>>()?)?;
        }
        let read_tape = |name| load::tape(shelf.open_unwrapped(name)?, |it| warnings.push(it));
        let read_flash = |name| shelf.open(name)?.read_whole(file::ANYTHING);
        Ok(Setup {
            without_ips: machine.as_ref().is_some_and(Description::has_supplied_rom),
            tape: self.named(Role::Tape).next().map(read_tape).transpose()?,
            flash: self.named(Role::Flash).next().map(read_flash).transpose()?.unwrap_or_default(),
            english: self.english && image.is_none(),
            machine,
            image,
            ..Setup::default()
        })
    }

    fn switch_on(&self, setup: Setup, shelf: &Shelf) -> Result<Session> {
        let Some(name) = &self.mission else { return setup.start() };
        let mission = match mission::find(name) {
            Err(_) if shelf.has(name) => mission::read(shelf.open_unwrapped(name)?),
            found => found,
        }?;
        let archive_folder = mission.archive_folder.clone();
        let files = MissionShelf { shelf, mission: name, archive_folder };
        Takeoff { mission, date: None, attitude: None }.switch_on(setup, &files)
    }

    /// Also returns how many of the waiting blocks are the user's own input.
    pub fn session(&self, shelf: &Shelf, warnings: &mut Vec<Error>) -> Result<(Session, usize)> {
        let mut sources =
            self.parts.iter().filter_map(|part| part.source(shelf)).collect::<Result<Vec<_>>>()?;
        sources.extend(self.enter.as_ref().map(|text| Source::from_text("enter", text)));
        let resumed = self.named(Role::Snapshot).next();
        let mut session = match resumed {
            Some(name) => snapshot::read(shelf.open_unwrapped(name)?)?,
            None => {
                let needs_ips = self.assembler || !sources.is_empty();
                let setup = Setup { needs_ips, ..self.setup(shelf, warnings)? };
                let flash = setup.flash.clone();
                let mut session = self.switch_on(setup, shelf)?;
                self.named(Role::Flash)
                    .try_for_each(|name| fill_flash(&mut session, name, &flash))?;
                session
            }
        };
        session.machine_mut().connect_folder(shelf.as_folder());
        for part in self.parts.iter().filter(|part| part.role != Role::Tape || resumed.is_some()) {
            part.fit(&mut session, shelf, warnings)?;
        }
        if self.assembler {
            session.enter_assembler(&Vec::from_iter(&sources))?;
        }
        let before = session.blocks_waiting();
        sources.iter().try_for_each(|source| session.enter(source))?;
        let own_input = session.blocks_waiting() - before;
        Ok((session, own_input))
    }
}

/// A file that is shorter than the flash fills only its start.
fn fill_flash(session: &mut Session, name: &str, bytes: &[u8]) -> Result<()> {
    let Some(FlashChips(flash)) = session.machine_mut().peripheral_mut() else {
        return Err(Error::unsupported(name, "this machine has no flash; try ihu2"));
    };
    let too_long = format!("{} bytes do not fit into {} bytes of flash", bytes.len(), flash.len());
    let start = Arc::make_mut(flash).get_mut(..bytes.len());
    start.ok_or(Error::too_large(name, too_long))?.copy_from_slice(bytes);
    Ok(())
}
