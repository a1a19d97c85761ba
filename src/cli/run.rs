//! `ipsemu run`

use super::exit_code;
use super::launch::{Input, Limits};
use super::start::Start;
use super::telemetry::calibration;
use crate::host::choice::{self, Ui};
use crate::host::flash_file::FlashFile;
use crate::host::live_sound::LiveSound;
use crate::host::output;
use crate::host::run_outputs::{Destinations, RunOutputs};
use crate::host::serial_port::HostPort;
use crate::host::{headless, interactive};
use clap::{ArgMatches, Args};
use ipsemu_base::error::Result;
use ipsemu_board::peripherals::SerialLine;
use ipsemu_board::peripherals::serial::LineFormat;
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::discovery::waiting_on;
use ipsemu_session::operator::Session;
use ipsemu_session::run::report;
use ipsemu_ui::{Departure, Frontend, Options};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  ipsemu run -m ground-8080 -f clock.ips
  ipsemu run M-bin -f TRIG.IPS -e \"3000 4000 R>P\" --json
  ipsemu run IPS_C4E.IPS O10_META.IPS -f P3A_OPS.IPS
  ipsemu run -m ihu-ao10 -e \"125 -20 *\" --headless --downlink beacon.wav
  ipsemu run -m trs-80 --rom level2.rom --wait SIZE? --type '\\r' --wait READY --headless";

/// Emulated seconds in a real one; `None` is as fast as can be.
#[derive(Clone, Copy)]
struct Speed(Option<f64>);

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    start: Start,
    #[command(flatten)]
    input: Input,
    /// The front end [default: window if built in and a display exists, else terminal on a tty,
    /// else headless]
    #[arg(long, help_heading = "The front end")]
    ui: Option<Ui>,
    /// Short for --ui headless
    #[arg(long, help_heading = "The front end", conflicts_with = "ui")]
    headless: bool,
    /// Headless, with the result as one JSON object
    #[arg(long, help_heading = "The front end")]
    json: bool,
    #[command(flatten)]
    limits: Limits,
    /// Emulated seconds in a real one [default: 1 when interactive or with --serial, else max]
    #[arg(long, value_name = "N|max", value_parser = speed)]
    speed: Option<Speed>,
    /// Wait for booting, tapes and commands in real time, instead of fast-forwarding
    #[arg(long)]
    authentic: bool,
    /// Run every pass of an idle loop. It changes only the speed, and is for measuring that
    #[arg(long)]
    no_idle_skip: bool,
    /// Connect the guest's UART or AUX words to this serial port or pty; "pty" makes a new pty
    #[arg(long, help_heading = "The serial port", value_name = "PATH|pty")]
    serial: Option<PathBuf>,
    /// That port's rate, or rate, parity, data and stop bits [default: the UART's, else 9600,N,8,1]
    #[arg(long, help_heading = "The serial port", value_name = "FORMAT", requires = "serial")]
    serial_format: Option<LineFormat>,
    /// The names and units in which the command station shows telemetry [default: built in]
    #[arg(long, help_heading = "The front end", value_name = "FILE.ron")]
    calibration: Option<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
    /// Type letters in upper case
    #[arg(long, help_heading = "The front end")]
    caps: bool,
}

fn speed(text: &str) -> std::result::Result<Speed, &'static str> {
    match text.parse() {
        _ if text == "max" => Ok(Speed(None)),
        Ok(factor @ 0.01..=1e6) => Ok(Speed(Some(factor))),
        _ => Err("expected max, or a factor from 0.01 to 1000000"),
    }
}

/// A machine with its input queued.
struct Started {
    session: Session,
    flash: Option<FlashFile>,
    resumed: bool,
    live: Vec<LiveSound>,
}

