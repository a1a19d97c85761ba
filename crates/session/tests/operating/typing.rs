//! Typing by hand: the native editor and the firmware's must be the same editor.

use crate::small_ips32;
use ipsemu_base::ips::keys::*;
use ipsemu_base::ips::{self, INVERSE};
use ipsemu_description::image::Image;
use ipsemu_description::machine_file;
use ipsemu_session::operator::{Session, Setup};
use proptest::prelude::*;

const WITH_KEYS: [&str; 7] =
    ["m9097", "m9097-8080", "am1601", "ground-1802", "ground-8080", "ground-z80", "ground-6502"];
const WIDE: [&str; 2] = ["m3205", "m3205-arm"];

fn typed(machine: &str, keys: &[&[u8]]) -> (Session, Vec<u8>) {
    let image = WIDE.contains(&machine).then(|| Image::new("small", small_ips32::threaded()));
    let setup = Setup { machine: machine_file::find(machine).ok(), image, ..Setup::default() };
    let mut session = setup.start().unwrap();
    let mut recorded = Vec::new();
    for keys in [&[][..]].iter().chain(keys) {
        session.press(keys);
        while !session.is_ready() {
            recorded.extend(session.advance().recorded);
            assert!(session.machine().seconds() < 600.0, "{machine} hangs");
        }
    }
    (session, recorded)
}

fn lines(session: &Session) -> Vec<String> {
    ips::lines(&session.guest().at_top_of_chain(1).unwrap().screen().unwrap())
}

#[test]
fn a_refused_word_can_be_mended_where_it_stands() {
    for machine in WITH_KEYS {
        let (mut session, _) = typed(machine, &[b"6 DUB *\r"]);
        assert_eq!(session.take_refusal().unwrap().word.as_deref(), Some("DUB"));
        assert_eq!(session.guest().screen().unwrap()[0x202..0x205], b"DUB".map(|c| c | INVERSE));
        let (session, _) =
            typed(machine, &[b"6 DUB *\r", &[RIGHT, RIGHT, b'P', RIGHT, RIGHT, ENTER]]);
        assert_eq!((&*lines(&session)[0], &*lines(&session)[8]), ("36", ""), "{machine}");
    }
}

#[test]
fn the_editing_keys_do_what_the_book_says() {
    let keys = [
        b'A',
        b'B',
        b'C',
        LEFT,
        LEFT,
        DELETE,
        INSERT_BLANK,
        INSERT_BLANK,
        DOWN,
        b'D',
        UP,
        LEFT,
        LEFT,
        INSERT_LINE,
    ];
    for machine in WITH_KEYS {
        assert_eq!(lines(&typed(machine, &[&keys]).0)[8..11], ["", "A  C", " D"], "{machine}");
        assert_eq!(
            lines(&typed(machine, &[&keys, &[DELETE_LINE, DOWN, CLEAR_REST]]).0)[8..10],
            ["A  C", ""],
            "{machine}"
        );
    }
}

#[test]
fn text_mode_records_the_upper_half_of_the_screen() {
    const RECORD: u8 = 0x1E;
    const LEAVE: u8 = 0x04;
    for machine in &WITH_KEYS[3..] {
        let keys: [&[u8]; 4] =
            [b"TEXT\r", &[CLEAR_REST, CLEAR_REST], b"ONE\rTWO\r\r\r\r\r\r\rNINE", &[RECORD]];
        let (session, recorded) = typed(machine, &keys);
        assert_eq!(recorded, ipsemu_base::block::frame(&recorded[68..][..512]), "{machine}");
        assert_eq!(ips::lines(&recorded[68..][..512])[..3], ["ONE", "TWO", ""], "{machine}");
        assert_eq!((&*lines(&session)[0], lines(&session)[15].trim()), ("NINE", "1"));
        assert_eq!(lines(&typed(machine, &[b"TEXT\r", &[LEAVE], b"7\r"]).0)[0], "7");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: prop::test_runner::RngSeed::Fixed(1979), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_keys_leave_the_same_screen_on_every_machine(
        keys in prop::collection::vec(prop::sample::select(&b"abcdef~\x01\x08\x08\x0A\x0E\x0F\x10\x11\x12\x1B\x1C\x7F"[..]), 1..50)
    ) {
        let screens = WITH_KEYS.map(|machine| typed(machine, &[&keys]).0.guest().screen());
        prop_assert!(screens.iter().all(|screen| *screen == screens[0]));
        let [native, in_rom] = WIDE.map(|machine| typed(machine, &[&keys]).0.guest().screen());
        prop_assert_eq!(native, in_rom);
    }
}
