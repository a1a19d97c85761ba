//! The command station, which takes the place of the screen that a spacecraft lacks.

use super::command_line::CommandLine;
use super::event::Key;
use crate::frontend::grid::{Grid, Ink};
use crate::ips::{self, COLUMNS};
use crate::media::block::{BLOCK_LEN, Check};
use crate::operator::{Activity, Heard, Session, Station};

const EARLIER_ROW: usize = 1 + BLOCK_LEN / COLUMNS;
const DOWNLINK_ROW: usize = 13;
const UPLINK_ROW: usize = 14;
const COMMAND_ROW: usize = 15;
/// Where a row's content starts, after its label.
const MARGIN: usize = 9;
const BAR_WIDTH: usize = 16;

#[derive(Default)]
pub struct StationView {
    pub command_line: CommandLine,
    /// The number of the block on show, if it is not simply the latest.
    held: Option<u64>,
}

impl StationView {
    pub fn follow_the_beacon(&mut self) {
        self.held = None;
    }

    pub fn browse(&mut self, station: &Station, key: Key) {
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
        self.draw_blocks(grid, station);
        let (done, state) = match station.incoming() {
            Some(bytes) => (bytes, "receiving a block"),
            None => (0, "idle"),
        };
        draw_link(grid, DOWNLINK_ROW, "Downlink", (done, BLOCK_LEN), state);
        draw_uplink(grid, session, station);
        let (text, cursor) = self.command_line.visible(COLUMNS - MARGIN);
        grid.write(COMMAND_ROW, 0, Ink::Label, "Command>");
        grid.write(COMMAND_ROW, MARGIN, Ink::Phosphor, text);
        grid.invert(COMMAND_ROW, MARGIN + cursor..MARGIN + cursor + 1);
    }

    fn draw_blocks(&self, grid: &mut Grid, station: &Station) {
        let index = self.index_on_show(station);
        draw_rule(grid, EARLIER_ROW, "Earlier blocks");
        let Some(heard) = station.heard().get(index) else {
            return draw_rule(grid, 0, "No block has come down yet");
        };
        let held = self.held.map_or("", |_| " (PgDn for later ones)");
        let title = format!("Block {}, at {:.0} s{held}", heard.number, heard.seconds);
        draw_rule(grid, 0, &title);
        let check = format!(" {} ", heard.block.check);
        grid.write(0, COLUMNS - 2 - check.len(), check_ink(heard), &check);
        grid.write_display(1, &heard.block.data);
        let earlier = station.heard().range(..index).rev();
        for (row, heard) in (EARLIER_ROW + 1..DOWNLINK_ROW).zip(earlier) {
            let text = ips::plain(&heard.block.data);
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

fn draw_uplink(grid: &mut Grid, session: &Session, station: &Station) {
    let (share, mut state) = match station.activity(session.machine()) {
        Activity::Loading { block, of } => ((block, of), format!("loading block {block} of {of}")),
        Activity::WaitingForStart => ((1, 1), "waiting for the start".to_owned()),
        Activity::Commanding { bytes_sent } => ((bytes_sent, BLOCK_LEN), "sending".to_owned()),
        Activity::WaitingForAnswer => ((1, 1), "waiting for the answer".to_owned()),
        Activity::Listening => ((0, 1), "ready".to_owned()),
    };
    if let waiting @ 1.. = session.blocks_waiting() {
        state += &format!(", {waiting} queued");
    }
    draw_link(grid, UPLINK_ROW, "Uplink", share, &state);
}

fn draw_link(grid: &mut Grid, row: usize, label: &str, (done, of): (usize, usize), state: &str) {
    let filled = (done * BAR_WIDTH / of.max(1)).min(BAR_WIDTH);
    let bar = "#".repeat(filled);
    let line = format!("{label:MARGIN$}[{bar:.<BAR_WIDTH$}] {state}");
    grid.write(row, 0, Ink::Label, &line);
}
