//! What is said below the screen: the machine's state in a few words, and the notices.

use crate::grid::Ink;
use crate::runner::{Pace, Runner};
use crate::shortcuts;
use crate::view::{Focus, Panel};
use ipsemu_board::peripherals::Deck;
use ipsemu_session::agenda::Agenda;
use ipsemu_session::operator::Session;
use serde::Serialize;

#[derive(Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Caption {
    pub machine: String,
    pub pace: String,
    pub clock: String,
    pub state: String,
    /// What is on show: `machine`, `help`, `debugger` or `orders`.
    pub focus: &'static str,
    pub is_paused: bool,
    pub is_turbo: bool,
    pub is_audible: bool,
    pub types_capitals: bool,
    /// All input has been dealt with.
    pub is_ready: bool,
    pub notices: Vec<(Ink, String)>,
    pub note: Option<&'static str>,
}

impl Caption {
    pub(crate) fn of(runner: &Runner, panel: &Panel) -> Self {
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
        Self {
            machine: guest.machine.description().name.clone(),
            pace,
            clock,
            state,
            focus: match panel.focus {
                Focus::Machine => "machine",
                Focus::Help(_) => "help",
                Focus::Debugger => "debugger",
                Focus::Orders(_) => "orders",
            },
            is_paused: runner.paused,
            is_turbo: runner.turbo,
            is_audible: runner.audible,
            types_capitals: panel.types_capitals,
            is_ready: runner.is_idle(),
            notices: notices(runner, panel),
            note: panel.note,
        }
    }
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
        _ if runner.is_preparing() => {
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
