//! The command station, which takes the place of the screen that a spacecraft lacks.

use super::command_line::CommandLine;
use super::event::Key;
use super::readout::{self, Readout};
use crate::grid::{Grid, Ink};
use ipsemu_base::block::{BLOCK_LEN, Check};
use ipsemu_base::ips::{self, COLUMNS};
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::{Heard, Session, Station, StationActivity};
use std::ops::Range;

const SUMMARY_ROW: usize = 1 + BLOCK_LEN / COLUMNS;
const OUTPUTS_ROW: usize = 12;
const DOWNLINK_ROW: usize = 13;
const UPLINK_ROW: usize = 14;
const COMMAND_ROW: usize = 15;
/// Where a row's content starts, after its label.
const MARGIN: usize = 9;
const BAR_WIDTH: usize = 16;
const NEXT_PAGE: Key = Key::Control(b'T' & 0x1F);
/// In two columns, below a title.
const ENTRIES_ON_A_PAGE: usize = 2 * (DOWNLINK_ROW - 1);

#[derive(Default)]
pub struct StationView {
    pub command_line: CommandLine,
    /// The number of the block on show, if it is not simply the latest.
    held: Option<u64>,
    /// The page of channels or outputs that covers the raw block.
    page: Option<usize>,
    pub calibration: Calibration,
}

impl StationView {
    pub fn follow_the_beacon(&mut self) {
        (self.held, self.page) = (None, None);
    }

    pub fn browse(&mut self, station: &Station, machine: &Machine, key: Key) {
        if key == NEXT_PAGE {
            let next = self.page.map_or(0, |page| page + 1);
            self.page = (next < self.pages(station, machine).len()).then_some(next);
        }
        let index = self.index_on_show(station);
        let chosen = match key {
            Key::PageUp => index.saturating_sub(1),
            Key::PageDown => index + 1,
            _ => return,
        };
        let earlier = station.heard().iter().rev().skip(1).rev();
        self.held = earlier.map(|heard| heard.number).nth(chosen);
    }

    fn index_on_show(&self, station: &Station) -> usize {
        let heard = station.heard();
        let held = |number| heard.iter().position(|block| block.number >= number);
        (self.held.and_then(held)).unwrap_or(heard.len().saturating_sub(1))
    }

    pub fn draw(&self, grid: &mut Grid, session: &Session, station: &Station) {
        let machine = session.machine();
        match self.page.and_then(|page| self.pages(station, machine).into_iter().nth(page)) {
            Some((title, entries)) => {
                draw_rule(grid, 0, &format!("{title} (Ctrl-T for more)"));
                draw_columns(grid, 1..DOWNLINK_ROW, 2, &entries);
            }
            None => {
                self.draw_block(grid, station);
                self.draw_summary(grid, station, machine);
            }
        }
        let received = (station.incoming().unwrap_or(0), BLOCK_LEN);
        draw_link(
            grid,
            DOWNLINK_ROW,
            "Downlink",
            received,
            &readout::downlink_state(station, machine),
        );
        draw_uplink(grid, session, station);
        self.command_line.draw(grid, COMMAND_ROW, "Command>");
    }

