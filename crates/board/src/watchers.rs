//! Who can tell when memory is accessed: a device or a trace. Where nobody can, a processor may take
//! a short cut, and only add up the wait states.

use super::access::Access;

/// What an access costs in a page of a 16-bit address, beyond the processor's own cycles.
#[derive(Debug, Clone, Copy, Default, Eq)]
#[repr(C, align(4))]
pub struct PageWaits {
    pub read: u8,
    pub write: u8,
    /// An opcode's fetch waits for this and for `read`.
    pub fetch: u8,
    /// Each access must be made in its own cycle, and the counts above mean nothing.
    pub is_timed: bool,
}

/// As one word, since a processor asks at each instruction.
impl PartialEq for PageWaits {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let word =
            |it: &Self| u32::from_le_bytes([it.read, it.write, it.fetch, it.is_timed.into()]);
        word(self) == word(other)
    }
}

impl PageWaits {
    pub const NONE: Self = Self { read: 0, write: 0, fetch: 0, is_timed: false };
    pub const TIMED: Self = Self { is_timed: true, ..Self::NONE };
}

#[derive(Clone, Copy)]
struct WatchedPages {
    pages: [PageWaits; 0x100],
    /// Those that have `PageWaits::NONE`, which is quicker to ask in this form.
    unwatched: [bool; 0x100],
    /// Some page is timed or has wait states, or a device needs the exact time.
    any: bool,
    any_timed: bool,
    /// The most that one access to a page that is not timed can wait.
    longest_wait: u16,
}

const EVERYTHING: WatchedPages = WatchedPages {
    pages: [PageWaits::TIMED; _],
    unwatched: [false; _],
    any: true,
    any_timed: true,
    longest_wait: 0,
};

struct Trace {
    accesses: Vec<Access>,
    watched_before: WatchedPages,
}

pub struct Watchers {
    watched: WatchedPages,
    trace: Option<Box<Trace>>,
}

/// A copy that looks ahead, or is kept for stepping back, is not traced.
impl Clone for Watchers {
    fn clone(&self) -> Self {
        let watched = self.trace.as_ref().map_or(self.watched, |trace| trace.watched_before);
        Self { watched, trace: None }
    }
}

impl Watchers {
    pub(super) fn of_pages(waits: impl Fn(u8) -> PageWaits) -> Self {
        let pages: [_; 0x100] = std::array::from_fn(|page| waits(page as u8));
        let longest =
            |page: &PageWaits| u16::from(page.read.max(page.write)) + u16::from(page.fetch);
        let watched = WatchedPages {
            pages,
            unwatched: pages.map(|page| page == PageWaits::NONE),
            any: pages != [PageWaits::NONE; _],
            any_timed: pages.iter().any(|page| page.is_timed),
            longest_wait: pages.iter().map(longest).max().unwrap_or(0),
        };
        Self { watched, trace: None }
    }

    /// A device needs the exact time of something that is no access to memory.
    pub(super) fn forbid_short_cuts(&mut self) {
        self.watched = EVERYTHING;
    }

    #[inline]
    pub fn watch_any(&self) -> bool {
        self.watched.any
    }

    #[inline(always)]
    pub fn time_any(&self) -> bool {
        self.watched.any_timed
    }

    #[inline(always)]
    pub fn pages(&self) -> &[PageWaits; 0x100] {
        &self.watched.pages
    }

    #[inline(always)]
    pub fn is_unwatched(&self, address: u16) -> bool {
        self.watched.unwatched[usize::from(address >> 8)]
    }

    #[inline(always)]
    pub fn longest_wait(&self) -> u64 {
        self.watched.longest_wait.into()
    }

    #[inline]
    pub fn is_traced(&self) -> bool {
        self.trace.is_some()
    }

    pub fn start_trace(&mut self) {
        if !self.is_traced() {
            let watched_before = std::mem::replace(&mut self.watched, EVERYTHING);
            self.trace = Some(Box::new(Trace { accesses: Vec::new(), watched_before }));
        }
    }

    pub fn end_trace(&mut self) -> Vec<Access> {
        let Some(trace) = self.trace.take() else { return Vec::new() };
        self.watched = trace.watched_before;
        trace.accesses
    }

    #[inline]
    pub fn record(&mut self, access: Access) {
        if let Some(trace) = &mut self.trace {
            trace.accesses.push(access);
        }
    }
}
