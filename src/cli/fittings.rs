//! The files behind a machine's flash and camera.

use crate::description::{self, Description};
use crate::error::{Error, Result};
use crate::frontend::flash_file::FlashFile;
use crate::frontend::scene_file;
use crate::machine::Machine;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct Fittings {
    /// IHU-2's flash: read at the start if FILE exists, and written back if it changes
    #[arg(long, value_name = "FILE")]
    pub flash: Option<PathBuf>,
    /// Start the IPS that is in the flash, with one block from the station
    #[arg(long, requires = "flash", conflicts_with_all = ["image", "english", "load_state"])]
    pub from_flash: bool,
    /// What IHU-2's camera sees: a PNG, or 512 x 512 bytes of grey [default: a test card]
    #[arg(long, value_name = "FILE")]
    camera: Option<PathBuf>,
}

fn require(machine: &Description, role: &str) -> Result<()> {
    let has_it = |machine: &Description| machine.roles.contains(&role);
    if has_it(machine) {
        return Ok(());
    }
    let others: Vec<_> = description::builtins().filter(has_it).map(|other| other.name).collect();
    let cause = format!("this machine has no {role}; try -m {}", others.join(" or "));
    Err(Error::at(&machine.name, cause))
}

impl Fittings {
    pub fn fit(&self, machine: &mut Machine, flash: Option<&mut FlashFile>) -> Result<()> {
        if let Some(path) = &self.camera {
            require(machine.description(), "camera")?;
            machine.peripherals_mut().scene = scene_file::read(path)?;
        }
        flash.map_or(Ok(()), |file| {
            require(machine.description(), "flash")?;
            file.fit(machine)
        })
    }
}
