//! Every file that a user brings is taken for what it is, or refused with what to do.

use crate::support::*;
use proptest::prelude::*;
use std::io::Write;
use std::process::Stdio;
use zip::write::SimpleFileOptions;

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn intel_hex(start: usize, bytes: &[u8]) -> String {
    let record = |(index, data): (usize, &[u8])| {
        let [.., high, low] = (start + 16 * index).to_be_bytes();
        let body = [&[data.len() as u8, high, low, 0], data].concat();
        format!(
            ":{}{:02X}\r\n",
            hex::encode_upper(&body),
            body.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte))
        )
    };
    bytes.chunks(16).enumerate().map(record).collect::<String>() + ":00000001FF\r\n"
}

/// Turns `six.wav` into `sound`.
fn convert(folder: &Folder, container: &str, codec: &str) {
    encoded(folder, &format!("-c:a {codec} -f {container}"), "sound");
}

fn built_in(machine: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!("firmware/images/{machine}.bin"))).unwrap()
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_sound_is_decoded_under_any_name_and_survives_damage() {
    let folder = with_sound();
    for (container, codec) in [
        ("flac", "flac"),
        ("mp3", "libmp3lame"),
        ("mp3", "libmp3lame -id3v2_version 0 -write_xing 0 -ar 22050"),
        ("ogg", "libvorbis"),
        ("ipod", "aac"),
        ("ipod", "alac"),
        ("adts", "aac"),
        ("aiff", "pcm_s16be"),
        ("wav", "pcm_alaw"),
        ("wav", "pcm_mulaw"),
        ("wav", "adpcm_ms"),
        ("wav", "adpcm_ima_wav"),
        ("wav", "libmp3lame"),
    ] {
        convert(&folder, container, codec);
        assert_eq!(
            folder.run("run -m ground-1802 --tape-in sound --json").stack(),
            [42],
            "{codec}"
        );
        folder.run("info sound").prints("1 block in the cassette signal");
        folder.run("run -f sound").complains(2, "play it with --tape-in");
        let mut sound = folder.read("sound");
        (20..sound.len()).step_by(509).for_each(|at| sound[at] ^= 0xA5);
        let outcome = folder.write("sound", sound).run("tape decode sound");
        assert!((0..=2).contains(&outcome.code), "{outcome:?}");
        assert!(!outcome.stderr.contains("panicked"), "{outcome:?}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_sound_that_is_not_read_is_named_and_never_played_as_blocks() {
    let folder = with_sound();
    for (container, codec, name) in [
        ("au", "pcm_s16be", "AU"),
        ("caf", "pcm_s16le", "CAF"),
        ("mp2", "mp2", "MP2"),
        ("mp2", "mp2 -ar 22050", "MP2"),
        ("w64", "pcm_s16le", "Wave64"),
        ("voc", "pcm_u8", "VOC"),
        ("wv", "wavpack", "WavPack"),
        ("avi", "pcm_s16le", "AVI"),
        ("rm", "ac3", "RealAudio"),
        ("asf", "wmav2", "WMA"),
        ("matroska", "flac", "Matroska"),
        ("ogg", "libopus", "is not read"),
        ("wav", "libgsm_ms -ar 8000", "the encoding, GSM,"),
    ] {
        convert(&folder, container, codec);
        for place in ["run", "run -m ground-1802 --tape-in", "tape decode", "tape encode -o out"] {
            folder.run(&format!("{place} sound")).complains(2, name).complains(2, "`ffmpeg -i");
        }
    }
}

#[test]
fn sound_on_a_pipe_is_decoded_as_it_arrives() {
    let folder = with_sound();
    let mut command = folder.command("tape decode - -o live.ips");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&[folder.read("six.wav"), vec![0; 600_000]].concat()).unwrap();
    let mut line = String::new();
    let mut shown = std::io::BufReader::new(child.stdout.take().unwrap());
    std::io::BufRead::read_line(&mut shown, &mut line).unwrap();
    assert!(line.contains("CRC good") && folder.read("live.ips").len() == 512, "{line}");
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_recording_with_no_good_block_is_no_success() {
    let folder = with_sound();
    let mut sound = folder.read("six.wav");
    sound[400_000..420_000].fill(0);
    let outcome = folder.write("six.wav", sound).run("tape decode six.wav -o out");
    assert_eq!(outcome.prints("1 block, 0 with a good CRC").code, 1);
}

#[test]
fn a_zip_file_gives_its_one_image_or_the_member_that_is_named() {
    let (folder, image) = (Folder::new(), built_in("m9097"));
    let inner = zipped(&[("SIX.IPS", b"6 7 *\r\n")]);
    folder.write(
        "one.zip",
        zipped(&[("READ.ME", b"Hello"), ("bin/IPS", &image), ("more.zip", &inner)]),
    );
    folder.write("two.zip", zipped(&[("A", &image), ("B", &image)]));
    assert_eq!(folder.run("run one.zip -m m9097 -f one.zip/more.zip/six.ips --json").stack(), [42]);
    assert_eq!(folder.run("run two.zip/B -f one.zip/more.zip --json").stack(), [42]);
    folder.run("run two.zip -m m9097").complains(2, "two.zip/MEMBER: \n  A\n  B");
    folder.run("run two.zip/C").complains(2, "no such member");
    folder.run("run -m ground-z80 --tape-in one.zip").complains(2, "bin/IPS");
    folder.run("info one.zip").prints("member:  bin/IPS");
    folder.run("run two.zip/A --save-state two.zip").complains(2, "also an input");
    let mut bomb = zipped(&[("big", &[0; 1000])]);
    let size = bomb.windows(4).rposition(|found| found == 1000u32.to_le_bytes()).unwrap();
    bomb[size + 3] = 0x7F;
    folder.write("bomb.zip", bomb).run("run bomb.zip").complains(2, "more than 64 MiB");
}

#[test]
fn a_zip_file_is_read_as_pkzip_or_a_mac_left_it() {
    let folder = Folder::new();
    let plain = zipped(&[("six.ips", b"6 7 *\n")]);
    let from_a_mac = zipped(&[
        ("a/six.ips", b"6 7 *\n"),
        ("a/.DS_Store", b"\0"),
        ("__MACOSX/a/._six.ips", b"\0"),
    ]);
    for bytes in [[b"PK00", &plain[..]].concat(), [b"PK\x07\x08", &plain[..]].concat(), from_a_mac]
    {
        assert_eq!(folder.write("zip", bytes).run("run zip -m m9097 --json").stack(), [42]);
    }
    let mut damaged = zipped(&[("a", b"1"), ("b", b"2")]);
    let second = damaged.windows(4).rposition(|found| found == b"PK\x03\x04").unwrap();
    damaged[second] = 0;
    folder.write("zip", damaged).run("run zip/b").complains(2, "damaged").complains(2, "zip -FF");
}

#[test]
fn a_stray_byte_does_not_make_a_short_source_binary() {
    let folder = Folder::new();
    folder.write("zero", ": SQUARE DUP * ;\n12 \0SQUARE\n");
    folder.write("bell", ": SQUARE DUP * ;\n12 \x07SQUARE\n");
    for place in ["run", "run -f", "run -m ground-1802 --tape-in", "run -m ihu-ao10 --uplink"] {
        assert_eq!(folder.run(&format!("{place} zero --json")).stack(), [144], "{place}");
        folder.run(&format!("{place} bell")).complains(2, "bell:2:4: ");
    }
}

#[test]
fn a_word_that_is_no_file_is_matched_with_the_commands_and_the_machines() {
    let folder = Folder::new();
    folder.run("telemetri").complains(2, "did you mean ipsemu telemetry?");
    folder.run("rnu -e 1").complains(2, "did you mean ipsemu run?");
    folder.run("debug ground-z80").complains(2, "did you mean -m ground-z80?");
    assert_eq!(folder.write("rnu", "6 7 *\n").run("rnu --json").stack(), [42]);
}

#[test]
#[ignore = "takes a while"]
fn slow_records_boot_from_any_load_address_and_go_onto_tape_as_bytes() {
    let folder = Folder::new();
    folder.write("ips.hex", intel_hex(0x200, &built_in("ground-6502")));
    assert_eq!(folder.run("run ips.hex -e \"6 7 *\" --json").stack(), [42]);
    assert_eq!(folder.run("run --tape-in ips.hex -e \"6 7 *\" --json").stack(), [42]);
    folder.run("run -f ips.hex").complains(2, "Intel HEX, S-records");
    // LD A,'7'; LD (#CC00),A; HALT, behind #100 NOPs
    folder.write("code.hex", intel_hex(0x100, &[0x3E, b'7', 0x32, 0x00, 0xCC, 0x18, 0xFE]));
    folder.rewire("ground-z80", "bare.ron", &[("start: 0xF000, interrupt", "start: 0, interrupt")]);
    assert_eq!(folder.run("run code.hex -m bare.ron --seconds 0.1 --json").screen()[0], "7");
}

#[test]
fn text_is_read_as_old_systems_left_it() {
    let folder = Folder::new();
    let cpm = format!("{:J<128}", "1 2 +\r\n\x1A");
    let coloured = "\x1B[32m( sum )\x1B[0m\n1 2 +\n";
    for (text, stack) in [(&*cpm, &[3][..]), ("1 2\r\n\x1A3\r\n\x1A", &[1, 2, 3]), (coloured, &[3])]
    {
        folder.write("text", text);
        assert_eq!(folder.run("run -f text --json").stack(), stack);
        assert_eq!(folder.run("run -m ground-1802 --tape-in text --json").stack(), stack);
    }
    folder
        .write("text", b"\x93 HI \x94\n")
        .run("run -f text")
        .complains(2, "quotation mark; use \"");
    folder.write("code", [0xFB, 0xC3, 1, 0]).run("info code").prints("binary data");
    for padding in [0, b' ', 0x1A, 0xFF] {
        let mut image = built_in("m9097");
        image.resize(128 << 10, padding);
        assert_eq!(folder.write("image", image).run("run image -e 7 --json").stack(), [7]);
    }
}

#[test]
fn a_file_among_the_arguments_does_what_a_drop_does() {
    let folder = with_sound();
    folder.rewire("ground-z80", "shack.ron", &[("\"ground-z80\"", "\"shack\"")]);
    assert_eq!(folder.run("six.ips -e \"1 +\" --json").stack(), [43]);
    assert_eq!(folder.run("six.wav --json").stack(), [42]);
    let outcome = folder.run("shack.ron six.wav --save-state state --json");
    assert_eq!((outcome.stack(), outcome.json()["machine"].as_str()), (vec![42], Some("shack")));
    assert_eq!(folder.run("state six.ips --json").stack(), [42, 42]);
    folder.run("state shack.ron").complains(2, "its own machine");
}

#[test]
fn a_file_in_the_wrong_place_is_named_with_the_right_one() {
    let folder = with_sound();
    folder.run("run --save-state state --screenshot picture").succeeded();
    folder.write("machine", project_text("machines/m9097.ron")).write("paper", "%PDF-1.4\n");
    for (file, advice) in [
        ("state", "--load-state"),
        ("machine", "with -m"),
        ("picture", "a picture"),
        ("paper", "a PDF"),
    ] {
        for place in [
            "run -f",
            "run -m ground-z80 --tape-in",
            "tape encode -o out",
            "tape decode",
            "telemetry",
            "cross",
            "debug --script",
            "run -m ihu-ao10 --scenario",
        ] {
            folder.run(&format!("{place} {file}")).complains(2, advice);
        }
    }
    folder.run("run -m six.wav").complains(2, "--tape-in");
    folder.run("run --load-state machine").complains(2, "with -m");
}

#[test]
#[ignore = "needs the folder named by IPSEMU_SHARED"]
fn shared_cases_are_read() {
    let case = |name: &str| {
        format!("\"{}\"", supplied("IPSEMU_SHARED").join("cases").join(name).display())
    };
    let folder = Folder::new();
    for (name, start) in [
        ("segment-0010.hex", 0),
        ("cpm-end-record.hex", 0x30),
        ("comment-first.hex", 0x30),
        ("tiny.s19", 0x30),
    ] {
        folder.run(&format!("tape encode {} -o out", case(name))).succeeded();
        assert_eq!(folder.read("out")[..3], [start, 0, 0], "{name}");
    }
    assert_eq!(folder.run(&format!("run -f {} --json", case("cpm-ctrl-z-junk.ips"))).stack(), [3]);
    assert_eq!(
        folder.run(&format!("run -f {} --json", case("two-dos-files-joined.ips"))).stack(),
        [1, 2, 1, 2]
    );
    let tape = case("tape-with-escapes.ips");
    assert_eq!(
        folder
            .run(&format!("run -m ground-8080 --tape-in {tape} -e \"AWEG 9 SQUARE\" --json"))
            .stack(),
        [81]
    );
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn damaged_records_and_zip_files_give_a_result_or_an_error(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
        kind in 0..3usize,
    ) {
        let records = intel_hex(0x100, &[7; 40]);
        let zip = zipped(&[("a/b", records.as_bytes()), ("c", b"1 2")]);
        let mut bytes = [records.into_bytes(), b"S0030000FC\nS1050100ABCD81\nS9030000FC\n".to_vec(), zip][kind].clone();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = if kind < 2 && byte < 200 { b"0123456789ABCDEF"[usize::from(byte % 16)] } else { byte };
        }
        let folder = Folder::new();
        folder.write("file", bytes);
        for line in ["info file", "info file/a/b", "tape encode file -o out"] {
            let outcome = folder.run(line);
            prop_assert!(outcome.code == 0 || outcome.code == 2 && outcome.stderr.contains("file"), "{outcome:?}");
        }
    }
}

#[test]
fn a_blank_file_is_refused_wherever_it_is_offered() {
    for byte in [0, 0xFF] {
        let folder = Folder::new();
        folder.write("blank", vec![byte; 1 << 20]);
        for line in [
            "run",
            "run -f",
            "info",
            "cross",
            "telemetry",
            "tape encode -o out",
            "run -m ground-z80 --tape-in",
            "run -m ihu-ao10 --uplink",
        ] {
            folder.run(&format!("{line} blank")).complains(2, "blank: the file is blank");
        }
    }
}

#[test]
fn a_zip_files_members_are_found_however_they_are_spelt() {
    let folder = Folder::new();
    let members = ["./", "./tar/a.ips", "dos\\a.ips", "o\u{308}.ips", "\u{E4}.ips"];
    folder.write("x.zip", zipped(&members.map(|name| (name, &b"6 7 *\n"[..]))));
    for name in
        ["tar/a.ips", "./tar/a.ips", "DOS/a.ips", "dos\\a.ips", "\u{F6}.ips", "A\u{308}.ips"]
    {
        assert_eq!(folder.run(&format!("run -f x.zip/{name} --json")).stack(), [42], "{name}");
    }
}

#[test]
fn a_paper_tape_with_a_long_leader_boots() {
    let records = intel_hex(0, &built_in("m9097")).replace('\n', "\n\0\0\0\0");
    let folder = Folder::new();
    folder.write("tape", "\0".repeat(5000) + &records + &"\0".repeat(100));
    assert_eq!(folder.run("run tape -e \"6 7 *\" --json").stack(), [42]);
}

#[test]
#[ignore = "needs IPSEMU_SHARED"]
fn shared_records_end_as_their_programs_end_them() {
    let info = |name| {
        ipsemu(&format!(
            "info \"{}\"",
            supplied("IPSEMU_SHARED").join("cases").join(name).display()
        ))
    };
    info("end-record-with-start.hex").succeeded();
    info("count-lost.s19").complains(2, "count-lost.s19:").complains(2, "counts 3 data records");
}
