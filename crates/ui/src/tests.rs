//! The controller with a real machine, and a made-up front end, shell and clock.

use super::controller::Controller;
use super::pacer::Clock;
use super::{Caption, Event, Frontend, Key, Options};
use crate::Shell;
use crate::grid::Grid;
use crate::machine_by_machine::test_on;
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file::Opened;
use ipsemu_base::remedy::Wording;
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::files::{Files, Folder, MemoryFiles};
use ipsemu_description::{machine_file, mission};
use ipsemu_flight::{Flight, Model};
use ipsemu_radio::audio::WavRecorder;
use ipsemu_session::agenda::{Agenda, Cargo};
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Setup, Signals, Tape};
use ipsemu_session::snapshot;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// 2000-11-16 01:07:00, which is on AMSAT's day 8355.
const START: Duration = Duration::from_secs(974_336_820);
const START_ON_UHR: f64 = 8355.0 * 86_400.0 + 67.0 * 60.0;
/// Each look at the clock takes this long, which stands for the host's work.
const GLANCE: Duration = Duration::from_micros(20);
const REAL_TIME: Options =
    Options { speed: Some(1.0), authentic: false, resumed: false, capitals: false };
const ENDLESS: &str = ": EWIG ANFANG 0 ENDE? ; EWIG";

#[derive(Default)]
struct Desk {
    now: Cell<Duration>,
    events: RefCell<Vec<Event>>,
    shown: RefCell<String>,
    heard: RefCell<Vec<u8>>,
    files: RefCell<BTreeMap<String, Vec<u8>>>,
}

impl Clock for Desk {
    fn elapsed(&self) -> Duration {
        self.now.replace(self.now.get() + GLANCE)
    }

    fn utc(&self) -> Duration {
        START + self.now.get()
    }
}

impl Frontend for &Desk {
    fn events(&mut self, wait: Duration) -> Result<Vec<Event>> {
        self.now.set(self.now.get() + wait);
        Ok(self.events.take())
    }

    fn show(&mut self, grid: &Grid) -> Result<()> {
        self.shown.replace(grid.text());
        Ok(())
    }

    fn clipboard(&mut self) -> Result<String> {
        Err(ErrorKind::Unsupported.because("no clipboard"))
    }

    fn copy(&mut self, _: &str) -> Result<()> {
        Err(ErrorKind::Unsupported.because("no clipboard"))
    }

    fn switch_full_screen(&mut self) -> Result<()> {
        Err(ErrorKind::Unsupported.because("no screen"))
    }

    fn switch_sound(&mut self, _on: bool) -> Result<()> {
        Ok(())
    }

    fn play(&mut self, _signal: Signal, _: Emission, bytes: &[u8]) {
        self.heard.borrow_mut().extend(bytes);
    }
}

impl UserFiles for Desk {
    fn open(&self, name: &str) -> Result<Opened> {
        let bytes = self.files.borrow().get(name).cloned();
        Opened::of_bytes(name, bytes.ok_or(Error::not_found(name, "no such file"))?)
    }

    fn open_beside(&self, _: &str, name: &str) -> Result<Opened> {
        self.open(name)
    }

    fn folder_beside(&self, _: &str) -> Folder {
        Folder::default()
    }

    fn check_room_for_trace(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.files.borrow_mut().insert(name.to_owned(), bytes.to_vec());
        Ok(())
    }
}

impl Shell for &Desk {
    fn files(&self) -> &dyn UserFiles {
        *self
    }

    fn wording(&self) -> Wording {
        |_| "ask the shell"
    }

    fn keep(&mut self, extension: &str, bytes: &[u8]) -> Result<String> {
        self.write(extension, bytes).map(|()| extension.to_owned())
    }

    fn newest(&self, extension: &str) -> Option<String> {
        self.files.borrow().contains_key(extension).then(|| extension.to_owned())
    }

    fn collect(&mut self, session: &mut Session, _: &Signals) -> Vec<Error> {
        session.machine_mut().take_warnings()
    }

    fn hand_over(&mut self, old: &mut Session, new: &mut Session) {
        new.machine_mut().connect_folder(old.machine().folder());
    }

    fn start_again(&mut self) -> Result<Option<(Session, Vec<String>)>> {
        Ok(None)
    }

