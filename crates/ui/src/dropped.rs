//! Decides what a dropped file is for.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, Opened};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::Deck;
use ipsemu_description::image::Dialect;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_session::load::{self, Recognised, UserFiles};
use ipsemu_session::operator::{Session, Setup, Tape, machines_for};
use ipsemu_session::{snapshot, zip};

pub enum Dropped {
    Source(Source),
    Tape { tape: Tape, warnings: Vec<Error> },
    Machine { session: Box<Session>, resumed: bool },
}

pub fn open(name: &str, files: &dyn UserFiles, current: &Session) -> Result<Dropped> {
    let open = || load::unzipped(files.open(name)?);
    let takes_systems = current.dialect().is_some_and(Dialect::compiles_systems);
    let (machine, image) = match load::recognise(open()?)? {
        Recognised::Image(image) if image.is_unknown() && machines_for(&image).next().is_none() => {
            return open_tape(open()?, current);
        }
        Recognised::Image(image) => (None, Some(image)),
        Recognised::Source(source) if takes_systems || !load::is_cross_source(&source) => {
            return Ok(Dropped::Source(source));
        }
        source @ Recognised::Source(_) => {
            (None, Some(load::system(name, vec![source], files.folder_beside(name))?))
        }
        Recognised::Other(file) => match file.format {
            Format::Sound(_) => return open_tape(file, current),
            Format::Snapshot => {
                let session = Box::new(snapshot::read(file)?);
                return Ok(Dropped::Machine { session, resumed: true });
            }
            Format::Description => {
                let open_rom = |rom: &str| zip::unwrapped(files.open_beside(name, rom)?);
                (Some(machine_file::read(file, open_rom)?), None)
            }
            format => return Err(format.misplaced(name)),
        },
    };
    let running = current.machine().description();
    let stays = image.iter().flat_map(machines_for).any(|machine| machine.name == running.name);
    let machine = machine.or_else(|| stays.then(|| (**running).clone()));
    let without_ips = machine.as_ref().is_some_and(Description::has_supplied_rom)
        && image.as_ref().is_some_and(|image| image.system().is_none());
    let setup = Setup { machine, image, without_ips, ..Setup::default() };
    Ok(Dropped::Machine { session: Box::new(setup.start()?), resumed: false })
}

fn open_tape(file: Opened, current: &Session) -> Result<Dropped> {
    if !current.machine().description().offers::<Deck>() {
        return Err(Error::unsupported(
            file.name,
            "this can only be a tape, and this machine has no cassette",
        ));
    }
    let mut warnings = Vec::new();
    let tape = load::tape(file, |warning| warnings.push(warning))?;
    Ok(Dropped::Tape { tape, warnings })
}
