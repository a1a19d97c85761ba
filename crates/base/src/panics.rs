//! Tells a crate's known panic on bad input, which is an error like any other, from a bug of ours.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// `None` if `work` panics.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    let was_contained = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(was_contained);
    outcome.ok()
}

/// For a panic hook: whether the panic under way will be caught, and so needs no message.
pub fn is_contained() -> bool {
    IS_CONTAINED.get()
}
