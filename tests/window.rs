//! The real window, under Xvfb. These need Xvfb, xdotool, setxkbmap and xclip, and run with
//! `cargo test --features window --test window -- --ignored`.
#![cfg(all(unix, feature = "window"))]

#[path = "interactive/dots.rs"]
mod dots;
mod interactive;
#[path = "interactive/xvfb.rs"]
mod xvfb;

use interactive::{MACHINES, Screen, long_source, resumed, signal};
use xvfb::Desktop;

#[test]
#[ignore = "needs Xvfb"]
fn window_computes_edits_resizes_and_quits() {
    let mut desktop = Desktop::open("us", &["--save-state", "state"]);
    desktop.enter("111 -20 *");
    desktop.shows("-2220 ");
    desktop.xdotool("key 1 2 x 3 9 BackSpace Left Left Delete ctrl+n 7 ctrl+backslash");
    desktop.shows("\n1273█ ");
    desktop.xdotool("key Return");
    desktop.resize(1450, 880);
    desktop.shows("-2220   1273");
    desktop.xdotool("key F2");
    desktop.shows("paused");
    desktop.xdotool("key F5");
    desktop.shows("Saved ipsemu-001.png");
    assert!(dots::read_png(&desktop.file("ipsemu-001.png")).starts_with("-2220   1273"));
    desktop.xdotool("key F10");
    assert_eq!(desktop.exit_code(), Some(0));
    assert_eq!(resumed(&desktop.file("state"))["stack"][1], 1273);
}

#[test]
#[ignore = "needs Xvfb"]
fn window_follows_a_german_keyboard() {
    let desktop = Desktop::open("de", &[]);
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
fn window_takes_a_long_paste_on_every_machine() {
    let (source, result) = long_source();
    let keys = ["key F4", "key ctrl+v", "key shift+Insert"].into_iter();
    for (machine, key) in MACHINES.into_iter().zip(keys.cycle()) {
        let mut desktop = Desktop::open("us", &["-m", machine]);
        desktop.copy(&source);
        desktop.xdotool(key);
        desktop.shows(&result);
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn window_commands_a_spacecraft_without_a_sound_card() {
    let mut desktop = Desktop::open("us", &["-m", "ihu-ao10", "--screenshot", "last.png"]);
    desktop.xdotool("key F6");
    desktop.shows("there is no sound device");
    desktop.enter("111 -20 *");
    desktop.shows("\n-2220 ");
    desktop.shows("CRC good");
    signal("TERM", desktop.process_id());
    assert_eq!(desktop.exit_code(), Some(130));
    assert!(dots::read_png(&desktop.file("last.png")).starts_with("-2220 "));
}
