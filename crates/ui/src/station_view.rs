//! The command station, which takes the place of the screen that a spacecraft lacks.

use super::command_line::CommandLine;
use super::event::Key;
use super::readout::{self, Readout};
use crate::block_view::{self, Form};
use crate::flight_view::FlightView;
use crate::grid::{Grid, Ink};
use crate::pager::wrapped_to;
use ipsemu_base::block::{BLOCK_LEN, Check};
use ipsemu_base::ips::{self, COLUMNS};
use ipsemu_radio::telemetry::{Calibration, Content};
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::{Heard, Session, Station, StationActivity};
use std::ops::Range;

const SUMMARY_ROW: usize = 1 + block_view::ROWS;
const OUTPUTS_ROW: usize = 12;
/// The first that the smallest station needs for its links.
const DOWNLINK_ROW: usize = 13;
/// From this width on, both links share a row.
const WIDE: usize = 80;
/// Where a row's content starts, after its label.
const MARGIN: usize = 9;
const BAR_WIDTH: usize = 16;
const DOWNLINK_WIDTH: usize = 37;
const NEXT_PAGE: Key = Key::Control(b'T' & 0x1F);
const NEXT_FORM: Key = Key::Control(b'X' & 0x1F);
/// In two columns, below a title.
const ENTRIES_ON_A_PAGE: usize = 2 * (DOWNLINK_ROW - 1);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Page {
    /// The flight if there is a model, and else the block.
    #[default]
    First,
    Block,
    /// Of channels or outputs.
    List(usize),
}

#[derive(Default)]
pub struct StationView {
    pub command_line: CommandLine,
    /// The number of the block on show, if it is not simply the latest.
    held: Option<u64>,
    page: Page,
    form: Form,
    flight: FlightView,
    pub calibration: Calibration,
}

impl StationView {
    pub fn follow_the_beacon(&mut self) {
        (self.held, self.page, self.form) = Default::default();
    }

    fn shows_flight(&self, session: &Session) -> bool {
        self.page == Page::First && session.flight().is_some()
    }

