//! `ipsemu machines`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::Result;
use ipsemu_description::machine_file;

#[derive(Args)]
pub struct Arguments {
    /// A profile to print, or a RON file to check and print
    name: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    match arguments.name {
        Some(name) => {
            output::print_line(disk::find_machine(&name)?.text.trim_end().replace('\t', "    "))
        }
        None => machine_file::builtins().try_for_each(|machine| {
            output::print_line(format!("{:12} {}", machine.name, machine.summary))
        }),
    }
}
