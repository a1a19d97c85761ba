//! The files behind a machine's flash and camera.

use crate::host::disk;
use crate::host::flash_file::FlashFile;
use clap::Args;
use ipsemu_base::error::Result;
use ipsemu_board::devices::{FlashChips, Scene};
use ipsemu_board::peripherals::Peripheral;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_session::machine::Machine;
use ipsemu_ui::picture::scene;
use std::path::PathBuf;

#[derive(Args)]
pub struct FlashAndCamera {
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

fn require<P: Peripheral>(machine: &Description, noun: &str) -> Result<()> {
    if machine.offers::<P>() {
        return Ok(());
    }
    let others: Vec<_> =
        machine_file::builtins().filter(Description::offers::<P>).map(|other| other.name).collect();
    machine.require::<P>(noun, &format!("try -m {}", others.join(" or ")))
}

impl FlashAndCamera {
    pub fn fit(&self, machine: &mut Machine, flash: Option<&mut FlashFile>) -> Result<()> {
        if let Some(path) = &self.camera {
            require::<Scene>(machine.description(), "camera")?;
            let picture = scene::read(disk::open(path)?)?;
            if let Some(scene) = machine.peripheral_mut::<Scene>() {
                *scene = picture;
            }
        }
        flash.map_or(Ok(()), |file| {
            require::<FlashChips>(machine.description(), "flash")?;
            file.fit(machine)
        })
    }
}