    fn readout(&self, station: &Station) -> Option<Readout<'_>> {
        Readout::latest(station, self.index_on_show(station), &self.calibration)
    }

    /// Each with its title.
    fn pages(&self, station: &Station, machine: &Machine) -> Vec<(String, Vec<String>)> {
        let output = |(name, value): (&str, Option<String>)| {
            format!("{name:20} {}", value.as_deref().unwrap_or("-"))
        };
        let outputs = ("Outputs".to_owned(), readout::outputs(machine).map(output).collect());
        let channels = self.readout(station).map(|found| (found.title(), found.channels()));
        let paged = |(title, entries): (String, Vec<String>)| {
            Vec::from_iter(
                entries.chunks(ENTRIES_ON_A_PAGE).map(|page| (title.clone(), page.into())),
            )
        };
        let states = self.readout(station).map(|found| (found.title(), found.states()));
        channels.into_iter().chain([outputs]).chain(states).flat_map(paged).collect()
    }

    fn draw_block(&self, grid: &mut Grid, station: &Station) {
        let Some(heard) = station.heard().get(self.index_on_show(station)) else {
            return draw_rule(grid, 0, "No block has come down yet");
        };
        // A bare acknowledgement is not worth keeping on show while the next block comes in.
        let is_bare = heard.block.data[..ips::MESSAGE_OFFSET].iter().all(|&byte| byte == b' ');
        if let Some(part) = station.incoming_part().filter(|_| is_bare && self.held.is_none()) {
            draw_rule(grid, 0, &format!("Block {}, coming down", heard.number.saturating_add(1)));
            grid.write_display(1, part);
            return;
        }
        let held = self.held.map_or("", |_| " (PgDn for later ones)");
        let kind = if heard.block.is_loaders_report() { "Loader's report" } else { "Block" };
        let title = format!("{kind} {}, at {:.0} s{held}", heard.number, heard.seconds);
        draw_rule(grid, 0, &title);
        let check = format!(" {} ", heard.block.check);
        grid.write(0, COLUMNS - 2 - check.len(), check_ink(heard), &check);
        grid.write_display(1, &heard.block.data);
    }

    /// The outputs that are in use, and the main channels or else the earlier blocks.
    fn draw_summary(&self, grid: &mut Grid, station: &Station, machine: &Machine) {
        let in_use = |(name, value): (&str, Option<String>)| Some(format!("{name} {}", value?));
        let mut line = format!("{:MARGIN$}", "Outputs");
        for output in readout::outputs(machine).filter_map(in_use) {
            if line.len() + output.len() > COLUMNS {
                break;
            }
            line += &format!("{output}  ");
        }
        let has_outputs = line.len() > MARGIN;
        if has_outputs {
            grid.write(OUTPUTS_ROW, 0, Ink::Phosphor, &line);
            grid.write(OUTPUTS_ROW, 0, Ink::Label, &line[..MARGIN]);
        }
        let rows = SUMMARY_ROW + 1..if has_outputs { OUTPUTS_ROW } else { DOWNLINK_ROW };
        if let Some(readout) = self.readout(station) {
            draw_rule(grid, SUMMARY_ROW, &format!("{} (Ctrl-T for more)", readout.title()));
            return draw_columns(grid, rows, 3, &readout.summary());
        }
        draw_rule(grid, SUMMARY_ROW, "Earlier blocks");
        for (row, heard) in rows.zip(station.heard().range(..self.index_on_show(station)).rev()) {
            let text = ips::as_text(&heard.block.data);
            let words: Vec<_> = text.split_whitespace().collect();
            let summary = format!("{:<8} {:9} {}", heard.number, "", words.join(" "));
            grid.write(row, 0, Ink::Label, &summary);
            grid.write(row, MARGIN, check_ink(heard), &heard.block.check.to_string());
        }
    }
}

fn check_ink(heard: &Heard) -> Ink {
    match heard.block.check {
        Check::Good => Ink::Phosphor,
        Check::Absent => Ink::Notice,
        Check::Bad => Ink::Alarm,
    }
}

fn draw_rule(grid: &mut Grid, row: usize, title: &str) {
    let rule = format!("{:-<COLUMNS$}", format!("-- {title} "));
    grid.write(row, 0, Ink::Label, &rule);
}

fn draw_columns(grid: &mut Grid, rows: Range<usize>, columns: usize, entries: &[String]) {
    let width = (COLUMNS + 1) / columns;
    for (column, entries) in entries.chunks(rows.len()).take(columns).enumerate() {
        for (row, entry) in rows.clone().zip(entries) {
            let entry: String = entry.chars().take(width - 1).collect();
            grid.write(row, column * width, Ink::Phosphor, &entry);
        }
    }
}

fn draw_uplink(grid: &mut Grid, session: &Session, station: &Station) {
    let (share, mut state) = match station.activity(session.machine()) {
        StationActivity::Loading { block, of } => {
            ((block, of), format!("loading block {block} of {of}"))
        }
        StationActivity::WaitingForReport { block, of } => {
            ((block, of), format!("checking block {block} of {of}"))
        }
        StationActivity::Resetting => ((0, 1), "resetting the computer".to_owned()),
        StationActivity::WaitingForStart => ((1, 1), "waiting for the start".to_owned()),
        StationActivity::Commanding { bytes_sent } => {
            ((bytes_sent, BLOCK_LEN), "sending".to_owned())
        }
        StationActivity::WaitingForAnswer => ((1, 1), "waiting for the answer".to_owned()),
        StationActivity::Listening => ((0, 1), "ready".to_owned()),
    };
    if let waiting @ 1.. = session.blocks_waiting() {
        state += &format!(", {waiting} queued");
    }
    if station.repeats > 0 {
        state += &format!(", {} again", station.repeats);
    }
    draw_link(grid, UPLINK_ROW, "Uplink", share, &state);
}

fn draw_link(grid: &mut Grid, row: usize, label: &str, (done, of): (usize, usize), state: &str) {
    let filled = (done * BAR_WIDTH / of.max(1)).min(BAR_WIDTH);
    let bar = "#".repeat(filled);
    let line = format!("{label:MARGIN$}[{bar:.<BAR_WIDTH$}] {state}");
    grid.write(row, 0, Ink::Label, &line);
}
