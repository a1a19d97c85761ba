//! The machine calls that are under way, for stepping over and out of them.

use super::activity::Instruction;
use ipsemu_board::processor::{CallLevel, Flow};
use ipsemu_session::machine::Machine;
use std::collections::VecDeque;

/// A program may call for ever and never return.
const MOST_FRAMES: usize = 4096;
/// One return ends at most this many calls.
const MOST_UNWOUND: usize = 32;
/// By custom, an 1802's main program counts with one of these registers.
const RESET_COUNTER: u8 = 0;
const MAIN_COUNTER: u8 = 3;

struct Frame {
    /// A routine that takes arguments from behind its call returns further on.
    return_to: u32,
    caller: CallLevel,
    is_interrupt: bool,
}

#[derive(Default)]
pub struct CallStack {
    frames: VecDeque<Frame>,
    /// Outer frames for which there was no room.
    dropped: usize,
    /// The depth at which the last instruction ran.
    depth_before: usize,
    /// The last instruction was a return from a call that nobody has seen.
    has_left_unseen_call: bool,
}

#[derive(Clone, Copy)]
pub enum Excursion {
    /// One instruction, and whatever it calls. An interrupt may come before it.
    Over { depth: usize, has_begun: bool },
    /// Out of a routine whose call has been seen.
    Out { depth: usize },
    /// Out of one that was running already, at this level.
    OutOfUnseen(CallLevel),
}

fn level_of(machine: &Machine) -> CallLevel {
    let level = machine.core().map(|core| core.call_level(&|at| machine.memory().byte(at)));
    level.unwrap_or_default()
}

/// How much has been taken off the stack since `earlier`.
fn popped(earlier: CallLevel, now: CallLevel) -> Option<i16> {
    Some(now.stack?.wrapping_sub(earlier.stack?) as i16)
}

impl CallStack {
    fn depth(&self) -> usize {
        self.dropped + self.frames.len()
    }

    pub fn is_under_way(&self) -> bool {
        !self.frames.is_empty()
    }

    pub fn is_in_interrupt(&self) -> bool {
        self.frames.iter().rev().take(MOST_UNWOUND).any(|frame| frame.is_interrupt)
    }

    fn open(&mut self, return_to: u32, done: &Instruction) {
        if self.frames.len() == MOST_FRAMES {
            self.frames.pop_front();
            self.dropped += 1;
        }
        self.frames.push_back(Frame {
            return_to,
            caller: done.level,
            is_interrupt: done.is_interrupt(),
        });
    }

    /// Ends the innermost call that `is_over`, with those inside it. Returns whether there was one.
    fn close(&mut self, is_over: impl Fn(&Frame) -> bool) -> bool {
        let inside = self.frames.iter().rev().take(MOST_UNWOUND).position(is_over);
        inside.map(|inside| self.frames.truncate(self.frames.len() - inside - 1)).is_some()
    }

    pub fn follow(&mut self, done: &Instruction, machine: &Machine) {
        (self.depth_before, self.has_left_unseen_call) = (self.depth(), false);
        let is_plain = done.flow == Flow::Onward && !done.is_interrupt();
        let Some(core) = machine.core().filter(|_| !is_plain || self.is_under_way()) else {
            return;
        };
        let (pc, level) = (core.pc(), level_of(machine));
        let behind = || {
            let length = core.disassemble(&|at| machine.memory().byte(at), done.pc).1;
            machine.memory().wrap(done.pc.wrapping_add(length))
        };
        let is_unwound = |frame: &Frame| {
            frame.caller.counter == level.counter
                && popped(frame.caller, level).is_some_and(|bytes| bytes >= 0)
        };
        let is_back =
            |frame: &Frame| frame.return_to == pc && (level.stack.is_none() || is_unwound(frame));
        let was_taken = || pc != behind() || level != done.level;
        match done.flow {
            _ if done.is_interrupt() => self.open(done.pc, done),
            Flow::Call if was_taken() => self.open(behind(), done),
            Flow::Return if self.close(is_back) => {}
            Flow::Return if was_taken() => {
                self.has_left_unseen_call = !self.is_under_way();
                while self.frames.pop_back_if(|frame| is_unwound(frame)).is_some() {}
            }
            Flow::Switch if level.counter != done.level.counter => {
                self.switch(done, level, behind(), is_unwound)
            }
            _ => drop(self.close(is_back)),
        }
    }

    /// RCA's standard call goes from R3 through a helper back to R3, with more on the stack. Its
    /// return goes through another helper, which takes that off again.
    fn switch(
        &mut self,
        done: &Instruction,
        level: CallLevel,
        behind: u32,
        is_unwound: impl Fn(&Frame) -> bool,
    ) {
        let is_to_main = level.counter == RESET_COUNTER
            || level.counter == MAIN_COUNTER && done.level.counter != RESET_COUNTER;
        let is_to_caller =
            self.frames.back().is_some_and(|top| top.caller.counter == level.counter);
        if self.close(&is_unwound) {
            let is_through_helper = |frame: &mut Frame| !frame.is_interrupt && is_unwound(frame);
            self.frames.pop_back_if(is_through_helper);
            self.has_left_unseen_call = !self.is_under_way();
        } else if is_to_main && !self.is_under_way() {
            self.has_left_unseen_call = true;
        } else if !is_to_caller {
            self.open(behind, done);
        }
    }

    pub fn over(&self) -> Excursion {
        Excursion::Over { depth: self.depth(), has_begun: false }
    }

    pub fn out(&self, machine: &Machine) -> Excursion {
        match self.is_under_way() {
            true => Excursion::Out { depth: self.depth() - 1 },
            false => Excursion::OutOfUnseen(level_of(machine)),
        }
    }

    /// After `done` has been followed.
    pub fn ends(&self, excursion: &mut Excursion, done: &Instruction, machine: &Machine) -> bool {
        match excursion {
            Excursion::Over { depth, has_begun } => {
                // A handler's instructions run deeper, and its last one only comes back.
                *has_begun |= done.diversion.is_none() && self.depth_before <= *depth;
                *has_begun && self.depth() <= *depth
            }
            Excursion::Out { depth } => self.depth() <= *depth,
            Excursion::OutOfUnseen(start) => {
                let level = level_of(machine);
                // A return that takes only what the routine has pushed is a computed jump.
                let is_outside = popped(*start, level).is_none_or(|bytes| bytes > 0);
                self.has_left_unseen_call && (is_outside || level.counter != start.counter)
            }
        }
    }
}
