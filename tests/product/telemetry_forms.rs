//! The forms in which telemetry comes: containers, raw samples, coded frames, and series of files.

use crate::made_up_blocks::{ao_40_block, d_blocks, q_block};
use crate::support::*;
use crate::telemetry::{json_lines, y_block};
use serde_json::{Value, json};
use std::io::Write;

fn fields(outcome: &Outcome, field: &str) -> Value {
    json_lines(&outcome.succeeded().stdout).iter().map(|line| line[field].clone()).collect()
}

fn dated_y(day: u16, count: u8) -> String {
    y_block("OSCAR 10", "12:00:00", count).replace("3818", &day.to_string())
}

/// Days 2557 to 2559 are the first three of 1985.
fn series() -> Folder {
    let (folder, message) = (Folder::new(), format!("{:512}", "K HELLO"));
    std::fs::create_dir(folder.path("passes")).unwrap();
    let files = [
        ("pass-10.tlm", dated_y(2559, 30) + &message + &format!("{:512}", "L LATER")),
        ("pass-9.tlm", dated_y(2557, 10) + &message + &dated_y(2558, 20)),
        ("notes.txt", "nothing\n".repeat(100)),
    ];
    let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.path("all.zip")).unwrap());
    for (name, text) in files {
        folder.write(&format!("passes/{name}"), &text);
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    folder
}

#[test]
fn files_a_folder_and_a_zip_are_one_series() {
    let folder = series();
    for input in ["passes/pass-9.tlm passes/pass-10.tlm", "passes", "all.zip"] {
        let outcome = folder.run(&format!("telemetry {input} --json"));
        assert_eq!(fields(&outcome, "block"), json!([0, 1, 2, 3, 4, 5]));
        assert_eq!(fields(&outcome, "day"), json!([2557, null, 2558, 2559, null, null]));
        assert!(fields(&outcome, "file")[3].as_str().unwrap().ends_with("pass-10.tlm"));
        assert_eq!(outcome.stderr.contains("notes.txt"), !input.contains(' '), "{outcome:?}");
    }
    folder.run("telemetry passes/pass-9.tlm missing.tlm").complains(2, "missing.tlm");
}

#[test]
fn a_series_can_be_cut_to_dates_and_to_its_messages() {
    let folder = series();
    let blocks =
        |options| fields(&folder.run(&format!("telemetry all.zip --json {options}")), "block");
    assert_eq!(blocks("--from 1985-01-02 --to 1985-01-02"), json!([2]));
    assert_eq!(blocks("--to 1985-01-02T11:59"), json!([0, 1]));
    assert_eq!(blocks("--from 1985-01-03 --to 1985"), json!([3, 4, 5]));
    assert_eq!(blocks("--messages"), json!([1, 5]));
    folder.run("telemetry all.zip --messages").prints("near 1985-01-03 12:00:00\nL LATER\n");
    for (options, cause) in [
        ("--from 1986", "from 1985-01-01 12:00:00 to 1985-01-03"),
        ("--from 01/02/1985", "year first"),
        ("--from 1985-02-29", "year first"),
        ("--from 1986 --to 1985", "--to lies before --from"),
        ("--plot a.png --against orbit", "place in the orbit"),
    ] {
        folder.run(&format!("telemetry all.zip {options}")).complains(2, cause);
    }
}

