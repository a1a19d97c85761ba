//! Finds an inner interpreter by watching an idle IPS go round its chain.
//!
//! The pseudo-PC is whatever points to a cell of the chain just before that cell is read. The return
//! stack's pointer drops by a cell when the chain calls the compiler, and the other stack's does not.

use super::{Place, Vocabulary, trace_instruction};
use crate::machine::Machine;
use ipsemu_board::processor::Stack;
use ipsemu_description::system::{Holder, InnerInterpreter, Layout};
use std::collections::{BTreeMap, BTreeSet};

const MOST_INSTRUCTIONS: usize = 400_000;
const MOST_ATTEMPTS: usize = 6;
/// No multiple of a usual tick.
const SECONDS_BETWEEN_ATTEMPTS: f64 = 0.047;
const CHAIN_READS_WANTED: usize = 64;
const POSITIONS: u32 = 8;
/// So many of them must be fetched by the same code.
const FEWEST_POSITIONS: usize = 4;
/// The compiler's cell lies at most this many bytes before the first position.
const LONGEST_HEAD: u32 = 8;
/// From the start of a fetch to the instruction that reads the cell.
const LONGEST_FETCH: usize = 6;
const MOST_CELLS_TRIED: usize = 256;
const MOST_WORDS: usize = 2_000;
/// The bytes that an idle IPS may have on a stack.
const DEEPEST_STACK: u32 = 0x80;
/// How far above its pointer a stack's top may lie. The 6502's pointer counts from page 1.
const TOP_OFFSETS: [u32; 4] = [0, 1, 2, 0x101];

/// A first look at the running system.
struct Round {
    instructions: usize,
    /// The chain's cells as they were read, each with the number of the instruction that did it.
    chain_reads: Vec<(usize, u32)>,
    /// The registers, and the cells that were written.
    holders: Vec<Holder>,
}

/// Completes `layout`, or says what could not be found.
pub fn watch(machine: &Machine, words: &Vocabulary, layout: &mut Layout) -> Result<(), String> {
    let (mut machine, positions, mut attempts) = (machine.clone(), layout.chain, 1);
    loop {
        let round = Round::of(&machine, positions);
        let outcome = watch_round(&machine, &round, words, layout);
        if outcome.is_ok() || round.chain_reads.is_empty() || attempts == MOST_ATTEMPTS {
            return outcome;
        }
        // A tick may have come between two words that were compared.
        machine.run_until(machine.time_after(SECONDS_BETWEEN_ATTEMPTS));
        (layout.chain, attempts) = (positions, attempts + 1);
    }
}

