//! `ipsemu list`

use super::actions::Action;
use super::exit_code;
use super::launch::{self, Input};
use super::start::Start;
use crate::host::long_run::LongRun;
use crate::host::remedies::wording;
use crate::host::{disk, output};
use clap::{ArgMatches, Args};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Format;
use ipsemu_base::source::Source;
use ipsemu_description::machine_file::Description;
use ipsemu_inspect::listing::Listing;
use ipsemu_session::load::{self, Recognised};
use ipsemu_session::operator::{Session, Setup, machines_for};
use ipsemu_session::run::{self, DEFAULT_LIMIT, Span};
use ipsemu_session::snapshot;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu list IPS-Mu.bin --names IPS-Mu.SRC
  ipsemu list -m ground-z80 --assembler -f program.ips --from FIRST-WORD
  ipsemu list IPS-D3A.SRC --against IPS-D1.SRC";

const DIFFERENT: u8 = 1;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    input: Input,
    /// Start at the oldest word of this name
    #[arg(long, help_heading = None, value_name = "WORD", allow_hyphen_values = true)]
    from: Option<String>,
    /// Recover names from the words in FILE, such as the image's source; repeatable
    #[arg(long, help_heading = None, value_name = "FILE")]
    names: Vec<PathBuf>,
    /// Show only the words that differ from those of this image, system source or snapshot
    #[arg(long, help_heading = None, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// Emulated seconds that the boot and the input may take
    #[arg(long, help_heading = None, value_name = "S", default_value_t = DEFAULT_LIMIT, value_parser = launch::seconds)]
    limit: f64,
}

/// Switches on the image, system source or snapshot at `path`, on `machine` if that can run it.
fn other_session(path: &Path, machine: &Description, names: &mut Vec<String>) -> Result<Session> {
    let file = load::unzipped(disk::open_exactly(path)?)?;
    if file.format == Format::Snapshot {
        return snapshot::read(file);
    }
    let part = load::recognise(file)?;
    if let Recognised::Source(source) = &part {
        names.extend(source.loose_words());
    }
    let image = load::system(&path.display().to_string(), vec![part], disk::folder_beside(path))?;
    let on = |machine| Setup { machine, image: Some(image.clone()), ..Setup::default() }.start();
    on(Some(machine.clone())).or_else(|error| on(Some(machines_for(&image).next().ok_or(error)?)))
}

/// Runs to the end of the input, and gives the exit status. A guest that stops short is still listed.
fn settle(session: &mut Session, origin: &str, limit: f64) -> Result<u8> {
    let (long_run, start) = (LongRun::begin(), session.machine().seconds());
    let ending = run::run(session, Span { extra: 0.0, limit }, |session, _| {
        long_run.tell_time(origin, session.machine().seconds() - start, limit);
        Ok(true)
    })?;
    let Some((status, problem)) = ending else { return Ok(0) };
    let problem = problem.worded(wording);
    output::complain(problem.to_string());
    problem.advice.iter().for_each(output::complain);
    output::warn(format!("{origin} is listed as it stood then"));
    Ok(exit_code::of(status))
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let Arguments { start, input, from, names, against, limit } = arguments;
    let origin = matches.get_one::<PathBuf>("image");
    let origin = origin.map_or("the built-in IPS".to_owned(), |path| path.display().to_string());
    let files = start.sort_files()?;
    let actions = files.actions(&input, matches)?;
    let named = names.iter().map(|path| disk::source(path)).collect::<Result<Vec<_>>>()?;
    let sources =
        actions.iter().filter_map(Action::source).chain(files.system_sources()).chain(&named);
    let mut names: Vec<_> = sources.flat_map(Source::loose_words).chain(from.clone()).collect();

    let (mut session, _) = start.session(files, &input, &actions)?;
    let machine = session.machine().description();
    let other =
        against.as_deref().map(|path| other_session(path, machine, &mut names)).transpose()?;
    input.queue(&mut session, &actions)?;
    let mut status = 0;
    let mut list = |mut session: Session, origin: &str| {
        if session.dialect().is_some() {
            status = status.max(settle(&mut session, origin, limit)?);
        }
        Listing::of(origin, &session, &names)
    };
    let mut listing = list(session, &origin)?;
    let other =
        other.zip(against).map(|(session, path)| list(session, &path.display().to_string()));
    let mut other = other.transpose()?;

    if let Some(name) = &from {
        let lacks_it =
            |place: &str| Error::not_found(place, format!("it has no word {name} to start at"));
        if !listing.start_at(name) {
            return Err(lacks_it(&origin));
        }
        if other.as_mut().is_some_and(|other| !other.start_at(name)) {
            return Err(lacks_it("--against"));
        }
    }
    let (lines, differs) = match other {
        Some(other) => {
            let changes = listing.changes_since(&other);
            (changes.lines, changes.are_any)
        }
        None => (listing.source(), false),
    };
    lines.into_iter().try_for_each(output::print_line)?;
    Ok(status.max(if differs { DIFFERENT } else { 0 }))
}
