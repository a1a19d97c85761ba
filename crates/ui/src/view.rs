//! Lays out what the user sees: the machine, a status line, a notice and the main keys.

use super::debug_view::DebugView;
use super::flight_view;
use super::help_view::HelpView;
use super::orders_menu::{self, OrdersMenu};
use super::pager::wrapped_to;
use super::runner::{Pace, Runner};
use super::shortcuts;
use super::station_view::StationView;
use crate::grid::{Grid, Ink, Room};
use ipsemu_base::ips::{COLUMNS, SCREEN_LEN};
use ipsemu_board::peripherals::Deck;
use ipsemu_session::agenda::Agenda;
use ipsemu_session::operator::Session;
use ipsemu_session::run::report;
use std::fmt::Display;

const IPS_ROWS: usize = SCREEN_LEN / COLUMNS;
const NOTICE_ROWS: usize = 4;
/// With the status line and the keys.
const PANEL_ROWS: usize = NOTICE_ROWS + 2;
/// Of the smallest view, which is that of IPS's own screen.
pub const ROWS: usize = IPS_ROWS + PANEL_ROWS;

const KEYS: &str = "F1 help  F9 undo  F10 quit | or Ctrl-K, then H, U, Q and others";
const MISSION_KEYS: &str = "Ctrl-O orders  Ctrl-T pages  Ctrl-R reset  F1 help  F10 quit";
const FLIGHT_KEYS: &str = "^O orders  ^P perigee  ^E eclipse  ^T pages  F1 help  F10 quit";
const ALL_FLIGHT_KEYS: &str =
    "Ctrl-O orders  Ctrl-P perigee  Ctrl-E eclipse  Ctrl-T pages  F1 help  F10 quit";
const HELP_KEYS: &str = "Type to find a word   PgUp PgDn scroll   Esc back";
const DEBUGGER_KEYS: &str = "help lists the commands   PgUp PgDn scroll   Esc or F12 run on";

/// What takes the screen's place, and the keys.
#[derive(Default)]
pub enum Focus {
    #[default]
    Machine,
    Help(Box<HelpView>),
    Debugger,
    Orders(OrdersMenu),
}

/// All that is on show and is not the machine's.
#[derive(Default)]
pub struct Panel {
    pub notice: Option<(Ink, String)>,
    /// What the user must know of the system. It stays until the first input.
    pub note: Option<&'static str>,
    pub focus: Focus,
    pub debugger: Option<Box<DebugView>>,
    pub shows_menu: bool,
    pub types_capitals: bool,
    pub station: StationView,
}

impl Panel {
    pub fn tell(&mut self, ink: Ink, text: impl Display) {
        self.notice = Some((ink, text.to_string()));
    }
}

pub fn draw(runner: &Runner, panel: &Panel, room: Room) -> Grid {
    let session = &*runner.session;
    let room = Room { rows: room.rows.saturating_sub(PANEL_ROWS), ..room };
    let mut grid = match (session.flight(), flight_view::size(room, IPS_ROWS)) {
        (Some(_), (columns, rows)) => Grid::of_size(columns, rows),
        (None, _) => Grid::of_display(&report::picture(session), room, IPS_ROWS),
    };
    if session.station().is_some() || !matches!(panel.focus, Focus::Machine) {
        grid.clear();
    }
    let status_row = grid.rows().len();
    let keys_row = status_row + 1 + NOTICE_ROWS;
    grid.add_rows(PANEL_ROWS);
    match (&panel.focus, &panel.debugger, session.station()) {
        (Focus::Help(help), ..) => help.draw(&mut grid),
        (Focus::Debugger, Some(debugger), _) => debugger.draw(&mut grid),
        (Focus::Orders(menu), ..) => menu.draw(&mut grid, status_row, session),
        (.., Some(station)) => {
            panel.station.draw(&mut grid, status_row, session, station, room.draws_dots)
        }
        _ => {}
    }
    let columns = grid.columns();
    grid.write(status_row, 0, Ink::Label, &format!("{:columns$}", status_line(runner, panel)));
    grid.invert(status_row, 0..columns);
    let wrapped = |text: &str| {
        wrapped_to(if session.flight().is_some() { columns } else { COLUMNS }, text, "")
    };
    let lines = notices(runner, panel).into_iter();
    let lines =
        lines.flat_map(|(ink, text)| wrapped(&text).into_iter().map(move |line| (ink, line)));
    let mut lines: Vec<_> = lines.collect();
    let note = panel.note.map_or(Vec::new(), wrapped);
    if lines.len() + note.len() <= NOTICE_ROWS {
        lines.extend(note.into_iter().map(|line| (Ink::Label, line)));
    }
    // The way out stands last, so what does not fit is cut from the middle.
    let excess = lines.len().saturating_sub(NOTICE_ROWS);
    lines.drain(lines.len().min(2)..lines.len().min(2 + excess));
    for (row, (ink, line)) in (status_row + 1..keys_row).zip(lines) {
        grid.write(row, 0, ink, &line);
    }
    let keys = match panel.focus {
        Focus::Machine if session.flight().is_some() && columns > ALL_FLIGHT_KEYS.len() => {
            ALL_FLIGHT_KEYS
        }
        Focus::Machine if session.flight().is_some() => FLIGHT_KEYS,
        Focus::Machine if session.agenda().is_some() => MISSION_KEYS,
        Focus::Orders(_) => orders_menu::KEYS,
        Focus::Machine => KEYS,
        Focus::Help(_) => HELP_KEYS,
        Focus::Debugger => DEBUGGER_KEYS,
    };
    grid.write(keys_row, 1, Ink::Label, keys);
    grid
}

