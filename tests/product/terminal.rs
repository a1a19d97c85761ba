//! The terminal front end, typed into through a pseudo-terminal.

use crate::interactive::{IPSEMU, MACHINES, Screen, eventually, long_source, resumed, signal};
use crate::machine_by_machine::test_on;
use crate::pty::Pty;
use crate::seat::{BLOCK, Seat};
use crate::{dots, newcomer, small_ips32};
use std::fs;
use std::process::Command;

newcomer::play_at!(Pty);

#[test]
fn plain_ipsemu_computes_and_quits() {
    let mut pty = Pty::sit_at("");
    pty.shows("IPS (ipsemu)");
    pty.send("111 -20 *\r");
    pty.shows("-2220");
    pty.shows("m9097        1x      UHR ");
    pty.comes_to("the cursor at the start of the input", |rows| rows[8].starts_with(BLOCK));
    pty.press("F1");
    pty.shows("THE SCREEN EDITOR");
    pty.press("F6");
    pty.shows("no cassette or beacon");
    pty.press("F10");
    assert_eq!(pty.leaves_cleanly(), 0);
}

#[test]
fn the_editing_keys_reach_the_guest() {
    for machine in ["m9097", "ground-8080"] {
        let mut pty = Pty::sit_at(&format!("-m {machine}"));
        pty.press("1 2 X 3 9 BackSpace Left Left Delete ctrl+n 7 ctrl+backslash Return");
        pty.shows("\n        1273");
        pty.send("RUBBISH");
        pty.shows("RUBBISH");
        pty.send("\x1B1 +\r");
        pty.shows("\n        1274");
    }
}

#[test]
fn a_32_bit_system_gets_the_time_of_day_and_takes_keys() {
    let image = tempfile::NamedTempFile::new().unwrap();
    fs::write(&image, small_ips32::threaded()).unwrap();
    for machine in ["m3205", "m3205-arm"] {
        let mut pty = Pty::sit_at(&format!("{} -m {machine}", image.path().display()));
        pty.shows("SMALL IPS-32");
        // The small system has no stack display. Day 16,000 was in 2021.
        pty.send("#4B4F4F4C UHR 4 + @ 16000 > #100 * - 0 !\r");
        pty.shows("LNOK");
    }
}

#[test]
fn mistakes_are_explained_and_the_run_goes_on() {
    let mut pty = Pty::sit_at("-e NONSENSE");
    pty.shows("-e:1: NONSENSE: unknown word");
    pty.send("\x1B21 dup\r");
    pty.shows("letter case counts");
    pty.send("ä");
    pty.shows("U+00E4");
    pty.send("DUP +\r");
    pty.shows("\n        42");
}

test_on!(MACHINES, a_long_paste_loses_nothing);
fn a_long_paste_loses_nothing(machine: &str) {
    let (source, result) = long_source();
    let mut pty = Pty::sit_at(&format!("-m {machine}"));
    pty.paste(source.as_bytes());
    pty.shows(&result);
}

test_on!(["m9097", "ground-z80"], a_long_paste_loses_nothing_where_the_terminal_does_not_mark_it);
fn a_long_paste_loses_nothing_where_the_terminal_does_not_mark_it(machine: &str) {
    let (source, result) = long_source();
    let mut pty = Pty::sit_at(&format!("-m {machine}"));
    pty.send(source.replace('\n', "\r"));
    pty.shows(&result);
}

#[test]
fn a_spacecraft_takes_commands_and_repeats_them_from_the_history() {
    let mut pty = Pty::sit_at("-m ihu-ao40 --downlink heard.tlm");
    pty.send("111 -20 *");
    pty.shows("Command> 111 -20 *");
    pty.send("\r");
    pty.shows("\n        -2220");
    pty.shows("CRC good");
    pty.press("Up space + Return");
    pty.shows("\n        -4440");
    pty.press("ctrl+c");
    assert_eq!(pty.leaves_cleanly(), 130);
    let heard = fs::read(pty.file("heard.tlm")).unwrap();
    assert!(heard[heard.len() - 512..].starts_with(b"-4440"));
}

#[test]
fn the_station_shows_decoded_telemetry_and_the_outputs() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/eclipse");
    let start = format!("-m ihu-ao13 -f '{example}.ips' --scenario '{example}.ron' --speed 20");
    let mut pty = Pty::sit_at(&start);
    pty.shows("Outputs  transponder #A0");
    pty.shows("Spin 20.1 rpm");
    pty.send("\x14");
    pty.shows("#08 U-10V          0.00 V");
    pty.send("\x14\x14\x14");
    pty.shows("battery-set-point    -");
    pty.send("\x14");
    pty.shows("  passband off");
    pty.press("F10");
    assert_eq!(pty.leaves_cleanly(), 0);
}