fn watch_round(
    machine: &Machine,
    round: &Round,
    words: &Vocabulary,
    layout: &mut Layout,
) -> Result<(), String> {
    let positions = layout.chain;
    let (pseudo_pc, fetch) = round.fetch(machine).ok_or_else(|| {
        format!(
            "the {} never ran through its chain at #{positions:04X}",
            machine.description().datasheet.name
        )
    })?;
    let stops = round.stops(machine, &pseudo_pc, fetch, positions);
    let heads = stops.iter().map(|stop| stop.pseudo_pc).filter(|&at| is_in_head(at, positions));
    let chain = heads.min().ok_or("its chain has no start")?;
    let call = stops.iter().position(|stop| stop.pseudo_pc == chain).unwrap_or(0);
    let stops = &stops[call..];
    let at_top = stops[0].machine.as_ref().ok_or("its chain has no start")?;
    layout.chain = chain;
    if at_top.core().is_some_and(|core| core.is_at_word_fetch(&|_| 0).is_some()) {
        let held = |stack| {
            let cells =
                at_top.core().map(|core| core.stack_on_chip(stack, &|at| at_top.memory().byte(at)));
            Holder::OnChip(cells.map_or(0, |cells| cells.len()))
        };
        // Such a stack has no address. Its base only gives the debugger something to count from.
        (layout.stack_base, layout.return_stack_base) = (None, chain + 0x100);
        let (stack, return_stack) = (held(Stack::Parameter), held(Stack::Return));
        layout.interpreter = Some(InnerInterpreter {
            fetch: 0,
            pseudo_pc,
            stack,
            return_stack,
            high_byte_first: false,
        });
        return Ok(());
    }
    let mut in_compiler = at_top.clone();
    trace_instruction(&mut in_compiler);
    run_to_fetch(&mut in_compiler, fetch);
    let pointers = Vec::from_iter(
        (round.holders.iter().enumerate())
            .filter(|&(index, _)| moves_like_a_stack(stops, index, chain))
            .map(|(index, holder)| (holder, stops[0].values[index], value(&in_compiler, holder))),
    );
    let (return_stack, return_base, high_byte_first) = (pointers.iter())
        .filter(|(_, before, after)| before.wrapping_sub(*after) == 2)
        .find_map(|&(holder, before, after)| {
            TOP_OFFSETS.into_iter().find_map(|offset| {
                let top = cell(&in_compiler, after.wrapping_add(offset));
                let is_swapped =
                    [top, top.swap_bytes()].iter().position(|&top| u32::from(top) == chain + 2)?;
                Some((above(holder, offset)?, before + offset, is_swapped == 1))
            })
        })
        .ok_or("its return stack was not found")?;
    let (stack, base) = (pointers.iter())
        .filter(|(_, before, after)| before == after)
        .find_map(|&(holder, before, _)| {
            let base = words.value("$SL").map_or(before, u32::from);
            let offset = base.wrapping_sub(before);
            Some((above(holder, offset).filter(|_| TOP_OFFSETS.contains(&offset))?, base))
        })
        .ok_or("its stack was not found")?;
    (layout.stack_base, layout.return_stack_base) = (Some(base), return_base);
    layout.interpreter =
        Some(InnerInterpreter { fetch, pseudo_pc, stack, return_stack, high_byte_first });
    Ok(())
}

/// The moment before a word is fetched.
struct Stop {
    pseudo_pc: u32,
    /// That of each holder.
    values: Vec<u32>,
    /// Kept where the chain may start.
    machine: Option<Machine>,
}

impl Round {
    fn of(machine: &Machine, positions: u32) -> Self {
        let (mut copy, mut written) = (machine.clone(), BTreeMap::<u32, usize>::new());
        let mut round = Self { instructions: 0, chain_reads: Vec::new(), holders: Vec::new() };
        while round.instructions < MOST_INSTRUCTIONS && round.chain_reads.len() < CHAIN_READS_WANTED
        {
            let Some(done) = trace_instruction(&mut copy) else { break };
            for place in done.reads {
                if let Place::Memory(at) = place
                    && at.wrapping_sub(positions) < 2 * POSITIONS
                    && (at - positions).is_multiple_of(2)
                {
                    round.chain_reads.push((round.instructions, at));
                }
            }
            for (place, _) in done.writes {
                if let Place::Memory(at) = place {
                    [at.wrapping_sub(1), at]
                        .into_iter()
                        .for_each(|cell| *written.entry(cell).or_default() += 1);
                }
            }
            round.instructions += 1;
        }
        let mut cells = Vec::from_iter(written);
        cells.sort_by_key(|&(_, writes)| std::cmp::Reverse(writes));
        cells.truncate(MOST_CELLS_TRIED);
        let datasheet = &machine.description().datasheet;
        let registers =
            datasheet.pointer_registers.split(' ').chain(datasheet.has_stack_page.then_some("S"));
        round.holders = (registers.map(|name| Holder::Register(name.into())))
            .chain(cells.iter().map(|&(at, _)| Holder::Cell(at)))
            .chain(cells.iter().map(|&(at, _)| Holder::SwappedCell(at)))
            .collect();
        round
    }

