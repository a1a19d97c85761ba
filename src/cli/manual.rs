//! `ipsemu completions` and `ipsemu man`

use crate::host::output;
use clap::{Args, Command};
use ipsemu_base::error::{Error, ErrorKind, Result};
use std::path::PathBuf;

#[derive(Args)]
#[command(
    after_help = "Example:\n  ipsemu completions bash > ~/.local/share/bash-completion/completions/ipsemu"
)]
pub struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ipsemu man | man -l -\n  ipsemu man --dir ~/.local/share/man/man1"
)]
pub struct Man {
    /// Write a page for every command into DIR
    #[arg(long)]
    dir: Option<PathBuf>,
}

pub fn completions(arguments: Completions, mut command: Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "ipsemu", &mut script);
    output::print_bytes(&script)
}

pub fn man(arguments: Man, command: Command) -> Result<()> {
    if let Some(folder) = arguments.dir {
        let written = std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(command, &folder));
        return written.map_err(|cause| Error::usage(folder.display(), cause));
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(command)
        .render(&mut page)
        .map_err(|cause| ErrorKind::Usage.because(cause))?;
    output::print_bytes(&page)
}