#[test]
fn source_can_come_from_a_pipe_and_keys_from_the_terminal() {
    let mut pty = Pty::shell("echo '40 2 +' | \"$0\" -f -");
    pty.shows("\n        42");
    pty.send("100 *\r");
    pty.shows("\n        4200");
    pty.press("F10");
    assert_eq!(pty.leaves_cleanly(), 0);
}

#[test]
fn a_dropped_file_is_loaded() {
    let mut pty = Pty::sit_at("");
    fs::write(pty.file("my sum.ips"), "1200\n34 +\n").unwrap();
    pty.paste(format!("'{}' ", pty.file("my sum.ips").display()).as_bytes());
    pty.shows("\n        1234");
}

#[test]
fn a_recording_that_breaks_its_decoder_is_an_error_and_the_run_goes_on() {
    let mut pty = Pty::sit_at("-m ground-1802");
    let rate_of_zero = [0; 10];
    let format = [&b"COMM\0\0\0\x12\0\x01\0\0\0\x01\0\x10"[..], &rate_of_zero].concat();
    let aiff = [&b"FORM\0\0\0\x30AIFF"[..], &format, b"SSND\0\0\0\x0A", &[0; 10]].concat();
    let path = pty.file("a");
    fs::write(&path, aiff).unwrap();
    pty.paste(path.to_str().unwrap().as_bytes());
    pty.says("the sound is damaged");
    assert!(pty.screen().alternate_screen());
    pty.enter("6 7 *");
    pty.has_stack("42");
    let output = Command::new(IPSEMU).args(["tape", "decode"]).arg(path).output().unwrap();
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert!(complaint.starts_with("ipsemu: ") && complaint.lines().count() == 1, "{complaint}");
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn screen_bytes_are_never_control_codes() {
    // ESC [ 2 J, which would clear a terminal.
    let pty = Pty::sit_at("-e '#5B1B #100 ! #4A32 #102 !'");
    pty.shows(".[2J");
}

#[test]
fn a_small_terminal_is_told_so_until_it_grows() {
    let pty = Pty::sit_at("");
    pty.resize(50, 10);
    pty.shows("Terminal too small: 50x10");
    pty.resize(64, 22);
    pty.shows("IPS (ipsemu)");
    pty.shows("F10 quit");
}

#[test]
fn every_way_out_restores_the_terminal_and_writes_the_files() {
    for way_out in ["F10", "ctrl+c", "INT", "TERM", "HUP", "QUIT"] {
        let outputs = "--save-state state --screenshot last.png --tape-out tape.ips";
        let mut pty = Pty::sit_at(&format!("-m ground-6502 {outputs}"));
        pty.send("TV0 TRANSPORT AUFNAHME 4320 1 +\r");
        pty.shows("\n        4321");
        eventually(|| fs::metadata(pty.file("tape.ips")).map_err(|cause| cause.to_string()));
        pty.shows("no tape");
        match way_out {
            "F10" | "ctrl+c" => pty.press(way_out),
            name => signal(name, pty.process_id()),
        }
        assert_eq!(pty.leaves_cleanly(), if way_out == "F10" { 0 } else { 130 });
        assert_eq!(resumed(&pty.file("state"))["stack"][0], 4321);
        assert!(dots::read_png(&pty.file("last.png")).starts_with("4321 "));
        assert_eq!(fs::read(pty.file("tape.ips")).unwrap().len(), 512);
    }
}

#[test]
fn ctrl_z_and_the_stop_signal_give_the_terminal_back_until_fg() {
    for by_key in [true, false] {
        let job = r#"sh -c 'echo $$ >pid; exec "$0"' "$0""#;
        let mut pty = Pty::after(&format!("set -m; {job}; echo stopped; read line; fg"));
        pty.enter("6 7 *");
        pty.has_stack("42");
        match by_key {
            true => pty.press("ctrl+z"),
            false => {
                signal("TSTP", fs::read_to_string(pty.file("pid")).unwrap().trim().parse().unwrap())
            }
        }
        pty.shows("stopped");
        assert!(!pty.screen().alternate_screen() && !pty.screen().hide_cursor());
        pty.send("\r");
        pty.has_stack("42");
        pty.enter("1 +");
        pty.has_stack("43");
        pty.press("ctrl+k q");
        assert_eq!(pty.leaves_cleanly(), 0);
    }
    let mut pty = Pty::sit_at("");
    pty.press("ctrl+z");
    pty.says("No shell could resume ipsemu here.");
}

#[test]
fn the_flash_outlasts_a_reset_and_another_machine() {
    let script = r#""$0" cross -m ihu2 -o - | tail -c +513 >flash; "$0" machines m9097 >other.ron
        exec "$0" --flash flash --from-flash"#;
    let mut pty = Pty::after(script);
    pty.enter("#C9AD 0 #073C #0800 PUTW #40 0 #1080 PUTB 52 #FFF0 #1080 PUTB 7");
    pty.has_stack("7");
    pty.press("F8 F8");
    pty.enter("#FFF0 #1080 GETB 10");
    pty.has_stack("52 10");
    pty.paste(pty.file("other.ron").to_str().unwrap().as_bytes());
    pty.says("m9097 1x");
    pty.press("F10");
    assert_eq!(pty.leaves_cleanly(), 0);
    assert_eq!(fs::read(pty.file("flash")).unwrap()[0x3FFC], 52);
}

#[test]
fn an_error_is_reported_on_the_restored_terminal() {
    let mut pty = Pty::shell("mkdir gone && exec \"$0\" --save-state gone/state");
    pty.shows("F1 help");
    fs::remove_dir(pty.file("gone")).unwrap();
    pty.press("F10");
    assert_eq!(pty.leaves_cleanly(), 2);
    pty.shows("ipsemu: gone/state: ");
}

#[test]
fn the_screenshot_key_overwrites_nothing() {
    let mut pty = Pty::sit_at("-e '6 7 *'");
    fs::write(pty.file("ipsemu-001.png"), "mine").unwrap();
    pty.shows("\n        42");
    pty.press("F5");
    pty.shows("Saved ipsemu-002.png");
    assert_eq!(fs::read(pty.file("ipsemu-001.png")).unwrap(), b"mine");
    assert!(dots::read_png(&pty.file("ipsemu-002.png")).starts_with("42 "));
}

#[test]
fn json_is_headless_even_at_a_terminal() {
    let mut pty = Pty::run("--json -e 42");
    pty.shows("\"stack\":[42]");
    assert_eq!(pty.leaves_cleanly(), 0);
}

#[test]
fn a_front_end_that_cannot_open_says_what_to_do() {
    for (ui, advice) in [("terminal", "--headless"), ("window", "--ui terminal")] {
        // SDL has no driver of this name.
        let mut command = Command::new(IPSEMU);
        command.args(["--ui", ui]).env("SDL_VIDEODRIVER", "none");
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(advice));
    }
}