    /// The pseudo-PC, and the last instruction before which it points to the cell that is read next.
    fn fetch(&self, machine: &Machine) -> Option<(Holder, u32)> {
        let mut copy = machine.clone();
        // By holder and instruction: the cells pointed to, and the instructions left until the read.
        let mut sightings = BTreeMap::<(usize, u32), (BTreeSet<u32>, usize)>::new();
        for now in 0..self.chain_reads.last()?.0 {
            let pc = copy.core()?.pc();
            let soon = self
                .chain_reads
                .iter()
                .filter(|(when, _)| (now..=now + LONGEST_FETCH).contains(when));
            for &(when, cell) in soon {
                for (index, _) in self
                    .holders
                    .iter()
                    .enumerate()
                    .filter(|(_, holder)| value(&copy, holder) == cell)
                {
                    sightings
                        .entry((index, pc))
                        .or_insert((BTreeSet::new(), when - now))
                        .0
                        .insert(cell);
                }
            }
            trace_instruction(&mut copy)?;
        }
        sightings.retain(|_, (cells, _)| cells.len() >= FEWEST_POSITIONS);
        // A register into which the pointer is copied for the read holds it at fewer instructions.
        let persistence = |holder| sightings.keys().filter(|(other, _)| *other == holder).count();
        let rank = |(key, (cells, distance)): &(&(usize, u32), &(BTreeSet<u32>, usize))| {
            (std::cmp::Reverse((persistence(key.0), cells.len())), *distance)
        };
        let (&(holder, pc), _) = sightings.iter().min_by_key(rank)?;
        Some((self.holders[holder].clone(), pc))
    }

    fn stops(
        &self,
        machine: &Machine,
        pseudo_pc: &Holder,
        fetch: u32,
        positions: u32,
    ) -> Vec<Stop> {
        let (mut copy, mut stops) = (machine.clone(), Vec::<Stop>::new());
        let mut heads = BTreeSet::new();
        for _ in 0..self.instructions {
            if is_at_fetch(&copy, fetch) {
                let at = value(&copy, pseudo_pc);
                let is_new_head = is_in_head(at, positions) && heads.insert(at);
                if !heads.is_empty() && (stops.len() < MOST_WORDS || is_in_head(at, positions)) {
                    let values = self.holders.iter().map(|holder| value(&copy, holder)).collect();
                    stops.push(Stop {
                        pseudo_pc: at,
                        values,
                        machine: is_new_head.then(|| copy.clone()),
                    });
                }
            }
            trace_instruction(&mut copy);
        }
        stops
    }
}

fn is_in_head(address: u32, positions: u32) -> bool {
    positions.wrapping_sub(address) <= LONGEST_HEAD
}

fn is_at_fetch(machine: &Machine, fetch: u32) -> bool {
    machine.core().is_some_and(|core| {
        core.is_at_word_fetch(&|at| machine.memory().byte(at)).unwrap_or(core.pc() == fetch)
    })
}

fn run_to_fetch(machine: &mut Machine, fetch: u32) {
    for _ in 0..MOST_INSTRUCTIONS {
        if is_at_fetch(machine, fetch) || trace_instruction(machine).is_none() {
            break;
        }
    }
}

/// It is always the same at the chain's start, and otherwise lies whole cells below that.
fn moves_like_a_stack(stops: &[Stop], holder: usize, chain: u32) -> bool {
    let depth = |stop: &Stop| stops[0].values[holder].wrapping_sub(stop.values[holder]);
    let fits = |stop: &Stop| {
        let deepest = if stop.pseudo_pc == chain { 0 } else { DEEPEST_STACK };
        depth(stop) <= deepest && depth(stop).is_multiple_of(2)
    };
    stops.iter().all(fits) && stops.iter().any(|stop| depth(stop) > 0)
}

fn above(holder: &Holder, offset: u32) -> Option<Holder> {
    match holder {
        _ if offset == 0 => Some(holder.clone()),
        Holder::Register(name) => Some(Holder::Above(name.clone(), offset)),
        _ => None,
    }
}

fn cell(machine: &Machine, address: u32) -> u16 {
    u16::from_le_bytes([address, address.wrapping_add(1)].map(|at| machine.memory().byte(at)))
}

fn value(machine: &Machine, holder: &Holder) -> u32 {
    match holder {
        Holder::Register(name) => machine.core().and_then(|core| core.register(name)).unwrap_or(0),
        Holder::Cell(address) => cell(machine, *address).into(),
        Holder::SwappedCell(address) => cell(machine, *address).swap_bytes().into(),
        Holder::Above(..) | Holder::OnChip(_) => 0,
    }
}
