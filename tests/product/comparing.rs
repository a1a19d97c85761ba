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
        ("TV0", "different stacks"),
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
    folder.run("compare -m m9097=mine -m m9097-z80 --lockstep").complains(2, "one IPS image");
    folder.run("compare -m m9097").complains(2, "two machines");
}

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
