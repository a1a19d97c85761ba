//! A mission's menu of commands, which shows the IPS that it sends.

use crate::event::Key;
use crate::grid::{Grid, Ink};
use crate::pager::wrapped_to;
use ipsemu_description::mission::{self, MenuEntry};
use ipsemu_session::agenda::Agenda;
use ipsemu_session::operator::Session;

pub const KEYS: &str = "Up Down choose   Enter send   Tab edit it first   Esc back";
/// Below the list, for the chosen entry's help and IPS, and for the rules.
const ROWS_TO_EXPLAIN: usize = 8;

#[derive(Default)]
pub struct OrdersMenu {
    chosen: usize,
}

pub enum Choice {
    Undecided,
    Nothing,
    Send(String),
    Edit(String),
}

fn entries(session: &Session) -> &[MenuEntry] {
    session.agenda().map_or(&[], |agenda| &agenda.mission.menu)
}

impl OrdersMenu {
    pub fn open(session: &Session) -> Option<Self> {
        (!entries(session).is_empty()).then(Self::default)
    }

    /// As it would go up now, on one line and in the ASCII that a command line holds.
    fn command(&self, session: &Session) -> Option<String> {
        let values = session.agenda()?.values(session, Agenda::SECONDS_ON_THE_WAY);
        let text = mission::expand(&entries(session).get(self.chosen)?.send, &values).ok()?;
        let line = Vec::from_iter(text.lines().map(str::trim)).join("  ");
        Some(line.replace(|character: char| !character.is_ascii_graphic(), " "))
    }

    pub fn press(&mut self, key: Key, session: &Session) -> Choice {
        let count = entries(session).len().max(1);
        match key {
            Key::Up => self.chosen = (self.chosen + count - 1) % count,
            Key::Down => self.chosen = (self.chosen + 1) % count,
            Key::Character(digit @ '1'..='9') => {
                self.chosen = (digit as usize - '1' as usize).min(count - 1)
            }
            Key::Enter => return self.command(session).map_or(Choice::Nothing, Choice::Send),
            Key::Tab => return self.command(session).map_or(Choice::Nothing, Choice::Edit),
            Key::Escape | Key::Control(_) => return Choice::Nothing,
            _ => {}
        }
        Choice::Undecided
    }

    /// In the grid's first `rows`.
    pub fn draw(&self, grid: &mut Grid, rows: usize, session: &Session) {
        let (entries, columns) = (entries(session), grid.columns());
        let Some(chosen) = entries.get(self.chosen) else { return };
        let listed = (rows - ROWS_TO_EXPLAIN).min(entries.len());
        let first = (self.chosen + 1).saturating_sub(listed);
        let more = if listed < entries.len() {
            format!(", {} in all", entries.len())
        } else {
            String::new()
        };
        grid.rule(0, &format!("Orders for the spacecraft{more}"));
        for (row, (index, entry)) in (1..=listed).zip(entries.iter().enumerate().skip(first)) {
            grid.write(row, 0, Ink::Phosphor, &format!("{:2}  {}", index + 1, entry.name));
            if index == self.chosen {
                grid.invert(row, 0..columns);
            }
        }
        let command = wrapped_to(columns, &self.command(session).unwrap_or_default(), "");
        let help = wrapped_to(columns, &chosen.help, "");
        let help_rows = help.len().min((rows - listed - 3).saturating_sub(command.len()));
        let rule = listed + 2 + help_rows;
        (listed + 2..rule).zip(help).for_each(|(row, line)| grid.write(row, 0, Ink::Notice, &line));
        grid.rule(rule, "It sends this IPS");
        (rule + 1..rows)
            .zip(command)
            .for_each(|(row, line)| grid.write(row, 0, Ink::Phosphor, &line));
    }
}
