//! Decides what a dropped file is for.

use crate::description;
use crate::error::{Error, Result};
use crate::frontend::load::{self, Recognised};
use crate::image::Dialect;
use crate::media::file::{Format, Opened};
use crate::media::source::Source;
use crate::operator::{Session, Setup, Tape, machines_for};
use crate::snapshot;
use std::path::Path;

pub enum Dropped {
    Source(Source),
    Tape { tape: Tape, warning: Option<String> },
    Machine { session: Box<Session>, resumed: bool },
}

pub fn open(path: &Path, current: &Session) -> Result<Dropped> {
    let name = path.display().to_string();
    // Reading a pipe or a device could hold up the whole front end.
    if path.exists() && !path.is_file() {
        return Err(Error::at(name, "this is no ordinary file"));
    }
    let folder = current.machine().peripherals().files.folder.clone();
    let takes_systems = current.dialect().is_some_and(Dialect::compiles_systems);
    let (machine, image) = match load::recognise(load::open(path)?)? {
        Recognised::Image(image) if image.is_unknown() => {
            return open_tape(load::open(path)?, current);
        }
        Recognised::Image(image) => (None, Some(image)),
        Recognised::Source(source) if takes_systems || !load::is_cross_source(&source) => {
            return Ok(Dropped::Source(source));
        }
        source @ Recognised::Source(_) => (None, Some(load::system(path, vec![source])?)),
        Recognised::Other(file) => match file.format {
            Format::Sound(_) => return open_tape(file, current),
            Format::Snapshot => {
                let session = Box::new(snapshot::read(file, folder)?);
                return Ok(Dropped::Machine { session, resumed: true });
            }
            Format::Description => (Some(description::read(file)?), None),
            format => return Err(Error::at(name, format.advice())),
        },
    };
    let running = current.machine().description();
    let stays = image.iter().flat_map(machines_for).any(|machine| machine.name == running.name);
    let machine = machine.or_else(|| stays.then(|| (**running).clone()));
    let setup = Setup { machine, image, folder, ..Setup::default() };
    Ok(Dropped::Machine { session: Box::new(setup.start()?), resumed: false })
}

fn open_tape(file: Opened, current: &Session) -> Result<Dropped> {
    if !current.machine().description().has_cassette() {
        return Err(Error::at(
            file.name,
            "this can only be a tape, and only the ground machines have a cassette",
        ));
    }
    let mut warnings = Vec::new();
    let tape = load::tape(file, |text| warnings.push(text))?;
    Ok(Dropped::Tape { tape, warning: (!warnings.is_empty()).then(|| warnings.join("; ")) })
}
