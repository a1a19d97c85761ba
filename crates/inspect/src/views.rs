//! A machine's registers, stacks, chain and memory, as lines of text.

use ipsemu_base::ips::dictionary::Class;
use ipsemu_base::ips::{self, Pointers, primitives};
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::Words;

const CHAIN_POSITIONS: u32 = 8;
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
pub fn place(guest: &Guest, words: &Words, address: u32) -> Option<String> {
    if guest.is_in_chain(address) {
        return Some("the chain".to_owned());
    }
    let word = words.containing(address).filter(|_| address < guest.here())?;
    Some(format!("{}+{}", word.name, address - word.code_field))
}

/// The return stack's cells that hold return addresses, each with the call that it returns behind.
/// Loop counts and other data are told from them by the word that must stand there.
pub fn call_sites<'a>(
    guest: &'a Guest,
    words: &'a Words,
    pointers: Pointers,
) -> impl Iterator<Item = (u32, u32)> + 'a {
    let cells = (pointers.return_stack..guest.base(Stack::Return))
        .step_by(guest.cell_len() as usize)
        .take(DEEPEST_CALLS);
    let sites =
        cells.map(|cell| (cell, guest.cells_after(guest.stack_cell(Stack::Return, cell), -1)));
    sites.filter(|&(_, site)| words.get(guest.cell(site)).is_some())
}

/// The definitions that are under way, innermost first.
pub fn calls(guest: &Guest, words: &Words, pointers: Pointers) -> Vec<String> {
    let sites = call_sites(guest, words, pointers).map(|(_, site)| site);
    [pointers.pseudo_pc]
        .into_iter()
        .chain(sites)
        .filter_map(|address| place(guest, words, address))
        .collect()
}

/// Where the machine stands: the next IPS word, and on a real processor the next instruction.
pub fn position(guest: &Guest, words: &Words) -> Vec<String> {
    let pseudo_pc = guest.pointers().pseudo_pc;
    let mut lines = Vec::new();
    if guest.is_between_words() {
        let within = place(guest, words, pseudo_pc).unwrap_or_else(|| "no known word".to_owned());
        let next = words.name(guest.cell(pseudo_pc));
        let executed = Some(words.name(words.about_to_run(guest))).filter(|name| *name != next);
        let next = executed.map_or(next.clone(), |name| format!("{name}, by {next}"));
        lines.push(format!(
            "#{pseudo_pc:04X} in {within}: next word {next}; stack {}",
            stack(guest)
        ));
    }
    lines.extend(
        guest
            .machine
            .core()
            .and_then(|core| disassembly(guest, words, core.pc()).next())
            .map(|line| line.1),
    );
    lines
}

pub fn stack(guest: &Guest) -> String {
    guest.stack().map_or("(underflow)".to_owned(), |cells| joined(&cells, i32::to_string))
}

pub fn stacks(guest: &Guest, words: &Words) -> Vec<String> {
    let returns = guest
        .return_stack()
        .map_or("(underflow)".to_owned(), |cells| joined(&cells, |cell| format!("#{cell:04X}")));
    let mut lines = vec![
        format!("stack:        {}", stack(guest)),
        format!("return stack: {returns}"),
        format!("calls:        {}", calls(guest, words, guest.pointers()).join(" < ")),
    ];
    if !guest.is_between_words() {
        lines.push("(inside a primitive, which may have the stacks half changed)".to_owned());
    }
    lines
}

pub fn registers(guest: &Guest) -> Vec<String> {
    let Pointers { pseudo_pc, stack, return_stack } = guest.pointers();
    let own = guest.machine.registers().into_iter();
    let mut lines = wrapped(own.map(|register| {
        format!("{}={:02$X}", register.name, register.value, usize::from(register.bits).div_ceil(4))
    }));
    lines.push(format!(
        "pseudo-PC #{pseudo_pc:04X}  stack #{stack:04X}  return stack #{return_stack:04X}"
    ));
    let [hundredths, seconds, minutes, hours, low, high] = guest.clock();
    let day = u16::from_le_bytes([low, high]);
    let clock = format!("day {day} {hours:02}:{minutes:02}:{seconds:02}.{hundredths:02}");
    lines.push(format!(
        "cycle {}  {:.6} s  UHR {clock}",
        guest.machine.now().0,
        guest.machine.seconds()
    ));
    lines
}

pub fn chain(guest: &Guest, words: &Words) -> Vec<String> {
    let start = guest.layout().chain;
    let named = ["KETTE", "CHAIN"].into_iter().find_map(|name| words.value_of(name, guest));
    let fixed = named.map_or(1, |first| first.wrapping_sub(start) / guest.cell_len()).min(2);
    let row = |slot: u32| {
        let position =
            slot.checked_sub(fixed).map_or("-".to_owned(), |position| position.to_string());
        format!("{position}  {}", words.name(guest.cell(guest.cells_after(start, slot as i32))))
    };
    (0..fixed + CHAIN_POSITIONS).map(row).collect()
}

pub fn dictionary(words: &Words, filter: &str) -> Vec<String> {
    let listed = words
        .iter()
        .filter(|word| word.name.to_uppercase().contains(&filter.to_uppercase()))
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

pub fn dump(guest: &Guest, start: u32, length: usize) -> Vec<String> {
    let row = |(index, bytes): (usize, &[u8])| {
        let hex = joined(bytes, |byte| format!("{byte:02X}"));
        format!(
            "#{:04X}  {hex:47}  {}",
            guest.machine.memory().wrap(start.wrapping_add((index * BYTES_PER_ROW) as u32)),
            ips::as_text(bytes)
        )
    };
    guest.load(start, length).chunks(BYTES_PER_ROW).enumerate().map(row).collect()
}

/// Instructions from `start` on, with their addresses. The native engine's are threaded code.
pub fn disassembly<'a>(
    guest: &'a Guest,
    words: &'a Words,
    start: u32,
) -> impl Iterator<Item = (u32, String)> + 'a {
    let cell = guest.cell_len();
    let threaded = move |address: u32| {
        let word = guest.cell(address);
        let operand = guest.cells_after(address, 1);
        match guest.cell(word) as u16 {
            primitives::BYTE_LITERAL if cell == 2 => {
                (format!("{} {}", words.name(word), guest.byte(operand)), 3)
            }
            primitives::CELL_LITERAL..=primitives::JUMP
            | primitives::LOOP_ENTRY..=primitives::LOOP_BY => {
                (format!("{} #{:04X}", words.name(word), guest.cell(operand)), 2 * cell)
            }
            _ => (words.name(word), cell),
        }
    };
    let mut next = start;
    std::iter::repeat_with(move || {
        let address = next;
        let (text, length) = guest.machine.core().map_or_else(
            || threaded(address),
            |core| core.disassemble(&|at| guest.byte(at), address),
        );
        next = guest.machine.memory().wrap(address.wrapping_add(length));
        let bytes = joined(&guest.load(address, length as usize), |byte| format!("{byte:02X}"));
        (address, format!("#{address:04X}  {bytes:11}  {text}"))
    })
}
