//! `ipsemu debug`

use crate::support::*;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::Mutex;

const PROGRAM: &str = ": SQUARE DUP * ; 0 VAR RESULT : WORK 3 SQUARE RESULT ! ; WORK";
/// A spacecraft has to be stepped through the 13 seconds that its command takes to arrive.
pub const QUICK_TO_STEP: [&str; 2] = ["m9097", "ground-6502"];

/// The snapshot of a machine that the debugger has booted. Each is made only once.
pub fn after_the_boot(machine: &str) -> Vec<u8> {
    static MADE: Mutex<BTreeMap<String, Vec<u8>>> = Mutex::new(BTreeMap::new());
    let boot = || {
        let folder = Folder::new();
        folder.run(&format!("debug -m {machine} -c \"save state\"")).succeeded();
        folder.read("state")
    };
    MADE.lock().unwrap().entry(machine.to_owned()).or_insert_with(boot).clone()
}

/// The output of the last of `commands`, which are separated by `;`.
fn debug(machine: &str, commands: &str) -> Vec<String> {
    let (earlier, last) = commands.rsplit_once(';').unwrap_or(("", commands));
    let folder = Folder::new();
    folder.write("state", after_the_boot(machine));
    folder.write(
        "script",
        format!("# a comment\n{}\ndump 0 1\n{last}\n", earlier.replace(';', "\n")),
    );
    let outcome = folder.run(&format!("debug state -e \"{PROGRAM}\" --script script"));
    let lines: Vec<_> = outcome.succeeded().stdout.lines().map(str::to_owned).collect();
    lines.rsplit(|line| line.starts_with("#0000  ")).next().unwrap().to_vec()
}

test_on!(MACHINES, it_breaks_on_a_word_and_steps_through_it);
fn it_breaks_on_a_word_and_steps_through_it(machine: &str) {
    let stacks = debug(machine, "break SQUARE; continue; word 2; stack");
    assert_eq!(stacks[0], "stack:        3 3");
    assert!(stacks[2].contains("SQUARE+4 < WORK+5 < COMPILER"), "{stacks:?}");
}

test_on!(
    ONE_OF_EACH_CPU.into_iter().chain(["ihu2"]),
    stepping_back_restores_the_very_same_state,
    QUICK_TO_STEP
);
fn stepping_back_restores_the_very_same_state(machine: &str) {
    let start = "break SQUARE; continue; delete";
    let straight = debug(machine, &format!("{start}; regs"));
    for detour in
        ["step 500; back 500", "word 4000; back word 4000", "word 3; back word; back word 2"]
    {
        let after = debug(machine, &format!("{start}; {detour}; regs"));
        assert_eq!(after, straight, "{machine}: {detour}");
    }
}

test_on!(
    ONE_OF_EACH_CPU,
    next_finish_watch_and_address_breaks_stop_where_they_should,
    QUICK_TO_STEP
);
fn next_finish_watch_and_address_breaks_stop_where_they_should(machine: &str) {
    assert!(
        debug(machine, "break SQUARE; continue; next")[0].ends_with("next word RESULT; stack 9")
    );
    assert!(debug(machine, "break SQUARE; continue; word 3; finish")[0].contains("in SQUARE+6"));
    assert!(
        debug(machine, "break WORK; continue; watch RESULT; continue")[0]
            .ends_with("00 00 became 09 00")
    );
    let place = debug(machine, "break SQUARE; continue; word 2").swap_remove(0);
    assert_eq!(
        debug(machine, &format!("break WORK; continue; break {}; continue", &place[..5]))[1],
        place
    );
    assert_eq!(
        debug("ground-8080", "break #0038; continue")[1].split_whitespace().nth(4),
        Some("JMP")
    );
}

test_on!(ONE_OF_EACH_CPU, it_shows_the_chain_the_dictionary_and_the_profile_by_name, QUICK_TO_STEP);
fn it_shows_the_chain_the_dictionary_and_the_profile_by_name(machine: &str) {
    assert!(debug(machine, "enter 3 EINH WORK; continue; chain").contains(&"3  WORK".to_owned()));
    let words = debug(machine, "continue; words");
    assert!(
        words.last().unwrap().ends_with(" WORK") && !words.iter().any(|line| line.contains("<#")),
        "{words:?}"
    );
    let profile =
        debug(machine, "break WORK; continue; delete; break INCR; break ZEIG-STAPEL; profile");
    assert!(
        profile.iter().any(|line| line.split_whitespace().take(2).eq(["SQUARE", "3"])),
        "{profile:?}"
    );
}

