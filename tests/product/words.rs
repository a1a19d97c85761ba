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
                "$EBU SP ! 512 LEERZ TV4 SP ! {input} 512 FELD KEPT $EBU KEPT 512 L>>> \
                // : SEND KEPT TRANSPORT ETRANSMIT ; ' SEND ? A-COMPOSER !"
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

// Every core runs every word in a plain `cargo test`.
test_on!(MACHINES, the_german_words_hold, [&ONE_OF_EACH_CPU[..], &["ihu2", "am1601"]].concat());
fn the_german_words_hold(machine: &str) {
    let failures = failures(machine, false);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

test_on!(MACHINES, the_english_words_hold);
fn the_english_words_hold(machine: &str) {
    let failures = failures(machine, true);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_word_of_the_reference_has_a_case() {
    let reference = project_text("docs/reference/words.md");
    let common = reference.split_once("## Arithmetic and logic").unwrap().1;
    let common = common.split_once("## On machines with a screen").unwrap().0;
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
fn a_types_parameters_follow_the_code_field_wherever_there_is_machine_code() {
    for machine in MACHINES {
        let input = ": TOC ERZ> $DEP MACHT> ; 77 TOC X  X ' X -  ? X ' X -  X @";
        let offset = if machine.starts_with("m9097") { 4 } else { 2 };
        let outcome = ipsemu(&format!("run -m {machine} -e \"{input}\" --json"));
        assert_eq!(outcome.stack(), [offset, offset, 77], "{machine}");
    }
}

/// Enters each input on a fresh copy of every machine that has a screen.
fn on_every_screen(check: impl Fn(&str, &dyn Fn(&[&str]) -> Report)) {
    for machine in MACHINES.into_iter().filter(|machine| !machine.starts_with("ihu")) {
        let fresh = booted(machine, false);
        check(machine, &|entries| {
            let mut emulator = fresh.clone();
            entries.iter().map(|entry| emulator.enter(entry).unwrap()).last().unwrap()
        });
    }
}

#[test]
fn a_program_that_moves_the_cursor_is_not_taken_for_a_refusal() {
    on_every_screen(|machine, enter| {
        // The cursor lands on the word that has run, or on a blank.
        for call in ["5 X", "5 XYZ", "5   X"] {
            let define = ": X TV8 3 + $CEN ; : XYZ X ;";
            let report = enter(&[define, call]);
            assert_eq!((report.status, report.stack), (Status::Ok, Some(vec![5])), "{machine}");
            assert_eq!(report.screen[8].trim(), call, "{machine}");
            assert_eq!(enter(&[define, call, "6"]).stack, Some(vec![5, 6]), "{machine}");
        }
    });
}

#[test]
fn a_screen_has_the_words_of_ips_m_and_the_book() {
    on_every_screen(|machine, enter| {
        let message = |language| enter(&[language, "WEG"]).error.unwrap().message;
        assert_eq!(message("1 LANG"), "STACK EMPTY !", "{machine}");
        assert_eq!(message("1 LANG 0 LANG"), "STAPEL LEER !", "{machine}");
        assert_eq!(enter(&["0 AUSH", "7"]).screen[0], "", "{machine}");
        assert_eq!(enter(&["0 AUSH", "S-ON 7"]).screen[0], "7", "{machine}");
        let ports = "#55 OUTPUT 3 + !B OUTPUT 3 + @B INPUT 2 + @B";
        assert_eq!(enter(&[ports]).stack, Some(vec![0x55, 0]), "{machine}");
    });
}

#[test]
fn a_ground_station_has_the_books_edit_flag_and_load_pointer() {
    for machine in GROUND {
        let folder = Folder::new();
        folder.write("tape.bin", [[1; 256], [2; 256]].concat());
        // Half way through the block, the pointer goes back to its start.
        let reload =
            "0 TEXTLESEN !B : A 0 $BU 255 + !B LESEN ANFANG $BU 255 + @B ENDE? $BU $LPSETZEN ; A";
        let input = format!("-e \"{reload}\" -e \"$BU 100 + @B\"");
        let outcome = folder.run(&format!("run -m {machine} {input} --tape-in tape.bin --json"));
        assert_eq!(outcome.stack(), [2], "{machine}");
        let outcome =
            ipsemu(&format!("run -m {machine} -e \"EDITFLAG @B TEXT EDITFLAG @B\" --json"));
        assert_eq!(outcome.stack(), [0, 1], "{machine}");
    }
}

/// On the 6502 the stack's pointer wraps over the vectors and into page 0.
#[test]
fn a_stack_that_runs_far_too_low_harms_no_m9097() {
    for machine in MACHINES.into_iter().filter(|machine| machine.starts_with("m9097")) {
        let mut emulator = booted(machine, false);
        let input = ": A PWEG PWEG PWEG PWEG 1 2 3 4 1 500 JE NUN PWEG PWEG ; A";
        assert_eq!(emulator.enter(input).unwrap().error.unwrap().message, "STAPEL LEER !");
        assert_eq!(emulator.enter("6 7 *").unwrap().stack, Some(vec![42]), "{machine}");
    }
}

#[test]
fn the_6502s_rom_says_what_wiring_it_needs() {
    let folder = Folder::new();
    folder.rewire("m9097-6502", "m.ron", &[("0x01: 0x04, ", "")]);
    folder.run("run -m m.ron -e 1").complains(2, "needs a decoder like that of m9097-6502");
}

#[test]
fn a_file_has_a_size_and_is_read_before_the_rest_of_the_input() {
    for machine in MACHINES.into_iter().filter(|machine| machine.starts_with("m9097")) {
        let folder = Folder::new();
        folder.write("LONG", vec![0; 70_000]).write("F", "1 2");
        let input = r#"" LONG " FSIZE " NONE " FSIZE " F " READ 9"#;
        let outcome = folder.run(&format!("run -m {machine} -e `{input}` --json"));
        assert_eq!(outcome.stack(), [4464, 1, -1, -1, 1, 2, 9], "{machine}");
    }
}

#[test]
fn the_6502_runs_threads_about_as_fast_as_the_8080() {
    let seconds = |machine| {
        let mut emulator = booted(machine, false);
        let start = emulator.enter(&project_text("benches/workloads/recursion.ips")).unwrap();
        emulator.enter("15 FIBONACCI 2 5 ACKERMANN").unwrap().seconds - start.seconds
    };
    assert!(seconds("ground-6502") < 1.25 * seconds("ground-8080"));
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

test_on!(MACHINES, the_byte_articles_loop_words_work_and_leave_their_names_free);
fn the_byte_articles_loop_words_work_and_leave_their_names_free(machine: &str) {
    let source = ": A START 1 + DUP 5 = END? ; : B START DUP YES? 1 + THEN/AGAIN ; 0 A 1 B : START 7 ; START";
    assert_eq!(
        ipsemu(&format!("run -m {machine} --english -e `{source}` --json")).stack(),
        [5, 2, 7]
    );
}
