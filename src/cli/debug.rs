//! `ipsemu debug`

use super::exit_code;
use super::launch::Input;
use super::start::{SortedFiles, Start};
use crate::host::disk::{self, DiskFiles};
use crate::host::interruption::Interruption;
use crate::host::long_run::LongRun;
use crate::host::output::{self, Message};
use crate::host::piped_lines;
use crate::host::remedies::wording;
use crate::host::run_outputs::{Destinations, RunOutputs};
use clap::{ArgMatches, Args};
use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::source::Source;
use ipsemu_base::{file, text};
use ipsemu_inspect::debugger::{Debugger, Services, is_quit};
use ipsemu_session::run::DEFAULT_LIMIT;
use rustyline::error::ReadlineError;
use serde_json::json;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu debug -m ground-z80 -f clock.ips
  ipsemu debug IPS-D3.bin -c \"see EB-HANDLER\"
  ipsemu debug -m sbc-6809 --rom monitor.s19 --symbols monitor.sym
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
    #[arg(short, long, help_heading = None, conflicts_with = "script")]
    command: Vec<String>,
    /// Carry out the commands in FILE instead of prompting
    #[arg(long, help_heading = None, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Recover names from the words in FILE, such as the image's source; repeatable
    #[arg(long, help_heading = None, value_name = "FILE")]
    names: Vec<PathBuf>,
    /// Take labels for machine code from an assembler's symbol file; repeatable
    #[arg(long, help_heading = None, value_name = "FILE")]
    symbols: Vec<PathBuf>,
    /// Answer each line with a line of JSON, and go on after a mistake
    #[arg(long, help_heading = None)]
    json: bool,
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

    /// `None` if a person is to type the commands.
    fn script(&self) -> Result<Option<Script>> {
        let is_stdin = |path: &Path| path == Path::new("-");
        Ok(Some(match self.script.as_deref() {
            _ if !self.command.is_empty() => {
                Script::Whole("-c".to_owned(), self.command.join("\n"))
            }
            None if io::stdin().is_terminal() && !self.json => return Ok(None),
            Some(path) if !is_stdin(path) => {
                let script = disk::open(path)?;
                Script::Whole(script.name.clone(), text::decode(&script.read_whole(file::SOURCE)?))
            }
            _ => Script::Piped,
        }))
    }
}

enum Script {
    /// Its name and its text.
    Whole(String, String),
    /// Standard input, whose writer may wait for each answer before it sends the next line.
    Piped,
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
        let trouble = Debugger::boot(&mut session, arguments.limit);
        match arguments.json {
            true => trouble.iter().for_each(output::complain),
            false => print(trouble)?,
        }
    }
    arguments.input.queue(&mut session, &actions)?;
    let symbols =
        arguments.symbols.iter().map(|path| disk::open(path)).collect::<Result<Vec<_>>>()?;
    let outputs = RunOutputs::open(
        Destinations::default(),
        flash,
        arguments.input.folder()?,
        &session,
        false,
    )?;
    let interruption = &outputs.interruption;
    let mut debugger = Debugger::new(session, names, arguments.limit);
    let labelled = symbols.into_iter().try_for_each(|file| debugger.read_labels(file).map(drop));
    let result = labelled.and_then(|()| match script {
        Some(script) => {
            interruption.allow_giving_up();
            follow(&mut debugger, &script, arguments.json, interruption)
        }
        None => converse(&mut debugger, interruption).map(|()| 0),
    });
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
    opens_pipes: bool,
    interruption: &Interruption,
) -> Result<Vec<String>> {
    let (files, long_run) = (&DiskFiles { opens_pipes }, LongRun::begin());
    let should_stop = &|| {
        long_run.tell(|| "the guest is still running".to_owned());
        interruption.has_come()
    };
    debugger.execute(line, Services { files, wording, should_stop })
}

/// Unless the answers are JSON, a script stops at its first mistake. Lines that start with `#` are
/// comments.
fn follow(
    debugger: &mut Debugger,
    script: &Script,
    json: bool,
    interruption: &Interruption,
) -> Result<u8> {
    let (name, lines): (_, Box<dyn Iterator<Item = Result<String>>>) = match script {
        Script::Whole(name, text) => {
            (&**name, Box::new(text.lines().map(|line| Ok(line.to_owned()))))
        }
        Script::Piped => ("stdin", Box::new(piped_lines::read(interruption)?)),
    };
    let is_piped = matches!(script, Script::Piped);
    for (line, number) in lines.zip(1_u64..) {
        let line = line?;
        if is_quit(&line) {
            break;
        }
        let is_command = !line.trim().is_empty() && !line.trim().starts_with('#');
        // `load -` would take the commands that follow for its source.
        let answer = if is_command {
            execute(debugger, &line, !is_piped, interruption)
        } else {
            Ok(Vec::new())
        };
        match answer.map_err(|error| error.within(format!("{name}:{number}"))) {
            Ok(lines) if json => output::print_json(&json!({ "lines": lines, "error": null }))?,
            Err(error) if json => {
                output::print_json(&json!({ "lines": [], "error": error.text() }))?
            }
            Ok(lines) if lines.is_empty() && is_command && is_piped => output::print_line("ok")?,
            answer => print(answer?)?,
        }
        if interruption.has_come() {
            break;
        }
    }
    Ok(if interruption.has_come() { exit_code::INTERRUPTED } else { 0 })
}

/// What was pasted with a bad byte must not pass for a command. Some of it may be on its way.
#[cfg(unix)]
fn discard_the_rest_of_a_paste() {
    std::thread::sleep(std::time::Duration::from_millis(50));
    rustix::termios::tcflush(io::stdin(), rustix::termios::QueueSelector::IFlush).ok();
}

/// An empty line repeats the last command, as long as that only moves the machine.
fn converse(debugger: &mut Debugger, interruption: &Interruption) -> Result<()> {
    let mut editor =
        rustyline::DefaultEditor::new().map_err(|cause| ErrorKind::Usage.because(cause))?;
    let machine = debugger.session().machine().description().name.clone();
    output::print_line(format!("{machine} is stopped. Type help for the commands."))?;
    print(debugger.position())?;
    loop {
        let line = match editor.readline(PROMPT) {
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                #[cfg(unix)]
                discard_the_rest_of_a_paste();
                output::print_line("this line is refused: it has a byte that is no UTF-8")?;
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
        match execute(debugger, &line, true, interruption) {
            Ok(lines) => print(lines)?,
            Err(error) => output::print_line(error.text())?,
        }
    }
}
