//! Who can tell when memory is accessed: a device, wait states or a trace. Where nobody can, a
//! processor may take a short cut.

use super::access::Access;

/// By the pages of a 16-bit address.
#[derive(Clone, Copy)]
struct WatchedPages {
    pages: [bool; 0x100],
    /// Those pages and their neighbours.
    neighbourhoods: [bool; 0x100],
    any: bool,
}

const EVERYTHING: WatchedPages =
    WatchedPages { pages: [true; _], neighbourhoods: [true; _], any: true };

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
    pub(super) fn of_pages(is_watched: impl Fn(u8) -> bool) -> Self {
        let pages: [bool; 0x100] = std::array::from_fn(|page| is_watched(page as u8));
        let near = |page: usize| [0xFF, 0, 1].iter().any(|step| pages[(page + step) % 0x100]);
        let (neighbourhoods, any) = (std::array::from_fn(near), pages.contains(&true));
        Self { watched: WatchedPages { pages, neighbourhoods, any }, trace: None }
    }

    /// A device needs the exact time of something that is no access to memory.
    pub(super) fn forbid_short_cuts(&mut self) {
        self.watched.any = true;
    }

    #[inline]
    pub fn watch_any(&self) -> bool {
        self.watched.any
    }

    #[inline(always)]
    pub fn watch(&self, address: u16) -> bool {
        self.watched.pages[usize::from(address >> 8)]
    }

    #[inline(always)]
    pub fn watch_near(&self, address: u16) -> bool {
        self.watched.neighbourhoods[usize::from(address >> 8)]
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
