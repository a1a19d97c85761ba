//! The command line, with one file a subcommand.

mod actions;
mod compare;
mod cross;
mod debug;
mod exit_code;
mod flash_and_camera;
mod info;
mod launch;
mod list;
mod machines;
mod manual;
mod run;
mod start;
mod survey;
mod tape;
mod telemetry;
mod words;

use crate::host::{firmware_folder, output, panics};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use ipsemu_base::error::{Error, Result};
use ipsemu_description::{machine_file, word_help};
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  ipsemu                                   sit down at the built-in IPS
  ipsemu run -m ground-6502                the same on a 6502 ground station
  ipsemu run -e \"125 -20 *\" --headless     compute, print the screen and exit
  ipsemu words VERT                        what a word does
  ipsemu run IPS-D3A.SRC                   compile AO-40's flight system and command it
  ipsemu compare -e \"1 0 /MOD\"             the same input on every machine
  ipsemu tape decode old.wav -o old.ips    read a cassette or a beacon recording

Exit status: 0 done, 1 IPS refused the input, the machines differ or no block is good, 2 wrong
usage, an unusable file or a lost output, 3 the limit passed or the guest crashed, 130 interrupted.";

/// An emulator for IPS, the language and operating system of AMSAT's OSCAR satellites.
#[derive(Parser)]
#[command(name = "ipsemu", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Boot an image, or a machine's built-in IPS (the default)
    Run(run::Arguments),
    /// List the machines, or print one's description
    Machines(machines::Arguments),
    /// Say what an image, source, tape or snapshot is, and what runs it
    Info(info::Arguments),
    /// Work out the machine of an image that ipsemu does not know
    Survey(survey::Arguments),
    /// List a system's words, or explain one
    Words(words::Arguments),
    /// Turn a dictionary back into source, or show what changed between two
    List(list::Arguments),
    /// Compile IPS-X source into an image
    Cross(cross::Arguments),
    /// Give several machines the same input, and compare the results
    Compare(compare::Arguments),
    /// Step, break, decompile and profile
    Debug(debug::Arguments),
    /// Turn blocks into sound, and sound into blocks
    #[command(subcommand)]
    Tape(tape::TapeCommand),
    /// Decode a spacecraft's telemetry, as a table, CSV, JSON or a plot
    Telemetry(telemetry::Arguments),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Print the manual page, or write one page a command
    Man(manual::Man),
}

/// A first argument that is no file may be a mistyped command, or a machine without its `-m`.
fn refuse_stray_word(matches: &ArgMatches) -> Result<()> {
    let first = matches.try_get_one::<PathBuf>("image").ok().flatten();
    let Some(word) = first.filter(|path| !path.exists()).and_then(|path| path.to_str()) else {
        return Ok(());
    };
    let program = Arguments::command();
    let commands = program.get_subcommands().map(|command| command.get_name().to_owned());
    let machines = machine_file::profile_names().into_iter().map(str::to_owned);
    let meant = word_help::nearest(word, commands)
        .map(|command| format!("ipsemu {command}"))
        .or_else(|| word_help::nearest(word, machines).map(|machine| format!("-m {machine}")));
    meant.map_or(Ok(()), |meant| {
        Err(Error::not_found(word, format!("no such file; did you mean {meant}?")))
    })
}

/// `matches` tells in which order `-e` and `-f` were given.
fn dispatch(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let matches = matches.subcommand().map_or(matches, |(_, inner)| inner);
    refuse_stray_word(matches)?;
    match arguments.command.unwrap_or(Command::Run(arguments.run)) {
        Command::Run(arguments) => return run::run(arguments, matches),
        Command::Compare(arguments) => return compare::run(arguments, matches),
        Command::Debug(arguments) => return debug::run(arguments, matches),
        Command::List(arguments) => return list::run(arguments, matches),
        Command::Machines(arguments) => machines::run(arguments),
        Command::Info(arguments) => info::run(arguments),
        Command::Survey(arguments) => survey::run(arguments),
        Command::Words(arguments) => words::run(arguments),
        Command::Cross(arguments) => cross::run(arguments),
        Command::Tape(command) => return tape::run(command),
        Command::Telemetry(arguments) => return telemetry::run(arguments),
        Command::Completions(arguments) => manual::completions(arguments, Arguments::command()),
        Command::Man(arguments) => manual::man(arguments, Arguments::command()),
    }
    .map(|()| 0)
}

pub fn main() -> ExitCode {
    crate::host::disk::ledger::keep();
    panics::report_only_bugs(|| {});
    firmware_folder::use_if_named();
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    ExitCode::from(dispatch(arguments, &matches).unwrap_or_else(|error| {
        output::complain(error);
        exit_code::UNUSABLE
    }))
}
