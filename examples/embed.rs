//! Embeds a machine: defines a word on the 6502 ground station, and times it.

use ipsemu::{Emulator, Error};

fn main() -> Result<(), Error> {
    let mut machine = Emulator::new("ground-6502")?;
    let before = machine.enter(": FIB DUP 1 > JA? 1 - DUP FIB VERT 1 - FIB + DANN ;")?;
    let after = machine.enter("20 FIB")?;
    match after.error {
        Some(problem) => eprintln!("{problem}"),
        None => println!(
            "{:?} in {} cycles",
            after.stack.unwrap_or_default(),
            after.cycles - before.cycles
        ),
    }
    Ok(())
}
