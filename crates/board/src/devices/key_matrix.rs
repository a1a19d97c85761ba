//! A keyboard that the program scans, one row of eight switches at a time.
//!
//! The typist watches the scan: a key stays down until its row has been read twice, and the next one
//! waits until that row has been seen empty. So no key is lost, however seldom the guest looks.

use super::key_table::{KeyTable, check_row};
use super::stores_its_state;
use crate::driving::{Fact, Facts};
use crate::peripherals::{KeyQueue, Peripherals};
use crate::{At, Backplane, Device, DeviceSpec, MachineOutline, Role, Selection, Wire};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const COLUMNS: usize = 8;
/// A program that debounces reads the row again.
const READS_OF_A_KEY: u8 = 2;
const SHORTEST_PRESS_MS: u64 = 20;
/// For a program that reads a row only once, or only together with others.
const LONGEST_PRESS_MS: u64 = 200;

/// How the program chooses rows. If it chooses several, their keys are read together.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
enum Select {
    /// Each of the address bits 0 to 7 chooses a row.
    AddressBits,
    /// The low four bits that were written there are the row's number.
    Number(At),
    HighBits(At),
    LowBits(At),
    /// A counter moves on when the bit `step` falls, and goes back to row 0 when `reset` does.
    Counter {
        at: At,
        step: u8,
        reset: u8,
    },
}

/// What the keys give together with a key such as Shift.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    /// That key's row and bit.
    held: (u8, u8),
    rows: Vec<String>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MatrixSpec {
    at: At,
    select: Select,
    /// A key that is down reads as 0.
    #[serde(default)]
    active_low: bool,
    /// Each from bit 0 up.
    rows: Vec<String>,
    #[serde(default)]
    layers: Vec<Layer>,
}

impl MatrixSpec {
    fn layers(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.rows].into_iter().chain(self.layers.iter().map(|layer| &layer.rows))
    }

    fn table(&self) -> KeyTable {
        let places = self.layers().flat_map(|rows| (0..self.rows.len()).map(|row| rows.get(row)));
        KeyTable::of(places.map(|row| row.map_or("", String::as_str)), COLUMNS)
    }
}

impl DeviceSpec for MatrixSpec {
    fn role(&self) -> Option<Role> {
        Some(Role::Keyboard)
    }

    fn plug_in(&self, peripherals: &mut Peripherals) {
        peripherals.plug_in(KeyQueue::default());
    }

    fn wires(&self) -> Vec<Wire> {
        let rows = Wire::input("key-row", self.at);
        match self.select {
            Select::AddressBits => vec![Wire { span: 0x100, ..rows }],
            Select::Number(at)
            | Select::HighBits(at)
            | Select::LowBits(at)
            | Select::Counter { at, .. } => {
                vec![rows, Wire::output("key-select", at)]
            }
        }
    }

    fn check(&self, _: &MachineOutline) -> CheckResult {
        let most =
            if matches!(self.select, Select::Number(_) | Select::Counter { .. }) { 16 } else { 8 };
        let count = self.rows.len();
        require!((1..=most).contains(&count), "with this `select` there are 1 to {most} rows");
        require!(self.layers.len() < 4, "there are at most 3 layers");
        match self.select {
            Select::AddressBits => {
                require!(matches!(self.at, At::Memory(_)), "AddressBits needs the keys in memory")
            }
            Select::Counter { step, reset, .. } => {
                require!(
                    step < 8 && reset < 8 && step != reset,
                    "`step` and `reset` are two of the bits 0 to 7"
                );
            }
            _ => {}
        }
        for Layer { held: (row, bit), rows } in &self.layers {
            require!(
                usize::from(*row) < count && *bit < 8,
                "`held` is a row below {count} and a bit below 8"
            );
            require!(rows.len() <= count, "a layer has more rows than the keyboard");
        }
        self.layers().flatten().try_for_each(|row| check_row(row, COLUMNS))
    }

    fn facts(&self) -> Facts {
        let rows = 0..self.rows.len() as u8;
        let selectors =
            |of: fn(u8) -> u8| ("key-selectors", Fact::Table(rows.clone().map(of).collect()));
        let held = self.layers.iter().flat_map(|layer| [layer.held.0, 1 << layer.held.1]);
        let mut facts = vec![
            self.table().fact(),
            ("key-rows", Fact::Number(self.rows.len() as u32)),
            ("key-inversion", Fact::Number(if self.active_low { 0xFF } else { 0 })),
            ("key-layers", Fact::Table(held.collect())),
        ];
        match self.select {
            Select::AddressBits | Select::HighBits(_) => facts.push(selectors(|row| 1 << row)),
            Select::LowBits(_) => facts.push(selectors(|row| !(1 << row))),
            Select::Number(_) => facts.push(selectors(|row| row)),
            Select::Counter { step, reset, .. } => {
                facts.extend([
                    ("key-step", Fact::Number(1 << step)),
                    ("key-reset", Fact::Number(1 << reset)),
                ]);
            }
        }
        facts
    }

