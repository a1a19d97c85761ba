//! What a run has come to.

use crate::discovery::waiting_on;
use crate::guest::Guest;
use crate::operator::{Heard, Problem, Session, Status};
use crate::symbols::Words;
use ipsemu_base::block::{Check, SYNC};
use ipsemu_base::display::Display;
use ipsemu_base::ips;
use ipsemu_board::peripherals::Deck;
use ipsemu_board::{Role, Screen};

/// A chain that takes longer than this is looked at where it stands.
const SLOWEST_CHAIN_SECONDS: u64 = 60;
const SLOWEST_DRAWING_FRAMES: u32 = 300;

/// The state of a machine at the end of a run.
#[derive(Debug, Clone)]
pub struct Report {
    pub machine: String,
    pub status: Status,
    /// The parameter stack, bottom first; `None` where no IPS is running.
    pub cells: Option<Vec<i32>>,
    /// `display` as lines of text.
    pub screen: Vec<String>,
    pub error: Option<Problem>,
    pub cycles: u64,
    pub seconds: f64,
    /// Whether a definition was left open.
    pub compiling: bool,
    /// The screen, or the last downlink block.
    pub display: Vec<u8>,
}

/// How a run ended, and why if not well.
pub type Ending = Option<(Status, Problem)>;

impl Report {
    pub fn new(session: &Session, ending: Ending) -> Self {
        Self::unless(session, ending, &|| false)
    }

    /// If `should_stop` ends the look ahead, the report has no stack.
    pub fn unless(session: &Session, ending: Ending, should_stop: &dyn Fn() -> bool) -> Self {
        Self::with_guest_at_rest(session, ending, should_stop).0
    }

    /// Also returns the copy of the guest from which the stack was read.
    pub fn with_guest_at_rest(
        session: &Session,
        ending: Ending,
        should_stop: &dyn Fn() -> bool,
    ) -> (Self, Option<Guest>) {
        let (status, error) =
            ending.map_or((Status::Ok, None), |(status, problem)| (status, Some(problem)));
        let runs_ips =
            session.dialect().is_some() && session.has_booted() && status != Status::Fault;
        let patience = if status == Status::Timeout { 0 } else { SLOWEST_CHAIN_SECONDS };
        let at_rest = runs_ips.then(|| session.guest().at_rest(patience, should_stop)).flatten();
        let guest = session.guest();
        let display = display(session, at_rest.as_ref().unwrap_or(guest));
        let cells = at_rest.as_ref().and_then(Guest::stack);
        let report = Self {
            machine: guest.machine.description().name.clone(),
            status,
            cells,
            screen: lines(session, &display, status),
            compiling: runs_ips && guest.open_definition().is_some(),
            error,
            cycles: guest.machine.now().0,
            seconds: guest.machine.seconds(),
            display,
        };
        (report, at_rest)
    }
}

/// What [`display`] gives, as text.
pub fn lines(session: &Session, display: &[u8], status: Status) -> Vec<String> {
    match session.station() {
        Some(_) => ips::lines(display),
        None if session.dialect().is_none() && has_own_picture(session) => {
            session.machine().display().map_or(Vec::new(), |picture| picture.lines())
        }
        None => ips::screen_lines(display, status == Status::Ok),
    }
}

/// Whether the machine shows anything else than the bytes of IPS's screen, as IPS means them.
fn has_own_picture(session: &Session) -> bool {
    let (machine, system) = (session.machine().description(), session.guest().system());
    let is_like_ips =
        machine.memory.video().is_some_and(|(_, screen)| *screen == Screen::default());
    session.station().is_none()
        && (!is_like_ips
            || machine.roles.contains(&Role::VideoChip)
            || machine.shown_screen(system).is_some())
}

/// What a person sees now. Where IPS draws dots, its own characters stand in for them as text.
pub fn picture(session: &Session) -> Display {
    picture_of(session, session.guest())
}

fn picture_of(session: &Session, guest: &Guest) -> Display {
    let of_ips = || Display::of_ips(&display(session, guest));
    match has_own_picture(session).then(|| guest.machine.display()) {
        Some(Some(Display { dots: dots @ Some(_), .. })) if session.dialect().is_some() => {
            Display { dots, ..of_ips() }
        }
        Some(own) => own.unwrap_or(Display::of_ips(&[])),
        None => of_ips(),
    }
}

