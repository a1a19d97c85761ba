//! No file makes the emulator panic or pass its limit.

use crate::support::*;
use crate::telemetry::y_block;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::Value;

const EDGES: &[u64] = &[0, 1, 7, 255, 65535, 0xFFFF_FFFF, u64::MAX];
const SOURCES: &[&str] =
    &["examples/clock.ips", "examples/automaton.ips", "firmware/tools/prelude.ipx"];
const USES_OF_A_SOURCE: [&str; 4] = [
    "run -f source --limit 5 --seconds 1 --json",
    "cross source -o out",
    "info source",
    "tape encode source -o out",
];
const SCRIPT: &str = "dump #400 16\nset #3000 7 8\nwatch 1056 2\nstep 30\nback 12\ndis 0x500 4\n";
const LOOKS: &str = "-c words -c \"see WAND\" -c stack -c chain -c \"word 9\"";

/// A panic would exit with 101, and a signal with none of these.
fn survives(folder: &Folder, line: &str, limit: f64) -> Result<(), TestCaseError> {
    let outcome = folder.run(line);
    prop_assert!((0..=3).contains(&outcome.code), "{:?}", outcome);
    prop_assert!(
        !(outcome.stdout.clone() + &outcome.stderr).contains(|c: char| c.is_control() && c != '\n')
    );
    let seconds = serde_json::from_str::<Value>(&outcome.stdout)
        .ok()
        .and_then(|report| report["seconds"].as_f64());
    prop_assert!(seconds.is_none_or(|seconds| seconds < limit + 1.0), "{:?}", outcome);
    Ok(())
}

fn damage() -> impl Strategy<Value = Vec<(Index, u8)>> {
    prop::collection::vec(any::<(Index, u8)>(), 1..12)
}

fn damaged(mut bytes: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    for &(place, byte) in changes {
        *place.get_mut(&mut bytes) = byte;
    }
    bytes
}

/// Other numbers mostly still parse, and so reach the checks and the machine.
fn damaged_text(text: String, changes: &[(Index, u8)], digits_only: bool) -> Vec<u8> {
    let mut text = text.into_bytes();
    let digits: Vec<_> = (0..text.len()).filter(|&at| text[at].is_ascii_digit()).collect();
    for (place, byte) in changes.iter().take(3).filter(|_| digits_only) {
        text[*place.get(&digits)] = b'0' + byte % 10;
    }
    if digits_only { text } else { damaged(text, &changes[..1]) }
}

fn limit_for(machine: &str) -> f64 {
    match machine {
        // Its first block starts just before, and then runs as many cycles as the others do.
        "ihu2" => 13.0,
        _ if machine.starts_with("ihu") => 300.0,
        _ => 3.0,
    }
}

fn scalars<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    if value.as_array().is_some_and(|items| !(1..20).contains(&items.len())) {
        return found.push(value);
    }
    match value {
        Value::Object(fields) => fields.values_mut().for_each(|field| scalars(field, found)),
        Value::Array(items) => items.iter_mut().for_each(|item| scalars(item, found)),
        _ => found.push(value),
    }
}

/// Changes fields of a snapshot, and gives it a checksum that is right again.
fn forged(snapshot: &[u8], changes: &[(Index, u64)]) -> Vec<u8> {
    let json = miniz_oxide::inflate::decompress_to_vec(&snapshot[24..]).unwrap();
    let (mut contents, mut fields) = (serde_json::from_slice(&json).unwrap(), Vec::new());
    scalars(&mut contents, &mut fields);
    for &(place, number) in changes {
        match &mut **place.get_mut(&mut fields) {
            Value::Bool(flag) => *flag = !*flag,
            Value::Array(items) => items.truncate(number as usize % 3),
            Value::String(text) => *text = "ü".repeat(number as usize % 700),
            field => *field = number.into(),
        }
    }
    let body = miniz_oxide::deflate::compress_to_vec(contents.to_string().as_bytes(), 1);
    [
        &snapshot[..20],
        &crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&body).to_le_bytes(),
        &body,
    ]
    .concat()
}

test_on!(MACHINES, random_bytes_as_the_image);
fn random_bytes_as_the_image(machine: &str) {
    let (folder, limit) = (Folder::new(), limit_for(machine));
    proptest!(cases(6), |(image in prop::collection::vec(any::<u8>(), 1..8000))| {
        let line = format!("run image -m {machine} --seconds 2 --limit {limit} --json");
        survives(folder.write("image", image), &line, limit)?;
    });
}