#[test]
fn a_definition_decompiles_to_its_source() {
    let sources = [
        ": ALPHA JA? 1 NEIN: JA? -5 DANN DANN #1234 ' DUP ;",
        ": BETA ANFANG DUP JA? ANFANG 9 ENDE? DANN/NOCHMAL \" A B \" ;",
        ":HPRI GAMMA JE I JA? RETEX DANN 2 +NUN JE NUN ;",
        "7 KON DELTA",
        "12 FELD EPSILON",
    ];
    for (machine, language) in [("m9097", ""), ("ihu-ao10", ""), ("ground-6502", "--english")] {
        let sources = sources
            .map(|source| if language.is_empty() { source.to_owned() } else { in_english(source) });
        let commands = "-c continue -c \"see ALPHA\" -c \"see BETA\" -c \"see GAMMA\" -c \"see DELTA\" -c \"see EPSILON\"";
        ipsemu(&format!("debug -m {machine} {language} -e `{}` {commands}", sources.join(" ")))
            .prints(&sources.join("\n"));
    }
    ipsemu("debug -m ground-8080 -c \"see +\"").prints("CODE +").prints("DAD D");
}

test_on!(MACHINES, a_users_type_and_its_words_are_decompiled);
fn a_users_type_and_its_words_are_decompiled(machine: &str) {
    let input = "-e \": TOC ERZ> , MACHT> @B 1 + ; 65 TOC T1\" -c continue";
    let outcome = ipsemu(&format!("debug -m {machine} {input} -c \"see TOC\" -c \"see T1\""));
    outcome.prints(": TOC ERZ> , MACHT> @B 1 + ;").prints("T1 was made by TOC");
}

#[test]
fn a_script_stops_at_its_first_mistake() {
    let outcome = ipsemu("debug -c regs -c \"see NOSUCH\" -c chain");
    assert!(!outcome.complains(2, "-c:2: NOSUCH").prints("pseudo-PC").stdout.contains("COMPILER"));
    ipsemu("debug -c back").complains(2, "history");
}

/// The count and the cycles in a row of the profile's last table.
fn profile_row(lines: &[String], name: &str) -> [u64; 2] {
    let row = lines.iter().rev().find_map(|line| line.strip_prefix(&format!("{name} ")));
    let mut numbers = row.unwrap_or_else(|| panic!("no {name} in {lines:#?}")).split_whitespace();
    [(); 2].map(|()| numbers.next().unwrap().parse().unwrap())
}

#[test]
fn the_profile_charges_no_word_for_the_tick_or_the_editor() {
    let lines = debug("m9097-8080", "profile 3");
    // A constant takes 188 cycles, with the inner interpreter.
    let [calls, cycles] = profile_row(&lines, "READYFLAG");
    assert_eq!(cycles / calls, 188);
    assert!((149..=151).contains(&profile_row(&lines, "(the tick)")[0]), "{lines:#?}");
    assert!(profile_row(&lines, "(the editor)")[1] > 100_000, "{lines:#?}");
}

test_on!(
    [
        "ground-1802",
        "ground-z80",
        "ground-6502",
        "ground-6800",
        "ground-6809",
        "am1601",
        "sol-20",
        "atari-800xl"
    ],
    the_profile_counts_fifty_short_ticks_a_second,
    ["ground-6502", "atari-800xl"]
);
fn the_profile_counts_fifty_short_ticks_a_second(machine: &str) {
    let [ticks, cycles] = profile_row(&debug(machine, "profile 0.6"), "(the tick)");
    assert!(
        (29..=31).contains(&ticks) && (100..2000).contains(&(cycles / ticks)),
        "{ticks} {cycles}"
    );
}

/// A debugger whose standard input stays open.
struct Driven {
    child: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Driven {
    fn start(folder: &Folder, options: &str) -> Self {
        let mut command = folder.command(&format!("debug {options}"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }

    /// The answer's first line.
    fn ask(&mut self, line: &str) -> String {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
        self.answers.next().unwrap().unwrap()
    }
}

#[test]
fn a_pipe_that_stays_open_gets_an_answer_to_each_line() {
    let folder = Folder::new();
    let mut debugger = Driven::start(&folder, "");
    assert_eq!(debugger.ask("enter 6 7 *"), "ok");
    assert!(debugger.ask("regs").starts_with("PPC=0400"));
    writeln!(debugger.child.stdin.as_mut().unwrap(), "nonsense").unwrap();
    assert_eq!(debugger.child.wait().unwrap().code(), Some(2));
}

#[test]
fn in_json_each_answer_is_one_line_and_a_mistake_ends_nothing() {
    let folder = Folder::new();
    let mut debugger = Driven::start(&folder, "--json -e \"6 7 *\"");
    let mut ask = |line| serde_json::from_str::<serde_json::Value>(&debugger.ask(line)).unwrap();
    assert_eq!(ask("see NOSUCH")["error"], "stdin:1: NOSUCH: the guest has no such word");
    assert_eq!(ask("continue")["lines"][0], "the guest is ready for input");
    assert_eq!(ask("stack")["lines"][0], "stack:        42");
    assert!(debugger.child.wait().unwrap().success());
}