    fn keep_flash(&mut self, _: &Session, _: &mut Session) {}

    fn needs_real_time(&self, _: &Session) -> bool {
        false
    }

    fn is_interrupted(&self) -> bool {
        false
    }
}

struct User<'a> {
    controller: Controller<'a>,
    desk: &'a Desk,
}

impl User<'_> {
    fn wait(&mut self, seconds: f64) -> &mut Self {
        let end = self.desk.now.get() + Duration::from_secs_f64(seconds);
        while self.desk.now.get() < end {
            assert_eq!(self.controller.turn().unwrap(), None);
        }
        self
    }

    fn does(&mut self, event: Event) -> &mut Self {
        self.desk.events.borrow_mut().push(event);
        self
    }

    fn drops(&mut self, name: &str, bytes: &[u8]) -> &mut Self {
        self.desk.write(name, bytes).unwrap();
        self.does(Event::Drop(name.to_owned()))
    }

    fn presses(&mut self, key: Key) -> &mut Self {
        self.does(Event::Key(key))
    }

    fn types(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            self.presses(match character {
                '\n' => Key::Enter,
                '\x08' => Key::Backspace,
                _ => Key::Character(character),
            });
        }
        self
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        let shown = self.desk.shown.borrow().clone();
        assert!(shown.contains(text), "no {text:?} in\n{shown}");
        self
    }

    #[track_caller]
    fn misses(&mut self, text: &str) -> &mut Self {
        let shown = self.desk.shown.borrow().clone();
        assert!(!shown.contains(text), "{text:?} in\n{shown}");
        self
    }

    fn controls(&mut self, letter: char) -> &mut Self {
        self.presses(Key::with_control(letter).unwrap()).wait(0.2)
    }

    #[track_caller]
    fn awaits(&mut self, text: &str) -> &mut Self {
        for _ in 0..1000 {
            if !self.desk.shown.borrow().contains(text) {
                self.wait(0.1);
            }
        }
        self.sees(text)
    }
}

fn setup(machine: &str) -> Setup {
    Setup { machine: Some(machine_file::find(machine).unwrap()), ..Setup::default() }
}

fn with_input(setup: Setup, text: &str) -> Session {
    let mut session = setup.start().unwrap();
    session.enter(&Source::from_text("-e", text)).unwrap();
    session
}

/// Returns the session as the user leaves it, and the desk.
fn sit(mut session: Session, options: Options, act: impl FnOnce(&mut User)) -> (Session, Desk) {
    let desk = Desk::default();
    let (mut frontend, mut shell) = (&desk, &desk);
    let controller = Controller::new(&mut frontend, &mut session, &mut shell, &desk, options);
    act(&mut User { controller, desk: &desk });
    (session, desk)
}

fn sit_at(machine: &str, act: impl FnOnce(&mut User)) -> Session {
    let after_the_boot = |user: &mut User| act(user.wait(3.0));
    sit(setup(machine).start().unwrap(), REAL_TIME, after_the_boot).0
}

fn stack(session: &Session) -> Vec<i32> {
    let at_rest = session.guest().at_top_of_chain(1).unwrap();
    at_rest.stack().unwrap()
}

