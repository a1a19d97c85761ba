//! What `help` says.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::{Remedy, Wording};

/// Each command's names, its use, a few words on it, and the rest that there is to say.
const COMMANDS: &[(&str, &str, &str, &str)] = &[
    (
        "enter e",
        "enter TEXT",
        "queue input",
        "It is typed or sent once the machine runs, as with continue.",
    ),
    (
        "load",
        "load FILE",
        "queue a source",
        "It is entered once the machine runs, as with continue.",
    ),
    (
        "continue c",
        "continue [SECONDS]",
        "run",
        "To a stop, or until the guest is ready for more. An idle guest runs for 60 s.",
    ),
    (
        "step s",
        "step [N]",
        "run instructions",
        "On a native engine an instruction is a word. An empty line repeats it.",
    ),
    ("word w", "word [N]", "run IPS words", "It steps into definitions. An empty line repeats it."),
    (
        "bus",
        "bus [N]",
        "show the bus",
        "It runs N instructions, with a line for each access: cycle, address, data and direction.",
    ),
    ("next n", "next", "run over a word", "A definition runs to its end."),
    (
        "finish",
        "finish",
        "leave this definition",
        "It runs until the word that is under way has returned.",
    ),
    (
        "back",
        "back [word] [N]",
        "undo steps",
        "Instructions, or IPS words. What the guest did to files stays done.",
    ),
    (
        "break b",
        "break WORD|ADDRESS",
        "stop there",
        "The word need not be defined yet. An address counts for the PC and the pseudo-PC.",
    ),
    ("watch", "watch ADDRESS [N]", "stop on a change", "It watches N bytes, or one cell."),
    ("breaks", "breaks", "list the stops", "Their numbers are those that delete takes."),
    ("delete", "delete [N]", "remove stops", "One by its number, or all."),
    (
        "regs registers r",
        "regs",
        "registers and time",
        "The processor's, IPS's three pointers, the cycle and UHR.",
    ),
    (
        "stack stacks",
        "stack",
        "both stacks",
        "Bottom first, and then the calls that are under way.",
    ),
    ("chain", "chain", "the chain's words", "The compiler, and the positions 0 to 7."),
    ("screen", "screen", "the guest's screen", "On a spacecraft, the last downlink block."),
    ("words", "words [PART]", "list the dictionary", "With PART, only the names that hold it."),
    ("see", "see WORD", "decompile", "A CODE word is disassembled."),
    (
        "dis disassemble",
        "dis [ADDRESS] [N]",
        "disassemble",
        "N instructions, or 10, by default from the PC.",
    ),
    ("dump x", "dump ADDRESS [N]", "show memory", "N bytes, or 64. No device is disturbed."),
    (
        "set",
        "set PLACE VALUE...",
        "set cells or a register",
        "PLACE is a name that regs shows, or an ADDRESS from which the cells are stored.",
    ),
    (
        "setb",
        "setb ADDRESS BYTE...",
        "set bytes",
        "It writes to RAM and ROM alike, and to no device.",
    ),
    (
        "profile",
        "profile [SECONDS]",
        "count the cycles",
        "It continues, and then shows the cycles by definition and by word.",
    ),
    (
        "trace",
        "trace FILE [SECONDS]",
        "write each word down",
        "It continues, with a line for each word: cycle, pseudo-PC, name and stack. It stops at a million lines.",
    ),
    ("save", "save FILE", "write a snapshot", "It holds the whole machine; {resume}."),
    (
        "help h ?",
        "help [COMMAND]",
        "explain",
        "Numbers are written 1024, #400, $400 or 0x400. A variable, field or constant is an ADDRESS too.",
    ),
    ("quit q exit", "quit", "leave", "In the window or the terminal, the machine then runs on."),
];

pub fn overview() -> Vec<String> {
    let lines = COMMANDS.iter().map(|(_, usage, summary, _)| format!("{usage:22} {summary}"));
    lines.chain(["help COMMAND says more.".to_owned()]).collect()
}

fn find(command: &str) -> Result<&(&str, &str, &str, &str)> {
    let found = COMMANDS.iter().find(|(names, ..)| names.split(' ').any(|name| name == command));
    found.ok_or(Error::not_found(command, "no such command; help lists them"))
}

pub fn explain(command: &str, wording: Wording) -> Result<Vec<String>> {
    let (names, usage, summary, more) = find(command)?;
    let more = more.replace("{resume}", wording(Remedy::ResumeSnapshot));
    let others = names.split_once(' ').map(|(_, others)| format!("Also written: {others}"));
    Ok([format!("{usage}: {summary}"), more].into_iter().chain(others).collect())
}

/// For a line that could not be carried out.
pub fn misuse(command: &str) -> Error {
    find(command).map_or_else(
        |unknown| unknown,
        |(_, usage, summary, _)| {
            Error::usage(command, format!("the wrong arguments for {usage}: {summary}"))
        },
    )
}
