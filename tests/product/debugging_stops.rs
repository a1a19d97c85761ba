//! The debugger's watches, conditions, counts and places.

use crate::debugging::{QUICK_TO_STEP, after_the_boot};
use crate::support::*;

const SQUARES: &str = "( squares )
: SQ
   DUP
   * ;
5 VAR V

: ROW 1 5 JE
   I SQ V !
   NUN ;
ROW
";

/// `commands` are separated by `,`. `sq.ips` is there to be loaded.
fn debug(machine: &str, commands: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("state", after_the_boot(machine)).write("sq.ips", SQUARES);
    folder.write("script", commands.replace(',', "\n")).run("debug state --script script")
}

const WITH_V: &str = "enter 5 VAR V : S 5 V ! ; : G V @ WEG ; : M V 1 + V 1 >>> ;, continue";

test_on!(
    ONE_OF_EACH_CPU.into_iter().chain(["am1601", "ihu2"]),
    a_watch_sees_the_same_value_written_and_names_who_did_it,
    QUICK_TO_STEP
);
fn a_watch_sees_the_same_value_written_and_names_who_did_it(machine: &str) {
    let outcome = debug(machine, &format!("{WITH_V}, watch V, enter G S, continue, continue"));
    outcome.prints(": 05 00 stays the same\n#0005 written to #").prints(", in the word ! at S+7\n");
    assert_eq!(outcome.stdout.matches("written").count(), 1, "{outcome:?}");
    assert_eq!(outcome.stdout.contains(" by "), machine != "m9097");
}

test_on!(QUICK_TO_STEP, a_watch_can_be_for_reads_or_for_changes);
fn a_watch_can_be_for_reads_or_for_changes(machine: &str) {
    debug(machine, &format!("{WITH_V}, watch read V, enter S G, continue"))
        .prints("#0005 read from")
        .prints("in the word @ at G+4");
    debug(machine, &format!("{WITH_V}, watch change V, enter S G M, continue"))
        .prints("05 00 became 00 00")
        .prints("in the word >>> at M+");
}

#[test]
fn a_watch_sees_ports_and_registers_and_their_mirrors() {
    debug("ground-8080", "watch port #11, enter 1, continue")
        .prints("#20 read from port #11 by IN 11H at #")
        .prints("in the word $KEY at listen+");
    debug("swtpc-6800", "watch #8004, continue").prints("read from #8004 by LDAB $8004");
    debug("swtpc-6800", "watch write #8045, enter 1, continue")
        .prints("written to #8005 by STAB $8005");
    debug("swtpc-6800", "watch port 1").complains(2, "the 6800 has no ports");
    debug("swtpc-6800", "watch change #8004").complains(2, "no memory here that could change");
    debug("ground-8080", "watch port 256").complains(2, "ports 0 to 255");
}

test_on!(QUICK_TO_STEP, conditions_and_counts_choose_among_the_hits);
fn conditions_and_counts_choose_among_the_hits(machine: &str) {
    let stop = |at: &str| {
        debug(machine, &format!("load sq.ips, break ROW, continue, delete, {at}, continue"))
    };
    stop("break SQ if top = 3").prints("next word SQ; stack 3\n");
    stop("break SQ count 4").prints("next word SQ; stack 4\n");
    stop("break SQ if [V]>1 and top > -1 count 2").prints("next word SQ; stack 3\n");
    stop("watch V if value > 9").prints("09 00 became 10 00");
    stop("watch V count 3").prints("04 00 became 09 00");
    stop("break SQ if byte[V+1] <> 0").prints("the guest is ready for input");
}

#[test]
fn a_count_includes_the_passes_of_an_idle_chain() {
    let cycle = |commands: &str| {
        let shown = debug("am1601", &format!("continue 0.1, {commands}, regs")).stdout;
        shown.lines().last().unwrap().to_owned()
    };
    let one_by_one = format!("break COMPILER{}", ", continue".repeat(9));
    assert_eq!(cycle("break COMPILER count 9, continue"), cycle(&one_by_one));
}

#[test]
fn a_bad_condition_or_count_is_explained() {
    for (stop, cause) in [
        ("break DUP if", "expected a comparison"),
        ("break DUP if top", "expected a comparison"),
        ("break DUP if UHR = 3", "[UHR] is the cell at UHR"),
        ("break DUP if value = 3", "only a watch has a value"),
        ("break DUP if NOSUCH = 3", "NOSUCH: this is no word"),
        ("break DUP if top = 70000", "does not fit"),
        ("break DUP count 0", "from 1 up"),
        ("watch UHR count", "expected one number"),
    ] {
        debug("m9097", stop).complains(2, cause);
    }
}

test_on!(QUICK_TO_STEP, a_place_may_be_within_a_word_and_a_number_is_an_address);
fn a_place_may_be_within_a_word_and_a_number_is_an_address(machine: &str) {
    debug(machine, "break ROW+4, load sq.ips, continue").prints("in ROW+4: next word 1BLITERAL");
    debug(machine, "load sq.ips, continue, break row+4, enter ROW, continue")
        .prints("1: break at ROW+4\n1: break at ROW+4\n");
    debug(machine, "break 0, break 8, break word 0")
        .prints("1: break at #0000\n2: break at #0008\n3: break on 0\n");
}

test_on!(
    ONE_OF_EACH_CPU.into_iter().chain(["ihu2"]),
    it_stops_at_a_line_of_a_source,
    QUICK_TO_STEP
);
fn it_stops_at_a_line_of_a_source(machine: &str) {
    for commands in [
        "break sq.ips:4, load sq.ips, continue",
        "load sq.ips, break sq.ips:4, continue",
        "load sq.ips, continue, break sq.ips:4, enter ROW, continue",
    ] {
        debug(machine, commands)
            .prints("1: break at sq.ips:4 (SQ+4)")
            .prints("in SQ+4: next word *; stack 1 1");
    }
    debug(machine, "load sq.ips, break sq.ips:1, break sq.ips:10, continue")
        .prints("1: break at sq.ips:3 (SQ+2)")
        .prints("next word ROW, by $TUE");
}

#[test]
fn a_line_that_cannot_be_found_is_explained() {
    debug("m9097", "load sq.ips, break sq.ips:11")
        .complains(2, "sq.ips:11: there is nothing to run");
    debug("m9097", "break other.ips:1").complains(2, "other.ips: ");
    debug("m9097", "enter NOSUCH, load sq.ips, break sq.ips:4").complains(2, "enter:1: NOSUCH");
}

test_on!(
    ONE_OF_EACH_CPU.into_iter().chain(REAL_WITH_IPS).chain(["am1601", "ihu2"]),
    a_watch_that_is_never_met_changes_nothing,
    QUICK_TO_STEP
);
fn a_watch_that_is_never_met_changes_nothing(machine: &str) {
    let run =
        |stop: &str| debug(machine, &format!("{stop}, load sq.ips, continue 0.5, regs, stack"));
    let (watched, free) = (run("watch write #5F00"), run(""));
    assert_eq!(watched.stdout.split_once('\n').unwrap().1, free.succeeded().stdout, "{machine}");
}
