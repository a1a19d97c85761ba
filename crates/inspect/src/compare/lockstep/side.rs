//! One machine in a lockstep through the program: where it stands, and what its last step changed.

use crate::compare::addresses::{self, Place};
use crate::compare::aspects::STACK_DISPLAY_LEN;
use crate::compare::contestant::{Contestant, Supervisor};
use crate::compare::follower::Event;
use crate::compare::outset::Outset;
use crate::compare::reading::Token;
use ipsemu_base::ips::{MESSAGE_OFFSET, Pointers};
use ipsemu_board::processor::Stack;
use ipsemu_session::guest::Guest;
use std::ops::Range;
use std::sync::Arc;

/// No word of a system leaves more cells than this.
pub const TOP_CELLS: usize = 8;
/// A word names the memory that it reads in so many cells, as `>>>` does.
const OPERANDS: usize = 3;

/// A place at which the machines are compared.
#[derive(Clone)]
pub struct Step {
    pub token: Arc<Token>,
    /// The word is about to run in a definition. Otherwise it stands in the input, and has just run.
    pub is_compiled: bool,
    /// The system has called the program by itself, as from the chain.
    is_in_background: bool,
    pub pointers: Pointers,
    pub depth: i32,
    /// The top first, and zeros below the stack's bottom.
    pub top: [i32; TOP_CELLS],
}

/// A copy of some memory, by which its changes are found.
#[derive(Default)]
pub struct Shadow {
    bytes: Vec<u8>,
    /// The addresses that the last step has changed.
    pub changed: Vec<u32>,
}

impl Shadow {
    fn follow(&mut self, guest: &Guest, range: Range<u32>) {
        const PIECE: usize = 64;
        let memory = guest.machine.memory().bottom();
        let now = memory.get(range.start as usize..range.end as usize).unwrap_or_default();
        self.changed.clear();
        if self.bytes != now {
            let pieces = self.bytes.chunks(PIECE).zip(now.chunks(PIECE));
            for ((old, new), start) in pieces.zip((range.start..).step_by(PIECE)) {
                if old != new {
                    let bytes = old.iter().zip(new).zip(start..);
                    self.changed.extend(bytes.filter(|((old, new), _)| old != new).map(|it| it.1));
                }
            }
            now.clone_into(&mut self.bytes);
        }
    }

    pub fn offsets_in(&self, range: Range<u32>) -> impl Iterator<Item = u32> {
        let Range { start, end } = range;
        self.changed.iter().filter(move |at| (start..end).contains(at)).map(move |at| at - start)
    }
}

/// One machine, as the lockstep sees it.
#[derive(Default)]
pub struct Side {
    previous: Option<Step>,
    /// `None` once the run is over.
    pub step: Option<Step>,
    pub program: Vec<Place>,
    /// The newest header and the dictionary's end, as `program` was made.
    dictionary: Option<(u32, u32)>,
    pub data: Shadow,
    pub screen: Shadow,
}

/// The lines between the stack's display and the messages, in which the system itself draws nothing.
pub fn free_lines(guest: &Guest) -> Option<Range<u32>> {
    let end = guest.message_address()?;
    Some(end - (MESSAGE_OFFSET - STACK_DISPLAY_LEN) as u32..end)
}

impl Side {
    /// Returns whether the program has gained or lost words.
    pub fn advance(&mut self, contestant: &mut Contestant, supervisor: Supervisor) -> bool {
        self.previous = self.step.take();
        let (token, is_compiled) = loop {
            match contestant.next_event(supervisor) {
                Some(Event::Reaches(compiled)) => break (compiled.token, true),
                Some(Event::Finishes(token)) => break (token, false),
                Some(Event::Calls { .. } | Event::Returns) => {}
                None => return false,
            }
        };
        let (guest, Some(outset)) = (contestant.session.guest(), &contestant.outset) else {
            return false;
        };
        let (pointers, width) = (guest.pointers(), guest.cell_len());
        let depth =
            guest.signed(guest.base(Stack::Parameter).wrapping_sub(pointers.stack)) / width as i32;
        let mut top = [0; TOP_CELLS];
        for (cell, index) in top.iter_mut().zip(0..depth) {
            let address = pointers.stack.wrapping_add(index as u32 * width);
            *cell = guest.signed(guest.stack_cell(Stack::Parameter, address));
        }
        let is_in_background = is_compiled && contestant.follower.is_in_background();
        self.step = Some(Step { token, is_compiled, is_in_background, pointers, depth, top });
        let dictionary = (outset.newest_header(guest), guest.here());
        self.data.follow(guest, outset.start..dictionary.1);
        self.screen.follow(guest, free_lines(guest).unwrap_or(0..0));
        // A definition that lays down bytes would have the places made again at each one.
        let has_grown = self
            .dictionary
            .is_none_or(|old| old.0 != dictionary.0 || old.1 != dictionary.1 && !is_compiled);
        if has_grown {
            let words = outset.words(&contestant.session);
            self.program = addresses::of_program(guest, &words, outset.dialect, outset.start);
            self.dictionary = Some(dictionary);
        }
        has_grown
    }

    pub fn is_in_background(&self) -> bool {
        self.step.as_ref().is_some_and(|step| step.is_in_background)
    }

    /// The word that has run since the last step.
    pub fn culprit(&self) -> Option<&Step> {
        self.previous.as_ref().filter(|step| step.is_compiled).or(self.step.as_ref())
    }

    pub fn clock_read<'a>(&self, outset: &'a Outset, guest: &Guest) -> Option<&'a String> {
        let operands = self.previous.iter().flat_map(|step| &step.top[..OPERANDS]);
        let mut addresses = operands.map(|&cell| guest.system().cells.wrap(cell as u32));
        let clock =
            addresses.find_map(|at| outset.clocks.iter().find(|clock| clock.1.contains(&at)));
        clock.map(|clock| &clock.0)
    }
}
