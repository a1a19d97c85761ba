//! `ipsemu compare`

use super::exit_code;
use super::launch::{Input, Limits};
use crate::host::interruption::Interruption;
use crate::host::long_run::LongRun;
use crate::host::{disk, headless, output, run_outputs};
use clap::{ArgMatches, Args};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_description::firmware;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_inspect::compare::{self, ComparedRun};
use ipsemu_inspect::lockstep::{self, Comparison};
use ipsemu_session::operator::{Session, Status, machines_for};
use ipsemu_session::run::{self, Span};
use serde::Serialize;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu compare -f sieve.ips
  ipsemu compare -m m9097=M-bin -m ihu-ao40=IPS-D3A.SRC -e \"1 0 /MOD\"
  ipsemu compare M-bin -f TAK.IPS --lockstep";

const DIFFERENT: u8 = 1;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Arguments {
    /// The image for every machine that is given none of its own [default: the built-in IPS]
    image: Option<PathBuf>,
    /// A machine, with its own image after "=" (nothing after it: the built-in IPS); repeatable
    /// [default: every machine that can run IMAGE]
    #[arg(short, long, value_name = "NAME|FILE.ron[=IMAGE]")]
    machine: Vec<String>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limits: Limits,
    /// Compare the pseudo-PC, both stacks and memory after every IPS word
    #[arg(long, help_heading = None)]
    lockstep: bool,
    /// Print the result as one JSON object
    #[arg(long, help_heading = None)]
    json: bool,
}

struct Entrant {
    label: String,
    machine: Description,
    image: Option<Image>,
}

#[derive(Serialize)]
struct ComparisonJson<'a> {
    agree: bool,
    differences: &'a [String],
    machines: Vec<crate::Report>,
    lockstep: Option<&'a Comparison>,
}

impl Arguments {
    fn entrants(&self) -> Result<Vec<Entrant>> {
        let common = self.image.as_deref().map(disk::image).transpose()?;
        output::note(common.as_ref().and_then(Image::system));
        let with_common = |machine: Description| Entrant {
            label: machine.name.clone(),
            machine,
            image: common.clone(),
        };
        if self.machine.is_empty() {
            // Without an image, lockstep takes the machines that share the built-in M-9097 one.
            let default = || firmware::system(&disk::find_machine("m9097")?, false);
            let shared = common.clone().map(Ok).or(self.lockstep.then(default)).transpose()?;
            let machines: Vec<_> = shared.map_or_else(
                || machine_file::builtins().filter(firmware::has_system).collect(),
                |image| machines_for(&image).collect(),
            );
            let can_assemble =
                |machine: &Description| !self.input.assembler || !machine.datasheet.is_native;
            let keeps_step =
                |machine: &Description| !self.lockstep || !needs_a_running_uart(machine);
            return Ok(machines
                .into_iter()
                .filter(can_assemble)
                .filter(keeps_step)
                .map(with_common)
                .collect());
        }
        let entrant = |choice: &String| match choice.split_once('=') {
            None => {
                Ok(Entrant { label: choice.clone(), ..with_common(disk::find_machine(choice)?) })
            }
            Some((machine, image)) => Ok(Entrant {
                label: choice.trim_end_matches('=').to_owned(),
                machine: disk::find_machine(machine)?,
                image: (!image.is_empty()).then(|| disk::image(Path::new(image))).transpose()?,
            }),
        };
        self.machine.iter().map(entrant).collect()
    }

    fn check_one_image(&self, entrants: &[Entrant]) -> Result<()> {
        let image = |entrant: &Entrant| {
            entrant.image.clone().map_or_else(|| firmware::system(&entrant.machine, false), Ok)
        };
        if let Some(Entrant { label, .. }) =
            entrants.iter().find(|entrant| needs_a_running_uart(&entrant.machine))
        {
            let cause = "--lockstep stops the devices' own clocks, but this machine's IPS needs its UART to run; compare it without";
            return Err(Error::unsupported(label, cause));
        }
        let first = image(&entrants[0])?;
        for other in &entrants[1..] {
            if image(other)?.bytes != first.bytes || first.dialect().is_none() {
                let (a, b) = (&entrants[0].label, &other.label);
                return Err(ErrorKind::Usage.because(format!(
                    "--lockstep needs one IPS image on every machine, and {a} and {b} do not have that"
                )));
            }
        }
        Ok(())
    }
}

/// As its clock, or for its terminal.
fn needs_a_running_uart(machine: &Description) -> bool {
    ["Acia", "SerialPort", "TapePort"].iter().any(|kind| machine.has_device(kind))
}

