//! A machine's registers, stacks, chain and memory, as lines of text.

use super::names::Words;
use crate::ips::dictionary::Class;
use crate::ips::{self, primitives};
use crate::machine::{Machine, Pointers};

const CHAIN_POSITIONS: u16 = 8;
const BYTES_PER_ROW: usize = 16;
const DEEPEST_CALLS: usize = 128;
const WIDTH: usize = 78;

pub fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    if items.is_empty() {
        "(empty)".to_owned()
    } else {
        items.iter().map(show).collect::<Vec<_>>().join(" ")
    }
}

/// Fills lines with `items`, two blanks in from the second line on.
pub fn wrapped(items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + item.len() <= WIDTH => *line += &format!(" {item}"),
            Some(_) => lines.push(format!("  {item}")),
            None => lines.push(item),
        }
    }
    lines
}

/// A place in threaded code, as a word and an offset into it.
pub fn place(machine: &Machine, words: &Words, address: u16) -> Option<String> {
    if machine.is_in_chain(address) {
        return Some("the chain".to_owned());
    }
    let word = words.containing(address).filter(|_| address < machine.here())?;
    Some(format!("{}+{}", word.name, address - word.code_field))
}

/// The return stack's cells that hold return addresses, each with the call that it returns behind.
/// Loop counts and other data are told from them by the word that must stand there.
pub fn call_sites<'a>(
    machine: &'a Machine,
    words: &'a Words,
    pointers: Pointers,
) -> impl Iterator<Item = (u16, u16)> + 'a {
    let cells = (pointers.return_stack..machine.description().ips.return_stack_base)
        .step_by(2)
        .take(DEEPEST_CALLS);
    let sites = cells.map(|cell| (cell, machine.stack_cell(cell).wrapping_sub(2)));
    sites.filter(|&(_, site)| words.get(machine.memory().cell(site)).is_some())
}

/// The definitions that are under way, innermost first.
pub fn calls(machine: &Machine, words: &Words, pointers: Pointers) -> Vec<String> {
    let sites = call_sites(machine, words, pointers).map(|(_, site)| site);
    [pointers.pseudo_pc]
        .into_iter()
        .chain(sites)
        .filter_map(|address| place(machine, words, address))
        .collect()
}

/// Where the machine stands: the next IPS word, and on a real processor the next instruction.
pub fn position(machine: &Machine, words: &Words) -> Vec<String> {
    let pseudo_pc = machine.pointers().pseudo_pc;
    let mut lines = Vec::new();
    if machine.is_between_words() {
        let within = place(machine, words, pseudo_pc).unwrap_or_else(|| "no known word".to_owned());
        let next = words.name(machine.memory().cell(pseudo_pc));
        let executed = Some(words.name(words.about_to_run(machine))).filter(|name| *name != next);
        let next = executed.map_or(next.clone(), |name| format!("{name}, by {next}"));
        lines.push(format!(
            "#{pseudo_pc:04X} in {within}: next word {next}; stack {}",
            stack(machine)
        ));
    }
    lines.extend(
        machine
            .core()
            .and_then(|core| disassembly(machine, words, core.pc()).next())
            .map(|line| line.1),
    );
    lines
}

pub fn stack(machine: &Machine) -> String {
    machine
        .stack()
        .map_or("(underflow)".to_owned(), |cells| joined(&cells, |&cell| (cell as i16).to_string()))
}

pub fn stacks(machine: &Machine, words: &Words) -> Vec<String> {
    let returns = machine
        .return_stack()
        .map_or("(underflow)".to_owned(), |cells| joined(&cells, |cell| format!("#{cell:04X}")));
    let mut lines = vec![
        format!("stack:        {}", stack(machine)),
        format!("return stack: {returns}"),
        format!("calls:        {}", calls(machine, words, machine.pointers()).join(" < ")),
    ];
    if !machine.is_between_words() {
        lines.push("(inside a primitive, which may have the stacks half changed)".to_owned());
    }
    lines
}