#[test]
fn ao_13_and_ao_40_have_units_and_words() {
    let folder = Folder::new();
    let alarmed = y_block("OSCAR 13", "12:00:00", 190).replace("#00E6", "#10E6");
    folder.write("13.tlm", alarmed).write("40.tlm", [ao_40_block('A'), ao_40_block('E')].concat());
    let table = folder.run("telemetry 13.tlm -c 4 Valve");
    for part in ["14.31   open", "Alarms: sun angle too large", "armed", "passband off"] {
        table.prints(part);
    }
    let table = folder.run("telemetry 40.tlm -c 10B 140");
    for part in ["A 2002-05-06 07:08:09", "24.83", " 9.4", "Alarms: battery low", "| SCHEDULE"] {
        table.prints(part);
    }
    let csv = folder.run("telemetry 40.tlm --csv -c U-battery").stdout;
    assert!(csv.ends_with("0,A,8891,2002-05-06,07:08:09,0,0,0,170,24.832\n1,E,8891,2002-05-06,07:08:09,0,0,0,170,24.832\n"), "{csv}");
    assert_eq!(fields(&folder.run("telemetry 40.tlm --events --json"), "number"), json!([0x42]));
    folder.run("telemetry 13.tlm 40.tlm --csv").complains(0, "rows left out");
    folder.write("k.tlm", format!("{:512}", "K HELLO"));
    folder.run("telemetry k.tlm --csv").complains(0, "the CSV has no rows");
}

#[test]
fn d_blocks_become_files_and_replace_none() {
    let folder = Folder::new();
    let picture = |seed: u8| [&b"\xFF\xD8"[..], &[seed; 1200]].concat();
    let (first, second) = (d_blocks(b"JP", &picture(1)), d_blocks(b"JP", &picture(2)));
    let hostile = d_blocks(b"..", b"text");
    folder.write(
        "d.tlm",
        [&first[..], &[second[0].clone(), second[2].clone()], &hostile].concat().concat(),
    );
    folder.run("info d.tlm").prints("telemetry, in 6 blocks");
    folder.run("telemetry d.tlm").prints("JP-2.partial.jpg: 2 of 3 blocks; missing: 1; --files");
    folder.run("telemetry d.tlm --files out").prints("JP-1.jpg: 1202 bytes, complete");
    assert_eq!(
        (folder.read("out/JP-1.jpg"), folder.read("out/2E2E-3.bin")),
        (picture(1), b"text".into())
    );
    assert_eq!(
        folder.read("out/JP-2.partial.jpg")[499..1001],
        [&[2], &[0; 500][..], &[2]].concat()
    );
    folder.write("e.tlm", second.concat()).run("telemetry e.tlm --files out").succeeded();
    assert_eq!([folder.read("out/JP-1.jpg"), folder.read("out/JP-1b.jpg")], [1, 2].map(picture));
    folder
        .write("q.tlm", q_block(0, 0))
        .run("telemetry q.tlm --files out")
        .complains(2, "no D block");
}

#[test]
fn frames_with_error_correction_go_through_sound_and_come_back() {
    let folder = Folder::new();
    folder.write("m.txt", "M FIRST\n\n\n\nN SECOND\nline 2\n");
    folder.run("tape encode m.txt -o m.wav --signal fec").prints("2 frames");
    let heard = folder.run("telemetry m.wav --json");
    assert_eq!(
        [fields(&heard, "kind"), fields(&heard, "fec")],
        [json!(["M", "N"]), json!([true, true])]
    );
    assert_eq!(fields(&heard, "text")[1], json!(["N SECOND", "line 2", "", ""]));
    folder.run("tape decode m.wav --frames m.fec").succeeded().prints("FEC frames: 2");
    assert_eq!(folder.run("telemetry m.fec --json").stdout, heard.stdout);
    folder.run("run --tape-in m.wav --headless").complains(2, "no tape's blocks");
}

