//! Blocks in hexadecimal: a frame to a line, as SatNOGS has them, or a dump.

use super::Unpacked;
use crate::telemetry::content::starts_block;
use ipsemu_base::block::FEC_FRAME_LEN;
use ipsemu_base::text;

/// A dump has `*` for lines that repeat the one before. So many bytes can it stand for.
const MOST_REPEATED: usize = 4096;

fn bytes_of(word: &str) -> Option<Vec<u8>> {
    let digits = ["0x", "0X", "#", "$"].iter().find_map(|mark| word.strip_prefix(mark));
    hex::decode(digits.unwrap_or(word)).ok()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}

/// The frame among the fields of a line, such as `time|frame|observation|station`.
fn whole_frame(line: &str) -> Option<Vec<u8>> {
    let is_whole = |frame: &Vec<u8>| frame.len() >= FEC_FRAME_LEN;
    let spaced = |field| Some(words(field).map(bytes_of).collect::<Option<Vec<_>>>()?.concat());
    let unspaced = line.split(|c: char| !c.is_ascii_alphanumeric()).filter_map(bytes_of);
    let fields = |marks: &'static str| line.split(move |c| marks.contains(c)).filter_map(spaced);
    unspaced.chain(fields("|;\t\"',")).chain(fields("|;\t\"'[]{}")).find(is_whole)
}

/// A line of a dump.
struct Row<'a> {
    /// The digits of its offset, which may be hexadecimal, octal or decimal.
    offset: Option<&'a str>,
    bytes: Vec<u8>,
    is_repeated: bool,
}

impl<'a> Row<'a> {
    fn of(line: &'a str, has_offsets: bool) -> Option<Self> {
        if !has_offsets {
            let bytes = words(line).map(bytes_of).collect::<Option<Vec<_>>>()?.concat();
            return Some(Self { offset: None, bytes, is_repeated: false });
        }
        let (offset, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let digits = offset.trim_end_matches(':').trim_start_matches("0x");
        usize::from_str_radix(digits, 16).ok()?;
        // The same bytes follow as text, behind a mark or a wider gap.
        let rest = rest.trim_start().split(['|', '>']).next()?.split("   ").next()?;
        let width = words(rest).next().map_or(0, str::len);
        let rest = if width > 2 { rest.split("  ").next()? } else { rest };
        let mut bytes = Vec::new();
        for mut group in words(rest).take_while(|word| word.len() <= width).map_while(bytes_of) {
            // `hexdump` and `od` print words, low byte first. `xxd` has a colon, and does not.
            if !offset.ends_with(':') {
                group.reverse();
            }
            bytes.extend(group);
        }
        Some(Self { offset: Some(digits), bytes, is_repeated: false })
    }

    fn at(&self, radix: u32) -> Option<usize> {
        usize::from_str_radix(self.offset?, radix).ok()
    }

    /// How many bytes lie between its start and that of `next`.
    fn span(&self, next: &Self, radix: u32) -> Option<usize> {
        next.at(radix)?.checked_sub(self.at(radix)?).filter(|&span| span > 0)
    }
}

fn begins_with_offset(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };
    let is_number = usize::from_str_radix(first.trim_end_matches(':').trim_start_matches("0x"), 16);
    is_number.is_ok() && bytes_of(second).is_some() && first.len() > second.len()
}

/// The bytes of each dump. A new one begins where the offsets start again.
fn dumps(rows: &[Row]) -> Vec<Vec<u8>> {
    let fits = |radix: &u32| {
        let is_full = |[row, next]: &&[Row; 2]| row.span(next, *radix) == Some(row.bytes.len());
        rows.array_windows().filter(is_full).count()
    };
    let radix = [10, 8, 16].into_iter().max_by_key(fits).unwrap_or(16);
    let (mut dumps, mut bytes) = (Vec::new(), Vec::new());
    let mut width = usize::MAX;
    for (index, row) in rows.iter().enumerate() {
        let next = rows.get(index + 1);
        let span = next.and_then(|next| row.span(next, radix));
        let len = match span {
            Some(span) if row.is_repeated => span.min(MOST_REPEATED),
            Some(span) => (width = span, span.min(row.bytes.len())).1,
            None => row.bytes.len().min(width),
        };
        bytes.extend(row.bytes.iter().cycle().take(len));
        if next.is_none_or(|next| next.at(radix) == Some(0)) {
            dumps.push(std::mem::take(&mut bytes));
        }
    }
    dumps
}

pub fn unpack(bytes: &[u8]) -> Option<Unpacked> {
    // A Y block is all digits too.
    if (0..bytes.len()).any(|at| starts_block(&bytes[at..])) || !text::is_text(bytes) {
        return None;
    }
    let text = text::decode(bytes);
    let lines = || (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty());
    let digits = |line: &str| line.bytes().filter(u8::is_ascii_digit).count();
    let (mut unpacked, mut unread) = (Unpacked::default(), Vec::new());
    if lines().any(|(_, line)| whole_frame(line).is_some()) {
        for (number, line) in lines() {
            match whole_frame(line) {
                Some(frame) => unpacked.push_frame(&frame),
                // A heading is no loss, but a line with a time is, and any among the frames.
                None if unpacked.contents.is_empty() && digits(line) < 12 => {}
                None => unread.push(number),
            }
        }
    } else {
        let has_offsets = lines().filter(|line| begins_with_offset(line.1)).count() > 1;
        let mut rows = Vec::<Row>::new();
        for (number, line) in lines() {
            match (Row::of(line, has_offsets), rows.last_mut()) {
                (Some(row), _) => rows.push(row),
                (None, Some(last)) if line == "*" => last.is_repeated = true,
                (None, _) if digits(line) < 16 => {}
                (None, _) => unread.push(number),
            }
        }
        dumps(&rows).iter().for_each(|dump| unpacked.push_frame(dump));
    }

    if let Some(first) = unread.first() {
        let count = unread.len();
        unpacked.remarks.push(format!(
            "lines that cannot be read as hexadecimal: {count}, from line {first} on"
        ));
    }
    unpacked.has_telemetry().then_some(unpacked)
}
