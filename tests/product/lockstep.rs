//! `ipsemu compare --lockstep`

use crate::support::*;
use serde_json::{Value, json};

#[test]
#[ignore = "takes a while"]
fn slow_lockstep_finds_no_difference_over_the_examples_and_every_word() {
    let folder = Folder::new();
    let table = project_text("tests/data/words.txt");
    let rows = table
        .lines()
        .filter(|line| !line.starts_with("# "))
        .filter_map(|line| line.split_once(" | "));
    let harmless = rows.filter(|(input, result)| {
        !result.starts_with("refused")
            && !["EINH", "BEM", "SP !", "$RS"].iter().any(|word| input.contains(word))
    });
    let source: String =
        harmless.map(|(input, _)| format!(": MARK ; {input} WEG/AB MARK AWEG\n")).collect();
    folder
        .write("words.ips", source)
        .write("clock.ips", project_text("examples/clock.ips"))
        .write("nested.ips", "1 2 +");
    let outcome = folder.run("compare --lockstep -f words.ips -e `\" nested.ips \" READ` -f clock.ips --seconds 2 --json");
    let summary = outcome.succeeded().json();
    assert!(summary["lockstep"]["words"].as_u64().unwrap() > 100_000);
    assert!(
        summary["machines"]
            .as_array()
            .unwrap()
            .iter()
            .all(|report| report["stack"] == serde_json::json!([3]))
    );
}

#[test]
fn two_processors_run_one_image_in_lockstep() {
    ipsemu("compare --lockstep -m ground-8080 -m ground-z80 -e \"6 7 *\"").succeeded().prints("42");
}

/// It has every kind of word that systems compile in ways of their own.
const PROGRAM: &str = "0 VAR X  10 FELD F  5 KON K
: SQUARE DUP * ;  : EMPTY 1 5 JE NUN ;
: TYPE ERZ> $DEP MACHT> @ ;  7 TYPE SEVEN
: DOWN DUP >0 JA? 1 - DOWN DANN ;
: T 0 3 JE I SQUARE X +!  X F !  I 1 UND JA? K NEIN: 300 DANN F 2 + ! NUN  EMPTY
   3 ANFANG 1 - DUP =0 ENDE?  ' SQUARE $TUE  0 6 JE 2 +NUN  TV4 SP ! \" HI \" SEVEN 3 DOWN ;
T X F X @ ( the end )";

test_on!(
    MACHINES[1..].iter().copied(),
    every_system_keeps_step_with_the_native_engine,
    QUICK_AND_FIRST_CPUS
);
fn every_system_keeps_step_with_the_native_engine(machine: &str) {
    let folder = Folder::new();
    folder.write("all.ips", PROGRAM);
    // A measure keeps each machine on its own clock, even where the images are the same.
    let line = format!("compare -m m9097 -m {machine} -f all.ips --lockstep --time T --json");
    let summary = folder.run(&line).succeeded().json();
    assert_eq!(summary["lockstep"], json!({"steps": "program", "words": 178, "difference": null}));
}

fn difference(source: &str) -> Value {
    let folder = Folder::new();
    folder.write("a.ips", source);
    let outcome = folder.run("compare -m ground-z80 -m ground-6502 -f a.ips --lockstep --json");
    assert_eq!(outcome.code, 1, "{outcome:?}");
    outcome.json()["lockstep"]["difference"].clone()
}

#[test]
fn a_difference_that_would_heal_is_named_with_its_line_its_calls_and_both_states() {
    let source = ": INNER 1\n $CPU WEG ;\n: OUTER INNER ;\nOUTER";
    let found = difference(source);
    assert_eq!(
        [&found["word"], &found["source"], &found["line"]],
        [&json!("$CPU"), &json!("a.ips"), &json!(2)]
    );
    assert_eq!([&found["calls"][0], &found["calls"][1]], ["INNER+4", "OUTER+2"]);
    assert_eq!(
        [&found["states"][0]["stack"], &found["states"][1]["stack"]],
        [&json!([1, 8080]), &json!([1, 6502])]
    );
    assert_eq!(found["time"], Value::Null);
    let folder = Folder::new();
    folder.write("a.ips", source).run("compare -m ground-z80 -m ground-6502 -f a.ips").succeeded();
}

#[test]
fn memory_and_the_screen_are_compared_at_each_word() {
    for (source, word, what) in [
        ("4 FELD F : T ' $CPU 2 + F 2 >>> 0 F ! ; T", ">>>", "byte 0 of F"),
        (": T ' $CPU 2 + TV4 2 >>> #2020 TV4 ! ; T", ">>>", "the screen"),
        ("1 2 $CPU WEG", "$CPU", "cell 1 from the top is 8080 and 6502"),
    ] {
        let found = difference(source);
        assert!(found["word"] == word && found["what"].as_str().unwrap().contains(what), "{found}");
    }
}

#[test]
fn a_difference_that_comes_from_the_clock_is_called_that() {
    let found = difference(": T 0 999 JE NUN UHR @ WEG ; T");
    assert!(found["time"].as_str().unwrap().contains("comes from time: @ reads UHR"), "{found}");
    let found =
        difference(&format!("0 VAR N : COUNT N INCR ; 1 EINH COUNT\n{}N @", "1 WEG\n".repeat(60)));
    assert!(found["time"].as_str().unwrap().contains("the chain"), "{found}");
}

#[test]
fn a_refusal_is_a_difference_only_if_one_machine_is_alone_with_it() {
    let pair = "compare -m m9097 -m ground-z80 --lockstep -e";
    ipsemu(&format!("{pair} \"1 2 NOSUCH 3\"")).succeeded();
    ipsemu(&format!("{pair} \": A 1 NOSUCH ;\"")).succeeded();
    for input in ["1 $BU", ": A $BU ; 1"] {
        let outcome = ipsemu(&format!("{pair} \"{input}\""));
        outcome.prints(": $BU at -e:1").prints("only m9097 refuses it: unknown word");
    }
}

#[test]
fn the_slowest_machine_brings_all_to_the_limit() {
    let outcome =
        ipsemu(&format!("compare -m m9097 -m ground-6502 --lockstep -e \"{BUSY}\" --limit 5"));
    assert_eq!(outcome.prints("agree after each").code, 3);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_flight_systems_go_through_tak_in_step_with_ips_m() {
    let path = |name: &str| supplied("IPSEMU_ARCHIVE").join(name).display().to_string();
    let (native, tak) =
        (path("IPS for Linux/IPS-Mu.bin"), path("IPS for DOS/Ips/EXAMPLES/TAK.IPS"));
    for (machine, image) in
        [("ihu-ao10", "AMSAT-OSCAR-10/IPS_C4E.IPS"), ("ihu-ao40", "AMSAT-OSCAR-40/IPS-D3A.SRC")]
    {
        let machines = format!("-m \"m9097={native}\" -m \"{machine}={}\"", path(image));
        ipsemu(&format!("compare {machines} -f \"{tak}\" --lockstep"))
            .succeeded()
            .prints("agree after each");
    }
}

#[test]
fn an_assembler_is_no_part_of_the_program() {
    let line = "compare -m ground-8080 -m ground-z80 --assembler -e \"CODE X NEXT X 5\" --lockstep";
    ipsemu(line).succeeded().prints("each of 4 words");
}
