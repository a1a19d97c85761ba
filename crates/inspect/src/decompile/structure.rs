//! Finds the ifs and loops behind the branches of a thread or of machine code.

use std::collections::HashMap;

/// Deeper structures stay as branches, since each level takes room on the guest's stack.
const DEEPEST: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Straight,
    Branch(u32),
    Jump(u32),
    LoopEntry(u32),
    LoopEnd(u32),
}

pub struct Step<T> {
    pub start: u32,
    pub end: u32,
    pub flow: Flow,
    pub what: T,
}

/// A word of the structured source. A number is the index of the step that it compiles to.
#[derive(Clone, Copy)]
pub enum Part {
    /// A step that is part of no structure.
    Alone(usize),
    If(usize),
    Else,
    Then,
    Begin,
    Until(usize),
    While(usize),
    Again,
    Each,
    EndEach(usize),
}

struct Finder<'a, T> {
    steps: &'a [Step<T>],
    /// The steps that lead back to each address, in their order.
    back_to: HashMap<u32, Vec<usize>>,
    has_never: bool,
    parts: Vec<Part>,
}

/// `has_never` says that a jump can be written as a branch, with the condition `NEVER`.
pub fn structure<T>(steps: &[Step<T>], has_never: bool) -> Vec<Part> {
    let mut back_to: HashMap<_, Vec<_>> = HashMap::new();
    for (index, step) in steps.iter().enumerate() {
        if let Flow::Branch(to) | Flow::Jump(to) | Flow::LoopEnd(to) = step.flow
            && to <= step.start
        {
            back_to.entry(to).or_default().push(index);
        }
    }
    let mut finder = Finder { steps, back_to, has_never, parts: Vec::new() };
    finder.sequence(0, steps.len(), 0);
    finder.parts
}

impl<T> Finder<'_, T> {
    fn sequence(&mut self, mut at: usize, end: usize, depth: usize) {
        while at < end {
            let inner = Some(depth + 1).filter(|&depth| depth <= DEEPEST);
            let after = inner.and_then(|depth| {
                (self.open_loop(at, end, depth))
                    .or_else(|| self.counted_loop(at, end, depth))
                    .or_else(|| self.choice(at, end, depth))
            });
            at = after.unwrap_or_else(|| {
                self.parts.push(Part::Alone(at));
                at + 1
            });
        }
    }

    /// The index after the step that ends at `address`, if that step is one of `from..end`.
    fn after(&self, address: u32, from: usize, end: usize) -> Option<usize> {
        Some(
            from + 1
                + self.steps[from..end].binary_search_by_key(&address, |step| step.end).ok()?,
        )
    }

    fn last_back_to(
        &self,
        address: u32,
        end: usize,
        wanted: impl Fn(Flow) -> bool,
    ) -> Option<usize> {
        let sources = self.back_to.get(&address)?.iter().rev().copied();
        sources.filter(|&index| index < end).find(|&index| wanted(self.steps[index].flow))
    }

    fn open_loop(&mut self, at: usize, end: usize, depth: usize) -> Option<usize> {
        let steps = self.steps;
        let last =
            self.last_back_to(steps[at].start, end, |flow| !matches!(flow, Flow::LoopEnd(_)))?;
        let is_jump = matches!(steps[last].flow, Flow::Jump(_));
        let exit =
            (at..last).find(|&index| is_jump && steps[index].flow == Flow::Branch(steps[last].end));
        if is_jump && exit.is_none() && !self.has_never {
            return None;
        }
        self.parts.push(Part::Begin);
        self.sequence(at, exit.unwrap_or(last), depth);
        if let Some(exit) = exit {
            self.parts.push(Part::While(exit));
            self.sequence(exit + 1, last, depth);
        }
        self.parts.push(exit.map_or(Part::Until(last), |_| Part::Again));
        Some(last + 1)
    }

    fn counted_loop(&mut self, at: usize, end: usize, depth: usize) -> Option<usize> {
        let Flow::LoopEntry(to) = self.steps[at].flow else { return None };
        let last =
            self.last_back_to(self.steps[at].end, end, |flow| matches!(flow, Flow::LoopEnd(_)))?;
        if !(self.steps[last].start..=self.steps[last].end).contains(&to) {
            return None;
        }
        self.parts.push(Part::Each);
        self.sequence(at + 1, last, depth);
        self.parts.push(Part::EndEach(last));
        Some(last + 1)
    }

    fn choice(&mut self, at: usize, end: usize, depth: usize) -> Option<usize> {
        let other = match self.steps[at].flow {
            Flow::Branch(to) => self.after(to, at, end)?,
            Flow::Jump(to) if self.has_never => self.after(to, at, end)?,
            _ => return None,
        };
        let both_end = match self.steps[other - 1].flow {
            Flow::Jump(to) if other - 1 > at => self.after(to, other - 1, end),
            _ => None,
        };
        self.parts.push(Part::If(at));
        self.sequence(at + 1, other - usize::from(both_end.is_some()), depth);
        if let Some(both_end) = both_end {
            self.parts.push(Part::Else);
            self.sequence(other, both_end, depth);
        }
        self.parts.push(Part::Then);
        Some(both_end.unwrap_or(other))
    }
}
