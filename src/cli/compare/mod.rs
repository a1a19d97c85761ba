//! `ipsemu compare`

mod entrants;
mod results;
mod search;

use super::exit_code;
use super::launch::{Input, Limits};
use super::start::Start;
use crate::host::disk::{self, FileKind};
use crate::host::interruption::Interruption;
use crate::host::long_run::LongRun;
use crate::host::remedies::wording;
use crate::host::run_outputs;
use clap::{ArgAction, ArgMatches, Args};
use entrants::{Entry, Field};
use ipsemu_base::error::Result;
use ipsemu_inspect::compare::lockstep::{self, Steps};
use ipsemu_inspect::compare::{Contestant, Measure};
use ipsemu_ui::picture::cost_chart;
use results::Results;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  ipsemu compare -f sieve.ips
  ipsemu compare IPS-D3A.SRC -f TAK.IPS --lockstep
  ipsemu compare -m ihu-ao40=IPS-D1.SRC -m ground-6502 -f TAK.IPS --time TAK
  ipsemu compare -m ground-z80 -m ground-1802 -f sieve.ips --costs --chart costs.png
  ipsemu compare IPS-F1G.BIN --search";

const MACHINE_HELP: &str = "A machine, with its own image after \"=\" (nothing after it: the \
    built-in IPS); repeatable [default: every machine that can run IMAGE, and the native engine]";

const DIFFERENT: u8 = 1;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("machine", |machine| {
    machine.action(ArgAction::Append).value_name("NAME|FILE.ron[=IMAGE]").help(MACHINE_HELP)
}))]
#[command(mut_arg("flash", |flash| flash.help("IHU-2's flash, which is only read")))]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limits: Limits,
    /// Compare after every IPS word, and stop at the first difference
    #[arg(long, help_heading = None)]
    lockstep: bool,
    /// Count the cycles from each outermost call of WORD to its return
    #[arg(long, help_heading = None, value_name = "WORD", allow_hyphen_values = true)]
    time: Option<String>,
    /// Give the calls and the least, mean and greatest cost of each word on each machine
    #[arg(long, help_heading = None)]
    costs: bool,
    /// Print only the costs, as CSV
    #[arg(long, help_heading = None, requires = "costs", conflicts_with = "json")]
    csv: bool,
    /// Draw the costs as a picture
    #[arg(long, help_heading = None, value_name = "FILE.png")]
    chart: Option<PathBuf>,
    /// After the input, try random programs on each machine, and shrink each disagreement with the
    /// first machine to a line
    #[arg(long, help_heading = None, conflicts_with_all = ["lockstep", "time", "costs", "chart"])]
    search: bool,
    /// How many programs the search tries
    #[arg(long, help_heading = None, value_name = "N", default_value_t = 200, requires = "search")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    programs: u32,
    /// The number from which the search makes its programs
    #[arg(long, help_heading = None, value_name = "N", default_value_t = 1, requires = "search")]
    seed: u64,
    /// Print the result as one JSON object
    #[arg(long, help_heading = None)]
    json: bool,
}

impl Arguments {
    fn field(&mut self, matches: &ArgMatches) -> Result<Field> {
        let named: Vec<String> =
            matches.get_many("machine").into_iter().flatten().cloned().collect();
        let files = self.start.sort_files()?;
        let actions = files.actions(&self.input, matches)?;
        // Each value of `-m` is dealt with for its own machine.
        self.start.machine = None;
        let media = self.start.read(files)?;
        let (start, input, is_lockstep) = (&self.start, &self.input, self.lockstep);
        let measure =
            Measure { timed_word: self.time.clone(), costs: self.costs || self.chart.is_some() };
        Entry { start, input, actions: &actions, named: &named, is_lockstep }.field(
            &media,
            self.limits.span(),
            &measure,
        )
    }
}

pub fn run(mut arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let Field { mut contestants, has_one_image } = arguments.field(matches)?;
    arguments.chart.iter().try_for_each(|path| disk::claim(path, FileKind::PICTURE))?;
    let (interruption, long_run) = (Interruption::watch()?, LongRun::begin());
    interruption.allow_giving_up();
    let limit = arguments.limits.span().limit;
    let supervisor = |label: &str, seconds| {
        long_run.tell_time(label, seconds, limit);
        !interruption.has_come()
    };
    let is_held = has_one_image && lockstep::can_hold_clocks(&contestants);
    let steps = if is_held { Steps::EveryWord } else { Steps::Program };
    let lockstep = arguments.lockstep.then(|| lockstep::run(&mut contestants, steps, &supervisor));
    for contestant in &mut contestants {
        if lockstep.is_none() {
            contestant.run(&supervisor);
        }
        run_outputs::close_guest_files(contestant.session.machine_mut())?;
    }
    if arguments.search && !interruption.has_come() {
        let plan = (arguments.seed, arguments.programs);
        return search::run(contestants, plan, arguments.json, &interruption, &long_run);
    }
    let finish = |contestant: Contestant| {
        let mut outcome = contestant.outcome(&|| interruption.has_come());
        outcome.report.error = outcome.report.error.map(|problem| problem.worded(wording));
        outcome
    };
    let results = Results::of(contestants.into_iter().map(finish).collect(), lockstep);
    drop(long_run);
    if interruption.has_come() {
        return Ok(exit_code::INTERRUPTED);
    }
    results.print(&arguments)?;
    if let Some(path) = &arguments.chart {
        disk::write(
            path,
            &cost_chart::png(&results.costs).map_err(|error| error.within(path.display()))?,
        )?;
    }
    Ok(results.exit_code())
}
