//! `ipsemu telemetry`

use crate::support::*;
use serde_json::{Value, json};

/// A Y block of day 3818 in which every channel reads `count`.
pub fn y_block(spacecraft: &str, time: &str, count: u8) -> String {
    let first = format!("Y  THIS IS {spacecraft}");
    format!(
        "{first:48}{time}  3818  {:192}{}",
        "#00E6   #00A0   #0001",
        format!("{count:<4}").repeat(64)
    )
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Two spacecraft, a message that tries to clear the terminal, and a block that is cut short.
fn mixed() -> Folder {
    let blocks = [
        y_block("OSCAR 10", "12:00:00", 170),
        format!("{:512}", "K HELLO \x1B[2J"),
        y_block("OSCAR 99", "12:00:30", 99),
        y_block("OSCAR 10", "12:01:00", 180)[..400].to_owned(),
    ];
    let folder = Folder::new();
    folder.write("mixed.tlm", blocks.concat());
    folder
}

#[test]
fn the_table_has_units_where_they_are_known_and_counts_the_damage() {
    let outcome = mixed().run("telemetry mixed.tlm -c u-battery");
    outcome
        .complains(0, "damaged blocks: 1 of 4")
        .complains(0, "no calibration is known for \"THIS IS OSCAR 99\"");
    let words = outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "V 0 Y 1988-06-15 12:00:00 - #A0 12.00 1 | K HELLO .[2J",
        "counts 2 Y 1988-06-15 12:00:30 - #A0 99 3 damaged: it is cut short",
    ] {
        assert!(words.contains(part), "{words}");
    }
}

#[test]
fn csv_and_json_keep_the_counts() {
    let folder = mixed();
    assert_eq!(
        folder.run("telemetry mixed.tlm --csv -c 4,2C --block 0-2").stdout,
        "block,kind,day,date,time,status,transponder,z,#04 (counts),U-battery (V),#2C (counts),U-14V-ST (V)\n\
         0,Y,3818,1988-06-15,12:00:00,230,160,,170,12,170,9.84\n\
         2,Y,3818,1988-06-15,12:00:30,230,160,,99,,99,\n"
    );
    let lines = json_lines(&folder.run("telemetry mixed.tlm --json").stdout);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["kind"])), ["Y", "K", "Y", "damaged"]);
    let fields = ["block", "day", "time", "channels"].map(|field| lines[2][field].clone());
    assert_eq!(fields, [json!(2), json!(3818), json!("12:00:30"), json!(vec![99; 64])]);
    assert_eq!(lines[0]["values"]["U-battery"], 12.0);
}

#[test]
fn no_name_in_a_calibration_becomes_a_formula_in_the_csv() {
    let folder = mixed();
    let built_in = folder.run("telemetry --print-calibration").stdout;
    for name in ["=1+1", "+10V", "-10V", "@SUM(A1)"] {
        folder.write("mine.ron", built_in.replace("\"U-battery\"", &format!("\"{name}\"")));
        for rows in ["", "--events"] {
            folder
                .run(&format!("telemetry mixed.tlm --csv -c 4 --calibration mine.ron {rows}"))
                .prints(&format!(",#04 (counts),\" {name} (V)\"\n"));
        }
    }
}

#[test]
fn sound_reads_as_the_blocks_do() {
    let folder = Folder::new();
    folder.write("y.tlm", y_block("OSCAR 10", "12:00:00", 170));
    folder.run("tape encode y.tlm -o y.wav --signal radio").succeeded();
    let read = |name| folder.run(&format!("telemetry {name} --json")).succeeded().stdout.clone();
    assert_eq!(read("y.wav"), read("y.tlm"));
}

#[test]
fn the_manuals_calibration_and_the_printed_one_can_be_supplied() {
    let (folder, page) = (mixed(), project_text("docs/spacecraft/telemetry.md"));
    folder.write("13.ron", page.split("```ron").nth(1).unwrap().split("```").next().unwrap());
    folder.run("telemetry mixed.tlm --calibration 13.ron --block 2").prints("6.67 V");
    folder.write("old.ron", b"Calibration(cells:\xA0[\n(cell: 1, name: \"\xB0\")])");
    folder
        .run("telemetry mixed.tlm --calibration old.ron")
        .complains(2, "old.ron:2: this is not ASCII");
    folder.write("10.ron", &folder.run("telemetry --print-calibration").stdout);
    folder.run("telemetry mixed.tlm --calibration 10.ron --block 0").prints("12.00 V");
}

#[test]
#[ignore = "takes a while"]
fn slow_a_plot_is_written_or_the_reason_is_given() {
    let folder = mixed();
    folder.run("telemetry mixed.tlm --plot a.png --counts").prints("2 readings");
    assert!(folder.read("a.png").starts_with(b"\x89PNG"));
    folder.run("telemetry mixed.tlm --plot a.png").complains(0, "only the calibrated blocks");
    let unset = y_block("X", "00:04:00", 1).replace("3818", "0   ");
    folder.write("set.tlm", unset + &y_block("X", "12:00:00", 1));
    folder
        .run("telemetry set.tlm --plot a.png")
        .complains(0, "not yet set: 1")
        .prints("1 readings");
    folder.write("notes.txt", "no telemetry\n".repeat(100));
    for (arguments, cause) in [
        ("mixed.tlm --plot a.png -c Z", "no reading of #65 Z"),
        ("mixed.tlm --plot a.png --block 1", "no reading"),
        ("mixed.tlm --plot a.svg", "PNG"),
        ("mixed.tlm --plot mixed.tlm", "also an input"),
        ("mixed.tlm -c volts", "U-battery"),
        ("mixed.tlm --block 9", "its blocks are 0 to 3"),
        ("notes.txt", "no good block"),
    ] {
        folder.run(&format!("telemetry {arguments}")).complains(2, cause);
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_telemetry_holds_ao_13s_separation() {
    let path = supplied("IPSEMU_ARCHIVE").join("AMSAT-OSCAR-13/O13_1.TLM");
    let outcome = ipsemu(&format!("telemetry `{}` -c 2C", path.display()));
    outcome
        .prints("0 1988-06-15 12:40:04.00  25  #81    214")
        .prints("1158 Q, 3 Y). Logged events: 11.");
}