    fn has_key(&self, key: u8) -> Option<bool> {
        Some(self.table().number_of(key).is_some())
    }

    fn build(&self, hertz: u64) -> Box<dyn Device> {
        let (spec, table) = (self.clone().into(), self.table().into());
        Box::new(Matrix { spec, table, hertz, state: State::default() })
    }
}

#[derive(Clone)]
struct Matrix {
    spec: Arc<MatrixSpec>,
    table: Arc<KeyTable>,
    hertz: u64,
    state: State,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    written: u8,
    counter: u8,
    stroke: Stroke,
}

/// How far a key has got. It waits in the queue until the program has seen it.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Stroke {
    /// Only the key for its layer is down.
    #[default]
    Coming,
    Due,
    Down {
        key: u8,
        since: u64,
        reads: u8,
    },
}

impl Matrix {
    /// One bit for each row.
    fn chosen_rows(&self, selection: Selection) -> u32 {
        let State { written, counter, .. } = self.state;
        match self.spec.select {
            Select::AddressBits => selection.offset,
            Select::Number(_) => 1 << (written % 16),
            Select::HighBits(_) => written.into(),
            Select::LowBits(_) => (!written).into(),
            Select::Counter { .. } => {
                1 << (usize::from(counter) % self.spec.rows.len().next_power_of_two())
            }
        }
    }

    /// The switches that are closed in the chosen rows.
    fn closed(&mut self, chosen: u32, now: u64, keys: &mut KeyQueue) -> u8 {
        let key = match self.state.stroke {
            Stroke::Down { key, .. } => Some(key),
            _ => keys.poll().then(|| keys.peek()).flatten(),
        };
        let Some((key, number)) = key.and_then(|key| Some((key, self.table.number_of(key)?)))
        else {
            self.state.stroke = Stroke::Coming;
            keys.take();
            return 0;
        };
        let per_layer = self.spec.rows.len() * COLUMNS;
        let (layer, row, bit) =
            (number / per_layer, number % per_layer / COLUMNS, number % COLUMNS);
        let switch = |row: usize, bit: usize| ((chosen >> row & 1) << bit) as u8;
        let held = layer.checked_sub(1).map(|layer| self.spec.layers[layer].held);
        let held = held.map_or(0, |(row, bit)| switch(row.into(), bit.into()));
        let (is_read, is_read_alone) = (switch(row, bit) != 0, chosen == 1 << row);
        let has_lasted = |since: u64, milliseconds| {
            now.saturating_sub(since) >= milliseconds * self.hertz / 1000
        };
        self.state.stroke = match self.state.stroke {
            Stroke::Down { since, reads, .. }
                if is_read && reads >= READS_OF_A_KEY && has_lasted(since, SHORTEST_PRESS_MS)
                    || (reads > 0 || !is_read_alone) && has_lasted(since, LONGEST_PRESS_MS) =>
            {
                self.state.stroke = Stroke::Coming;
                return 0;
            }
            Stroke::Down { since, reads, .. } => {
                Stroke::Down { key, since, reads: reads.saturating_add(is_read_alone.into()) }
            }
            Stroke::Coming if is_read => Stroke::Due,
            Stroke::Due if is_read => {
                Stroke::Down { key: keys.take(), since: now, reads: is_read_alone.into() }
            }
            waiting => waiting,
        };
        if matches!(self.state.stroke, Stroke::Down { .. }) {
            held | switch(row, bit)
        } else {
            held
        }
    }
}

impl Device for Matrix {
    fn is_steady(&self, _: Selection, lines: &Backplane) -> bool {
        self.state.stroke == Stroke::Coming
            && lines.peripherals.get::<KeyQueue>().is_some_and(|keys| keys.starved)
    }

    fn read(&mut self, selection: Selection, lines: &mut Backplane) -> u32 {
        let closed = self.closed(self.chosen_rows(selection), lines.now.0, lines.peripheral());
        (if self.spec.active_low { !closed } else { closed }).into()
    }

    fn write(&mut self, _: Selection, value: u32, _: &mut Backplane) {
        let State { written, counter, .. } = &mut self.state;
        let fallen = std::mem::replace(written, value as u8) & !value as u8;
        if let Select::Counter { step, reset, .. } = self.spec.select {
            *counter =
                if fallen >> reset & 1 == 1 { 0 } else { counter.wrapping_add(fallen >> step & 1) };
        }
    }

    stores_its_state!();
}
