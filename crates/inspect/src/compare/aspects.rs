//! The things that a program can be seen to do, and how two machines can differ in each.

use super::addresses::Correspondence;
use super::data::Values;
use super::outcome::{AtRest, Outcome};

use ipsemu_base::error::counted;
use ipsemu_base::ips::{self, COLUMNS, INPUT_OFFSET, INVERSE, MESSAGE_OFFSET};
use ipsemu_session::operator::Status;
use std::collections::BTreeSet;

/// The stack is on show in the screen's first two lines.
pub const STACK_DISPLAY_LEN: usize = 2 * COLUMNS;

pub struct Aspect {
    pub name: &'static str,
    /// Whether a machine has it.
    pub applies: fn(&Outcome) -> bool,
    /// Each difference, as the rest of a sentence that begins with the two machines.
    pub differences: fn(&mut Pair) -> Vec<String>,
}

pub const STACK: Aspect = Aspect { name: "the stack", applies: has_stack, differences: stacks };

pub const ASPECTS: [Aspect; 7] = [
    STACK,
    Aspect { name: "variables and fields", applies: has_data, differences: data },
    Aspect { name: "the screen", applies: has_screen, differences: screens },
    Aspect { name: "the downlink", applies: |it| it.is_spacecraft, differences: downlinks },
    Aspect { name: "the tape", applies: |it| it.has_deck, differences: tapes },
    Aspect { name: "files", applies: |it| it.files.is_some(), differences: files },
    Aspect { name: "named outputs", applies: |it| !it.outputs.is_empty(), differences: outputs },
];

