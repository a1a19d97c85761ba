//! The M-3205's primitives that do not take constant time.

use super::cordic;
use super::memory::WideContents;
use crate::cells::Cells;
use crate::field_words::{self, Typing};
use crate::interpreter::Watched;
use crate::stop::Stop;
use ipsemu_base::ips::dictionary;
use ipsemu_base::ips::primitives::*;

/// Where the name code lies that `$SCODE` looks for.
const NAME: u32 = 0x460;
/// A longer move starts again for the rest, so that it cannot hold up a tick.
const LONGEST_MOVE: u32 = 64;

/// Returns the extra time that the word took.
pub fn finish(
    inner: &mut Watched<WideContents>,
    typing: &mut Typing,
    code_field: u32,
) -> Result<u64, Stop> {
    let index = WideContents::index(inner.memory.cell(code_field)?);
    Ok(match index {
        TO_POLAR | ROTATE_VECTOR => {
            let results = if index == TO_POLAR { cordic::to_polar } else { cordic::rotate };
            inner.apply(|[angle, x, y, _]| results([angle, x, y]))?;
            cordic::STEPS.into()
        }
        HASH => {
            inner.apply(|[name, next]| [dictionary::hash_step(name >> 8, next as u8) << 8])?;
            0
        }
        MOVE => move_field(inner)?,
        SEARCH => field_words::search(inner, NAME)?,
        CLOSE_SOURCE | OPEN_SOURCE | LOAD | SAVE => {
            return Err(Stop::Foreign { index, code_field });
        }
        // On the M-3205 an unknown index does nothing.
        _ => field_words::execute(inner, typing, index)?.unwrap_or(0),
    })
}

/// The count has a sign, and moves nothing unless it is positive.
fn move_field(inner: &mut Watched<WideContents>) -> Result<u64, Stop> {
    let [from, to, count] = inner.take()?;
    let count = (count as i32).max(0) as u32;
    let now = count.min(LONGEST_MOVE);
    let time = field_words::copy(inner.memory, from, to, now)?;
    if count > now {
        inner.apply(|[]| [from + now, to + now, count - now])?;
        inner.pseudo_pc -= WideContents::CELL_LEN;
    }
    Ok(time)
}
