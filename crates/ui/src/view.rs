//! Lays out what the user sees: the machine, a status line, a notice and the main keys.

use super::caption::Caption;
use super::debug_view::DebugView;
use super::flight_view;
use super::help_view::HelpView;
use super::orders_menu::{self, OrdersMenu};
use super::pager::wrapped_to;
use super::runner::Runner;
use super::station_view::StationView;
use crate::grid::{Grid, Ink, Room};
use ipsemu_base::ips::{COLUMNS, SCREEN_LEN};
use ipsemu_base::remedy::Remedy;
use ipsemu_description::image::Dialect;
use ipsemu_session::run::report;
use std::fmt::Display;

const IPS_ROWS: usize = SCREEN_LEN / COLUMNS;
const NOTICE_ROWS: usize = 4;
/// With the status line and the keys.
pub const PANEL_ROWS: usize = NOTICE_ROWS + 2;
/// Of the smallest view, which is that of IPS's own screen.
pub const ROWS: usize = IPS_ROWS + PANEL_ROWS;

const WELCOME: &str = "Type  125 -20 *  and press Enter. The stack shows at the top.\n\
    IPS words are upper case. Tab completes one, and F1 lists them.";
const WELCOME_TO_A_FLIGHT: &str = "You are the command station. Ctrl-O has orders, such as a turn.\n\
    Ctrl-P then jumps to the perigee, where the magnets work.";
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
    /// For a machine that has just come on show.
    pub fn welcoming(runner: &Runner, capitals: bool) -> Self {
        let session = &*runner.session;
        let machine = session.machine().description();
        let lacks_small_letters = machine.has_key(b'A') && !machine.has_key(b'a');
        let mut panel = Self {
            types_capitals: capitals || lacks_small_letters,
            note: session.guest().system().note.as_deref(),
            ..Self::default()
        };
        let is_untouched = !runner.is_resumed() && session.blocks_waiting() == 0;
        let is_ours = matches!(session.dialect(), Some(Dialect::German | Dialect::English));
        if session.flight().is_some() {
            panel.tell(Ink::Label, WELCOME_TO_A_FLIGHT);
        } else if is_untouched && is_ours && session.agenda().is_none() {
            let invitation = runner.shell.wording()(Remedy::FlyDemo).split_at(1);
            let invitation = format!("\n{}{}", invitation.0.to_uppercase(), invitation.1);
            panel.tell(Ink::Label, WELCOME.to_owned() + panel.note.map_or(&invitation, |_| ""));
        }
        panel
    }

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
    let (columns, caption) = (grid.columns(), Caption::of(runner, panel));
    grid.write(status_row, 0, Ink::Label, &format!("{:columns$}", status_line(&caption)));
    grid.invert(status_row, 0..columns);
    let wrapped = |text: &str| {
        wrapped_to(if session.flight().is_some() { columns } else { COLUMNS }, text, "")
    };
    let lines = caption.notices.into_iter();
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

fn status_line(caption: &Caption) -> String {
    let Caption { machine, pace, clock, state, .. } = caption;
    let switch = match (caption.is_audible, caption.types_capitals) {
        (true, true) => "snd+A",
        (true, false) => "sound",
        (false, true) => "CAPS",
        (false, false) => "",
    };
    format!(" {machine:12.12} {pace:7.7} {clock:18.18} {state:>16.16} {switch:6}")
}