/// The user's side of a comparison that may take long.
struct Watch {
    interruption: Interruption,
    long_run: LongRun,
    limit: f64,
}

impl Watch {
    fn goes_on(&self, label: &str, seconds: f64) -> bool {
        self.long_run.tell_time(label, seconds, self.limit);
        !self.interruption.has_come()
    }
}

fn run_alone(
    label: String,
    mut session: Session,
    span: Span,
    watch: &Watch,
) -> Result<ComparedRun> {
    let mut banner = None;
    let ending = run::run(&mut session, span, |session, _| {
        if banner.is_none() && session.has_booted() {
            banner = compare::banner(session);
        }
        Ok(watch.goes_on(&label, session.machine().seconds()))
    })?;
    run_outputs::close_guest_files(session.machine_mut())?;
    Ok(ComparedRun::new(label, headless::report(&session, ending, &watch.interruption), banner))
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let (actions, entrants) = (arguments.input.actions(matches)?, arguments.entrants()?);
    if let (true, Some(path)) = (entrants.is_empty(), &arguments.image) {
        return Err(Error::unsupported(
            path.display(),
            "no machine runs this image; ipsemu info says what it is",
        ));
    }
    if entrants.len() < 2 {
        return Err(ErrorKind::Usage
            .because("a comparison needs two machines; name them with -m, or with -m NAME=IMAGE"));
    }
    if arguments.lockstep {
        arguments.check_one_image(&entrants)?;
    }
    let (mut labels, mut sessions) = (Vec::new(), Vec::new());
    for Entrant { label, machine, image } in entrants {
        let mut session = arguments.input.setup(Some(machine), image, &actions)?.start()?;
        session.machine_mut().connect_folder(Some(arguments.input.folder()?));
        arguments.input.queue(&mut session, &actions)?;
        labels.push(label);
        sessions.push(session);
    }
    let span = arguments.limits.span();
    let watch = Watch {
        interruption: Interruption::watch()?,
        long_run: LongRun::begin(),
        limit: span.limit,
    };
    watch.interruption.allow_giving_up();
    let in_step =
        || lockstep::run(&mut sessions, span, &|seconds| watch.goes_on("the lockstep", seconds));
    let lockstep = arguments.lockstep.then(in_step);
    let outcome = |(index, (label, mut session)): (usize, (String, Session))| match &lockstep {
        Some(lockstep) => {
            run_outputs::close_guest_files(session.machine_mut())?;
            Ok(ComparedRun::new(
                label,
                headless::report(&session, lockstep.endings[index].clone(), &watch.interruption),
                None,
            ))
        }
        None => run_alone(label, session, span, &watch),
    };
    let outcomes =
        labels.into_iter().zip(sessions).enumerate().map(outcome).collect::<Result<Vec<_>>>()?;
    if watch.interruption.has_come() {
        return Ok(exit_code::INTERRUPTED);
    }
    let differences = match lockstep
        .as_ref()
        .and_then(|lockstep| Some((lockstep.difference.as_ref()?, lockstep.words)))
    {
        Some((difference, words)) => vec![difference.lines(words).join("\n")],
        None => compare::differences(&outcomes),
    };
    let machines: Vec<_> =
        outcomes.iter().map(|outcome| crate::Report::of(outcome.report.clone())).collect();
    let summary = ComparisonJson {
        agree: differences.is_empty(),
        differences: &differences,
        machines,
        lockstep: lockstep.as_ref(),
    };
    if arguments.json {
        output::print_json(&summary)?
    } else {
        print(&summary, &outcomes)?
    }
    Ok(match outcomes[0].report.status {
        _ if !summary.agree => DIFFERENT,
        status @ (Status::Timeout | Status::Fault) => exit_code::of(status),
        _ => 0,
    })
}

fn print(summary: &ComparisonJson, outcomes: &[ComparedRun]) -> Result<()> {
    // After a difference in lockstep, the machines have not finished and have no results.
    if summary.lockstep.is_none_or(|lockstep| lockstep.difference.is_none()) {
        compare::table(outcomes).into_iter().try_for_each(output::print_line)?;
    }
    summary.differences.iter().try_for_each(output::print_line)?;
    match summary.lockstep {
        _ if !summary.agree => output::print_line("the machines differ"),
        Some(lockstep) => {
            output::print_line(format!("the machines agree after each of {} words", lockstep.words))
        }
        None => output::print_line("the machines agree"),
    }
}
