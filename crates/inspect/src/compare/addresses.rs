//! Two systems keep the same word at different addresses. So two cells also count as equal if they
//! point to the same place in words of the same name.

use crate::decompile::Decompiler;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::ips::SCREEN_LEN;
use ipsemu_base::ips::dictionary::{NameCode, Width, name_code};
use ipsemu_board::processor::Stack;
use ipsemu_description::image::Dialect;
use ipsemu_description::word_help;
use ipsemu_session::guest::Guest;
use ipsemu_session::symbols::{NamedWord, Words};
use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::{Range, RangeInclusive};

/// How far from its base an address counts as one in the stack.
const STACK_REACH: u32 = 0x100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Word(NameCode),
    /// What a word of the system leaves, such as `UHR` or `SP`.
    PushedBy(NameCode),
    /// Free memory, the stack or the input area.
    Area(&'static str),
}

/// A stretch of one machine's memory that has a name.
#[derive(Clone)]
pub struct Place {
    pub name: String,
    identity: Identity,
    /// Offsets count from here.
    anchor: u32,
    reach: RangeInclusive<u32>,
    /// Systems lay out code and input differently, so that offsets in those mean nothing.
    has_offsets: bool,
    /// The value of a constant, variable or field of the program.
    pub data: Option<Range<u32>>,
}

impl Place {
    fn new(name: &str, identity: Identity, anchor: u32, reach: RangeInclusive<u32>) -> Self {
        Self { name: name.to_owned(), identity, anchor, reach, has_offsets: true, data: None }
    }

    fn area(name: &'static str, anchor: u32, reach: RangeInclusive<u32>) -> Self {
        Self::new(name, Identity::Area(name), anchor, reach)
    }

    fn describe(&self, address: u32) -> String {
        match address.wrapping_sub(self.anchor) as i32 {
            offset if offset != 0 && self.has_offsets => format!("{}{offset:+}", self.name),
            _ => self.name.clone(),
        }
    }
}

pub fn pushed_by(places: &[Place], name: &str) -> Option<u32> {
    let identity = Identity::PushedBy(name_code(name));
    places.iter().find(|place| place.identity == identity).map(|place| place.anchor)
}

pub fn of_system(guest: &Guest, words: &Words, dialect: Dialect) -> Vec<Place> {
    let leave_an_address: HashSet<_> = (word_help::glosses().iter())
        .filter(|gloss| gloss.effect == "-- address")
        .map(|gloss| name_code(&dialect.spell(gloss.german)))
        .collect();
    let (decompiler, mut places) = (Decompiler::new(guest, words, dialect), Vec::new());
    for (word, entry) in words.iter().filter_map(|word| Some((word, word.entry?))) {
        let (at, parameters) = (word.code_field, guest.cells_after(word.code_field, 1));
        let tick = format!("' {}", word.name);
        places.push(Place::new(&tick, Identity::Word(entry.name), at, entry.start..=parameters));
        let pushed = match decompiler.data(word) {
            Some(_) if decompiler.is_constant(word) => {
                let (start, is_screen) = (guest.cell(parameters), word.name.starts_with("TV"));
                let length = if is_screen { SCREEN_LEN } else { BLOCK_LEN };
                (leave_an_address.contains(&entry.name))
                    .then(|| start..start.saturating_add(length as u32))
            }
            data => data,
        };
        places.extend(pushed.map(|Range { start, end }| {
            Place::new(&word.name, Identity::PushedBy(entry.name), start, start..=end)
        }));
    }
    let (base, input) = (guest.base(Stack::Parameter), guest.input_area());
    let text = Place::area("the input", input, input..=input.saturating_add(BLOCK_LEN as u32));
    places.push(Place::area("the stack's base", base, base.saturating_sub(STACK_REACH)..=base));
    places.push(Place { has_offsets: false, ..text });
    places
}

/// The words from `start` on, oldest first, and the free memory behind them.
pub fn of_program(guest: &Guest, words: &Words, dialect: Dialect, start: u32) -> Vec<Place> {
    let (decompiler, here) = (Decompiler::new(guest, words, dialect), guest.here());
    let place = |word: &NamedWord| {
        let (entry, data) = (word.entry.filter(|it| it.start >= start)?, decompiler.data(word));
        let end = words.end_of(word.code_field).unwrap_or(here);
        let (name, anchor) = match &data {
            Some(data) => (word.name.clone(), data.start),
            None => (format!("' {}", word.name), word.code_field),
        };
        let place = Place::new(&name, Identity::Word(entry.name), anchor, entry.start..=end);
        Some(Place { has_offsets: data.is_some(), data, ..place })
    };
    let free = Place::area("HIER", here, here..=guest.base(Stack::Parameter).max(here));
    words.iter().filter_map(place).chain([free]).collect()
}

/// The places that two machines both have.
pub struct Correspondence {
    widths: [Width; 2],
    pub pairs: Vec<[Place; 2]>,
    /// The pairs that have matched lately. A loop keeps asking for the same few.
    recent: VecDeque<usize>,
}

impl Correspondence {
    const RECENT: usize = 8;

    /// Where a name has been defined twice, the first goes with the first.
    pub fn of<'a>(
        guests: [&Guest; 2],
        [mine, theirs]: [impl Iterator<Item = &'a Place>; 2],
    ) -> Self {
        let mut unmatched: HashMap<_, VecDeque<_>> = HashMap::new();
        theirs.for_each(|place| unmatched.entry(place.identity).or_default().push_back(place));
        let pair = |place: &Place| {
            Some([place, unmatched.get_mut(&place.identity)?.pop_front()?].map(Place::clone))
        };
        let widths = guests.map(|guest| guest.system().cells);
        Self { widths, pairs: mine.filter_map(pair).collect(), recent: VecDeque::new() }
    }

    fn addresses(&self, cells: [i32; 2]) -> [u32; 2] {
        [0, 1].map(|side| self.widths[side].wrap(cells[side] as u32))
    }

    fn is_match([mine, theirs]: &[Place; 2], [a, b]: [u32; 2]) -> bool {
        let offsets = [a.wrapping_sub(mine.anchor), b.wrapping_sub(theirs.anchor)];
        let is_inside = |place: &Place, at| place.anchor < at && at <= *place.reach.end();
        mine.reach.contains(&a)
            && theirs.reach.contains(&b)
            && (offsets[0] == offsets[1]
                || !mine.has_offsets && is_inside(mine, a) && is_inside(theirs, b))
    }

    /// Whether these are one number, or addresses of one place.
    pub fn are_equal(&mut self, cells: [i32; 2]) -> bool {
        if cells[0] == cells[1] {
            return true;
        }
        let addresses = self.addresses(cells);
        if self.recent.iter().any(|&index| Self::is_match(&self.pairs[index], addresses)) {
            return true;
        }
        let found = self.pairs.iter().position(|pair| Self::is_match(pair, addresses));
        self.recent.truncate(Self::RECENT);
        found.inspect(|&index| self.recent.push_front(index)).is_some()
    }

    /// The place that two different numbers both point to.
    pub fn name(&self, cells: [i32; 2]) -> Option<String> {
        let addresses = self.addresses(cells);
        let matches = self.pairs.iter().filter(|pair| Self::is_match(pair, addresses));
        let nearest = matches.min_by_key(|pair| addresses[0].wrapping_sub(pair[0].anchor))?;
        (cells[0] != cells[1]).then(|| nearest[0].describe(addresses[0]))
    }
}
