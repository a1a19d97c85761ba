//! `ipsemu debug`

use super::exit_code;
use super::launch::Input;
use super::start::{SortedFiles, Start};
use crate::host::disk::{self, DiskFiles};
use crate::host::interruption::Interruption;
use crate::host::long_run::LongRun;
use crate::host::output::{self, Message};
use crate::host::remedies::wording;
use crate::host::run_outputs::{Destinations, RunOutputs};
use clap::{ArgMatches, Args};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::source::Source;
use ipsemu_base::{file, text};
use ipsemu_inspect::debugger::{Debugger, Services, is_quit};
use ipsemu_session::run::DEFAULT_LIMIT;
use rustyline::error::ReadlineError;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Examples:
  ipsemu debug -m ground-z80 -f clock.ips
  ipsemu debug IPS-D3.bin -c \"see EB-HANDLER\"
  echo \"words\" | ipsemu debug M-bin";

const PROMPT: &str = "(ips) ";
/// What comes this soon after a bad byte was pasted with it, and must not pass for a command.
const REST_OF_A_LINE: Duration = Duration::from_millis(50);

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    input: Input,
    /// Carry out COMMAND instead of prompting; repeatable
    #[arg(short, long, help_heading = None, conflicts_with = "script")]
    command: Vec<String>,
    /// Carry out the commands in FILE instead of prompting
    #[arg(long, help_heading = None, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Recover names from the words in FILE, such as the image's source; repeatable
    #[arg(long, help_heading = None, value_name = "FILE")]
    names: Vec<PathBuf>,
    /// Stop before the first instruction, instead of after the boot
    #[arg(long, help_heading = None)]
    from_reset: bool,
    /// Emulated seconds that one command may run
    #[arg(long, help_heading = None, value_name = "S", default_value_t = DEFAULT_LIMIT, value_parser = super::launch::seconds)]
    limit: f64,
}

impl Arguments {
    fn names(&self, files: &SortedFiles) -> Result<Vec<String>> {
        let named = self.names.iter().map(|path| disk::source(path)).collect::<Result<Vec<_>>>()?;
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
        let script = disk::open(path)?;
        Ok(Some((script.name.clone(), text::decode(&script.read_whole(file::SOURCE)?))))
    }
}

fn print(lines: Vec<String>) -> Result<()> {
    lines.into_iter().try_for_each(output::print_line)
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let files = arguments.start.sort_files()?;
    let actions = files.actions(&arguments.input, matches)?;
    let (script, names) = (arguments.script()?, arguments.names(&files)?);
    let needs_boot = !arguments.from_reset && !files.has_snapshot();
    let (mut session, flash) = arguments.start.session(files, &arguments.input, &actions)?;
    if needs_boot {
        print(Debugger::boot(&mut session, arguments.limit))?;
    }
    arguments.input.queue(&mut session, &actions)?;
    let outputs = RunOutputs::open(
        Destinations::default(),
        flash,
        arguments.input.folder()?,
        &session,
        false,
    )?;
    let interruption = &outputs.interruption;
    let mut debugger = Debugger::new(session, names, arguments.limit);
    let result = match script {
        Some((name, text)) => {
            interruption.allow_giving_up();
            follow(&mut debugger, &name, &text, interruption)
        }
        None => converse(&mut debugger, interruption).map(|()| 0),
    };
    match (result, outputs.finish(debugger.session(), &[])) {
        (Err(mistake), Err(loss)) => {
            Err(ErrorKind::Usage.because(format!("{}\nipsemu: {loss}", mistake.text())))
        }
        (result, finished) => finished.and(result),
    }
}

fn execute(
    debugger: &mut Debugger,
    line: &str,
    interruption: &Interruption,
) -> Result<Vec<String>> {
    let (files, long_run) = (&DiskFiles { opens_pipes: true }, LongRun::begin());
    let should_stop = &|| {
        long_run.tell(|| "the guest is still running".to_owned());
        interruption.has_come()
    };
    debugger.execute(line, Services { files, wording, should_stop })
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
            execute(debugger, line, interruption)
                .map_err(|error| error.within(format!("{name}:{number}")))?,
        )?;
        if interruption.has_come() {
            return Ok(exit_code::INTERRUPTED);
        }
    }
    Ok(0)
}

/// An empty line repeats the last command, as long as that only moves the machine.
fn converse(debugger: &mut Debugger, interruption: &Interruption) -> Result<()> {
    let mut editor =
        rustyline::DefaultEditor::new().map_err(|cause| ErrorKind::Usage.because(cause))?;
    let machine = debugger.session().machine().description().name.clone();
    output::print_line(format!("{machine} is stopped. Type help for the commands."))?;
    print(debugger.position())?;
    let mut last_refusal: Option<Instant> = None;
    loop {
        let line = match editor.readline(PROMPT) {
            Ok(_) if last_refusal.take().is_some_and(|at| at.elapsed() < REST_OF_A_LINE) => {
                continue;
            }
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                output::print_line("this line is refused: it has a byte that is no UTF-8")?;
                last_refusal = Some(Instant::now());
                continue;
            }
            Ok(line) if is_quit(&line) => return Ok(()),
            Ok(line) if line.trim().is_empty() => debugger.repeatable().unwrap_or_default(),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(cause) => return Err(ErrorKind::Usage.because(cause)),
        };
        if line.is_empty() {
            continue;
        }
        editor.add_history_entry(&line).map_err(|cause| ErrorKind::Usage.because(cause))?;
        interruption.forget();
        match execute(debugger, &line, interruption) {
            Ok(lines) => print(lines)?,
            Err(error) => output::print_line(error.text())?,
        }
    }
}
