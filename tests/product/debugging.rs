//! `ipsemu debug`

use crate::support::*;
use std::collections::BTreeMap;
use std::sync::Mutex;

const PROGRAM: &str = ": SQUARE DUP * ; 0 VAR RESULT : WORK 3 SQUARE RESULT ! ; WORK";
/// A spacecraft has to be stepped through the 13 seconds that its command takes to arrive.
const QUICK_TO_STEP: [&str; 2] = ["m9097", "ground-6502"];

/// The snapshot of a machine that the debugger has booted. Each is made only once.
fn after_the_boot(machine: &str) -> Vec<u8> {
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
