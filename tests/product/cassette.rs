//! The ground stations' tapes.

use crate::support::*;

const RECORD: &str = ": FILL 0 511 JE I ZWO * $BU I + !B NUN WEG ; 3 FILL AUFNAHME";

fn pattern(factor: usize) -> Vec<u8> {
    (0..512).map(|index| (index * factor) as u8).collect()
}

#[test]
#[ignore = "takes a while"]
fn slow_a_tape_recorded_on_one_processor_loads_on_the_others() {
    let folder = Folder::new();
    for recorder in GROUND {
        let second = "512 FELD F : SECOND 0 511 JE I 5 * F I + !B NUN F TRANSPORT AUFNAHME C/Z @B >0 ; SECOND";
        let recorded = folder.run(&format!("run -m {recorder} --tape-out data.tape -e \"{RECORD}\" -e \"{second}\" -e \"C/Z @B\" --json"));
        assert_eq!(recorded.stack(), [1, 0]);
        assert_eq!(folder.read("data.tape"), [pattern(3), pattern(5)].concat(), "{recorder}");
        for player in GROUND.into_iter().filter(|&player| player != recorder) {
            let first =
                "-e \"0 TEXTLESEN !B LESEN LADEFLAGGE @B\" -e \"LADEFLAGGE @B $BU 511 + @B\"";
            let second = "-e \"512 FELD F F F 512 + $LOAD\" -e \"F 3 + @B\"";
            let played =
                folder.run(&format!("run -m {player} --tape-in data.tape {first} {second} --json"));
            assert_eq!(played.stack(), [1, 0, 253, 15], "{recorder} to {player}");
        }
    }
}

