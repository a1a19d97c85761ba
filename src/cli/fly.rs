//! `ipsemu fly`

use super::run;
use crate::host::archive::Archive;
use crate::host::long_run::LongRun;
use crate::host::remedies::wording;
use crate::host::{disk, output};
use clap::{Arg, ArgMatches, Args};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file::Opened;
use ipsemu_board::peripherals::files::Folder;
use ipsemu_description::machine_file::Description;
use ipsemu_description::mission::{self, ARCHIVE_PREFIX, Mission};
use ipsemu_flight::{Attitude, Utc};
use ipsemu_session::agenda::{MissionFiles, Takeoff};
use ipsemu_session::operator::{Session, Setup};
use ipsemu_session::run::report;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu fly                 list the missions
  ipsemu fly demo            steer a spacecraft, with a flight program of our own
  ipsemu fly ao10 --archive IPS-master.zip
  ipsemu fly ao10 --date 1986-02-01T18:00:00 --attitude 180,0,30
  ipsemu fly ao10 --headless --seconds 42000 --track orbit.jsonl";

/// In emulated seconds. Filling IHU-2's flash takes about 4000.
const LONGEST_PREPARATION: f64 = 14_400.0;
/// The options of `run` that choose what to boot, which is the mission's business.
const NOT_FOR_MISSIONS: [&str; 5] = ["rom", "tape_in", "boot_tape", "block", "from_flash"];

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_args = for_missions)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    run: run::Arguments,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The flight")]
#[group(skip)]
struct Options {
    /// AMSAT-DL's archive, as a folder or a zip file [default: IPSEMU_ARCHIVE, else ./IPS]
    #[arg(long, value_name = "PATH")]
    archive: Option<PathBuf>,
    /// When the flight begins, with the software loaded and set, such as 1986-02-01T18:00:00
    #[arg(long, value_name = "UTC", conflicts_with = "load_state")]
    date: Option<Utc>,
    /// The true spin vector at that moment, in degrees and turns a minute
    #[arg(
        long,
        value_name = "LON,LAT,RPM",
        allow_hyphen_values = true,
        conflicts_with = "load_state"
    )]
    attitude: Option<Attitude>,
}

fn for_missions(argument: Arg) -> Arg {
    match argument.get_id().as_str() {
        "image" => argument.value_name("MISSION").help(
            "A mission's name or RON file [default: list them]. A program or a scenario may follow",
        ),
        "machine" => argument.help("A profile's name or a RON file [default: the mission's]"),
        name if NOT_FOR_MISSIONS.contains(&name) => argument.hide(true),
        _ => argument,
    }
}

/// A mission that is yet to be read, so that switching off and on reads it again.
pub struct Plan {
    name: PathBuf,
    options: Options,
}

/// Where a mission's files come from.
struct Sources<'a> {
    /// The mission's folder in the archive.
    archive: Option<PathBuf>,
    /// The mission's own file, unless it is built in.
    own: Option<&'a Path>,
}

impl Sources<'_> {
    fn path(&self, name: &str) -> Option<PathBuf> {
        match (name.strip_prefix(ARCHIVE_PREFIX), &self.archive) {
            (Some(inside), Some(archive)) => Some(archive.join(inside)),
            _ => self.own.map(|own| own.with_file_name("").join(name)),
        }
    }
}

impl MissionFiles for Sources<'_> {
    /// A copy of a built-in mission still finds the files beside the original.
    fn open(&self, name: &str) -> Result<Opened> {
        match (self.path(name), mission::builtin_file(name)) {
            (Some(path), builtin) if builtin.is_none() || path.exists() => disk::open(&path),
            (_, builtin) => Opened::of_bytes(name, builtin.unwrap_or_default().into()),
        }
    }

    fn machine(&self, name: &str) -> Result<Description> {
        disk::read_machine(self.open(name)?)
    }

    fn folder_beside(&self, name: &str) -> Folder {
        disk::folder_beside(&self.path(name).unwrap_or_default())
    }
}

impl Plan {
    fn read(&self) -> Result<(Mission, Option<&Path>)> {
        let path = &self.name;
        let is_file = || path.exists() || path.extension().is_some();
        match mission::find(&path.to_string_lossy()) {
            Err(error) if error.kind == ErrorKind::NotFound && is_file() => {
                Ok((mission::read(disk::open(path)?)?, Some(path)))
            }
            found => Ok((found?, None)),
        }
    }

    /// `setup` has the user's own choices, such as another machine.
    pub fn switch_on(&self, setup: Setup) -> Result<Session> {
        let (mission, own) = self.read()?;
        let find = || Archive::find(self.options.archive.as_deref(), &mission.name);
        let archive = mission.needs_archive().then(find).transpose()?;
        let sources =
            Sources { archive: archive.map(|top| top.path(&mission.archive_folder)), own };
        let Options { date, attitude, .. } = self.options;
        Takeoff { mission, date, attitude }.switch_on(setup, &sources)
    }

    /// Runs up to the flight's first moment.
    pub fn prepare(&self, session: &mut Session) -> Result<()> {
        let (name, long_run) = (self.name.display(), LongRun::begin());
        while !session.is_ready() {
            let seconds = session.machine().seconds();
            long_run
                .tell(|| format!("{name}: loading by radio, for {seconds:.0} emulated seconds"));
            session.advance();
            let timeout = (seconds > LONGEST_PREPARATION)
                .then(|| report::timeout(session, LONGEST_PREPARATION));
            if let Some((_, problem)) = timeout.flatten().or_else(|| report::trouble(session)) {
                let cause = format!("its software did not load: {}", problem.worded(wording));
                return Err(Error::malformed(name, cause));
            }
        }
        Ok(())
    }
}

fn list(options: &Options) -> Result<()> {
    for mission in mission::builtins() {
        let mission = mission?;
        output::print_line(format!("{:6}{}", mission.name, mission.summary))?;
    }
    output::print_line("\nipsemu fly NAME starts one. All but demo need AMSAT-DL's archive.")?;
    if let Err(error) = Archive::find(options.archive.as_deref(), "ao10") {
        output::complain(error);
    }
    Ok(())
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let Arguments { options, mut run } = arguments;
    let is_given =
        |name: &&str| matches.value_source(name) == Some(clap::parser::ValueSource::CommandLine);
    if let Some(name) = NOT_FOR_MISSIONS.into_iter().find(is_given) {
        let option = format!("--{}", name.replace('_', "-"));
        return Err(Error::usage(
            option,
            "a mission boots its own software; ipsemu run takes this",
        ));
    }
    if !run.start.image.is_empty() {
        run.start.plan = Some(Plan { name: run.start.image.remove(0), options });
    } else if !is_given(&"load_state") {
        return list(&options).map(|()| 0);
    }
    run::run(run, matches)
}