#[test]
fn without_a_terminal_every_machine_runs_headless_and_gives_a_screenshot() {
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("screen.png");
    for machine in MACHINES {
        let mut command = Command::new(IPSEMU);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.env("SSH_CONNECTION", "a test");
        command.args(["-m", machine, "-e", "125 -20 *", "--screenshot"]);
        let printed = String::from_utf8(command.arg(&picture).output().unwrap().stdout).unwrap();
        assert!(printed.starts_with("-2500"), "{machine}: {printed}");
        // These have displays of other sizes, or no small letters.
        if ["atari-800xl", "swtpc-6800", "trs-80"].contains(&machine) {
            continue;
        }
        let drawn = dots::read_png(&picture).replace('█', " ");
        assert!(drawn.lines().map(str::trim_end).eq(printed.lines()));
    }
}

#[test]
fn switching_off_and_on_reads_the_files_again() {
    let mut pty = Pty::shell("echo '1111 2 *' > work.ips; exec \"$0\" work.ips");
    pty.shows("2222");
    let f8_twice = "\x1B[19~\x1B[19~";
    fs::write(pty.file("work.ips"), "( never closed").unwrap();
    pty.send(f8_twice);
    pty.shows("work.ips:1:1");
    pty.shows("2222");
    fs::write(pty.file("work.ips"), "1111 3 *").unwrap();
    pty.send(f8_twice);
    pty.shows("3333");
}

#[test]
fn the_debuggers_prompt_refuses_a_line_that_is_no_utf_8() {
    let mut pty = Pty::run("debug -e \"1111 4 *\"");
    pty.shows("(ips)");
    // The line editor reads 1 KiB at a time, so the last word is still in the terminal's queue.
    pty.send([&b"see \xE4"[..], &[b' '; 1100], b"quit\r"].concat());
    pty.shows("this line is refused");
    pty.send("continue\r");
    pty.shows("4444");
}

#[test]
fn a_long_headless_run_shows_its_progress() {
    let pty = Pty::run("--headless --speed 1 --seconds 600");
    pty.shows("of at most 4200 emulated seconds; Ctrl-C stops");
}

#[test]
fn a_program_that_is_no_ips_gets_the_keys_and_shows_its_terminal() {
    // An 1802 that copies EF4 to Q, and so echoes.
    let mut pty = Pty::shell(
        r"printf '\067\005\173\060\000\172\060\000' > echo; exec $0 -m elf-2 --load echo",
    );
    pty.shows("elf-2");
    pty.send("Hello");
    pty.shows("Hello");
}
