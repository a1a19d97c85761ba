//! Machines that should be about as fast as a sibling: the same with wait states, or with its
//! processor wired in another way.

use crate::measure::median;
use crate::workload::Workload;
use ipsemu_description::machine_file;

const PAIRS: usize = 7;
pub const WITH_WAIT_STATES: [&str; 8] = [
    "ground-8080",
    "ground-z80",
    "ground-6502",
    "ground-6800",
    "ground-6809",
    "ground-1802",
    "ihu2",
    "m3205-arm",
];
/// Their IPSs differ, so they are compared by time and not by MHz.
pub const ARMS: [&str; 2] = ["m3205-arm", "ihu2"];
pub const REWIRED: [[&str; 2]; 4] = [
    ["m9097-6502", "ground-6502"],
    ["atari-800xl", "ground-6502"],
    ["trs-80", "ground-z80"],
    ["swtpc-6800", "ground-6800"],
];

/// How many times as long the work takes with one wait state on all of RAM.
pub fn cost_of_wait_states(machine: &str, workload: &Workload) -> f64 {
    let memory = machine_file::find(machine).unwrap().memory.clone();
    let waits = String::from_iter(
        memory
            .regions
            .iter()
            .filter(|it| !it.is_rom())
            .map(|ram| format!("Memory(start: {}, size: {}, cycles: 1),", ram.start, ram.size)),
    );
    let profile = format!("{}/machines/{machine}.ron", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(profile).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("{machine}.ron"));
    let list = "wait_states: [";
    let text =
        if text.contains(list) { text } else { text.replace("boot:", &format!("{list}], boot:")) };
    std::fs::write(&path, text.replace(list, &format!("{list}{waits}"))).unwrap();
    time_ratio([path.to_str().unwrap(), machine], workload)
}

/// How many times as long the first machine takes as the second.
pub fn time_ratio(machines: [&str; 2], workload: &Workload) -> f64 {
    let ready = machines.map(|machine| workload.prepare(machine));
    let seconds = |ready| match ARMS.contains(&machines[1]) {
        true => workload.seconds_of_extra_rounds(ready),
        false => workload.sample(ready).seconds,
    };
    median([(); PAIRS].map(|()| seconds(&ready[0]) / seconds(&ready[1])))
}

/// The first machine's MHz, as a share of the second's.
pub fn share(machines: [&str; 2], workload: &Workload) -> f64 {
    let ready = machines.map(|machine| workload.prepare(machine));
    median(
        [(); PAIRS].map(|()| {
            workload.sample(&ready[0]).megahertz() / workload.sample(&ready[1]).megahertz()
        }),
    )
}