#[test]
fn samples_with_no_header_are_read_once_their_format_is_named() {
    let folder = Folder::new();
    folder
        .write("q.tlm", q_block(0, 9))
        .run("tape encode q.tlm -o q.wav --signal radio")
        .succeeded();
    let wav = folder.read("q.wav");
    let samples = wav[44..].as_chunks().0.iter().step_by(4).map(|&pair| i16::from_le_bytes(pair));
    type Encoding = fn(i16) -> Vec<u8>;
    let forms: [(&str, Encoding); 4] = [
        ("s16,12000", |sample| sample.to_le_bytes().into()),
        ("u8,12k", |sample| vec![(sample / 256 + 128) as u8]),
        ("cs8,12000", |sample| vec![(sample / 256) as u8, 0]),
        ("f32le,0.012M", |sample| (f32::from(sample) / 32_768.0).to_le_bytes().into()),
    ];
    let expected = folder.run("telemetry q.tlm --json").stdout;
    for (format, bytes) in forms {
        folder.write("q.raw", Vec::from_iter(samples.clone().flat_map(bytes)));
        assert_eq!(folder.run(&format!("telemetry q.raw --raw {format} --json")).stdout, expected);
    }
    folder.run("tape decode q.raw --raw f32,12000").prints("1 with a good CRC");
    folder.run("tape decode q.raw").complains(2, "--raw");
    folder.run("telemetry q.raw").complains(2, "--raw");
    folder.run("telemetry q.raw --raw s16").complains(2, "a format and a rate");
    folder.run("telemetry q.wav --raw s16,8000").complains(2, "it has a header");
}

#[test]
fn a_replay_takes_ao_40s_blocks_and_can_set_the_clocks() {
    let folder = Folder::new();
    folder.write("40.tlm", ao_40_block('A')).write("q.tlm", q_block(10, 0));
    let look = "-e `A/D #0B + @B A/D #40 + @B UHR 4 + @ UHR 2 + @` --json";
    let stack =
        folder.run(&format!("run -m ihu-ao40 --replay 40.tlm --replay-clock {look}")).stack();
    assert_eq!(stack, [170, 120, 8891, 0x0708]);
    let look = "-e `UHR 4 + @ #465 @B #466 @` --json";
    let stack =
        folder.run(&format!("run -m ihu-ao13 --replay q.tlm --replay-clock {look}")).stack();
    assert_eq!(stack, [3818, 0x65, 0x6766]);
    assert_eq!(folder.run(&format!("run -m ihu-ao13 --replay q.tlm {look}")).stack()[0], 0);
}

#[test]
#[ignore = "needs IPSEMU_SHARED"]
fn shared_cases_read_as_they_should() {
    use sha2::{Digest, Sha256};
    let (folder, cases) = (Folder::new(), supplied("IPSEMU_SHARED").join("cases"));
    let run = |name, options| {
        folder.run(&format!("telemetry `{}` {options}", cases.join(name).display()))
    };
    assert_eq!(
        fields(&run("one-bad-crc.tlm", "--json"), "kind"),
        json!(["Q", "Q", "damaged", "Q", "Q"])
    );
    run("ao40-a.tlm", "").prints("2002-05-06 07:08:09").prints("24.83").prints(" 9.4");
    run("ao13-y.tlm", "-c 4 0A").prints("14.31   19.9");
    assert_eq!(fields(&run("ihu2-q.tlm", "--json"), "kind"), json!(["Q", "Y"]));
    assert_eq!(run("q.kss", "").prints("13.65").stdout, run("q.tlm", "").stdout);
    assert_eq!(fields(&run("iq-8000.cs16", "--raw cs16,8000 --json"), "kind"), json!(["Y"]));
    assert_eq!(run("ihu2-picture.tlm", "--files .").stderr, "");
    assert!(hex::encode(Sha256::digest(folder.read("JP-1.jpg"))).starts_with("8c5d64678fbe"));
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_telemetry_has_ao_13s_first_burn_and_ao_10s_two_years() {
    let archive = supplied("IPSEMU_ARCHIVE");
    let run =
        |name, options| ipsemu(&format!("telemetry `{}` {options}", archive.join(name).display()));
    let burn = run(
        "AMSAT-OSCAR-13/O13_1.TLM",
        "--events --from 1988-06-22T18:57:40 --to 1988-06-22T18:58 -c Valve He-tank",
    );
    for row in ["18:57:43.42 129  #89   open     604", "18:58:40.90 129  #89   shut     558"] {
        burn.prints(row);
    }
    run("AMSAT-OSCAR-10/O10_2430.TLM", "--block 200").prints("P-mode-L           0      off");
    run("AMSAT-OSCAR-10/o10_tlm.zip", "--plot a.png").prints("15764 readings");
}
