//! Every word of the built-in IPS, on every machine and in both languages.

use crate::support::*;
use ipsemu::{Report, Status};

fn cases() -> Vec<(String, String)> {
    let table = project_text("tests/data/words.txt");
    let rows = table
        .lines()
        .filter(|line| !line.starts_with("# "))
        .filter_map(|line| line.split_once(" | "));
    rows.map(|(input, result)| (input.to_owned(), result.to_owned())).collect()
}

fn has_result(report: &Report, result: &str, english: bool) -> bool {
    if let Some((word, messages)) =
        result.strip_prefix("refused ").and_then(|rest| rest.rsplit_once(':'))
    {
        let message =
            if english { messages.rsplit(" / ").next() } else { messages.split(" / ").next() };
        let word = if english { in_english(word) } else { word.to_owned() };
        let is_expected = |problem: &ipsemu::Problem| {
            problem.word == Some(word) && problem.message.contains(message.unwrap().trim())
        };
        return report.status == Status::IpsError && report.error.as_ref().is_some_and(is_expected);
    }
    report.status == Status::Ok
        && match result.strip_prefix("line ").and_then(|rest| rest.split_once(": ")) {
            Some((line, text)) => report.screen[line.parse::<usize>().unwrap() - 1] == text,
            None => report.stack == Some(numbers(result)),
        }
}

fn failures(machine: &str, english: bool) -> Vec<String> {
    let fresh = booted(machine, english);
    let run = |(mut input, result): (String, String)| {
        // A spacecraft's programs write into a block, which is seen only if it is sent.
        if machine.starts_with("ihu") && result.starts_with("line 5") {
            input = format!(
                "$EBU SP ! 512 LEERZ TV4 SP ! {input} // : SEND ETRANSMIT ; ' SEND ? A-COMPOSER !"
            );
        }
        let input = if english { in_english(&input) } else { input };
        let mut emulator = fresh.clone();
        let mut report =
            input.split(" // ").map(|entry| emulator.enter(entry).unwrap()).last().unwrap();
        if input.contains("A-COMPOSER") {
            report = emulator.run_for(20.0).unwrap();
        }
        (!has_result(&report, &result, english)).then(|| {
            format!("{machine}: {input} | {result}\n  {:?} {:?}", report.stack, report.error)
        })
    };
    cases().into_iter().filter_map(run).collect()
}

#[test]
fn the_german_words_hold_on_every_machine() {
    let failures = MACHINES.map(|machine| failures(machine, false)).concat();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_english_words_hold_on_every_machine() {
    let failures = MACHINES.map(|machine| failures(machine, true)).concat();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_word_of_the_reference_has_a_case() {
    let reference = project_text("docs/words.md");
    let common = reference.split("## Words of some machines").next().unwrap();
    let first_cells =
        common.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let listed: Vec<_> = first_cells
        .flat_map(|cell| cell.split(['`', ' ']))
        .filter(|word| !word.is_empty())
        .collect();
    let inputs: Vec<_> = cases().into_iter().map(|case| case.0).collect();
    let untested: Vec<_> = listed
        .iter()
        .filter(|&word| !inputs.iter().any(|input| input.split(' ').any(|used| used == *word)))
        .collect();
    assert!(listed.len() > 100 && untested.is_empty(), "{untested:?}");
}

#[test]
fn most_of_a_small_machine_is_free() {
    for machine in GROUND.into_iter().chain(["ihu-ao10"]) {
        let used = ipsemu(&format!("run -m {machine} -e HIER --json")).stack()[0];
        assert!(used < 0x2000, "{machine} uses {used} bytes");
    }
}

#[test]
fn the_longest_text_can_be_compiled_and_a_longer_one_is_refused() {
    for machine in ["m9097", "ihu-ao10", "ground-6502"] {
        let text =
            |length| format!("300 FELD F : A F SP ! \" {} \" SP @ F - ; A", "X".repeat(length));
        let fresh = booted(machine, false);
        assert_eq!(fresh.clone().enter(&text(256)).unwrap().stack, Some(vec![256]));
        assert_eq!(fresh.clone().enter(&text(257)).unwrap().error.unwrap().message, "TEXTFEHLER !");
    }
}

#[test]
#[ignore = "needs IPSEMU_SHARED"]
fn shared_conformance_table_holds_on_every_machine() {
    for (machine, english) in
        MACHINES.into_iter().flat_map(|machine| [(machine, false), (machine, true)])
    {
        assert_conforms(machine, &booted(machine, english), 1, english);
    }
}