fn uhr_error(session: &Session, desk: &Desk) -> f64 {
    let [hundredths, seconds, minutes, hours, low, high] = session.guest().clock().map(f64::from);
    let uhr = (((high * 256.0 + low) * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds;
    uhr + hundredths / 100.0 - START_ON_UHR - desk.now.get().as_secs_f64()
}

test_on!(include!("../../../tests/data/machines.rs"), uhr_shows_utc_after_a_long_input);
fn uhr_shows_utc_after_a_long_input(machine: &str) {
    let input = format!("{} 7", "1 2 + 3 - + ".repeat(100));
    for english in [false, true] {
        let setup = Setup { english, ..setup(machine) };
        let session = with_input(setup, &format!("5 {input}"));
        let (session, desk) = sit(session, REAL_TIME, |user| {
            user.wait(4.0).sees("UHR 8355 01:07:0");
        });
        let error = uhr_error(&session, &desk);
        assert!(error.abs() < 1.5, "{machine}: off by {error} s");
        assert_eq!(stack(&session), [5, 7], "{machine}");
    }
}

#[test]
fn an_authentic_load_takes_its_three_minutes_and_still_sets_uhr() {
    let options = Options { authentic: true, ..REAL_TIME };
    let session = with_input(setup("ihu-ao10"), "6 7 *");
    let (session, desk) = sit(session, options, |user| {
        user.wait(100.0).sees("loading block 8 of").wait(200.0);
    });
    assert!(uhr_error(&session, &desk).abs() < 1.5);
    assert_eq!(stack(&session), [42]);
}

#[test]
fn setting_uhr_again_keeps_the_stack_and_the_base() {
    let (session, desk) = sit(setup("ihu-ao40").start().unwrap(), REAL_TIME, |user| {
        user.wait(3.0).types("#2A\n").wait(1.0);
        user.presses(Key::Function(7)).wait(2.0).sees("#0003 )");
        assert_eq!(user.desk.shown.borrow().lines().nth(1), Some("#002A"));
    });
    assert!(uhr_error(&session, &desk).abs() < 1.5);
}

#[test]
fn a_resumed_machine_keeps_its_clock_and_runs_at_the_given_speed() {
    let options = Options { speed: Some(3.0), resumed: true, ..REAL_TIME };
    sit(setup("m9097").start().unwrap(), options, |user| {
        user.wait(20.15).sees("3x").sees("UHR 0 00:01:00");
        user.presses(Key::Function(2)).wait(30.0).sees("paused");
        user.presses(Key::Function(2)).wait(1.0);
        user.sees("UHR 0 00:01:03");
    });
}

#[test]
fn a_quiet_machine_wakes_ten_times_a_second_and_keeps_time() {
    let (session, desk) = sit(setup("m9097").start().unwrap(), REAL_TIME, |user| {
        user.wait(2.0);
        for _ in 0..600 {
            user.controller.turn().unwrap();
        }
    });
    assert_eq!(desk.now.get().as_secs(), 62);
    assert!(uhr_error(&session, &desk).abs() < 1.0);
}

#[test]
fn an_endless_word_runs_in_real_time_whatever_is_typed_meanwhile() {
    for machine in ["m9097", "ground-1802", "ihu-ao40"] {
        let session = with_input(setup(machine), ENDLESS);
        let (session, desk) = sit(session, REAL_TIME, |user| {
            user.wait(3.0);
            for _ in 0..10 {
                user.types("1\n").wait(2.0).sees(" 1x ");
            }
        });
        let error = uhr_error(&session, &desk);
        assert!(error.abs() < 1.5, "{machine}: off by {error} s");
    }
}

#[test]
fn keys_that_come_during_the_boot_or_a_paste_keep_their_turn() {
    for machine in ["m9097", "ground-1802", "ihu-ao10"] {
        let (session, _) = sit(with_input(setup(machine), "1"), REAL_TIME, |user| {
            let paste = format!("3\n{}", "0 + ".repeat(200));
            user.types("2\n").does(Event::Paste(paste)).types("4\n");
            user.wait(6.0);
        });
        assert_eq!(stack(&session), [1, 2, 3, 4], "{machine}");
    }
}

#[test]
fn backspace_stops_at_the_start_of_the_input() {
    for machine in ["m9097", "ground-6502"] {
        let session = sit_at(machine, |user| {
            user.types("9\x08\x08\x08123\x084\n").wait(2.0);
        });
        assert_eq!(stack(&session), [124], "{machine}");
    }
}

#[test]
fn a_crash_is_shown_and_a_reset_takes_two_presses() {
    sit_at("m9097", |user| {
        user.types("HIER #7777 $DEP $TUE\n").wait(1.0);
        user.sees("The machine has crashed").sees("no primitive");
        user.presses(Key::Function(8)).wait(1.0).sees("F8 again");
        user.sees("The machine has crashed");
        user.presses(Key::Function(8)).wait(1.0);
        user.types("6 7 *\n").wait(1.0).sees("42\n").sees(" 1x ");
    });
}

#[test]
fn a_tape_is_fast_forwarded_unless_it_is_listened_to() {
    let text = block::padded(b"111 111 +", b' ');
    let with_tape = || {
        let tape = Some(Tape { name: "sums".into(), blocks: text.repeat(2), raw: None });
        let setup = Setup { tape, ..setup("ground-z80") };
        setup.start().unwrap()
    };
    let (session, desk) = sit(with_tape(), REAL_TIME, |user| {
        user.wait(2.0).sees("tape 2/2").sees("222     222");
    });
    assert!(uhr_error(&session, &desk).abs() < 1.5);
    let (_, desk) = sit(with_tape(), REAL_TIME, |user| {
        user.presses(Key::Function(6)).wait(10.0);
        user.sees("playing").wait(30.0);
    });
    let heard = desk.heard.take();
    assert!(heard.windows(BLOCK_LEN).any(|found| found == text));
}

#[test]
fn each_kind_of_dropped_file_goes_where_it_belongs() {
    let saved = snapshot::encode(&with_input(setup("ground-6502"), "6502")).unwrap();
    let flight = include_bytes!("../../../firmware/images/ihu-ao10.bin");
    let data = [1; 3 * BLOCK_LEN];
    sit_at("m9097", |user| {
        user.drops("sum.ips", b"1200\n34 +\n").wait(1.0);
        user.sees("1234");
        user.drops("data.tlm", &data).wait(1.0).sees("only be a tape");
        user.drops("orbit.ron", b"Scenario()").wait(1.0).sees("a scenario; ask the shell");
        user.drops("saved", &saved).wait(1.0);
        user.sees("6502\n").sees("ground-6502").sees("UHR 0 ");
        user.drops("data.tlm", &data).wait(3.0).sees("/3");
        user.drops("flight.bin", flight).wait(3.0);
        user.sees("ihu-ao").sees("CRC good").sees("UHR 8355");
    });
}

#[test]
fn a_dropped_recording_shows_each_of_its_warnings() {
    let mut wav = std::io::Cursor::new(Vec::new());
    let mut frames = block::frame(&[1; BLOCK_LEN]).repeat(2);
    frames[BLOCK_LEN / 2] ^= 1;
    let mut recording = WavRecorder::new(&mut wav, Signal::Cassette).unwrap();
    recording.push(&frames[..frames.len() * 3 / 4], Emission::Data).unwrap();
    recording.finish().unwrap();
    sit_at("ground-6502", |user| {
        user.drops("worn.wav", wav.get_ref()).wait(1.0).sees("CRC").sees("cut");
    });
}

#[test]
fn the_example_beacon_shows_at_once_and_later_blocks_as_they_come_down() {
    let session = with_input(setup("ihu-ao40"), include_str!("../../../examples/beacon.ips"));
    sit(session, REAL_TIME, |user| {
        user.wait(2.0).sees("* THIS CRAFT").sees("BLOCK   1");
        user.types("AWEG\n");
        for _ in 0..40 {
            if user.wait(0.5).desk.shown.borrow().contains("coming down") {
                break;
            }
        }
        user.wait(1.0).sees("coming down").sees("A  HI, THIS IS IPS");
    });
}

#[test]
fn a_system_that_is_partly_ours_says_so() {
    let source = include_bytes!("../../../tests/data/upper-half.ipx");
    sit_at("m9097", |user| {
        user.drops("upper-half.ipx", source).wait(3.0).sees("IPS-C4's lower half");
        user.types("1\n").wait(1.0).misses("IPS-C4's lower half");
    });
}

#[test]
fn earlier_downlink_blocks_can_be_paged_through() {
    sit_at("ihu-ao40", |user| {
        user.types("11\n").wait(1.0).types("22\n").wait(1.0);
        user.sees("11      22").presses(Key::PageUp).wait(0.3);
        user.sees("\n11\n").sees("PgDn for later");
        user.presses(Key::PageDown).wait(0.3).sees("11      22");
        for _ in 0..4 {
            user.presses(Key::PageUp).wait(0.1);
        }
        user.sees("Loader's report").sees(" no CRC ");
        user.presses(Key::Function(8)).presses(Key::Function(8)).wait(3.0).misses("PgDn for later");
    });
}

#[test]
fn the_guest_has_its_files_in_the_debugger_and_after_going_back() {
    let files = Arc::new(MemoryFiles::default());
    let mut session = setup("m9097").start().unwrap();
    session.machine_mut().connect_folder(Some(files.clone()));
    sit(session, REAL_TIME, |user| {
        user.wait(2.0).types("1\n").wait(1.0).presses(Key::Function(9)).wait(1.0);
        user.presses(Key::Escape).wait(1.0);
        user.types("#400 #402 \" undone \" $SAVE\n").wait(1.0).presses(Key::Function(12));
        user.wait(0.5)
            .types("word 9\nback word 3\nenter #400 #402 \" debugged \" $SAVE\ncontinue\n")
            .wait(1.0);
    });
    assert_eq!(["undone", "debugged"].map(|name| files.has(name)), [true; 2]);
}

#[test]
fn a_stop_opens_the_debugger_after_the_user_has_gone_back_to_the_guest() {
    for machine in ["m9097", "ground-6502"] {
        let session = sit_at(machine, |user| {
            user.types(": SQ DUP * ;\n").wait(1.0).presses(Key::Function(12)).wait(0.5);
            user.types("break SQ\n").presses(Key::Function(12)).wait(0.5).sees("F1 help");
            user.types("7 SQ\n").wait(1.0).sees("(ips)").sees("next word SQ");
            user.types("word 2\n").wait(0.5).sees("next word *; stack 7 7");
            user.presses(Key::Function(12)).wait(0.5).sees("F1 help");
        });
        assert_eq!(stack(&session), [49]);
    }
}

#[test]
fn the_first_screen_leads_to_a_flight() {
    sit_at("m9097", |user| _ = user.sees("Ask the shell"));
}

#[test]
fn help_shows_the_source_of_a_word_that_was_entered() {
    let source = "1 KON ONE\n( Twice as much. )\n: DOUBLE ( n -- 2n )\n  DUP + ;\n' DOUBLE WEG";
    sit(with_input(setup("ihu-ao40"), source), REAL_TIME, |user| {
        user.wait(3.0).presses(Key::Function(1)).types("double").wait(0.2);
        user.sees("DOUBLE is defined in -e, line 3:\n( Twice as much. )\n: DOUBLE ( n -- 2n )\n  DUP + ;\n");
        user.misses("No word");
    });
}

fn unprepared_demo(date: &str) -> Session {
    let (mission, date) = (mission::find("demo").unwrap(), date.parse().unwrap());
    let open = |name: &str| Opened::of_bytes(name, mission::builtin_file(name).unwrap().into());
    let (cargo, mut session) =
        (Cargo::gather(&mission, open).unwrap(), setup(&mission.machine).start().unwrap());
    session.attach_flight(Flight::new(Model::ao10(), date, mission.attitude).unwrap()).unwrap();
    session.fly(Agenda::new(mission, cargo, date)).unwrap();
    session
}

fn demo(date: &str) -> Session {
    let mut session = unprepared_demo(date);
    while !session.is_ready() {
        session.advance();
    }
    session
}

#[test]
fn a_mission_is_hurried_right_up_to_its_first_moment() {
    sit(unprepared_demo("1986-07-30T01:45:00"), REAL_TIME, |user| {
        while user.controller.session().agenda().is_some_and(Agenda::is_preparing) {
            let Caption { pace, state, .. } = user.controller.caption();
            assert_eq!((pace.as_str(), state.as_str()), ("fast", ""));
            user.wait(0.01);
        }
        assert_eq!(user.controller.caption().pace, "1x");
    });
}

#[test]
fn a_user_orders_a_turn_flies_to_the_perigee_and_resets_by_radio() {
    let (session, _) = sit(demo("1986-07-30T01:45:00"), REAL_TIME, |user| {
        user.wait(0.2)
            .sees("demo: 1986-07-30 01:45:00 UTC")
            .sees("no turn is ordered")
            .sees("no alarms");
        user.controls('O').sees("It sends this IPS").sees(" TORQUE").presses(Key::Enter);
        user.awaits("Answer").sees("180.0").controls('P').sees("Hurrying to the perigee");
        user.awaits("Reached the perigee").sees("Z = 0 ").sees("Magnets on");
        user.controls('X')
            .sees("Ctrl-X: hex")
            .controls('X')
            .sees("bytes 256-511")
            .controls('X')
            .sees("Believed");
        user.controls('R')
            .sees("Press Ctrl-R again")
            .controls('R')
            .sees("making the software ready");
        user.awaits("is 0.0 deg wrong").sees("no turn is ordered");
    });
    assert_eq!(session.station().unwrap().resets, 1);
}
