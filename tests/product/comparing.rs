//! `ipsemu compare`

use crate::support::*;

#[test]
#[ignore = "takes a while"]
fn slow_with_no_machine_named_all_are_compared() {
    let outcome = ipsemu("compare -e `: A \" HELLO \" ; A 1 0 /MOD` --json");
    let summary = outcome.succeeded().json();
    assert_eq!(
        (&summary["agree"], summary["machines"].as_array().unwrap().len()),
        (&true.into(), MACHINES.len())
    );
}

#[test]
fn a_difference_in_stack_error_or_screen_is_found() {
    let compare = |text: &str| ipsemu(&format!("compare -m m9097 -m ground-8080 -e \"{text}\""));
    for (text, verdict) in [
        ("' DUP @", "different stacks"),
        ("$BU WEG", "end differently"),
        (": A TV0 WAND ; A", "line 5"),
    ] {
        assert_eq!(compare(text).prints(verdict).code, 1);
    }
    compare(": A 1 NOSUCH ;").succeeded().prints("the machines agree");
}

#[test]
fn each_machine_can_have_its_own_image_and_banners_do_not_count() {
    let folder = Folder::new();
    folder
        .run("run -e `OK \" OTHER BANNER \" SYSLINE 3 + !T : MINE 1 ; 0 HIER \" mine \" $SAVE`")
        .succeeded();
    folder.run("compare -m m9097=mine -m ground-z80 -e \"1 2 +\"").succeeded();
    assert_eq!(
        folder.run("compare mine -m m9097 -m m9097-z80= -e MINE").prints("end differently").code,
        1
    );
    folder.run("compare mine -e MINE").succeeded().prints("m9097-8080").prints("m9097-z80");
    folder.run("compare -m m9097=mine -m m9097-z80 --lockstep -e 1").succeeded();
    folder.run("compare -m m9097").complains(2, "two machines");
}

const TWO: &str = "compare -m ground-z80 -m ground-6502";

#[test]
fn variables_fields_constants_and_words_of_a_type_count() {
    for (input, difference) in [
        ("0 VAR X : T $CPU X ! ; T", "differ in X: X holds 8080 and 6502"),
        ("$CPU KON K", "differ in K"),
        ("20 FELD F $CPU F 7 + !B", "byte 7 of F is #90 and #66"),
        (": TYPE ERZ> $DEP MACHT> @ ; $CPU TYPE W", "differ in W"),
    ] {
        assert_eq!(ipsemu(&format!("{TWO} -e \"{input}\"")).prints(difference).code, 1);
    }
}

#[test]
fn addresses_agree_by_name_and_offset() {
    let input = "0 VAR X 9 FELD F : D ; X F 3 + ! ' D X ! X F 2 + ' DUP UHR 1 + HIER TV4";
    let machines = "compare -m m9097 -m ground-6502 -m ihu-ao10";
    let outcome = ipsemu(&format!("{machines} -e \"{input}\""));
    outcome.succeeded().prints("by name: ' DUP, F+2, HIER, TV4, UHR+1, X\n");
    let shifted = ipsemu(&format!("{TWO} -e \"9 FELD F F $CPU 3 UND +\""));
    assert_eq!(shifted.prints("different stacks").code, 1);
}

#[test]
fn what_a_field_held_before_it_was_written_does_not_count() {
    let folder = Folder::new();
    folder.run("run -e `-1 HIER 20 + ! 0 HIER 99 + \" dirty \" $SAVE`").succeeded();
    folder.run("compare -m m9097 -m m9097=dirty -e \"40 FELD F 5 F !\"").succeeded();
}

#[test]
fn the_verdict_says_what_was_compared() {
    let outcome = ipsemu("compare -m m9097 -m ground-z80 -m ground-6502 -e \"0 VAR X\" --json");
    let all = [
        "the ending",
        "the stack",
        "variables and fields",
        "the screen",
        "the tape (2 of 3 machines)",
    ];
    assert_eq!(outcome.succeeded().json()["compared"], serde_json::json!(all));
}

#[test]
fn blocks_on_the_downlink_and_on_the_tape_count() {
    let send = |value| format!("-e \": T {value} $EBU 200 + ! ETRANSMIT ; T\" --seconds 15");
    let ihus = "compare -m ihu-ao10 -m ihu-ao40";
    ipsemu(&format!("{ihus} {}", send("7"))).succeeded().prints("the downlink");
    let folder = Folder::new();
    folder.rewire("ihu-ao10", "fast.ron", &[("1_638_400", "3_276_800")]);
    let timed = send("0 3000 JE NUN UHR @");
    let outcome = folder.run(&format!("compare -m ihu-ao10 -m fast.ron {timed}"));
    assert_eq!(outcome.prints("differ in the downlink: in block 1").code, 1);

    let record =
        |value| ipsemu(&format!("{TWO} -e \"{value} $BU ! $BU DUP 2 + 510 L>>> AUFNAHME\""));
    record("7").succeeded();
    let outcome = record("$CPU");
    assert_eq!(outcome.prints("differ on the tape: in block 1").code, 1);
}

#[test]
fn named_outputs_count_with_every_change() {
    let folder = Folder::new();
    folder.rewire("ihu-ao13", "fast.ron", &[("1_638_400", "3_276_800")]);
    let pair = "compare -m ihu-ao13 -m fast.ron";
    folder.run(&format!("{pair} -e \"5 2 !2M 0 2 !2M\"")).succeeded().prints("named outputs");
    let input = ": T 0 3000 JE NUN UHR @B 1 ODER 2 !2M 0 2 !2M ; T";
    assert_eq!(
        folder.run(&format!("{pair} -e \"{input}\"")).prints("differ in the output").code,
        1
    );
}

