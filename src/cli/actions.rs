//! The options that act on any guest, with or without IPS.

use crate::host::{disk, output};
use clap::{ArgMatches, Args};
use ipsemu_base::command_file;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_base::source::Source;
use ipsemu_description::image::Image;
use ipsemu_session::load;
use ipsemu_session::operator::Session;
use std::path::Path;

#[derive(Args)]
#[command(next_help_heading = "Input for any program, in order with -e and -f")]
pub struct ActionOptions {
    /// Put a program into memory, at its own addresses unless told. It is not started
    #[arg(long, value_name = "FILE[@ADDRESS]")]
    load: Vec<String>,
    /// Jump to this hexadecimal address, or with "entry" to the start of the last file loaded. If
    /// nothing is typed or entered before, no IPS is loaded
    #[arg(long, value_name = "ADDRESS", value_parser = start)]
    start: Vec<StartAt>,
    /// Press keys on the machine's own keyboard or terminal. \r is Return, \e Escape, and \x03 any code
    #[arg(long = "type", value_name = "TEXT", value_parser = keys, allow_hyphen_values = true)]
    keys: Vec<String>,
    /// Run until the screen or terminal shows TEXT
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    wait: Vec<String>,
}

/// `None` is the start of the last file loaded.
#[derive(Clone, Copy)]
pub struct StartAt(Option<u32>);

/// One of the things that the command line asks for in order.
#[derive(Clone)]
pub enum Action {
    Enter(Source),
    /// The file is read at once, since it may be a pipe and is needed for several machines.
    Load {
        name: String,
        bytes: Vec<u8>,
        at: Option<u32>,
    },
    /// IPS takes it as `commands`, and a spacecraft without IPS as `bytes`.
    Uplink {
        commands: Result<Source>,
        bytes: Vec<u8>,
    },
    Start(StartAt),
    Type(String),
    Wait(String),
}

fn address(text: &str) -> Option<u32> {
    let digits = ["#", "$", "0x", "0X"].iter().find_map(|prefix| text.strip_prefix(prefix));
    u32::from_str_radix(digits.unwrap_or(text), 16).ok()
}

fn start(text: &str) -> std::result::Result<StartAt, &'static str> {
    let wrong = "expected a hexadecimal address such as C000, or the word entry";
    if text == "entry" {
        Ok(StartAt(None))
    } else {
        address(text).map(|at| StartAt(Some(at))).ok_or(wrong)
    }
}

fn keys(text: &str) -> std::result::Result<String, &'static str> {
    let (mut keys, text) = (String::new(), text.replace("\r\n", "\r").replace('\n', "\r"));
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        let key = match (character == '\\').then(|| rest.next()) {
            None => Some(character),
            Some(Some('r' | 'n')) => Some('\r'),
            Some(Some('t')) => Some('\t'),
            Some(Some('b')) => Some('\x08'),
            Some(Some('e')) => Some('\x1B'),
            Some(Some('\\')) => Some('\\'),
            Some(Some('x')) => u8::from_str_radix(&String::from_iter(rest.by_ref().take(2)), 16)
                .ok()
                .map(char::from),
            Some(_) => None,
        };
        keys.push(
            key.ok_or(r"a backslash begins \r, \t, \b, \e, \x with two hexadecimal digits, or \\")?,
        );
    }
    Ok(keys)
}

fn loading(argument: &str) -> Result<Action> {
    let (path, at) = match argument.rsplit_once('@').filter(|_| !Path::new(argument).exists()) {
        Some((path, at)) => {
            let wrong = || {
                Error::usage(argument, "what follows @ must be a hexadecimal address, such as 0200")
            };
            (path, Some(address(at).ok_or_else(wrong)?))
        }
        None => (argument, None),
    };
    let file = disk::open(Path::new(path))?;
    Ok(Action::Load { name: file.name.clone(), bytes: file.read_whole(file::IMAGE)?, at })
}

pub fn uplinking(path: &Path) -> Result<Action> {
    let file = disk::open(path)?;
    let name = file.name.clone();
    let bytes = file.read_whole(file::SOURCE)?;
    let commands = command_file::read(Opened::of_bytes(&name, bytes.clone())?);
    let program = Image::from_file(&name, &bytes).ok().flatten().and_then(|image| image.program);
    Ok(Action::Uplink {
        commands,
        bytes: program.map_or(bytes, |program| program.flattened().bytes),
    })
}

impl ActionOptions {
    /// Each with its place on the command line.
    pub fn placed(&self, matches: &ArgMatches) -> Vec<(usize, Result<Action>)> {
        let places = |name| matches.indices_of(name).into_iter().flatten();
        (places("load").zip(self.load.iter().map(|argument| loading(argument))))
            .chain(places("start").zip(self.start.iter().map(|&at| Ok(Action::Start(at)))))
            .chain(places("keys").zip(self.keys.iter().map(|keys| Ok(Action::Type(keys.clone())))))
            .chain(places("wait").zip(self.wait.iter().map(|text| Ok(Action::Wait(text.clone())))))
            .collect()
    }
}

impl Action {
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Enter(source) | Self::Uplink { commands: Ok(source), .. } => Some(source),
            _ => None,
        }
    }
}

/// Whether a program is started before anything that IPS could take.
pub fn start_at_once(actions: &[Action]) -> bool {
    matches!(
        actions.iter().find(|action| !matches!(action, Action::Load { .. })),
        Some(Action::Start(_))
    )
}

pub fn load_anything(actions: &[Action]) -> bool {
    actions.iter().any(|action| matches!(action, Action::Load { .. }))
}

pub fn queue(session: &mut Session, actions: &[Action]) -> Result<()> {
    let mut entry = None;
    for action in actions {
        match action {
            Action::Enter(source) => session.enter(source)?,
            Action::Uplink { bytes, .. }
                if session.station().is_some() && session.dialect().is_none() =>
            {
                session.queue_transmission(bytes)
            }
            Action::Uplink { commands, .. } => {
                session.enter(commands.as_ref().map_err(Clone::clone)?)?
            }
            Action::Load { name, bytes, at } => {
                let usual = session.machine().description().load_address();
                let (segments, start) =
                    load::program(Opened::of_bytes(name, bytes.clone())?, *at, usual)?;
                if segments.iter().any(|segment| segment.then_call.is_some()) {
                    output::warn(format!(
                        "{name}: --load does not call its INIT routines; naming it as the IMAGE does"
                    ));
                }
                session.queue_load(name, &segments)?;
                entry = Some(start);
            }
            Action::Start(StartAt(at)) => {
                let at = at
                    .or(entry)
                    .ok_or(ErrorKind::Usage.because("--start entry needs a --load before it"))?;
                session.queue_start(at).map_err(|error| error.within("--start"))?;
            }
            Action::Type(keys) => session.queue_keys(keys)?,
            Action::Wait(text) => {
                session.queue_wait(text).map_err(|error| error.within("--wait"))?
            }
        }
    }
    Ok(())
}
