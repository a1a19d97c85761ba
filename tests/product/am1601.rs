//! What only the Am1601 has: stacks on the chip, traps, and the archived IPS-F1G.

use crate::support::*;
use ipsemu::{Emulator, Status};

const WORKAROUND: &str = "' UHR @ ? CONSEX ! ' BASIS @ ? VAREX !";

#[test]
fn deep_stacks_spill_and_are_still_shown_whole() {
    let mut emulator = booted("am1601", false);
    let report = emulator.enter(": DOWN DUP >0 JA? DUP 1 - DOWN DANN ; 150 DOWN").unwrap();
    assert_eq!(report.stack, Some((0..=150).rev().collect()));
    assert!(report.screen[0].starts_with("15      14  "), "{:?}", report.screen);
    assert_eq!(emulator.enter("$SL 6 - $PSSETZEN").unwrap().stack, Some(vec![150, 149, 148]));
}

#[test]
fn an_underflow_that_traps_is_refused_like_any_other() {
    let mut emulator = booted("am1601", false);
    let problem = emulator.enter(": EAT 1 40 JE WEG NUN ; EAT").unwrap().error.unwrap();
    assert!(problem.message.contains("STAPEL LEER"), "{problem:?}");
    assert_eq!(emulator.enter("R>S WEG R>S WEG 6 7 *").unwrap().stack, Some(vec![42]));
}

#[test]
fn a_crash_is_a_fault_that_names_its_cause() {
    for (code, cause) in [("#701 sJMP", "odd address"), ("#00FE $DEP", "is no instruction")] {
        let outcome = ipsemu(&format!("run -m am1601 --assembler -e \"CODE X {code} X\" --json"));
        assert_eq!(outcome.json()["status"], "fault");
        assert!(outcome.stderr.contains(cause), "{outcome:?}");
    }
}

fn ips_f1g() -> Emulator {
    let path = supplied("IPSEMU_ARCHIVE").join("Am1601 Emulator/IPS-F1G.BIN");
    let found = ipsemu(&format!("run \"{}\" -e \"125 -20 *\" --json", path.display()));
    assert_eq!(found.prints("IPS-F1G 2002-Oct-28c").stack(), [-2500]);
    Emulator::with_image("am1601", &std::fs::read(path).unwrap()).unwrap()
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE and IPSEMU_SHARED"]
fn supplied_ips_f1g_conforms_but_for_its_own_bugs() {
    let equal_rows = |first: &str| {
        let mut fresh = ips_f1g();
        fresh.enter(first).unwrap();
        let is_equal = |(input, expected): &(String, Vec<i16>)| {
            let report = fresh.clone().enter(input).unwrap();
            report.status == Status::Ok && report.stack.as_ref() == Some(expected)
        };
        conformance_cases(1).iter().filter(|row| is_equal(row)).count()
    };
    assert_eq!([equal_rows(""), equal_rows(WORKAROUND)], [39, 47]);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ips_f1g_goes_on_after_a_refusal_and_has_the_bugs_of_the_manual() {
    let mut fresh = ips_f1g();
    let problem = fresh.enter("1 FOO 2 3 4 5 6 7 8 9").unwrap().error.unwrap();
    assert_eq!(problem.word.as_deref(), Some("FOO"));
    assert_eq!(fresh.enter("WEG").unwrap().stack, Some(vec![]));
    let manual = project_text("docs/reference/am1601.md");
    assert!(manual.contains(WORKAROUND));
    // The table's last columns: an input, what it leaves, a way round, and what that leaves.
    let rows = manual.split("## IPS-F1G's bugs").nth(1).unwrap().lines();
    let mut tried = 0;
    for cells in rows.map(|row| row.split(" | ").collect::<Vec<_>>()) {
        for (input, result) in
            cells.iter().filter_map(|cell| cell.strip_prefix('`')?.split_once("` leaves "))
        {
            let expected = numbers(result.trim_end_matches(" |").trim_start_matches("nothing"));
            assert_eq!(fresh.clone().enter(input).unwrap().stack, Some(expected), "{input}");
            tried += 1;
        }
    }
    assert!(tried > 10);
    assert_eq!(fresh.enter("#FFFF #31 CYC2").unwrap().status, Status::Fault);
}
