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
fn the_loader_reports_each_good_block_and_takes_a_bad_one_again() {
    let folder = Folder::new();
    folder.run("cross -m ihu-ao10 -o ips.bin").succeeded();
    let image = folder.read("ips.bin");
    let mut damaged = image[1024..1536].to_vec();
    damaged[511] ^= 1;
    folder.write("twice.bin", [&image[..1024], &damaged, &image[1024..]].concat());
    assert_eq!(folder.run("run twice.bin -e 7 --downlink down.tlm --json").stack(), [7]);
    let heard = folder.read("down.tlm");
    let letters = heard.chunks(512).filter(|block| block[0] == b'X').map(|block| block[3]);
    assert!(letters.collect::<Vec<_>>().starts_with(b"ABBCD"));
}

#[test]
fn a_command_goes_up_as_written_and_a_file_block_for_block() {
    let folder = Folder::new();
    let message = "K  HELLO :-(";
    // Like the flight applications, K keeps the whole command and ends it.
    let words = ": K $RBU 1 + @B $RBU 3 + @B 1 $P2 !B ;";
    folder.write("blocks.ips", format!("{:512}{:512}{:512}", "1", "", "K 7X NO WORDS"));
    for machine in ["ihu-ao40", "ihu-ao13"] {
        let line = format!("run -m {machine} -e \"{words}\" -e \"{message}\" -f blocks.ips --json");
        let outcome = folder.run(&line);
        assert_eq!(outcome.stack(), [b' ', b'H', 1, b' ', b'X'].map(i16::from), "{machine}");
        assert_eq!(outcome.screen()[7], "( IPS-ipsemu, #0005 )");
    }
    ipsemu("run -m ihu-ao40 -e OOPS").complains(1, "-e:1: OOPS: unknown word");
}

#[test]
fn the_converter_gives_the_channel_that_was_selected_a_tick_ago() {
    let folder = Folder::new();
    folder.rewire("ihu-ao40", "warm.ron", &[("channels: {})", "channels: {3: 200, 9: 90})")]);
    // Selects 9 and waits for a tick; selects 3 and reads; waits for a tick and reads again.
    let code = "HIER 255 ODER 1 + $H ! : TAKE 3 ->X 5 I/O , BEGIN 1 EF END ; \
        : READ, PS DEC PS ->X 9 I/O 0 LD IM PS DEC PS STR ; \
        CODE LOOK 9 TAKE 3 ->X 5 I/O 3 , READ, 3 TAKE READ, NEXT LOOK";
    let code = format!("-e \"{code}\" -e \"A/D 2 + @B A/D 3 + @B\"");
    let outcome = folder.run(&format!("run -m warm.ron --assembler {code} --json"));
    assert_eq!(outcome.stack(), [90, 200, 0, 200]);
}

#[test]
fn the_counter_steps_every_eight_machine_cycles() {
    // From one reading to the next are 160 instructions, of two machine cycles each.
    let code = "HIER 255 ODER 1 + $H ! CODE LAPSE PS ->X PS DEC #F I/O #D PLO 52 LD IM #C PLO \
        BEGIN #C DEC #C GLO D=0 END #F I/O #D GLO -D MX STXD 0 LD IM PS STR NEXT LAPSE";
    assert_eq!(ipsemu(&format!("run -m ihu-ao40 --assembler -e \"{code}\" --json")).stack(), [40]);
}

#[test]
#[ignore = "takes a while"]
fn slow_the_example_beacon_draws_its_orbit_and_commands_still_get_through() {
    let folder = Folder::new();
    folder.write("beacon.ips", project_text("examples/beacon.ips"));
    let outcome = folder
        .run("run -m ihu-ao10 -f beacon.ips -e \"6 7 *\" --seconds 30 --downlink down.wav --json");
    assert_eq!(outcome.stack(), [42]);
    let screen = outcome.screen();
    let chart: String = screen[1..].iter().flat_map(|line| line.chars().take(40)).collect();
    assert!(screen[0].starts_with("A  HI") && screen[4].ends_with("000 KM"), "{screen:?}");
    assert!(chart.contains('*') && chart.matches('.').count() > 25, "{screen:?}");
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
            ("Beacon,", "Beacon, FlagSensor(flag: 4, asserted: true),"),
        ],
    );
    let code = "HIER 255 ODER 1 + $H ! CODE LOOK PS ->X PS DEC #B I/O 4 EF Y? 1 LD IM N: 0 LD IM TH PS DEC PS STR NEXT LOOK";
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
