//! What the user sees of a panic.

use ipsemu_base::panics::is_contained;
use std::panic;

/// From now on a contained panic prints nothing, and `prepare` comes before any other's message.
pub fn report_only_bugs(prepare: fn()) {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !is_contained() {
            prepare();
            report(info);
        }
    }));
}