pub fn registers(machine: &Machine) -> Vec<String> {
    let Pointers { pseudo_pc, stack, return_stack } = machine.pointers();
    let own = machine.core().map(|core| core.registers()).unwrap_or_default().into_iter();
    let mut lines = wrapped(own.map(|register| {
        format!("{}={:02$X}", register.name, register.value, usize::from(register.bits).div_ceil(4))
    }));
    lines.push(format!(
        "pseudo-PC #{pseudo_pc:04X}  stack #{stack:04X}  return stack #{return_stack:04X}"
    ));
    let [hundredths, seconds, minutes, hours, low, high] = machine.clock();
    let day = u16::from_le_bytes([low, high]);
    let clock = format!("day {day} {hours:02}:{minutes:02}:{seconds:02}.{hundredths:02}");
    lines.push(format!("cycle {}  {:.6} s  UHR {clock}", machine.now().0, machine.seconds()));
    lines
}

pub fn chain(machine: &Machine, words: &Words) -> Vec<String> {
    let start = machine.description().ips.chain;
    let named = ["KETTE", "CHAIN"].into_iter().find_map(|name| words.value_of(name, machine));
    let fixed = named.map_or(1, |first| first.wrapping_sub(start) / 2).min(2);
    let row = |slot: u16| {
        let position =
            slot.checked_sub(fixed).map_or("-".to_owned(), |position| position.to_string());
        format!("{position}  {}", words.name(machine.memory().cell(start.wrapping_add(2 * slot))))
    };
    (0..fixed + CHAIN_POSITIONS).map(row).collect()
}

pub fn dictionary(words: &Words, filter: &str) -> Vec<String> {
    let listed = words
        .iter()
        .filter(|word| word.name.contains(filter))
        .filter_map(|word| Some((word, word.entry?.class)));
    listed
        .map(|(word, class)| {
            format!(
                "#{:04X} {} {}",
                word.code_field,
                word.name,
                colon(class).trim_start_matches(':')
            )
            .trim_end()
            .to_owned()
        })
        .collect()
}

pub fn colon(class: Class) -> &'static str {
    match class {
        Class::Normal => ":",
        Class::Always => ":HPRI",
        Class::InsideDefinition => ":PRIOR",
        Class::OutsideDefinition => ":INT",
    }
}

pub fn dump(machine: &Machine, start: u16, length: usize) -> Vec<String> {
    let row = |(index, bytes): (usize, &[u8])| {
        let hex = joined(bytes, |byte| format!("{byte:02X}"));
        format!(
            "#{:04X}  {hex:47}  {}",
            start.wrapping_add((index * BYTES_PER_ROW) as u16),
            ips::plain(bytes)
        )
    };
    machine.memory().load(start, length).chunks(BYTES_PER_ROW).enumerate().map(row).collect()
}

/// Instructions from `start` on, with their addresses. The native engine's are threaded code.
pub fn disassembly<'a>(
    machine: &'a Machine,
    words: &'a Words,
    start: u16,
) -> impl Iterator<Item = (u16, String)> + 'a {
    let memory = machine.memory();
    let threaded = move |address: u16| {
        let word = memory.cell(address);
        let operand = address.wrapping_add(2);
        match memory.cell(word) {
            primitives::BYTE_LITERAL => {
                (format!("{} {}", words.name(word), memory.byte(operand)), 3)
            }
            primitives::CELL_LITERAL..=primitives::JUMP
            | primitives::LOOP_ENTRY..=primitives::LOOP_BY => {
                (format!("{} #{:04X}", words.name(word), memory.cell(operand)), 4)
            }
            _ => (words.name(word), 2),
        }
    };
    let mut next = start;
    std::iter::repeat_with(move || {
        let address = next;
        let (text, length) = machine.core().map_or_else(
            || threaded(address),
            |core| core.disassemble(&|at| memory.byte(at), address),
        );
        next = address.wrapping_add(length);
        let bytes = joined(&memory.load(address, length.into()), |byte| format!("{byte:02X}"));
        (address, format!("#{address:04X}  {bytes:11}  {text}"))
    })
}