fn notices(runner: &Runner, panel: &Panel) -> Vec<(Ink, String)> {
    if panel.shows_menu {
        return vec![(Ink::Notice, shortcuts::menu())];
    }
    let state = match (&runner.fault, &runner.recovery.open_definition) {
        _ if !matches!(panel.focus, Focus::Machine) => None,
        (Some(problem), _) => {
            let way_out = "F9 goes back to before the last input. F8 resets it.";
            Some((Ink::Alarm, format!("The machine has crashed: {problem}.\n{way_out}")))
        }
        _ if let Some(jump) = &runner.jump => {
            Some((Ink::Notice, format!("Hurrying to {}. Esc stops here.", jump.name)))
        }
        _ if runner.session.agenda().is_some_and(Agenda::is_preparing) => {
            Some((Ink::Notice, "The station is making the software ready for the flight.".into()))
        }
        _ if runner.is_busy() => {
            let text = "IPS is busy. F3 hurries it, and F9 goes back to before the last input.";
            Some((Ink::Notice, text.to_owned()))
        }
        (_, Some(name)) if !runner.recovery.has_refusal => {
            Some((Ink::Notice, format!("{name} is being defined: ; ends it, and Esc abandons it.")))
        }
        _ => runner
            .session
            .agenda()
            .and_then(Agenda::remark)
            .map(|text| (Ink::Notice, text.to_owned())),
    };
    panel.notice.clone().into_iter().chain(state).collect()
}

fn status_line(runner: &Runner, panel: &Panel) -> String {
    let guest = runner.session.guest();
    let pace = match runner.pace() {
        _ if runner.fault.is_some() => "crashed".to_owned(),
        Pace::Paused => "paused".to_owned(),
        Pace::Turbo => "turbo".to_owned(),
        Pace::FastForward => "fast".to_owned(),
        Pace::Steady(speed) => format!("{speed}x"),
    };
    let clock = match guest.clock() {
        _ if runner.session.dialect().is_none() => String::new(),
        _ if !runner.session.has_booted() => "booting".to_owned(),
        [_, seconds, minutes, hours, low, high] => {
            let day = u16::from_le_bytes([low, high]);
            format!("UHR {day} {hours:02}:{minutes:02}:{seconds:02}")
        }
    };
    let state = match &runner.recovery.open_definition {
        _ if runner.is_busy() => "busy".to_owned(),
        Some(name) => format!("defining {name}"),
        None => tape_state(runner.session),
    };
    let switch = match (runner.audible, panel.types_capitals) {
        (true, true) => "snd+A",
        (true, false) => "sound",
        (false, true) => "CAPS",
        (false, false) => "",
    };
    let name = &guest.machine.description().name;
    format!(" {name:12.12} {pace:7.7} {clock:18.18} {state:>16.16} {switch:6}")
}

fn tape_state(session: &Session) -> String {
    let guest = session.guest();
    let Some(cassette) = guest.machine.peripheral::<Deck>() else { return String::new() };
    let (played, count) = (cassette.blocks_played(), cassette.block_count());
    if cassette.is_recording() {
        "recording".to_owned()
    } else if cassette.is_playing() {
        format!("playing {}/{count}", played + 1)
    } else if session.dialect().is_some() && guest.is_loading() && played == count {
        "needs a tape".to_owned()
    } else if count == 0 {
        "no tape".to_owned()
    } else {
        format!("tape {played}/{count}")
    }
}
