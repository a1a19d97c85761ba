//! What `ipsemu compare` measures: the input's work, `--time` and `--costs`.

use crate::support::*;
use serde_json::{Value, json};

fn machines(line: &str) -> Vec<Value> {
    ipsemu(&format!("compare {line} --json")).succeeded().json()["machines"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn the_cycles_shown_are_those_of_the_work_alone() {
    let work = |passes| {
        let input = format!("0 VAR X : T 1 {passes} JE I DUP * WEG NUN ; T");
        let results = machines(&format!("-m m9097 -m ihu-ao10 -e \"{input}\""));
        [0, 1].map(|index| results[index]["work"]["cycles"].as_u64().unwrap())
    };
    let ([native_few, ihu_few], [native_many, ihu_many]) = (work(10), work(1010));
    // On the native engine a word is one cycle, and `*` is four words.
    assert_eq!(native_many - native_few, 1000 * 8);
    assert!(native_few < 100 && (90..110).contains(&(ihu_many / ihu_few)), "{ihu_few} {ihu_many}");
}

test_on!(
    MACHINES,
    leaping_over_a_long_word_finds_the_cycles_that_stepping_does,
    QUICK_AND_FIRST_CPUS
);
fn leaping_over_a_long_word_finds_the_cycles_that_stepping_does(machine: &str) {
    let input = "-e \": T 0 2999 JE I WEG NUN ; T\" -e \": U ; T T\"";
    let leaping = &machines(&format!("-m {machine} -m m9097 {input}"))[0];
    let stepping = &machines(&format!("-m {machine} {input} --time T"))[0];
    assert_eq!(
        (&stepping["timed"]["calls"], &stepping["timed"]["cycles"]),
        (&json!(3), &leaping["work"]["cycles"])
    );
    let plain = ipsemu(&format!("run -m {machine} {input} --json")).json();
    assert_eq!([&leaping["cycles"], &stepping["cycles"]], [&plain["cycles"]; 2]);
}

test_on!(
    WITH_ASSEMBLERS,
    the_time_of_a_word_equals_a_count_of_the_bus_log,
    ["ground-1802", "ground-6502"]
);
fn the_time_of_a_word_equals_a_count_of_the_bus_log(machine: &str) {
    let input = format!(
        "-m {machine} -e \": WORK 0 199 JE I DUP * WEG NUN ; : AFTER ; : T WORK AFTER ; T\""
    );
    let stops = "-c \"break WORK\" -c continue -c \"break AFTER\" -c \"bus 200000\" -c \"bus 1\"";
    let log = ipsemu(&format!("debug {input} {stops}")).succeeded().stdout.clone();
    let cycles = |text: &str| -> Vec<u64> {
        let accesses =
            text.lines().filter(|line| line.contains(" read") || line.contains(" write"));
        accesses.filter_map(|line| line.split(' ').next()?.parse().ok()).collect()
    };
    let (work, after) = log.rsplit_once("break on AFTER").unwrap();
    let timed = &machines(&format!("{input} --time WORK"))[0]["timed"];
    assert_eq!(timed["cycles"], cycles(after)[0] - cycles(work)[0]);
}

#[test]
fn only_outermost_calls_are_timed_and_the_tick_has_its_share() {
    let input = "-e \": DOWN DUP >0 JA? 1 - DOWN DANN ; : T 1 100 JE 9 DOWN WEG NUN ; T\"";
    let results = machines(&format!("-m m9097 -m ihu-ao40 {input} --time DOWN"));
    let (native, ihu) = (&results[0]["timed"], &results[1]["timed"]);
    assert_eq!([&native["calls"], &ihu["calls"], &native["tick_cycles"]], [100, 100, 0]);
    assert_eq!(ihu["seconds"], ihu["cycles"].as_f64().unwrap() / 1_638_400.0);
    assert!((0.04..0.05).contains(&ihu["tick_share"].as_f64().unwrap()), "{ihu}");
    let in_chain = machines("-m ground-z80 -e \": IDLE ; 1 EINH IDLE\" --seconds 1 --time IDLE");
    assert!(in_chain[0]["timed"]["calls"].as_u64().unwrap() > 50);
    ipsemu("compare -m m9097 -e \": T ;\" --time T").complains(0, "no call of T");
}

test_on!(MACHINES, the_tick_is_in_no_words_cost, QUICK_AND_FIRST_CPUS);
fn the_tick_is_in_no_words_cost(machine: &str) {
    let input = "-e \": EMPTY ; : T 1 900 JE 5 DUP EMPTY PWEG NUN ; 1 WEG T\"";
    let summary =
        ipsemu(&format!("compare -m {machine} {input} --costs --json")).succeeded().json();
    for word in ["DUP", "EMPTY", "PWEG"] {
        let cost =
            summary["costs"].as_array().unwrap().iter().find(|cost| cost["word"] == word).unwrap();
        assert_eq!(
            (&cost["calls"], &cost["least_cycles"]),
            (&json!(900), &cost["greatest_cycles"]),
            "{cost}"
        );
    }
}

#[test]
fn costs_come_as_csv_that_no_spreadsheet_computes_and_as_a_chart() {
    let folder = Folder::new();
    let line = "compare -m m9097 -m ground-6502 -e `: A,\"B 300 =0 1 + 2 - ; A,\"B` --costs --csv --chart c.png";
    let outcome = folder.run(line);
    assert!(outcome.succeeded().stdout.starts_with("word,machine,calls,least_cycles,"));
    outcome
        .prints("\n\"A,\"\"B\",m9097,1,")
        .prints("\n\" =0\",ground-6502,1,")
        .prints("\n+,m9097,1,1,1.000,1,");
    outcome.prints("\n-,m9097,1,").prints("\n(number),m9097,3,");
    assert!(folder.read("c.png").starts_with(b"\x89PNG"));
    folder.run("compare -m m9097 --chart empty.png").complains(2, "nothing to chart");
}

#[test]
#[ignore = "takes a while"]
fn slow_the_manual_has_the_costs_that_are_measured() {
    let (folder, page) = (Folder::new(), project_text("docs/reference/costs.md"));
    std::fs::create_dir(folder.path("examples")).unwrap();
    folder.write("examples/primitives.ips", project_text("examples/primitives.ips"));
    let command = page.split("```sh\nipsemu ").nth(1).unwrap().split("```").next().unwrap();
    let summary =
        folder.run(&format!("{} --json", command.replace("\\\n", "").trim())).succeeded().json();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    let mut checked = 0;
    for (word, rest) in rows {
        let costs = summary["costs"].as_array().unwrap().iter().filter(|cost| cost["word"] == word);
        let cell = |cost: &Value| {
            let [cycles, time] =
                ["mean_cycles", "mean_microseconds"].map(|key| cost[key].as_f64().unwrap());
            format!(" {time:.*} ({cycles:.0}) |", if time < 10.0 { 2 } else { 0 })
        };
        let cells = String::from_iter(costs.map(cell));
        assert!(!cells.is_empty() && rest.ends_with(&cells), "{word}:{cells}");
        checked += 1;
    }
    assert!(checked > 10);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_tak_takes_its_306_84_seconds_on_ips_d1() {
    let path = |name: &str| supplied("IPSEMU_ARCHIVE").join(name).display().to_string();
    let (system, tak) =
        (path("AMSAT-OSCAR-40/IPS-D1.SRC"), path("IPS for DOS/Ips/EXAMPLES/TAK.IPS"));
    let timed = &machines(&format!("-m \"ihu-ao40={system}\" -f \"{tak}\" --time TAK"))[0]["timed"];
    assert!((timed["seconds"].as_f64().unwrap() - 306.84).abs() < 0.02, "{timed}");
}
