//! Which machines a source with machine code was written for.

use ipsemu_base::source::Source;
use ipsemu_description::{firmware, machine_file};
use std::collections::BTreeSet;

/// Mnemonics that only this processor's assembler has.
const TELLTALES: [(&str, [&str; 4]); 4] = [
    ("1802", ["PLO", "PHI", "GLO", "GHI"]),
    ("8080", ["MVI", "LXI", "DAD", "XCHG"]),
    ("6502", ["TAY", "TYA", "TXA", "0@Y"]),
    ("ARM", ["LDR", "LDRB", "STRB", "ORR"]),
];
const FEWEST_TELLTALES: usize = 2;

/// The processor of its `CODE` words, and the machines whose built-in IPS has the most of its words.
pub fn needs_of(source: &Source) -> Option<String> {
    let in_order = Vec::from_iter(source.loose_words());
    let words = BTreeSet::from_iter(in_order.iter().map(String::as_str));
    words.contains("CODE").then_some(())?;
    let used =
        |mnemonics: &[&str; 4]| mnemonics.iter().filter(|word| words.contains(*word)).count();
    let (processor, mnemonics) = TELLTALES.iter().max_by_key(|(_, mnemonics)| used(mnemonics))?;
    (used(mnemonics) >= FEWEST_TELLTALES).then_some(())?;
    let machines =
        machine_file::builtins().filter(|machine| machine.datasheet.family == *processor);
    let scores = Vec::from_iter(machines.filter_map(|machine| {
        let system = firmware::system(&machine, false).ok()?;
        Some((words.iter().filter(|word| system.defines(word)).count(), machine.name))
    }));
    let best = scores.iter().map(|(score, _)| *score).max()?;
    let names =
        Vec::from_iter(scores.into_iter().filter(|(score, _)| *score == best).map(|it| it.1));
    let brings_assembler =
        in_order.array_windows().any(|[colon, name]| colon.starts_with(':') && name == "CODE");
    let assembler =
        if brings_assembler { "it brings its own assembler" } else { "it needs --assembler" };
    Some(format!(
        "it has machine code for the {processor}, and {assembler}. The IPS of {} has the most of its words; choose one with -m",
        names.join(" or ")
    ))
}
