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
    (
        "next n",
        "next",
        "run over a word or a call",
        "Between two IPS words it runs the next one to its end. In machine code it is over.",
    ),
    (
        "finish",
        "finish",
        "leave this definition",
        "It runs until the definition that is under way has returned. In a machine routine it is out.",
    ),
    (
        "over",
        "over",
        "run over a machine call",
        "It runs one instruction, with any routine that it calls and any interrupt that comes first.",
    ),
    (
        "out",
        "out",
        "leave this machine routine",
        "It runs until the routine has returned, or the next IPS word begins.",
    ),
    (
        "back",
        "back [word] [N]",
        "undo steps",
        "Instructions, or IPS words. What the guest did to files stays done.",
    ),
    (
        "break b",
        "break PLACE",
        "stop there",
        "PLACE is a word, WORD+N, FILE:LINE, a label or a number.\n\
        The word need not be defined yet.\n\
        A number is an address for the PC and the pseudo-PC; break word 0 means the word 0.\n\
        if CONDITION and count N may follow; see help if.",
    ),
    (
        "watch",
        "watch ADDRESS [N]",
        "stop on an access",
        "It watches N bytes, or one cell of IPS: memory for writes, a device for reads too.\n\
        watch port NUMBER [N] watches ports.\n\
        read, write, access or change may come first, as in watch read V.\n\
        if CONDITION and count N may follow; see help if.",
    ),
    (
        "if count",
        "if CONDITION, count N",
        "narrow a break or a watch",
        "As in break SQ if top = 7, or watch V if value > 9 and A <> 0 count 3.\n\
        Compare with = <> < <= > >=. A side is a number, a register, top (of the stack), value (that \
        a watch sees), [ADDRESS] for a cell, or byte[ADDRESS].\n\
        With count N it stops from the Nth time on.",
    ),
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
    (
        "symbols",
        "symbols [FILE]",
        "read or list labels",
        "A line of FILE is NAME EQU $1234, NAME = 1234h, 1234 NAME or al C:1234 .NAME.",
    ),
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
        "It continues, and then shows the cycles by definition and by word, and for machine code by label. The tick and interrupts have rows of their own.",
    ),
    (
        "trace",
        "trace FILE [SECONDS]",
        "write each word down",
        "It continues, with a line for each word: cycle, pseudo-PC, name and stack. It stops at a million lines.",
    ),
    (
        "itrace",
        "itrace FILE [SECONDS]",
        "write each instruction down",
        "It continues, with a line for each instruction: cycle, address, text and the registers that it changed. It stops at a million lines.",
    ),
    (
        "savemem",
        "savemem FILE ADDRESS N",
        "write memory to a file",
        "N bytes, as they are. It replaces only a file of binary data that is no input.",
    ),
    ("save", "save FILE", "write a snapshot", "It holds the whole machine; {resume}."),
    (
        "help h ?",
        "help [COMMAND]",
        "explain",
        "Numbers are written 1024, #400, $400 or 0x400. A label, variable, field or constant is an ADDRESS too, and +N may follow.",
    ),
    (
        "quit q exit",
        "quit",
        "leave",
        "In the window or the terminal, the machine then runs on, and a stop opens the debugger again.",
    ),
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
