//! The flight computers and their command station.

use crate::support::*;

#[test]
fn a_command_is_answered_on_the_beacon_after_a_real_upload() {
    let outcome = ipsemu("run -m ihu-ao40 -e \"125 -20\" -e * --json");
    assert_eq!(outcome.stack(), [-2500]);
    assert_eq!((&*outcome.screen()[0], &*outcome.screen()[7]), ("-2500", "( IPS-ipsemu, #0002 )"));
    assert!(outcome.json()["seconds"].as_f64().unwrap() > 180.0);
}

#[test]
fn a_wrong_key_is_reported_and_the_right_one_is_read_from_the_image() {
    ipsemu("run -m ihu-ao10 --key 1234 -e 1").complains(1, "wrong command key #1234");
    assert_eq!(ipsemu("run -m ihu-ao10 --key #74C3 -e 1 --json").stack(), [1]);
}

#[test]
fn a_damaged_upload_does_not_start() {
    let folder = Folder::new();
    folder.run("cross -m ihu-ao10 -o ips.bin").succeeded();
    let mut image = folder.read("ips.bin");
    image[0x300] ^= 0x10;
    folder.write("ips.bin", image).run("run ips.bin -e 1").complains(3, "IPS did not start");
}

#[test]
fn telemetry_carries_the_descriptions_values_and_commands_still_get_through() {
    let folder = Folder::new();
    folder.rewire("ihu-ao10", "warm.ron", &[("channels: {})", "channels: {1: 201, 31: 99})")]);
    folder.write("beacon.ips", project_text("examples/beacon.ips"));
    let outcome = folder
        .run("run -m warm.ron -f beacon.ips -e \"6 7 *\" --seconds 30 --downlink down.wav --json");
    assert_eq!(outcome.stack(), [42]);
    let screen = outcome.screen();
    assert!(
        screen[0].starts_with("A  HI")
            && screen[2].starts_with("0       201")
            && screen[5].ends_with(" 99"),
        "{screen:?}"
    );
    let decoded = folder.run("tape decode down.wav -o down.tlm");
    assert!(
        !decoded
            .succeeded()
            .prints("radio signal")
            .prints("CRC good  42")
            .stdout
            .contains("CRC bad")
    );
}

#[test]
fn sensors_read_as_the_description_says() {
    let folder = Folder::new();
    folder.rewire(
        "ihu-ao10",
        "lit.ron",
        &[
            ("Port(3), value: 0", "Port(3), value: 90"),
            ("flag: 3, asserted: false", "flag: 3, asserted: true"),
        ],
    );
    let code = "HIER 255 ODER 1 + $H ! CODE LOOK PS ->X PS DEC #B I/O 3 EF Y? 1 LD IM N: 0 LD IM TH PS DEC PS STR NEXT LOOK";
    assert_eq!(
        folder.run(&format!("run -m lit.ron --assembler -e \"{code}\" --json")).stack(),
        [256 + 90]
    );
}

/// Points R0 at a sync word, lets the DMA run through the block behind it, and starts over.
fn bare_program() -> Vec<u8> {
    let mut program =
        vec![0xF8, 0x00, 0xB3, 0xF8, 0x07, 0xA3, 0xD3, 0xF8, 0x10, 0xA0, 0x00, 0x30, 0x0A];
    program.resize(0x10, 0);
    program.extend(b"PP\x39\x15\xED\x30HI FROM ORBIT   ");
    program
}

#[test]
fn a_program_without_ips_runs_raw_or_as_intel_hex() {
    let record = |(index, data): (usize, &[u8])| {
        let bytes = [&[data.len() as u8, 0, index as u8 * 16, 0], data].concat();
        let sum = bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
        format!(
            ":{}{sum:02X}\r\n",
            bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>()
        )
    };
    let hex = bare_program().chunks(16).enumerate().map(record).collect::<String>()
        + ":00000001FF\r\n\x1A";
    let folder = Folder::new();
    folder
        .write("raw", bare_program())
        .write("any.name", &hex)
        .write("bad.obj", hex.replacen("F8", "F9", 1));
    for name in ["raw", "any.name"] {
        let outcome = folder.run(&format!("run {name} --json"));
        assert!(
            outcome.screen()[0].starts_with("HI FROM ORBIT") && outcome.json()["stack"].is_null(),
            "{outcome:?}"
        );
    }
    folder.run("run bad.obj").complains(2, "bad.obj:1:");
    folder.run("run raw -e 1").complains(2, "no IPS");
}