#[test]
fn bytes_move_at_400_bits_a_second_even_inside_one_definition() {
    let folder = Folder::new();
    folder.write("data.tape", [pattern(1), pattern(2)].concat());
    let timed = ": NOW@ CLOCK 1 + @B 100 * CLOCK @B + ; : T 0 TEXTREAD !B #3000 #3400 $LOAD \
        LBEGIN #3001 @B LEND? NOW@ LBEGIN LOADFLAG @B =0 LEND? NOW@ SWAP - ; T";
    for machine in GROUND {
        let hundredths = folder
            .run(&format!("run -m {machine} --english --tape-in data.tape -e \"{timed}\" --json"))
            .stack()[0];
        // From the second byte to the last, with one trailer, leader and sync word between.
        assert!((hundredths - 2 * (1022 + 116)).abs() <= 2, "{machine}: {hundredths}");
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_a_text_tape_compiles_block_by_block_before_the_typed_input() {
    let folder = Folder::new();
    let definitions: String = (1..=120).map(|n| format!("K{} 1 + KON K{n}\n", n - 1)).collect();
    folder.write("program.ips", format!("0 KON K0\n{definitions}"));
    folder.run("tape encode program.ips -o program.wav").succeeded().prints("4 blocks");
    for (machine, tape) in
        GROUND.into_iter().zip(["program.ips", "program.wav"].into_iter().cycle())
    {
        assert_eq!(
            folder.run(&format!("run -m {machine} --tape-in {tape} -e K120 --json")).stack(),
            [120],
            "{machine}"
        );
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_an_error_on_a_text_tape_stops_it_and_is_placed() {
    let folder = Folder::new();
    folder.write("late.ips", format!("{:512}{:128}NOSUCH{:378}{:512}", "1", "2", "", "3"));
    folder.write("first.ips", format!("{:512}", "NOSUCH"));
    for machine in GROUND {
        let outcome = folder.run(&format!("run -m {machine} --tape-in late.ips --json"));
        assert_eq!(
            outcome.complains(1, "late.ips:11: NOSUCH").json()["stack"],
            serde_json::json!([1, 2])
        );
        folder
            .run(&format!("run -m {machine} --tape-in first.ips"))
            .complains(1, "first.ips:1: NOSUCH");
    }
}

test_on!(GROUND, a_ground_station_boots_from_tape);
fn a_ground_station_boots_from_tape(machine: &str) {
    let folder = Folder::new();
    folder.run(&format!("cross -m {machine} -o system.tape")).succeeded();
    // The Z80, the 6502 and the 6809 take the system as a tape, the others by the flag.
    let how = if ["z80", "6502", "6809"].iter().any(|cpu| machine.ends_with(cpu)) {
        "--tape-in system.tape"
    } else {
        "--boot-tape"
    };
    let outcome = folder.run(&format!("run -m {machine} {how} -e \"125 -20 *\" --json"));
    assert_eq!(outcome.stack(), [-2500]);
    let blocks = folder.read("system.tape").len().div_ceil(512) as f64;
    assert!(outcome.json()["seconds"].as_f64().unwrap() > blocks * 12.0, "{machine}");
}

#[test]
#[ignore = "takes a while"]
fn slow_a_recording_as_sound_decodes_with_a_good_crc() {
    let folder = Folder::new();
    for machine in ["ground-1802", "ground-8080", "ground-6502", "ground-6800", "ground-6809"] {
        folder.run(&format!("run -m {machine} --tape-out out.wav -e \"{RECORD}\"")).succeeded();
        folder
            .run("tape decode out.wav -o out.tape")
            .succeeded()
            .prints("cassette signal: 1 block, 1 with a good CRC");
        assert_eq!(folder.read("out.tape"), pattern(3));
    }
}

#[test]
fn a_block_that_the_recordings_end_cuts_off_is_mentioned() {
    let folder = Folder::new();
    folder.write("two.tape", [pattern(1), pattern(2)].concat());
    assert_eq!(folder.run("tape encode two.tape -o whole.wav").succeeded().stderr, "");
    assert_eq!(folder.run("tape decode whole.wav -o out.tape").succeeded().stderr, "");
    let sound = folder.read("whole.wav");
    folder.write("cut.wav", &sound[..sound.len() * 3 / 4]);
    folder.run("tape decode cut.wav -o out.tape").complains(0, "cut off inside a block");
    assert_eq!(folder.read("out.tape"), pattern(1));
}

#[test]
fn no_tape_is_written_over_by_mistake() {
    let folder = Folder::new();
    folder.write("old.tape", pattern(1));
    folder
        .run("run -m ground-z80 --tape-in old.tape --tape-out ./old.tape")
        .complains(2, "also an input");
    folder.run("tape encode old.tape -o old.tape").complains(2, "also an input");
    folder
        .run("run -m ground-z80 --tape-out old.tape -e 1")
        .complains(0, "no whole block was recorded");
    folder.run("tape decode old.tape -o other.tape").complains(2, "old.tape");
    assert_eq!(folder.read("old.tape"), pattern(1));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn waiting_for_a_block_that_never_comes_is_explained() {
    ipsemu("run -m ground-8080 -e LESEN").complains(0, "tape has no more");
    ipsemu("run -m ground-8080 --limit 5 -e \": A LESEN ANFANG LADEFLAGGE @B =0 ENDE? ; A\"")
        .complains(3, "tape has no more");
    ipsemu("run --tape-out x.tape").complains(2, "no cassette");
}

#[test]
#[ignore = "needs IPSEMU_SHARED"]
fn shared_beacon_recording_is_read_with_lesen() {
    let recording = supplied("IPSEMU_SHARED").join("recordings/qo100-beacon.wav");
    let reads = "-e LESEN -e \"$BU @B\" ".repeat(6);
    for machine in GROUND {
        let outcome = ipsemu(&format!(
            "run -m {machine} --tape-in \"{}\" -e \"0 TEXTLESEN !B\" {reads} --json",
            recording.display()
        ));
        assert_eq!(outcome.stack(), b"MNKLMN".map(i16::from), "{machine}");
    }
}
