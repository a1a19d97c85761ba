//! The real window, under Xvfb. These need Xvfb, xdotool, setxkbmap and xclip, and run with
//! `cargo test --features window --test window -- --ignored --skip supplied_`.
#![cfg(all(unix, feature = "window"))]

#[path = "interactive/dots.rs"]
mod dots;
mod interactive;
#[path = "interactive/newcomer.rs"]
mod newcomer;
#[path = "interactive/seat.rs"]
mod seat;
#[path = "interactive/xvfb.rs"]
mod xvfb;

use interactive::{MACHINES, Screen, eventually, long_source, resumed, signal};
use seat::Seat;
use xvfb::Desktop;

newcomer::play_at!(Desktop, ignore = "needs Xvfb");

#[test]
#[ignore = "needs Xvfb"]
fn window_computes_edits_resizes_and_quits() {
    let mut desktop = Desktop::sit_at("--save-state state");
    desktop.enter("111 -20 *");
    desktop.shows("-2220 ");
    desktop.press("1 2 x 3 9 BackSpace Left Left Delete ctrl+n 7 ctrl+backslash");
    desktop.shows("\n1273█ ");
    desktop.press("Return");
    desktop.resize(1450, 880);
    desktop.shows("-2220   1273");
    desktop.press("F2");
    desktop.shows("paused");
    desktop.press("F5");
    desktop.shows("Saved ipsemu-001.png");
    assert!(dots::read_png(&desktop.file("ipsemu-001.png")).starts_with("-2220   1273"));
    desktop.press("F10");
    assert_eq!(desktop.exit_code(), Some(0));
    assert_eq!(resumed(&desktop.file("state"))["stack"][1], 1273);
}

#[test]
#[ignore = "needs Xvfb"]
fn window_follows_a_german_keyboard() {
    let desktop = Desktop::open("de", "exec \"$0\"");
    // These are X key codes, so the keys are pressed by their place: the one that an American
    // keyboard calls Y, Shift with 2, the one beside Enter, and AltGr with Q, 8 and ß.
    desktop.xdotool("key 29 keydown 50 key 11 keyup 50 key 51");
    desktop.xdotool("keydown 108 key 24 17 20 keyup 108");
    desktop.shows("\nz\"#@[\\█ ");
    desktop.xdotool("key 48");
    desktop.shows("U+00E4");
}

#[test]
#[ignore = "needs Xvfb"]
fn window_takes_a_long_paste_on_every_machine_of_16_lines() {
    let (source, result) = long_source();
    let keys = ["key F4", "key ctrl+v", "key shift+Insert"].into_iter();
    // These two give the window another shape, in which `Desktop` cannot read.
    let is_legible = |machine: &&str| !["atari-800xl", "swtpc-6800"].contains(machine);
    for (machine, key) in MACHINES.into_iter().filter(is_legible).zip(keys.cycle()) {
        let mut desktop = Desktop::sit_at(&format!("-m {machine}"));
        desktop.copy(&source);
        desktop.xdotool(key);
        desktop.shows(&result);
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn window_commands_a_spacecraft_without_a_sound_card() {
    let mut desktop = Desktop::sit_at("-m ihu-ao10 --screenshot last.png");
    desktop.press("F6");
    desktop.shows("there is no sound device");
    desktop.enter("111 -20 *");
    desktop.shows("\n-2220 ");
    desktop.shows("CRC good");
    signal("TERM", desktop.process_id());
    assert_eq!(desktop.exit_code(), Some(130));
    assert!(dots::read_png(&desktop.file("last.png")).starts_with("-2220 "));
}

#[test]
#[ignore = "needs Xvfb"]
fn window_goes_back_with_ctrl_z_and_copies_and_pastes_its_screen() {
    let mut desktop = Desktop::sit_at("--caps");
    desktop.enter("617 dup +");
    desktop.has_stack("1234");
    desktop.enter("weg");
    desktop.has_stack("");
    desktop.press("ctrl+z");
    desktop.has_stack("1234");
    desktop.press("ctrl+c");
    desktop.shows("on the clipboard");
    eventually(|| {
        desktop.clipboard()?.starts_with("1234\n").then_some(()).ok_or("not copied".to_owned())
    });
    desktop.press("F1 ctrl+v");
    desktop.says("Find a word> 1234");
}
