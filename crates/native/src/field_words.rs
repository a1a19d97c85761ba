//! The primitives that work on fields, names and the input, at either width of cell. Each returns
//! the time that it took beyond one word.

use super::cells::Cells;
use super::inner::Anywhere;
use super::interpreter::Watched;
use super::stop::Stop;
use ipsemu_base::block;
use ipsemu_base::ips::primitives::*;
use ipsemu_base::ips::{INPUT_OFFSET, SCREEN_LEN};
use std::cmp::Ordering;

/// This many bytes or headers take as long as one word.
const STEPS_PER_WORD: u64 = 8;
const BLANK_OR_COMMENT: u32 = 1;
const PART_OF_WORD: u32 = 2;
/// A header starts with its class bits, its name's length and three bytes of hash.
const NAME_LEN: u32 = 4;
const NAME_BITS: u32 = !0xC0;
/// A header and a code field take at least this much.
const SHORTEST_ENTRY: usize = 8;

/// What an engine remembers of its input.
#[derive(Clone, Copy)]
pub struct Typing {
    pub cursor: u16,
    pub in_comment: bool,
}

impl Default for Typing {
    fn default() -> Self {
        Self { cursor: INPUT_OFFSET, in_comment: false }
    }
}

/// `None` if `index` is no primitive that the widths share whole.
pub fn execute<M: Cells>(
    inner: &mut Watched<M>,
    typing: &mut Typing,
    index: u16,
) -> Result<Option<u64>, M::Error> {
    Ok(Some(match index {
        COMPARE_FIELDS => compare_fields(inner)?,
        CRC => crc(inner)?,
        SCAN => scan(inner, &mut typing.in_comment)?,
        SET_CURSOR => {
            typing.cursor = (inner.pop()? % SCREEN_LEN as u32) as u16;
            0
        }
        SET_STACK => {
            inner.stack = Anywhere(inner.pop()?);
            0
        }
        _ => return Ok(None),
    }))
}

/// The count is one byte, and 0 means 256.
pub fn field_len(count: u32) -> u32 {
    (count.wrapping_sub(1) & 0xFF) + 1
}

/// Byte by byte and upwards, which programs use to fill memory.
pub fn copy<M: Cells>(memory: &mut M, from: u32, to: u32, length: u32) -> Result<u64, M::Error> {
    for offset in 0..length {
        memory.set_byte(to.wrapping_add(offset), memory.byte(from.wrapping_add(offset))?)?;
    }
    Ok(u64::from(length) / STEPS_PER_WORD)
}

/// The highest byte that differs decides.
fn compare_fields<M: Cells>(inner: &mut Watched<M>) -> Result<u64, M::Error> {
    let [a, b, count] = inner.take()?;
    let mut verdict = Ordering::Equal;
    for offset in 0..field_len(count) {
        let (a, b) = (
            inner.memory.byte(a.wrapping_add(offset))?,
            inner.memory.byte(b.wrapping_add(offset))?,
        );
        verdict = a.cmp(&b).then(verdict);
    }
    inner.push(match verdict {
        Ordering::Less => 0,
        Ordering::Equal => 1,
        Ordering::Greater => 2,
    })?;
    Ok(u64::from(field_len(count)) / STEPS_PER_WORD)
}

/// The CRC is byte-swapped on the stack, so that `!` stores it in the order of sending.
fn crc<M: Cells>(inner: &mut Watched<M>) -> Result<u64, M::Error> {
    inner.apply(|[seed, byte]| {
        [block::crc_from((seed as u16).swap_bytes(), &[byte as u8]).swap_bytes().into()]
    })?;
    Ok(0)
}

fn name_at<M: Cells>(memory: &M, address: u32) -> Result<u32, M::Error> {
    let mut cells = (0..NAME_LEN).step_by(M::CELL_LEN as usize);
    cells.try_fold(0, |name, at| Ok(name | memory.fetch(address.wrapping_add(at))? << (8 * at)))
}

/// Follows the links while they lead to other names, in the quickest way. It stops short of any header
/// that is special: by its name, by lying at the end of memory, or by being the `most`th.
fn skip_headers<M: Cells>(headers: &[u8], mut link: u32, wanted: u32, most: usize) -> (u32, usize) {
    let mut seen = 0;
    while link != 0
        && seen + 1 < most
        && let Some(&[a, b, c, d, ref cell @ ..]) =
            headers.get(link as usize..).and_then(<[u8]>::first_chunk::<8>)
        && u32::from_le_bytes([a, b, c, d]) & NAME_BITS != wanted
    {
        let mut next = [0; 4];
        next[..M::CELL_LEN as usize].copy_from_slice(&cell[..M::CELL_LEN as usize]);
        (link, seen) = (u32::from_le_bytes(next), seen + 1);
    }
    (link, seen)
}

/// Leaves the word whose name code lies at `name`, or 0.
pub fn search<M: Cells>(inner: &mut Watched<M>, name: u32) -> Result<u64, Stop>
where
    Stop: From<M::Error>,
{
    let (wanted, offset) =
        (name_at(inner.memory, name)?, inner.memory.fetch(M::PAGE.search_offset.into())?);
    let (memory, most) = (&*inner.memory, inner.memory.size() / SHORTEST_ENTRY);
    let headers = memory.bytes()[..memory.size()].get(offset as usize..).unwrap_or_default();
    let first = memory.fetch(M::PAGE.search_start.into())?;
    let ((mut link, mut seen), mut found) = (skip_headers::<M>(headers, first, wanted, most), 0);
    while link != 0 {
        seen += 1;
        if seen == most {
            return Err(Stop::Endless("the dictionary's links form a ring"));
        }
        let header = link.wrapping_add(offset);
        if name_at(memory, header)? & NAME_BITS == wanted {
            found = header.wrapping_add(NAME_LEN + M::CELL_LEN);
            break;
        }
        link = memory.fetch(header.wrapping_add(NAME_LEN))?;
    }
    inner.push(found)?;
    Ok(seen as u64 / STEPS_PER_WORD)
}

/// Skips characters of one class, and leaves the class that it stopped at, or 0 at the end.
fn scan<M: Cells>(inner: &mut Watched<M>, in_comment: &mut bool) -> Result<u64, M::Error> {
    let skipped = inner.pop()?;
    let (start, end) = (
        inner.memory.fetch(M::PAGE.read_pointer.into())?,
        inner.memory.fetch(M::PAGE.input_end.into())?,
    );
    let mut found = None;
    for address in start..=end {
        let class = classify(inner.memory.byte(address)?, in_comment);
        if class != skipped {
            found = Some((address, class));
            break;
        }
    }
    let (stop, class) = found.unwrap_or((end.wrapping_add(1), 0));
    inner.memory.store(M::PAGE.read_pointer.into(), stop)?;
    if found.is_none() {
        inner.memory.store(M::PAGE.input_exhausted.into(), 1)?;
    }
    inner.push(class)?;
    Ok(u64::from(M::cut(stop).saturating_sub(start)) / STEPS_PER_WORD)
}

fn classify(character: u8, in_comment: &mut bool) -> u32 {
    match character {
        b')' if *in_comment => *in_comment = false,
        b'(' => *in_comment = true,
        b' ' => {}
        _ if *in_comment => {}
        _ => return PART_OF_WORD,
    }
    BLANK_OR_COMMENT
}
