//! `ipsemu machines`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::Result;
use ipsemu_description::machine_file::{self, Boot, Group};

const GROUPS: [(Group, &str); 3] = [
    (Group::Spacecraft, "Spacecraft:"),
    (Group::Real, "Real computers:"),
    (Group::Invented, "Machines that never existed in this form:"),
];

#[derive(Args)]
pub struct Arguments {
    /// A profile to print, or a RON file to check and print
    name: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    if let Some(name) = arguments.name {
        let machine = disk::find_machine(&name)?;
        // It may well be meant for other software.
        if machine.boot != Boot::Reset && !machine.has_own_rom() {
            let usual = machine.usual_system().map(|system| machine.check_fit_for(system));
            usual.and_then(Result::err).into_iter().for_each(output::warn);
        }
        return output::print_line(machine.text.trim_end().replace('\t', "    "));
    }
    let machines = Vec::from_iter(machine_file::builtins());
    for (index, (group, heading)) in GROUPS.into_iter().enumerate() {
        let members = machines.iter().filter(|machine| machine.group == group);
        let lines = members.map(|machine| format!("{:12} {}", machine.name, machine.summary));
        let gap = (index > 0).then(String::new);
        gap.into_iter()
            .chain([heading.to_owned()])
            .chain(lines)
            .try_for_each(output::print_line)?;
    }
    Ok(())
}