#[test]
fn each_machine_has_its_own_files_and_those_of_the_first_are_kept() {
    let folder = Folder::new();
    for (value, name) in [(1, "one"), (2, "two")] {
        folder.run(&format!("run -e `{value} KON V 0 HIER \" {name} \" $SAVE`")).succeeded();
    }
    folder.write("log", [5]);
    let add = |step| {
        format!("-e `#8000 \" log \" $LOAD #8000 @B {step} + #8000 !B #8000 #8001 \" log \" $SAVE`")
    };
    let pair = "compare -m m9097=one -m m9097-z80=two";
    folder.run(&format!("{pair} {}", add("1"))).succeeded();
    assert_eq!(folder.read("log"), [6]);
    let outcome = folder.run(&format!("{pair} {}", add("V")));
    assert_eq!(outcome.prints("differ in the file LOG: byte 0 is #07 and #08").code, 1);
    let outside = folder.run(&format!("{pair} -e `0 1 \" ../out \" $SAVE`"));
    outside.succeeded().prints("outside the guest's folder");
}

#[test]
fn a_difference_that_comes_from_stopping_at_different_times_is_called_that() {
    let folder = Folder::new();
    folder.write("clock.ips", project_text("examples/clock.ips"));
    let line = "compare -m m9097 -m m9097-8080 -f clock.ips";
    let outcome = folder.run(line);
    outcome
        .prints("still running in the chain")
        .prints("stopped at different times")
        .prints("--lockstep");
    assert_eq!(outcome.code, 1);
    folder.run(&format!("{line} --lockstep")).succeeded();
    assert!(!ipsemu(&format!("{TWO} -e $CPU")).stdout.contains("time"));
}

#[test]
fn an_image_alone_is_held_against_the_native_engine() {
    let folder = Folder::new();
    for (options, input) in [("", "1 2 VERT"), ("--english", "1 2 SWAP")] {
        folder.run(&format!("cross -m ground-6809 -o ips.bin {options}")).succeeded();
        let summary =
            folder.run(&format!("compare ips.bin -e \"{input}\" --json")).succeeded().json();
        let names =
            Vec::from_iter(summary["machines"].as_array().unwrap().iter().map(|it| &it["machine"]));
        assert_eq!(names, ["m9097", "ground-6809"]);
    }
}

#[test]
fn sources_tapes_scenarios_and_snapshots_are_taken_as_by_run() {
    let folder = with_sound();
    folder.write("a.ips", ": A 2 ;").write("b.ips", "A 3 +");
    folder.run(&format!("{TWO} a.ips b.ips -e 1")).succeeded().prints("5 1");
    let outcome = folder.run("compare -m m9097 -m ground-z80 --tape-in six.wav --json");
    for machine in outcome.succeeded().json()["machines"].as_array().unwrap() {
        assert_eq!(machine["stack"], serde_json::json!([42]));
    }
    folder.write("s.ron", "Scenario(timeline: [Step(at: 0, input: \"channel-04\", to: 99)])");
    let read = "-e \"A/D 4 + @B\" --scenario s.ron";
    folder.run(&format!("compare -m ihu-ao10 -m ihu-ao40 {read}")).succeeded().prints("99");
    folder.run(&format!("{TWO} {read}")).complains(2, "s.ron");
    let outcome = folder.run("compare -m m9097 -m ihu-ao10 -e 1 --scenario s.ron");
    outcome.complains(0, "m9097 does without some of the input");
    folder.run("-m ground-z80 --save-state state -e 1").succeeded();
    folder.run("compare state -e 2").prints("ground-z80 (resumed)  1 2").prints("m9097");
}

#[test]
fn the_search_finds_nothing_on_our_own_systems_and_shrinks_what_it_finds_on_others() {
    ipsemu("compare -m m9097 -m ground-6809 --search --programs 30")
        .succeeded()
        .prints("30 random programs");
    let folder = Folder::new();
    folder.run("run -e `' ODER @ ' EXO ! 0 HIER \" broken \" $SAVE`").succeeded();
    let search = |seed| {
        folder.run(&format!("compare -m m9097 -m m9097=broken --search --seed {seed} --json"))
    };
    let outcome = search(1);
    let findings = outcome.json()["findings"].clone();
    let findings = findings.as_array().unwrap();
    let plain = findings.iter().find(|it| it["program"].as_str().unwrap().split(' ').count() == 3);
    let plain = plain.unwrap_or_else(|| panic!("{findings:?}"));
    assert!(
        plain["program"].as_str().unwrap().ends_with(" EXO")
            && plain["results"][0] != plain["results"][1]
    );
    assert_eq!((outcome.code, search(1).stdout), (1, outcome.stdout.clone()));
    assert_ne!(search(2).stdout, outcome.stdout);
}

#[test]
#[ignore = "takes a while"]
fn slow_the_search_finds_nothing_on_any_built_in_ips() {
    ipsemu("compare --search --programs 8 --seed 1979").succeeded();
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_the_search_finds_the_broken_constants_of_ips_f1g() {
    let image = supplied("IPSEMU_ARCHIVE").join("Am1601 Emulator/IPS-F1G.BIN");
    let outcome = ipsemu(&format!("compare \"{}\" --search", image.display()));
    outcome.prints("0 KON W1 W1\n  m9097   0\n  am1601  (empty)");
}
