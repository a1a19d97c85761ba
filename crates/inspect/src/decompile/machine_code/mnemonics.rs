//! The names of opcodes, read from the source of the assembler that `--assembler` loads.

use ipsemu_base::ips;
use ipsemu_description::firmware;
use ipsemu_description::image::Dialect;
use ipsemu_session::guest::Guest;
use std::collections::HashMap;

/// For each defining word its numbers and names, from phrases such as `#76 $PLAIN HLT`.
pub struct Mnemonics(HashMap<String, Vec<(u32, String)>>);

impl Mnemonics {
    /// `None` if we have no assembler for this machine.
    pub fn of(guest: &Guest, dialect: Dialect) -> Option<Self> {
        let machine = guest.machine.description();
        let assembler = |system| firmware::assembler(machine, system, dialect, |_| true, &[]).ok();
        // A system that is too broken to load an assembler still reads best in mnemonics.
        let sources = assembler(guest.system()).or_else(|| assembler(machine.usual_system()?));
        let mut words = Vec::new();
        for source in sources? {
            let mut scanner = source.scanner();
            words.extend(std::iter::from_fn(|| Some(scanner.word().ok()??.text)));
        }
        let (constant, mut made) = (dialect.spell("KON"), HashMap::<_, Vec<_>>::new());
        for [number, definer, name] in words.array_windows() {
            let definer = if *definer == constant { "KON" } else { definer };
            if let Some(number) = ips::wide_number(number) {
                made.entry(definer.to_owned()).or_default().push((number, name.clone()));
            }
        }
        Some(Self(made))
    }

    /// The mnemonic that `definer` has made of this opcode.
    pub fn name(&self, definer: &str, opcode: impl Into<u32>) -> Option<&str> {
        let opcode = opcode.into();
        self.made_by(definer).find(|found| found.0 == opcode).map(|found| found.1)
    }

    pub fn made_by(&self, definer: &str) -> impl Iterator<Item = (u32, &str)> {
        self.0.get(definer).into_iter().flatten().map(|(number, name)| (*number, name.as_str()))
    }

    pub fn constant(&self, name: &str) -> Option<u32> {
        self.made_by("KON").find(|found| found.1 == name).map(|found| found.0)
    }
}