test_on!(MACHINES, a_damaged_system);
fn a_damaged_system(machine: &str) {
    let (folder, limit) = (Folder::new(), limit_for(machine));
    folder.run(&format!("cross -m {machine} -o whole"));
    proptest!(cases(6), |(changes in prop::collection::vec(any::<(Index, u8)>(), 1..60))| {
        folder.write("image", damaged(folder.read("whole"), &changes));
        let start = format!("image -m {machine} -e \": A 1 2 + ; A\"");
        survives(&folder, &format!("run {start} --limit {limit} --json"), limit)?;
        survives(&folder, &format!("debug {start} --limit 1 {LOOKS}"), limit)?;
    });
}

proptest! {
    #![proptest_config(cases(20))]

    #[test]
    fn a_damaged_description(machine in select(&MACHINES[..]), changes in damage(), digits_only: bool) {
        let (folder, text) = (Folder::new(), project_text(&format!("machines/{machine}.ron")));
        folder.write("my.ron", damaged_text(text, &changes, digits_only));
        survives(&folder, "run -m my.ron -e \"1 2 +\" --limit 2 --json", 2.0)?;
    }

    #[test]
    fn a_damaged_snapshot(
        machine in select(&FIRST_CPUS[..]),
        changes in prop::collection::vec((any::<Index>(), select(EDGES)), 1..4),
    ) {
        let fixture = project_file(&format!("tests/data/format-1/{machine}.snapshot"));
        let folder = Folder::new();
        folder.write("state", forged(&std::fs::read(fixture).unwrap(), &changes));
        survives(&folder, "run --load-state state -e 1 --limit 15 --json", f64::MAX)?;
    }

    #[test]
    fn a_damaged_snapshot_of_today(
        machine in select(&MACHINES[..]),
        changes in prop::collection::vec((any::<Index>(), select(EDGES)), 1..4),
    ) {
        let folder = Folder::new();
        folder.run(&format!("run -m {machine} -e 1 --limit 1 --save-state state"));
        folder.write("state", forged(&folder.read("state"), &changes));
        survives(&folder, "run --load-state state --limit 1 --json", f64::MAX)?;
    }

    #[test]
    fn another_damaged_text(kind in 0..5usize, changes in damage(), digits_only: bool) {
        let log = y_block("OSCAR 10", "12:00:00", 170) + &y_block("OSCAR 10", "12:01:00", 180);
        let (text, line) = [
            (project_text("examples/eclipse.ron"), "run -m ihu-ao13 --limit 2 --json --scenario"),
            (project_text("crates/radio/src/telemetry/ao-10.ron"), "telemetry log --plot p.png --calibration"),
            (log.clone(), "telemetry"),
            (": A 1 2 + ;\nA ( three )\n".to_owned(), "run -m ihu-ao10 --limit 2 --json --uplink"),
            (SCRIPT.to_owned(), "debug --limit 1 --script"),
        ][kind].clone();
        let folder = Folder::new();
        folder.write("log", log).write("file", damaged_text(text, &changes, digits_only));
        survives(&folder, &format!("{line} file"), 2.0)?;
    }

    #[test]
    fn a_damaged_source(name in select(SOURCES), changes in damage()) {
        let folder = Folder::new();
        folder.write("source", damaged(project_text(name).into_bytes(), &changes));
        for line in USES_OF_A_SOURCE {
            survives(&folder, line, 5.0)?;
        }
    }

    #[test]
    fn random_words_as_a_source(picks in prop::collection::vec(any::<Index>(), 1..80)) {
        let text = project_text("firmware/tools/prelude.ipx") + &project_text("firmware/tools/guest-words.ipx");
        let words: Vec<_> = text.split_whitespace().filter(|word| !word.contains(['(', ')'])).collect();
        let salad: Vec<_> = picks.iter().map(|pick| *pick.get(&words)).collect();
        let folder = Folder::new();
        folder.write("source", format!("{text} 1 2 3 4 5 6 7 8 {}", salad.join(" ")));
        survives(&folder, "cross source -o out", 0.0)?;
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn a_damaged_recording(in_header in damage(), anywhere in damage(), cut: Index) {
        let folder = Folder::new();
        folder.write("text", "1 2 +\n").run("tape encode text -o sound.wav");
        let mut sound = damaged(folder.read("sound.wav"), &anywhere);
        sound.splice(..44, damaged(sound[..44].to_vec(), &in_header[..1]));
        sound.truncate(cut.index(2 * sound.len()));
        folder.write("sound.wav", sound);
        survives(&folder, "run -m ground-1802 --tape-in sound.wav --limit 20 --json", 20.0)?;
    }
}
