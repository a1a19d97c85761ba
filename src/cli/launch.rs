//! The options for input and for time, which `run`, `compare` and `debug` share.

use super::actions::{self, Action, ActionOptions};
use crate::host::{disk, output};
use clap::{ArgMatches, Args};

use ipsemu_base::error::{Error, Result};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::GuestFiles;
use ipsemu_board::peripherals::files::Files;
use ipsemu_description::image::{Dialect, Image};
use ipsemu_description::machine_file::{Boot, Description};
use ipsemu_session::discovery::needs_of;
use ipsemu_session::load;
use ipsemu_session::operator::{Session, Setup};
use ipsemu_session::run::{DEFAULT_LIMIT, Span};
use std::path::PathBuf;
use std::sync::Arc;

/// A century, which keeps every cycle count far inside 64 bits.
const LONGEST_SECONDS: f64 = 3.2e9;

#[derive(Args)]
#[command(next_help_heading = "Input for IPS")]
pub struct Input {
    /// Enter TEXT; repeatable
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    eval: Vec<String>,
    /// Enter an IPS source file ("-" is stdin); repeatable, in order with -e
    #[arg(short, long, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Send a spacecraft FILE's blocks as they are cut: binary ones, or text of eight lines to a
    /// block; repeatable, in order with -e and -f
    #[arg(long, value_name = "FILE")]
    uplink: Vec<PathBuf>,
    /// Use the built-in IPS with the English word set
    #[arg(long)]
    pub english: bool,
    /// Load the built-in assembler for this CPU before any input
    #[arg(long)]
    pub assembler: bool,
    /// The one folder the guest may read and write
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub dir: PathBuf,
    /// The command key for an IHU [default: read from the image]
    #[arg(long, value_name = "HEX", value_parser = key)]
    pub key: Option<u16>,
    #[command(flatten)]
    actions: ActionOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Time")]
pub struct Limits {
    /// Headless: run on for S emulated seconds after the last input
    #[arg(long, value_name = "S", default_value = "0", value_parser = seconds)]
    seconds: f64,
    /// Headless: give up after S emulated seconds [default: 3600, plus --seconds]
    #[arg(long, value_name = "S", value_parser = seconds)]
    limit: Option<f64>,
}

fn key(text: &str) -> std::result::Result<u16, &'static str> {
    let digits = text.trim_start_matches('#').trim_start_matches("0x");
    u16::from_str_radix(digits, 16)
        .map_err(|_| "a key is up to four hexadecimal digits, such as 74C3")
}

pub fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=LONGEST_SECONDS).contains(seconds))
        .ok_or("expected seconds, from 0 to a century")
}

fn warn_if_empty(source: &Source) {
    if source.is_empty() {
        output::warn(format!("{} is empty", source.name));
    }
}

impl Limits {
    /// A mission's own steps get the time that it asks for.
    pub fn span_for(&self, session: &Session) -> Span {
        let agenda = session.agenda().filter(|_| self.limit.is_none());
        let more = agenda.map_or(0, |agenda| agenda.mission.lasts);
        Span { limit: self.span().limit + f64::from(more), ..self.span() }
    }

    pub fn span(&self) -> Span {
        Span { extra: self.seconds, limit: self.limit.unwrap_or(DEFAULT_LIMIT + self.seconds) }
    }
}

impl Input {
    /// The texts, files and other actions, in the order in which they were given.
    pub fn actions(&self, matches: &ArgMatches) -> Result<Vec<Action>> {
        let positions = |name| matches.indices_of(name).into_iter().flatten();
        let name = |index: usize| {
            if self.eval.len() == 1 { "-e".to_owned() } else { format!("-e #{}", index + 1) }
        };
        let texts = self
            .eval
            .iter()
            .enumerate()
            .map(|(index, text)| Ok(Source::from_text(&name(index), text)));
        let files = self.file.iter().map(|path| disk::source(path).inspect(warn_if_empty));
        let cut = self.uplink.iter().map(|path| {
            actions::uplinking(path)
                .inspect(|action| action.source().into_iter().for_each(warn_if_empty))
        });
        let sources = positions("eval").zip(texts).chain(positions("file").zip(files));
        let mut placed = self.actions.placed(matches);
        placed.extend(sources.map(|(place, source)| (place, source.map(Action::Enter))));
        placed.extend(positions("uplink").zip(cut));
        placed.sort_by_key(|source| source.0);
        placed.into_iter().map(|source| source.1).collect()
    }

    pub fn setup(
        &self,
        machine: Option<Description>,
        image: Option<Image>,
        actions: &[Action],
    ) -> Result<Setup> {
        if let Some(image) =
            image.as_ref().filter(|image| self.english && image.dialect() != Some(Dialect::English))
        {
            return Err(Error::usage(
                &image.name,
                "--english is for the built-in IPS; an image brings its own words",
            ));
        }
        let is_bare = |machine: &Description| {
            machine.has_supplied_rom()
                || machine.boot == Boot::Reset && actions::load_anything(actions)
        };
        let without_ips = machine.as_ref().is_some_and(is_bare)
            || image.is_none() && actions::start_at_once(actions);
        let needs_ips = self.assembler || actions.iter().any(|action| action.source().is_some());
        Ok(Setup {
            machine,
            image,
            without_ips,
            needs_ips,
            english: self.english,
            key: self.key,
            ..Setup::default()
        })
    }

    pub fn folder(&self) -> Result<Arc<dyn Files>> {
        disk::guest_folder(&self.dir)
    }

    /// Returns how many of the waiting blocks and steps come from `actions`.
    pub fn queue(&self, session: &mut Session, actions: &[Action]) -> Result<usize> {
        if self.assembler {
            session.enter_assembler(&Vec::from_iter(actions.iter().filter_map(Action::source)))?;
        }
        let before = session.blocks_waiting();
        if let Some(files) = session.machine_mut().peripheral_mut::<GuestFiles>() {
            actions
                .iter()
                .filter_map(Action::source)
                .for_each(|source| load::read_ahead(source, &mut files.folder));
        }
        // A cross-compiler assembles for its target, and never runs that code.
        if session.machine().core().is_none()
            && session.dialect().is_some_and(|it| !it.compiles_systems())
        {
            for source in actions.iter().filter_map(Action::source) {
                needs_of(source)
                    .into_iter()
                    .for_each(|needs| output::warn(format!("{}: {needs}", source.name)));
            }
        }
        actions::queue(session, actions)?;
        Ok(session.blocks_waiting() - before)
    }
}
