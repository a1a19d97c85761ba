//! `cargo bench`: every workload on every machine, and the ground machines against the bare crates.
//!
//! Arguments select the rows whose names contain them all: `cargo bench -- sieve z80`.

mod bare;
mod flight;
mod lockstep;
mod measure;
mod siblings;
#[path = "../../tests/small_ips32/mod.rs"]
mod small_ips32;
mod workload;

use bare::GROUND_MACHINES;
use measure::{Sample, median};
use workload::{WIDE_MACHINES, WORKLOADS, Workload};

const MACHINES: [&str; 20] = include!("../../tests/data/machines.rs");
const SAMPLES: usize = 5;
/// The two sides of a ratio take turns, so that a change of load meets both.
const PAIRS: usize = 15;

fn main() {
    let filters: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |row: &str| filters.iter().all(|filter| row.contains(filter));

    println!("{:32}{:>10}{:>10}", "", "CPU ms", "MHz");
    for machine in MACHINES.into_iter().chain(WIDE_MACHINES) {
        for workload in WORKLOADS.iter().filter(|workload| workload.suits(machine)) {
            let row = format!("{machine} {}", workload.name);
            if is_wanted(&row) {
                println!("{row:32}{}", speed(machine, workload));
            }
        }
    }

    println!("\n{:32}{:>10}{:>10}", "", "gain", "x real");
    for machine in MACHINES {
        for workload in WORKLOADS.iter().filter(|workload| workload.suits(machine)) {
            let row = format!("{machine} {} skipping", workload.name);
            if is_wanted(&row) {
                println!("{row:32}{}", skipping(machine, workload));
            }
        }
    }

    println!("\n{:32}{:>10}{:>10}{:>10}", "", "MHz", "bare MHz", "ratio");
    for machine in &GROUND_MACHINES {
        for workload in WORKLOADS.iter().filter(|workload| workload.program().is_some()) {
            let row = format!("{} {} ratio", machine.name, workload.name);
            if is_wanted(&row) {
                println!("{row:32}{}", ratio(machine, workload));
            }
        }
    }

    println!("\n{:32}{:>10}{:>10}{:>10}", "", "MHz", "bare MHz", "more time");
    let row = "ihu-ao13 model";
    if is_wanted(row) {
        println!("{row:32}{}", flight::cost());
    }

    println!("\n{:32}{:>10}", "", "ratio");
    for workload in WORKLOADS.iter().filter(|workload| workload.program().is_some()) {
        for machine in siblings::WITH_WAIT_STATES {
            let row = format!("{machine} {} waits", workload.name);
            if is_wanted(&row) {
                println!(
                    "{row:32}{:10.2} of the time",
                    siblings::cost_of_wait_states(machine, workload)
                );
            }
        }
        let pair @ [machine, sibling] = siblings::ARMS;
        let row = format!("{machine} {} sibling", workload.name);
        if is_wanted(&row) {
            println!("{row:32}{:10.2} of {sibling}'s time", siblings::time_ratio(pair, workload));
        }
        for pair @ [machine, sibling] in siblings::REWIRED {
            let row = format!("{machine} {} sibling", workload.name);
            if is_wanted(&row) {
                println!("{row:32}{:10.2} of {sibling}'s MHz", siblings::share(pair, workload));
            }
        }
    }

    println!("\n{:32}{:>10}", "", "M words/s");
    for (partner, steps) in lockstep::PARTNERS {
        for (workload, program) in WORKLOADS.iter().filter_map(|it| Some((it.name, it.program()?)))
        {
            let row = format!("{partner} {workload} lockstep");
            if is_wanted(&row) {
                println!("{row:32}{:10.2}", lockstep::speed(partner, steps, program));
            }
        }
    }
}

fn speed(machine: &str, workload: &Workload) -> String {
    let ready = workload.prepare(machine);
    let samples = [(); SAMPLES].map(|()| workload.sample(&ready));
    let milliseconds = median(samples.map(|sample| sample.seconds * 1e3));
    format!("{milliseconds:10.1}{:10.0}", median(samples.map(Sample::megahertz)))
}

/// How many times as fast idle skipping makes it, and the emulated seconds in one of CPU time.
fn skipping(machine: &str, workload: &Workload) -> String {
    let ready = workload.prepare(machine);
    let pairs = [(); SAMPLES].map(|()| [true, false].map(|on| workload.sample_with(&ready, on)));
    format!(
        "{:10.2}{:10.0}",
        median(pairs.map(|[on, off]| off.seconds / on.seconds)),
        median(pairs.map(|[on, _]| on.megahertz() * 1e6 / ready.hertz())),
    )
}

fn ratio(machine: &bare::GroundMachine, workload: &Workload) -> String {
    let ready = workload.prepare(machine.name);
    let pairs = [(); PAIRS]
        .map(|()| [workload.sample(&ready), machine.sample(workload)].map(Sample::megahertz));
    format!(
        "{:10.0}{:10.0}{:9.0}%",
        median(pairs.map(|[whole, _]| whole)),
        median(pairs.map(|[_, bare]| bare)),
        median(pairs.map(|[whole, bare]| 100.0 * whole / bare)),
    )
}
