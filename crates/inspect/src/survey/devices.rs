//! Finds the keyboard and the cassette. When a bit of a status changes, the guest goes on to use
//! that device's data.

use super::laboratory::{Laboratory, bits_of};
use super::wiring::{Entry, at};
use ipsemu_session::discovery::Place;

const REASON: &str = "its data is used once its status changes";
const KEY_STATUS: &str = "a polled status: a key waits";

impl Laboratory<'_> {
    /// A status rests at 1 if the guest then leaves some other register alone.
    pub fn find_resting_levels(&mut self) {
        let inputs =
            Vec::from_iter(self.inputs.keys().copied().filter(|&input| bits_of(input).len() > 1));
        for input in inputs {
            let is_quieter = self.used_with(input, 0xFF).is_some_and(|used| {
                used.len() < self.registers.len()
                    && used.keys().all(|place| self.registers.contains_key(place))
                    && used.contains_key(&input)
            });
            let mut copy = self.clone();
            copy.inputs.insert(input, 0xFF);
            if is_quieter && copy.settle() {
                *self = copy;
            }
        }
    }

    /// Returns them in RON. `before_ticks` are the inputs that were read even without a timer.
    pub fn find_devices(
        &mut self,
        before_ticks: &[Place],
        evidence: &mut Vec<String>,
    ) -> Vec<(String, &'static str)> {
        let mut devices = Vec::new();
        for (status, rest) in self.inputs.clone() {
            if self.roles.contains_key(&status)
                || !self.registers.contains_key(&status)
                || self.revealed_by(status, 0xFF).is_empty()
            {
                continue;
            }
            // A serial keyboard is strobed, and any other device is read.
            let is_flag = matches!(status, Place::Flag(_));
            let data = |bit: u8| {
                self.revealed_by(status, 1 << bit)
                    .into_iter()
                    .find(|(_, uses)| (uses.reads == 0) == is_flag)
            };
            let Some((bit, (data, uses))) = bits_of(status).find_map(|bit| Some((bit, data(bit)?)))
            else {
                continue;
            };
            let is_written = self.registers[&status].writes > 0;
            let (first, second, is_plain) = (at(status), at(data), (bit, rest) == (0, 0));
            let (entries, role) = match status {
                _ if is_written && is_plain && !before_ticks.contains(&status) => {
                    self.roles.insert(status, "the cassette's status and motors");
                    (
                        vec![format!("Cassette(control: {first}, data: {second})")],
                        "the cassette's data",
                    )
                }
                _ if self.roles.values().any(|role| *role == KEY_STATUS) => continue,
                Place::Flag(line) => (
                    vec![format!("SerialKeyboard(flag: {line}, strobe: {second})")],
                    "the strobe for a key's next bit",
                ),
                _ if is_plain => {
                    let kind = if self.wiring.cpu.entry == Entry::Am1601 {
                        "PcKeyboard"
                    } else {
                        "Keyboard"
                    };
                    (vec![format!("{kind}(status: {first}, data: {second})")], "a key")
                }
                _ => {
                    let level = if rest == 0 { "high" } else { "low" };
                    (
                        vec![
                            format!("Keyboard(data: {second})"),
                            format!("Status(at: {first}, {level}: {{KeyWaits: {bit}}})"),
                        ],
                        "a key",
                    )
                }
            };
            self.roles.entry(status).or_insert(KEY_STATUS);
            self.roles.insert(data, role);
            self.registers.insert(data, uses);
            devices.extend(entries.into_iter().map(|entry| (entry, REASON)));
            let signal =
                if is_flag { status.to_string() } else { format!("bit {bit} of {status}") };
            evidence.push(format!(
                "It uses {data} only once {signal} is {}, so that looks like {role}.",
                !rest & 1
            ));
        }
        devices
    }
}
