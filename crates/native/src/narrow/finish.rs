//! The M-9097's primitives that do not take constant time.

use crate::cells::Cells;
use crate::cordic;
use crate::field_words::{self, Typing};
use crate::interpreter::Watched;
use crate::stop::Stop;
use ipsemu_base::ips::memory::Contents;
use ipsemu_base::ips::primitives::*;

/// Enough to empty a stack that fills the memory.
const LONGEST_EXECUTE_RUN: u64 = 0x8000;
/// Points to the name code that `$SCODE` looks for.
const NAME_POINTER: u32 = 0x43E;

/// Executes any one word, and returns the extra time that it took.
pub fn finish(
    inner: &mut Watched<Contents>,
    typing: &mut Typing,
    mut code_field: u32,
) -> Result<u64, Stop> {
    let mut hops = 0;
    while inner.memory.fetch(code_field)? == u32::from(EXECUTE) {
        code_field = inner.pop()?;
        hops += 1;
        if hops > LONGEST_EXECUTE_RUN {
            return Err(Stop::Endless("$TUE executes itself without end"));
        }
    }
    let index = inner.memory.fetch(code_field)? as u16;
    let extra = match index {
        TO_POLAR | ROTATE_VECTOR => {
            let results = if index == TO_POLAR { cordic::to_polar } else { cordic::rotate };
            inner.apply(|[angle, x, y, _]| {
                results(angle as u16, x as u16, y as u16).map(u32::from)
            })?;
            cordic::STEPS as u64
        }
        MOVE => {
            let [from, to, count] = inner.take()?;
            field_words::copy(inner.memory, from, to, field_words::field_len(count))?
        }
        SEARCH => field_words::search(inner, inner.memory.fetch(NAME_POINTER)?)?,
        _ => match field_words::execute(inner, typing, index)? {
            Some(extra) => extra,
            None if inner.execute(index, Contents::cut(code_field + 2))? => 0,
            None => return Err(Stop::Foreign { index, code_field }),
        },
    };
    Ok(extra + hops)
}
