//! Prints a series in the form that was asked for: all at once, or block by block as it is heard.

use super::Arguments;
use crate::host::output;
use ipsemu_base::error::Result;
use ipsemu_radio::telemetry::{Content, Messages, Record, Stamp};
use ipsemu_ui::telemetry_text::csv::Csv;
use ipsemu_ui::telemetry_text::json::Json;
use ipsemu_ui::telemetry_text::{Listing, table};

const LINES_AT_ONCE: usize = 256;

pub struct Printer<'a> {
    arguments: &'a Arguments,
    is_live: bool,
    table: table::Table,
    csv: Csv,
    json: Json,
    messages: Messages,
    /// How many blocks of a stream have been dealt with, and the last time that one has told.
    followed: usize,
    time: Option<Stamp>,
    has_message: bool,
    has_checked_channels: bool,
}

fn print(lines: &[String]) -> Result<()> {
    lines.chunks(LINES_AT_ONCE).try_for_each(|lines| output::print_line(lines.join("\n")))
}

impl<'a> Printer<'a> {
    pub fn new(arguments: &'a Arguments, is_live: bool) -> Self {
        let (csv, json, messages) = Default::default();
        Self {
            arguments,
            is_live,
            table: table::Table::of_blocks(),
            csv,
            json,
            messages,
            followed: 0,
            time: None,
            has_message: false,
            has_checked_channels: false,
        }
    }

    fn is_for_programs(&self) -> bool {
        self.arguments.csv || self.arguments.json
    }

    /// A plot or the files take the table's place, unless there is a pass to watch.
    fn is_quiet(&self) -> bool {
        let Arguments { plot, files, messages, .. } = self.arguments;
        (plot.is_some() || files.is_some())
            && !(self.is_for_programs() || *messages || self.is_live)
    }

    fn lines(
        &mut self,
        listing: &Listing,
        record: &Record,
        time: Option<Stamp>,
    ) -> Result<Vec<String>> {
        let Arguments { csv, json, messages, block, .. } = self.arguments;
        if *messages {
            let Some(text) = self.messages.if_new(&record.content) else { return Ok(Vec::new()) };
            self.has_message = true;
            if !json {
                return Ok(table::message(record, time, text));
            }
        }
        let is_single = block.as_ref().is_some_and(|wanted| wanted.start() == wanted.end());
        Ok(match &record.content {
            _ if *json => vec![self.json.block(listing, record)?],
            _ if *csv => self.csv.block(listing, record),
            Content::Readings(readings) if is_single => table::details(listing, readings),
            Content::Memory(dump) if is_single => {
                [self.table.block(listing, record), table::memory(&dump.bytes)].concat()
            }
            _ => self.table.block(listing, record),
        })
    }

    /// Prints the blocks that a stream has brought since the last call.
    pub fn follow(&mut self, listing: &Listing) -> Result<()> {
        for record in &listing.log.records[self.followed..] {
            self.followed += 1;
            self.time = record.content.stamp().or(self.time);
            if record.content.readings().is_some() && !self.has_checked_channels {
                self.has_checked_channels = true;
                listing.check_chosen()?;
            }
            let is_in_period = self.time.is_some_and(|time| listing.period.contains(&time));
            if self.arguments.block.as_ref().is_none_or(|wanted| wanted.contains(&record.number))
                && (is_in_period || !self.arguments.picks_blocks_by_time())
                && !self.arguments.events
            {
                print(&self.lines(listing, record, self.time)?)?;
            }
        }
        Ok(())
    }

    fn print_blocks(&mut self, listing: &Listing) -> Result<()> {
        let mut lines = Vec::new();
        for (record, time) in listing.log.records.iter().zip(listing.log.times()) {
            lines.extend(self.lines(listing, record, time)?);
            if lines.len() >= LINES_AT_ONCE {
                print(&std::mem::take(&mut lines))?;
            }
        }
        print(&lines)
    }

    /// Prints all that is not printed yet. `reports` tell of the plot and the files.
    pub fn finish(mut self, listing: &Listing, reports: &[String]) -> Result<()> {
        let Arguments { csv, json, events, messages, files, .. } = self.arguments;
        if self.is_quiet() {
            return print(reports);
        }
        if !self.is_live && !events {
            self.print_blocks(listing)?;
        }
        let mut lines = Vec::new();
        for event in if *events { listing.events() } else { Vec::new() } {
            lines.extend(json.then(|| self.json.event(listing, event)).transpose()?);
            lines.extend(csv.then(|| self.csv.event(listing, event)).into_iter().flatten());
        }
        if *csv && let Some(heading) = self.csv.heading(listing, *events) {
            lines.push(heading);
            output::warn(
                "the CSV has no rows, since there are no readings; --json has every block",
            );
        }
        if self.csv.left_out > 0 {
            output::warn(format!(
                "rows left out, whose spacecraft has other channels: {}; --json has all",
                self.csv.left_out
            ));
        }
        if *messages && !self.has_message {
            output::warn("there is no message");
        }
        if self.is_for_programs() {
            files.iter().flat_map(|_| reports).for_each(output::complain);
            return print(&lines);
        }
        if !messages {
            let carried = listing.log.files().into_iter().filter(|_| files.is_none());
            let carried = carried.map(|file| format!("{}; --files DIR writes it", file.describe()));
            let parts = [table::events(listing), carried.collect(), vec![table::totals(listing)]];
            lines.extend((!events).then(String::new));
            let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            lines.extend(parts.join(&String::new()));
        }
        print(&[&lines, reports].concat())
    }
}