    pub fn browse(&mut self, session: &Session, station: &Station, key: Key) {
        let list = |page| {
            (page < self.pages(station, session.machine()).len()).then_some(Page::List(page))
        };
        match (key, self.page) {
            (NEXT_PAGE, _) if self.shows_flight(session) => self.page = Page::Block,
            (NEXT_PAGE, Page::List(page)) => self.page = list(page + 1).unwrap_or_default(),
            (NEXT_PAGE, _) => self.page = list(0).unwrap_or_default(),
            (NEXT_FORM, _) => {
                // The last telemetry is meant, though a message may have come down since.
                if self.form == Form::Decoded && self.held.is_none() {
                    let is_binary = |heard: &&Heard| {
                        block_view::decoded(&heard.block, &self.calibration).is_some()
                    };
                    self.held = station.heard().iter().rfind(is_binary).map(|heard| heard.number);
                }
                (self.form, self.page) = (self.form.next(), Page::Block);
                if self.form == Form::Decoded {
                    self.follow_the_beacon();
                }
            }
            (Key::Escape, _) => self.follow_the_beacon(),
            (Key::PageUp | Key::PageDown, Page::First) => self.page = Page::Block,
            _ => {}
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

    /// In the grid's first `rows`.
    pub fn draw(
        &self,
        grid: &mut Grid,
        rows: usize,
        session: &Session,
        station: &Station,
        draws_dots: bool,
    ) {
        let machine = session.machine();
        let links = rows - 1 - if grid.columns() >= WIDE { 1 } else { 2 };
        let list = match self.page {
            Page::List(page) => self.pages(station, machine).into_iter().nth(page),
            _ => None,
        };
        if let Some((title, entries)) = list {
            grid.rule(0, &format!("{title} (Ctrl-T for more)"));
            draw_columns(grid, 1..DOWNLINK_ROW, 2, &entries);
        } else if let Some(truth) = session.truth().filter(|_| self.shows_flight(session)) {
            // What has come down gets three rows, and half of any that the smallest station lacks.
            let heard = links - 3 - (links - DOWNLINK_ROW) / 2;
            let name = session.agenda().map_or("", |agenda| &agenda.mission.name);
            grid.rule(
                0,
                &format!(
                    "{name}: {} UTC, orbit {}, Z = {}",
                    truth.utc.stamp(),
                    truth.orbit,
                    truth.z
                ),
            );
            self.flight.draw(grid, 1..heard, session, draws_dots);
            self.draw_digest(grid, heard..links, station);
        } else {
            self.draw_block(grid, station);
            self.draw_summary(grid, station, machine);
        }
        draw_links(grid, links, session, station);
        self.command_line.draw(grid, rows - 1, "Command>");
    }

    /// The last telemetry, and below it the last of the other blocks.
    fn draw_digest(&self, grid: &mut Grid, rows: Range<usize>, station: &Station) {
        let (columns, others) = (grid.columns(), rows.end - (rows.len() / 3)..rows.end);
        match self.readout(station) {
            Some(readout) => {
                let (described, title) = (readout.described(), readout.title());
                let health = if described.is_calibrated() && described.alarms().is_empty() {
                    ", no alarms"
                } else {
                    ""
                };
                grid.rule(rows.start, &format!("Telemetry: {title}{health}"));
                if !described.alarms().is_empty() {
                    grid.write(rows.start, "-- Telemetry: ".len(), Ink::Alarm, &title);
                }
                let summary = readout.summary();
                let states =
                    (rows.start + 1 + summary.len().div_ceil(3)).min(others.start)..others.start;
                draw_columns(grid, rows.start + 1..states.start, 3, &summary);
                let lines = block_view::states(&described)
                    .into_iter()
                    .filter(|line| line.1 != block_view::NO_ALARMS);
                let mut sentences = Vec::from_iter(lines.map(|line| line.1));
                let wrapped = |sentences: &[String]| wrapped_to(columns, &sentences.join(" "), "");
                while sentences.len() > 1 && wrapped(&sentences).len() > states.len() {
                    sentences.pop();
                }
                for (row, line) in states.zip(wrapped(&sentences)) {
                    grid.write(row, 0, Ink::Label, &line);
                }
            }
            None => grid.rule(rows.start, "No telemetry is coming down"),
        }
        let is_text = |heard: &&Heard| Content::received(&heard.block).readings().is_none();
        let mut texts = Vec::from_iter(station.heard().iter().rev().filter(is_text));
        // A beacon repeats its message.
        texts.dedup_by(|a, b| a.block.data == b.block.data);
        // The answer to a command matters more than the messages that follow it.
        let is_answer = |heard: &&Heard| Content::received(&heard.block).kind() == "answer";
        texts.iter().position(is_answer).into_iter().for_each(|at| texts[..=at].rotate_right(1));
        for (row, heard) in others.zip(texts) {
            let stack = || {
                Vec::from_iter(
                    ips::as_text(&heard.block.data[..ips::MESSAGE_OFFSET]).split_whitespace(),
                )
                .join(" ")
            };
            let (label, ink, text) = match is_answer(&heard).then(stack) {
                Some(stack) if stack.is_empty() => ("Answer", Ink::Phosphor, "Done.".to_owned()),
                Some(stack) => ("Answer", Ink::Phosphor, format!("Done. The stack: {stack}")),
                None => ("Heard", Ink::Label, words_of(heard)),
            };
            grid.write(row, 0, Ink::Label, label);
            grid.write(row, MARGIN, ink, &text);
        }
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
            return grid.rule(0, "No block has come down yet");
        };
        // A bare acknowledgement is not worth keeping on show while the next block comes in.
        let is_bare = heard.block.data[..ips::MESSAGE_OFFSET].iter().all(|&byte| byte == b' ');
        if let Some(part) = station.incoming_part().filter(|_| is_bare && self.held.is_none()) {
            grid.rule(0, &format!("Block {}, coming down", heard.number.saturating_add(1)));
            grid.write_display(1, part);
            return;
        }
        let form = self.form.draw(grid, 1, &heard.block, &self.calibration);
        let is_earlier = station.heard().back().is_some_and(|last| last.number > heard.number);
        let hint =
            if is_earlier && self.form == Form::Decoded { " (PgDn for later ones)" } else { form };
        let kind = if heard.block.is_loaders_report() { "Loader's report" } else { "Block" };
        let title = format!("{kind} {}, at {:.0} s{hint}", heard.number, heard.seconds);
        grid.rule(0, &title);
        let check = format!(" {} ", heard.block.check);
        grid.write(0, grid.columns() - 2 - check.len(), check_ink(heard), &check);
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
            grid.rule(SUMMARY_ROW, &format!("{} (Ctrl-T for more)", readout.title()));
            return draw_columns(grid, rows, 3, &readout.summary());
        }
        grid.rule(SUMMARY_ROW, "Earlier blocks");
        for (row, heard) in rows.zip(station.heard().range(..self.index_on_show(station)).rev()) {
            let decoded = block_view::decoded(&heard.block, &self.calibration);
            let words = decoded
                .and_then(|lines| lines.into_iter().next())
                .map_or_else(|| words_of(heard), |first| first.1);
            let summary = format!("{:<8} {:9} {words}", heard.number, "");
            grid.write(row, 0, Ink::Label, &summary);
            grid.write(row, MARGIN, check_ink(heard), &heard.block.check.to_string());
        }
    }
}

fn words_of(heard: &Heard) -> String {
    Vec::from_iter(ips::as_text(&heard.block.data).split_whitespace()).join(" ")
}

fn check_ink(heard: &Heard) -> Ink {
    match heard.block.check {
        Check::Good => Ink::Phosphor,
        Check::Absent => Ink::Notice,
        Check::Bad => Ink::Alarm,
    }
}

fn draw_columns(grid: &mut Grid, rows: Range<usize>, columns: usize, entries: &[String]) {
    let width = (grid.columns() + 1) / columns;
    for (column, entries) in entries.chunks(rows.len().max(1)).take(columns).enumerate() {
        for (row, entry) in rows.clone().zip(entries) {
            let entry: String = entry.chars().take(width - 1).collect();
            grid.write(row, column * width, Ink::Phosphor, &entry);
        }
    }
}

fn draw_links(grid: &mut Grid, row: usize, session: &Session, station: &Station) {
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
    let is_wide = grid.columns() >= WIDE;
    let width = if is_wide { BAR_WIDTH / 2 } else { BAR_WIDTH };
    let link = |label: &str, (done, of): (usize, usize), state: &str| {
        let bar = "#".repeat((done * width / of.max(1)).min(width));
        format!("{label:MARGIN$}[{bar:.<width$}] {state}")
    };
    let received = (station.incoming().unwrap_or(0), BLOCK_LEN);
    let down = link("Downlink", received, &readout::downlink_state(station, session.machine()));
    let up = link("Uplink", share, &state);
    if is_wide {
        let room = grid.columns() - DOWNLINK_WIDTH - 1;
        grid.write(row, 0, Ink::Label, &format!("{up:room$.room$} {down}"));
    } else {
        grid.write(row, 0, Ink::Label, &down);
        grid.write(row + 1, 0, Ink::Label, &up);
    }
}