pub struct Pair<'a> {
    sides: [&'a Outcome; 2],
    systems: Option<([&'a AtRest; 2], Correspondence)>,
    /// The places on which the stacks agree, although the numbers differ.
    pub addresses: Vec<String>,
}

impl<'a> Pair<'a> {
    pub fn of(sides: [&'a Outcome; 2]) -> Self {
        let systems = sides[0].at_rest.as_ref().zip(sides[1].at_rest.as_ref()).map(|(a, b)| {
            ([a, b], Correspondence::of([&a.guest, &b.guest], [a.places(), b.places()]))
        });
        Self { sides, systems, addresses: Vec::new() }
    }
}

fn has_stack(outcome: &Outcome) -> bool {
    outcome.at_rest.is_some() && !outcome.left_a_definition_open()
}

fn stacks(pair: &mut Pair) -> Vec<String> {
    let is_same = match (pair.sides.map(|side| &side.report.cells), &mut pair.systems) {
        ([Some(a), Some(b)], Some((_, names))) if a.len() == b.len() => {
            let mut cells = a.iter().zip(b).map(|(&a, &b)| [a, b]);
            pair.addresses
                .extend(cells.clone().filter(|[a, b]| a != b).filter_map(|it| names.name(it)));
            cells.all(|cells| names.are_equal(cells))
        }
        ([a, b], _) => a == b,
    };
    Vec::from_iter((!is_same).then(|| "leave different stacks".to_owned()))
}

fn has_data(outcome: &Outcome) -> bool {
    outcome.at_rest.iter().flat_map(|it| &it.program).any(|place| place.data.is_some())
}

/// The offsets at which either machine has written since the input began.
fn written(systems: [&AtRest; 2], starts: [u32; 2], length: u32) -> impl Iterator<Item = u32> {
    (0..length).filter(move |&offset| {
        let mut sides = systems.iter().zip(starts);
        sides.any(|(it, start)| it.outset.has_changed(&it.guest, start.wrapping_add(offset)))
    })
}

fn data(pair: &mut Pair) -> Vec<String> {
    let Some((systems, names)) = &mut pair.systems else { return Vec::new() };
    let both: Vec<_> = (names.pairs.iter())
        .filter_map(|[a, b]| Some((a.name.clone(), [a.data.clone()?, b.data.clone()?])))
        .collect();
    let difference = |(name, ranges): (String, [_; 2])| {
        let values = Values { name: &name, guests: systems.map(|it| &it.guest), ranges };
        let starts = [values.ranges[0].start, values.ranges[1].start];
        let difference =
            values.difference(written(*systems, starts, values.common_len()), names)?;
        Some(format!("differ in {name}: {difference}"))
    };
    both.into_iter().filter_map(difference).collect()
}

fn has_screen(outcome: &Outcome) -> bool {
    let is_tidy = outcome.report.status == Status::Ok && !outcome.left_a_definition_open();
    is_tidy && !outcome.is_spacecraft && !outcome.report.screen.is_empty()
}

/// What the program has put at `offset`: nothing, where the banner still stands.
fn drawn(outcome: &Outcome, system: &AtRest, offset: usize) -> u8 {
    let (byte, banner) = (outcome.report.display[offset], system.outset.banner.as_ref());
    match offset.checked_sub(MESSAGE_OFFSET).and_then(|at| banner?.get(at)) {
        Some(&old) if old == byte => b' ',
        _ if byte == 0 => b' ',
        _ if offset == usize::from(INPUT_OFFSET) => byte & !INVERSE,
        _ => byte,
    }
}

fn screens(pair: &mut Pair) -> Vec<String> {
    let [a, b] = pair.sides.map(|side| &side.report);
    let row = match &pair.systems {
        Some(([mine, theirs], _)) => {
            let first = if a.cells == b.cells { 0 } else { STACK_DISPLAY_LEN };
            let differs = |&at: &usize| {
                a.display[at] != b.display[at]
                    && drawn(pair.sides[0], mine, at) != drawn(pair.sides[1], theirs, at)
            };
            (first..a.display.len().min(b.display.len())).find(differs).map(|at| at / COLUMNS)
        }
        None => (0..a.screen.len().max(b.screen.len())).find(|&row| {
            let [mine, theirs] = [a, b].map(|it| it.screen.get(row).map_or("", String::as_str));
            mine != theirs
        }),
    };
    Vec::from_iter(row.map(|row| {
        let [a, b] = [a, b].map(|report| report.screen.get(row).cloned().unwrap_or_default());
        match a == b {
            true => format!(
                "show different screens; line {} has other inverse or control characters",
                row + 1
            ),
            false => format!("show different screens; line {} is {a:?} and {b:?}", row + 1),
        }
    }))
}

/// Two blocks that differ at `offset`.
fn in_block(offset: usize, blocks: [&[u8]; 2]) -> String {
    let [a, b] = blocks.map(|block| ips::lines(block).swap_remove(offset / COLUMNS));
    match a == b {
        true => {
            format!("byte {offset} is #{:02X} and #{:02X}", blocks[0][offset], blocks[1][offset])
        }
        false => format!("line {} is {a:?} and {b:?}", offset / COLUMNS + 1),
    }
}

fn in_blocks([mine, theirs]: [&[Vec<u8>]; 2]) -> Option<String> {
    let in_both = mine.iter().zip(theirs).zip(1..).find_map(|((a, b), number)| {
        let offset = a.iter().zip(b).position(|(a, b)| a != b)?;
        Some(format!("in block {number}, {}", in_block(offset, [a, b])))
    });
    let counts = || format!("{} and {}", counted(mine.len(), "block"), theirs.len());
    in_both.or_else(|| (mine.len() != theirs.len()).then(counts))
}

fn downlinks(pair: &mut Pair) -> Vec<String> {
    let difference = in_blocks(pair.sides.map(|side| &side.record.downlink[..]));
    Vec::from_iter(difference.map(|difference| format!("differ in the downlink: {difference}")))
}

fn tapes(pair: &mut Pair) -> Vec<String> {
    let [a, b] = pair.sides.map(|side| side.record.tape_blocks());
    Vec::from_iter(
        in_blocks([&a, &b]).map(|difference| format!("differ on the tape: {difference}")),
    )
}

fn files(pair: &mut Pair) -> Vec<String> {
    let [Some(mine), Some(theirs)] = pair.sides.map(|side| &side.files) else { return Vec::new() };
    let difference = |name: &String| {
        let how = match (mine.get(name), theirs.get(name)) {
            (a, b) if a == b => return None,
            (Some(Some(a)), Some(Some(b))) => match a.iter().zip(b).position(|(a, b)| a != b) {
                Some(at) => format!("byte {at} is #{:02X} and #{:02X}", a[at], b[at]),
                None => format!("it has {} and {}", counted(a.len(), "byte"), b.len()),
            },
            (Some(Some(_)), _) | (_, Some(Some(_))) => "only one of them writes it".to_owned(),
            _ => "only one of them deletes it".to_owned(),
        };
        Some(format!("differ in the file {name}: {how}"))
    };
    BTreeSet::from_iter(mine.keys().chain(theirs.keys()))
        .into_iter()
        .filter_map(difference)
        .collect()
}

/// Only outputs that both machines have, and only their changes since the input began.
fn outputs(pair: &mut Pair) -> Vec<String> {
    let [mine, theirs] = pair.sides;
    let difference = |name: &String| {
        let [a, b] =
            pair.sides.map(|side| side.record.outputs.get(name).map_or(&[][..], Vec::as_slice));
        // One that had the value already has no change to show.
        let has_caught_up = a.len() + b.len() == 1 && mine.outputs[name] == theirs.outputs[name];
        let at = (0..a.len().max(b.len())).find(|&at| a.get(at) != b.get(at) && !has_caught_up)?;
        let [a, b] = [a, b].map(|values| {
            values.get(at).map_or("missing".to_owned(), |value| format!("to {value}"))
        });
        Some(format!("differ in the output {name}: change {} is {a} and {b}", at + 1))
    };
    mine.outputs
        .keys()
        .filter(|name| theirs.outputs.contains_key(*name))
        .filter_map(difference)
        .collect()
}