/// The same at the end of a run whose [`display`] is this. A copy runs on until its driver has drawn it.
pub fn last_picture(session: &Session, display: &[u8]) -> Display {
    if !has_own_picture(session) {
        return Display::of_ips(display);
    }
    let mut copy = session.guest().clone();
    for _ in 0..SLOWEST_DRAWING_FRAMES * u32::from(session.dialect().is_some()) {
        let was_drawing = copy.is_drawing();
        copy.machine.run_until(copy.machine.time_after(0.02));
        if !was_drawing {
            break;
        }
    }
    picture_of(session, &copy)
}

/// Whether the machine shows `text`, or IPS has it on its own screen.
pub fn shows(session: &Session, text: &str) -> bool {
    let on_ips_screen = || Display::of_ips(&display(session, session.guest())).shows(text);
    picture(session).shows(text) || session.dialect().is_some() && on_ips_screen()
}

/// The last downlink block, or else the screen of `guest`.
pub fn display(session: &Session, guest: &Guest) -> Vec<u8> {
    match session.station().and_then(|station| station.heard().back()) {
        Some(Heard { block, .. }) if block.check != Check::Good && guest.exception().is_some() => {
            dump_as_text(&block.data)
        }
        Some(heard) => heard.block.data.clone(),
        None => guest.screen().unwrap_or_default(),
    }
}

/// A crash handler's words in hexadecimal, seven to a line, up to where they repeat.
fn dump_as_text(block: &[u8]) -> Vec<u8> {
    let words = block.as_chunks().0;
    let length = words.iter().position(|word| *word == SYNC).map_or(words.len(), |last| last + 1);
    let line = |words: &[[u8; 4]]| {
        let text: String =
            words.iter().map(|&word| format!("{:08X} ", u32::from_le_bytes(word))).collect();
        format!("{text:0$}", ips::COLUMNS).into_bytes()
    };
    let mut text: Vec<_> = words[..length].chunks(7).flat_map(line).collect();
    text.resize(block.len(), b' ');
    text
}

/// Where the guest is: its program counter and the last IPS word that it began.
pub fn whereabouts(session: &Session) -> String {
    let guest = session.guest();
    let pseudo_pc = guest.pseudo_pc();
    let counter = guest
        .machine
        .core()
        .map_or(format!("pseudo-PC #{pseudo_pc:04X}"), |core| format!("PC #{:04X}", core.pc()));
    // An abort's handler has its own uses for the interpreter's registers.
    if session.dialect().is_none() || !session.has_booted() || guest.exception().is_some() {
        return counter;
    }
    let (words, place) = (Words::of(session), guest.cells_after(pseudo_pc, -1));
    let last = words.name(guest.cell(place));
    let caller = words.containing(place).filter(|_| pseudo_pc <= guest.here());
    format!(
        "{counter}, last IPS word {last}{}",
        caller.map_or(String::new(), |word| format!(" in {}", word.name))
    )
}

/// How the session has ended, if a word was refused or the guest is stuck.
pub fn trouble(session: &mut Session) -> Ending {
    if let Some(cause) = session.fault() {
        let problem = Problem::new(format!("{cause} ({})", whereabouts(session)));
        return Some((Status::Fault, session.at_current_word(problem)));
    }
    session.take_refusal().map(|problem| (Status::IpsError, problem))
}

pub fn timeout(session: &Session, limit: f64) -> Ending {
    let guest = session.guest();
    let starved = session.dialect().is_some()
        && guest.is_loading()
        && guest.machine.peripheral::<Deck>().is_some_and(|deck| !deck.is_playing());
    let awaited = session
        .awaited()
        .or(starved.then(|| "the guest waits for a block, and the tape has no more".into()));
    let reasons = awaited.into_iter().chain(waiting_on(&guest.machine));
    let reason: String = reasons.map(|reason| format!("; {reason}")).collect();
    let message = format!(
        "gave up at the limit of {limit} emulated seconds{reason} ({})",
        whereabouts(session)
    );
    Some((Status::Timeout, session.at_current_word(Problem::new(message))))
}