impl Arguments {
    fn switch_on(&self, matches: &ArgMatches) -> Result<Started> {
        let mut files = self.start.sort_files()?;
        let actions = files.actions(&self.input, matches)?;
        let live = files.listen(&self.start)?;
        let resumed = files.has_snapshot();
        let (mut session, flash) = self.start.session(files, &self.input, &actions)?;
        self.input.queue(&mut session, &actions)?;
        session.machine_mut().set_idle_skipping(!self.no_idle_skip);
        Ok(Started { session, flash, resumed, live })
    }

    fn open_port(&self, session: &Session) -> Result<Option<HostPort>> {
        let open = |path| {
            session.machine().description().require::<SerialLine>(
                "serial port",
                "the M-9097 machines, ihu2 and those with a terminal do",
            )?;
            HostPort::open(path, self.serial_format)
        };
        self.serial.as_deref().map(open).transpose()
    }

    fn run_headless(&self, mut session: Session, mut outputs: RunOutputs) -> Result<u8> {
        let speed = |outputs: &RunOutputs, session: &Session| {
            self.speed.map_or(outputs.needs_real_time(session).then_some(1.0), |speed| speed.0)
        };
        outputs.interruption.allow_giving_up();
        let report = headless::run(&mut session, &mut outputs, self.limits.span(), speed);
        // A signal ends live sound, and what the guest has made of that is still shown.
        let (interrupted, has_listened) = (outputs.is_interrupted(), !outputs.live.is_empty());
        let display = report.as_ref().map_or(&[][..], |report| &report.display);
        let finished = outputs.finish(&mut session, display);
        let report = report?;
        if interrupted {
            if has_listened {
                headless::print(&report, self.json)?;
            }
            return finished.map(|()| exit_code::INTERRUPTED);
        }
        headless::print(&report, self.json)?;
        let is_plain_program =
            session.dialect().is_none() && session.guest().system().finding.is_none();
        if is_plain_program && report.error.is_none() {
            waiting_on(session.machine()).into_iter().for_each(output::warn);
        }
        finished.map(|()| exit_code::of(report.status))
    }

    fn run_interactive(
        &self,
        mut frontend: Box<dyn Frontend>,
        mut session: Session,
        mut outputs: RunOutputs,
        calibration: Calibration,
        resumed: bool,
        matches: &ArgMatches,
    ) -> Result<u8> {
        outputs.announce_port();
        let restart = || self.switch_on(matches).map(|started| started.session);
        let options = Options {
            speed: self.speed.map_or(Some(1.0), |speed| speed.0),
            authentic: self.authentic,
            capitals: self.caps,
            resumed,
        };
        // Even a bug of ours must not cost the user's work.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            interactive::run(
                frontend.as_mut(),
                &mut session,
                &mut outputs,
                options,
                calibration,
                &restart,
            )
        }));
        // Warnings need the terminal back.
        drop(frontend);
        let display = report::display(&session, session.guest());
        let finished = outputs.finish(&mut session, &display);
        let exit = outcome.unwrap_or_else(|bug| panic::resume_unwind(bug));
        Ok(match finished.and(exit)? {
            Departure::Quit => 0,
            Departure::Interrupted => exit_code::INTERRUPTED,
        })
    }
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<u8> {
    let Started { mut session, flash, resumed, live } = arguments.switch_on(matches)?;
    let calibration = calibration(arguments.calibration.as_deref())?;
    let port = arguments.open_port(&session)?;
    let mut outputs = RunOutputs::open(
        arguments.destinations.clone(),
        flash,
        arguments.input.folder()?,
        &session,
        resumed,
    )?;
    outputs.live = live;
    port.into_iter().for_each(|port| outputs.connect(port, &mut session));
    let is_headless = arguments.headless || arguments.json;
    match choice::open(is_headless.then_some(Ui::Headless).or(arguments.ui))? {
        Some(frontend) => {
            arguments.run_interactive(frontend, session, outputs, calibration, resumed, matches)
        }
        None => arguments.run_headless(session, outputs),
    }
}
