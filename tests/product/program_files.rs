//! Programs and ROMs for any guest: their files, and the options that load, start, type and wait.

use crate::support::*;

/// A 6809's `LDD #"OK"; STD #8C00; BRA *`
const SHOW_OK: &str = "CC4F4BFD8C0020FE";

fn s_record(kind: u8, at: u16, data: &str) -> String {
    let body = [&[data.len() as u8 / 2 + 3], &at.to_be_bytes()[..], &code(data)].concat();
    let checksum = !body.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
    format!("S{kind}{}{checksum:02X}\n", hex::encode_upper(body))
}

#[test]
fn a_files_start_address_counts() {
    let folder = Folder::new();
    folder.write("ok.s19", s_record(1, 0x1000, SHOW_OK) + &s_record(9, 0x1000, ""));
    for how in ["ok.s19", "--load ok.s19 --start entry", "--load ok.s19@2000 --start #2000"] {
        assert_eq!(
            folder.run(&format!("run -m ground-6809 {how} --wait OK --json")).screen()[0],
            "OK",
            "{how}"
        );
    }
    let info = folder.run("info ok.s19");
    info.prints("Motorola S-records").prints("#1000-#1007").prints("start:   #1000");
    assert!(
        !folder
            .write("elf.hex", ":020000007B3053\n:00000001FF\n")
            .run("info elf.hex")
            .succeeded()
            .stdout
            .contains("flight")
    );
}

#[test]
fn a_roms_records_land_at_their_addresses_and_it_needs_no_other_device() {
    let folder = Folder::new();
    folder.write("rom.s19", s_record(1, 0xF800, SHOW_OK) + &s_record(1, 0xFFFE, "F800") + "S9\n");
    folder.rewire(
        "ground-6809",
        "full.ron",
        &[
            (
                "start: 0xFF00, size: 0x0100, holds: Loader",
                "start: 0xC000, size: 0x4000, holds: File(\"rom.s19\")",
            ),
            ("0xD0", "0xB0"),
        ],
    );
    let bare = |holds: &str| {
        format!(
            r#"Machine(format: 1, name: "b", summary: "", cpu: Mc6809(clock_hz: 1000000),
            memory: [Video(start: 0x8C00), Rom(start: 0xC000, size: 0x4000, holds: {holds})])"#
        )
    };
    folder
        .write("bare.ron", bare("File(\"rom.s19\")"))
        .write("socket.ron", bare("Socket(\"rom\")"));
    for how in ["full.ron", "bare.ron", "socket.ron --rom rom.s19"] {
        assert_eq!(
            folder.run(&format!("run -m {how} --seconds 0.1 --json")).succeeded().screen()[0],
            "OK",
            "{how}"
        );
    }
}

#[test]
fn our_ips_boots_from_each_format_that_cross_writes() {
    let folder = Folder::new();
    for (machine, name, start) in [
        ("atari-800xl", "a.xex", &b"\xFF\xFF\x00\x20"[..]),
        ("trs-80", "t.cmd", b"\x01\x02\x00\x52"),
        ("trs-80", "t.CAS", &[0; 255]),
        ("sol-20", "s.cas", &[0; 50]),
        ("sol-20", "s.ent", b"EN 0000\r\n0000: C3"),
        ("swtpc-6800", "w.s19", b"S1130200"),
        ("ground-6502", "g.hex", b":10020000"),
    ] {
        folder.run(&format!("cross -m {machine} -o {name}")).succeeded();
        assert!(folder.read(name).starts_with(start), "{name}");
        let run = folder.write("unnamed", folder.read(name)).run("run unnamed -e \"6 7 *\" --json");
        assert_eq!((run.stack(), run.json()["machine"].as_str()), (vec![42], Some(machine)));
    }
    assert!(String::from_utf8(folder.read("w.s19")).unwrap().contains("S105A0480200"));
    folder.run("run t.cmd -m sol-20").complains(2, "built for #5200");
    folder.run("cross -m ground-z80 -o z.cas").complains(2, "name neither");
}

#[test]
fn an_image_behind_an_ataris_header_lies_where_the_header_says() {
    let folder = Folder::new();
    folder.run("cross -m ground-6502 -o ips.bin").succeeded();
    let image = folder.read("ips.bin");
    let header = [0xFFFF, 0x200, 0x1FF + image.len() as u16].map(u16::to_le_bytes).concat();
    assert_eq!(
        folder.write("ips", [header, image].concat()).run("run ips -e \"6 7 *\" --json").stack(),
        [42]
    );
}

#[test]
fn the_options_act_in_their_order_with_ips_too() {
    let folder = Folder::new();
    folder.write("seven", [7]);
    let steps =
        r#"-e "5 12288 !B 12288 @B" --load seven@3000 --type "12288 @B\r" --wait "5       7" -e 9"#;
    for machine in ["m9097", "ground-z80", "swtpc-6800"] {
        assert_eq!(
            folder.run(&format!("run -m {machine} {steps} --json")).stack(),
            [5, 7, 9],
            "{machine}"
        );
    }
    // A wait ends the run, even if IPS never comes back.
    folder
        .run(r#"run -e `: X " SEEN " ANFANG 0 ENDE? ; ` -e X --wait `SEEN   ` --limit 5"#)
        .succeeded();
    folder.run(r"run --type DUB\r --type 1\r").complains(1, "DUB");
}

#[test]
fn what_is_still_to_do_is_in_a_snapshot() {
    let folder = Folder::new();
    let slow = r#"run -m trs-80 --type "6 7 *\r" --wait 42 -e "1 +" --limit 0.5 --save-state s"#;
    folder.run(slow).complains(3, "the guest has not taken the keys");
    assert_eq!(folder.run("run --load-state s --json").stack(), [43]);
}

#[test]
fn a_mistake_shows_the_way_out() {
    let folder = Folder::new();
    folder
        .write("small", [0x76; 16])
        .write("large", [0x76; 0x4000])
        .write("cut.xex", code("FFFF 0020 FF20 60"));
    for (line, status, text) in [
        ("-m sbc-6809", 2, "--rom FILE"),
        ("-m elf-2", 2, "--load FILE"),
        ("-m elf-2 --rom small", 2, "has 0 ROM sockets; --load FILE"),
        ("--rom small", 2, "name that with -m"),
        ("-m sol-20 --rom large", 2, "large: its 16384 bytes do not fit into this ROM's 2048"),
        ("-m sol-20 --rom small -e 1", 2, "--type presses keys"),
        ("-m trs-80 --rom small --type {", 2, "no key for '{'"),
        (r"--type \q", 2, "a backslash begins"),
        ("-m elf-2 --load small@9000", 2, "small: this machine has no memory at #9000"),
        ("-m sol-20 --load small@FFFF", 2, "passes the end of memory"),
        ("-m elf-2 --load small@here", 2, "hexadecimal address"),
        ("-m sol-20 --start entry", 2, "needs a --load"),
        ("--start 0", 2, "runs no machine code"),
        ("cut.xex", 2, "cut.xex: at byte 7: the file is cut off"),
        ("-m ihu-ao10 --type A", 2, "no keyboard or terminal"),
        ("--wait NEVER --limit 1", 3, "the screen never showed \"NEVER\""),
        ("-m trs-80 --tape-out t.wav", 2, "has a sound"),
    ] {
        folder.run(&format!("run {line}")).complains(status, text);
    }
}
