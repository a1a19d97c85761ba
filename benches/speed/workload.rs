//! What is measured, and how a whole machine runs it.

use crate::measure::Sample;
use crate::small_ips32;
use ipsemu::{Emulator, Report, Status};

/// The native engine needs this many rounds of a program to take a measurable time.
const NATIVE_ROUNDS: u32 = 200;
/// They have no built-in IPS, and run the tests' small one.
pub const WIDE_MACHINES: [&str; 2] = ["m3205", "m3205-arm"];
const EXTRA_ROUNDS: u32 = 20;
const IDLE_SECONDS: f64 = 30.0;
const MOST_IDLE_CYCLES: f64 = 3e8;

pub struct Workload {
    pub name: &'static str,
    work: Work,
    /// What the work must leave on the stack.
    pub stack: &'static [i16],
}

enum Work {
    /// A source that defines `RUN ( rounds -- result )`. Only that word is timed.
    Run(&'static str),
    Compile(&'static str),
    Idle,
}

pub const WORKLOADS: [Workload; 4] = [
    Workload {
        name: "recursion",
        work: Work::Run(include_str!("../workloads/recursion.ips")),
        stack: &[6788],
    },
    Workload {
        name: "sieve",
        work: Work::Run(include_str!("../workloads/sieve.ips")),
        stack: &[303],
    },
    Workload {
        name: "compile",
        work: Work::Compile(include_str!("../workloads/compile.ips")),
        stack: &[2025],
    },
    Workload { name: "idle", work: Work::Idle, stack: &[] },
];

/// A machine that has booted and holds the workload's program.
pub struct Ready {
    emulator: Emulator,
    report: Report,
}

impl Ready {
    pub fn hertz(&self) -> f64 {
        self.report.cycles as f64 / self.report.seconds
    }
}

impl Workload {
    pub fn program(&self) -> Option<&'static str> {
        match self.work {
            Work::Run(source) => Some(source),
            Work::Compile(_) | Work::Idle => None,
        }
    }

    pub fn suits(&self, machine: &str) -> bool {
        match machine {
            // A command takes three billion idle cycles, which would drown any work.
            "ihu2" => matches!(self.work, Work::Idle),
            _ => !WIDE_MACHINES.contains(&machine) || self.program().is_some(),
        }
    }

    pub fn prepare(&self, machine: &str) -> Ready {
        let mut emulator = match WIDE_MACHINES.iter().any(|wide| machine.contains(wide)) {
            true => Emulator::with_image(machine, &small_ips32::threaded()).unwrap(),
            false => Emulator::new(machine).unwrap(),
        };
        let report = emulator.enter(self.program().unwrap_or("")).unwrap();
        assert_eq!(report.status, Status::Ok, "{:?}", report.error);
        Ready { emulator, report }
    }

    /// Every cycle is run, so that the MHz are the processor's.
    pub fn sample(&self, ready: &Ready) -> Sample {
        self.sample_with(ready, false)
    }

    pub fn sample_with(&self, ready: &Ready, idle_skipping: bool) -> Sample {
        let is_native = ["m9097", "m3205"].contains(&ready.report.machine.as_str());
        let rounds = if is_native { NATIVE_ROUNDS } else { 1 };
        self.sample_rounds(ready, idle_skipping, rounds)
    }

    /// The CPU time of some more rounds. As a difference it leaves out the wait for an uplink.
    pub fn seconds_of_extra_rounds(&self, ready: &Ready) -> f64 {
        let seconds = |rounds| self.sample_rounds(ready, true, rounds).seconds;
        seconds(1 + EXTRA_ROUNDS) - seconds(1)
    }

    fn sample_rounds(&self, ready: &Ready, idle_skipping: bool, rounds: u32) -> Sample {
        let mut emulator = ready.emulator.clone();
        emulator.set_idle_skipping(idle_skipping);
        Sample::of(|| {
            let report = match self.work {
                Work::Run(_) => emulator.enter(&format!("{rounds} RUN")),
                Work::Compile(source) => emulator.enter(source),
                Work::Idle => emulator.run_for(IDLE_SECONDS.min(MOST_IDLE_CYCLES / ready.hertz())),
            };
            let report = report.unwrap();
            assert_eq!(report.status, Status::Ok, "{:?}", report.error);
            assert_eq!(report.stack.as_deref(), Some(self.stack));
            report.cycles - ready.report.cycles
        })
    }
}
