//! `ipsemu debug`

use super::exit_code;
use super::launch::Input;
use super::start::{SortedFiles, Start};
use crate::error::{Error, Result};
use crate::frontend::interruption::Interruption;
use crate::frontend::output;
use crate::frontend::outside::{Destinations, Outside};
use crate::inspect::debugger::{Debugger, is_quit};
use crate::media::file;
use crate::media::source::Source;
use crate::media::text;
use crate::run::DEFAULT_LIMIT;
use clap::{ArgMatches, Args};
use rustyline::error::ReadlineError;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu debug -m ground-z80 -f clock.ips
  ipsemu debug IPS-D3.bin -c \"see EB-HANDLER\"
  echo \"words\" | ipsemu debug M-bin";

const PROMPT: &str = "(ips) ";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    input: Input,
    /// Carry out COMMAND instead of prompting; repeatable
    #[arg(short, long, conflicts_with = "script")]
    command: Vec<String>,
    /// Carry out the commands in FILE instead of prompting
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Recover names from the words in FILE, such as the image's source; repeatable
    #[arg(long, value_name = "FILE")]
    names: Vec<PathBuf>,
    /// Stop before the first instruction, instead of after the boot
    #[arg(long)]
    from_reset: bool,
    /// Emulated seconds that one command may run
    #[arg(long, value_name = "S", default_value_t = DEFAULT_LIMIT, value_parser = super::launch::seconds)]
    limit: f64,
}

impl Arguments {
    fn names(&self, files: &SortedFiles) -> Result<Vec<String>> {
        let named = self.names.iter().map(|path| Source::read(path)).collect::<Result<Vec<_>>>()?;
        Ok(named.iter().chain(files.system_sources()).flat_map(Source::loose_words).collect())
    }

    /// The commands and where they come from, unless a person is to type them.
    fn script(&self) -> Result<Option<(String, String)>> {
        let path = match self.script.as_deref() {
            _ if !self.command.is_empty() => {
                return Ok(Some(("-c".to_owned(), self.command.join("\n"))));
            }
            None if std::io::stdin().is_terminal() => return Ok(None),
            path => path.unwrap_or(Path::new("-")),
        };
        let script = file::open(path)?;
        Ok(Some((script.name.clone(), text::decode(&script.read_whole(file::SOURCE)?))))
    }
}

fn print(lines: Vec<String>) -> Result<()> {
    lines.into_iter().try_for_each(output::print_line)
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let files = arguments.start.sort_files()?;
    let sources = [files.programs.clone(), arguments.input.sources(matches)?].concat();
    let (script, names) = (arguments.script()?, arguments.names(&files)?);
    let needs_boot = !arguments.from_reset && !files.has_snapshot();
    let (mut session, flash) = arguments.start.session(files, &arguments.input)?;
    if needs_boot {
        print(Debugger::boot(&mut session, arguments.limit))?;
    }
    arguments.input.queue(&mut session, &sources)?;
    let mut outside = Outside::open(Destinations::default(), flash, &session)?;
    let interruption = &mut outside.interruption;
    let mut debugger =
        Debugger::new(session, names, arguments.limit, interruption.is_asked.clone());
    let result = match script {
        Some((name, text)) => follow(&mut debugger, &name, &text, interruption),
        None => {
            interruption.never_force_exit();
            converse(&mut debugger).map(|()| 0)
        }
    };
    match (result, outside.finish(debugger.session(), &[])) {
        (Err(mistake), Err(loss)) => Err(Error::new(format!("{mistake}\nipsemu: {loss}"))),
        (result, finished) => finished.and(result),
    }
}

/// A script stops at its first mistake. Lines that start with `#` are comments.
fn follow(
    debugger: &mut Debugger,
    name: &str,
    text: &str,
    interruption: &Interruption,
) -> Result<u8> {
    let commands = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty() && !line.trim().starts_with('#'));
    for (line, number) in commands.take_while(|(line, _)| !is_quit(line)) {
        print(
            debugger.execute(line).map_err(|cause| Error::at(format!("{name}:{number}"), cause))?,
        )?;
        if interruption.has_come() {
            return Ok(exit_code::INTERRUPTED);
        }
    }
    Ok(0)
}

/// An empty line repeats the last command, as long as that only moves the machine.
fn converse(debugger: &mut Debugger) -> Result<()> {
    let mut editor = rustyline::DefaultEditor::new().map_err(Error::new)?;
    let machine = debugger.session().machine().description().name.clone();
    output::print_line(format!("{machine} is stopped. Type help for the commands."))?;
    print(debugger.position())?;
    loop {
        let line = match editor.readline(PROMPT) {
            Ok(line) if is_quit(&line) => return Ok(()),
            Ok(line) if line.trim().is_empty() => debugger.repeatable().unwrap_or_default(),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(cause) => return Err(Error::new(cause)),
        };
        if line.is_empty() {
            continue;
        }
        editor.add_history_entry(&line).map_err(Error::new)?;
        match debugger.execute(&line) {
            Ok(lines) => print(lines)?,
            Err(cause) => output::print_line(cause)?,
        }
    }
}
