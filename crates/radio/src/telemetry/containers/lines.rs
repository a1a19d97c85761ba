//! Blocks in lines of 64 characters, as a terminal program shows and captures them.

use super::Unpacked;
use crate::telemetry::content::Content;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::ips::COLUMNS;
use ipsemu_base::text;

const LINES: usize = BLOCK_LEN / COLUMNS;
const ENDS: [&[u8]; 4] = [b"\r\r\n", b"\r\n", b"\n", b"\r"];

/// The line end that follows every 64 bytes in the first block of `bytes`.
fn full_lines_end(bytes: &[u8]) -> Option<&'static [u8]> {
    ENDS.into_iter().find(|end| {
        let has_end = |line: usize| {
            let at = line * (COLUMNS + end.len()) + COLUMNS;
            bytes.get(at..).is_some_and(|rest| rest.starts_with(end))
        };
        (0..LINES - 1).all(has_end)
    })
}

/// Lines of exactly 64 bytes, which may be binary. Anything else may stand between the blocks.
fn unpack_full_lines(bytes: &[u8]) -> Option<Unpacked> {
    let (mut unpacked, mut at, mut used) = (Unpacked::default(), 0, 0);
    while at < bytes.len() {
        let Some(end) = full_lines_end(&bytes[at..]) else {
            at += 1;
            continue;
        };
        let lines = bytes[at..].chunks(COLUMNS + end.len()).take(LINES);
        let block: Vec<_> = lines.flat_map(|line| line.iter().take(COLUMNS)).copied().collect();
        let (content, len) = (Content::of(&block), LINES * (COLUMNS + end.len()));
        // Without a first line of its own, it may be the rest of one block and the start of another.
        let has_letter = |line: &[u8]| matches!(line, [b'A'..=b'Z' | 0xC1..=0xDA, b' ', ..]);
        if !has_letter(&block) && !content.is_telemetry() && block.chunks(COLUMNS).any(has_letter) {
            at += COLUMNS + end.len();
            continue;
        }
        unpacked.push(content);
        (at, used) = (at + len, used + len);
    }
    let rest = bytes.len().saturating_sub(used);
    unpacked.stray_bytes = if rest >= COLUMNS * unpacked.contents.len() { rest } else { 0 };
    unpacked.has_loose_end = at != used;
    (unpacked.has_telemetry() && used * 2 > bytes.len()).then_some(unpacked)
}

/// A Y block is read by its words, so that its blanks and empty lines do not matter. Returns it with
/// the number of lines that it takes.
fn y_block(lines: &[&str]) -> Option<(String, usize)> {
    let (rest, day) = lines[0].strip_prefix('Y')?.rsplit_once(char::is_whitespace)?;
    let (greeting, time) = rest.trim_end().rsplit_once(char::is_whitespace)?;
    if time.split(':').count() != 3 || day.parse::<u16>().is_err() {
        return None;
    }
    let greeting = Vec::from_iter(greeting.split_whitespace()).join(" ");
    let mut block = format!("Y  {greeting:45.45}{time:10}{day:6}");
    let mut filled = (0..).zip(lines).skip(1).filter(|line| !line.1.is_empty());
    let mut last = 0;
    // The width of each line's fields, and the room for them.
    for (width, room) in [(8, 64), (4, 128), (4, 64), (4, 64), (4, 64), (4, 64)] {
        let Some((index, line)) = filled.next().filter(|line| !begins_block(line.1)) else { break };
        let fields: String = line.split_whitespace().map(|word| format!("{word:width$}")).collect();
        block += &format!("{fields:room$}");
        last = index;
    }
    Some((block, last + 1))
}

fn begins_block(line: &str) -> bool {
    matches!(line.as_bytes(), [b'K'..=b'N' | b'Q' | b'Y' | b'A' | b'E', b' ' | b'\t', ..])
}

/// Text, whose lines may have lost their last blanks. Only Y blocks and messages survive as that.
fn unpack_text(bytes: &[u8]) -> Option<Unpacked> {
    let text = text::decode(bytes).replace(text::NO_BREAK_SPACE, " ");
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let (mut unpacked, mut rest) = (Unpacked::default(), &lines[..]);
    while let [first, ..] = rest {
        let mut len = 1;
        if let Some((block, taken)) = y_block(rest) {
            unpacked.push(Content::of(block.as_bytes()));
            unpacked.has_loose_end = block.len() < BLOCK_LEN;
            len = taken;
        } else if first.starts_with(['K', 'L', 'M', 'N']) && begins_block(first) {
            let is_body = |line: &&&str| line.len() <= COLUMNS && !begins_block(line);
            len += rest[1..].iter().take(LINES - 1).take_while(is_body).count();
            let lines = rest[..len].iter().map(|line| line.replace(|c: char| !c.is_ascii(), "?"));
            let block: String = lines.map(|line| format!("{line:COLUMNS$.COLUMNS$}")).collect();
            unpacked.push(Content::of(format!("{block:BLOCK_LEN$}").as_bytes()));
        } else {
            unpacked.stray_bytes += first.len();
        }
        rest = &rest[len..];
    }
    // Prose may have a line that starts with such a letter, but it has no Y block.
    let has_y_block = unpacked.contents.iter().any(|(content, _)| content.readings().is_some());
    let is_in_lines =
        lines.iter().filter(|line| line.len() > 2 * COLUMNS).count() * 8 < lines.len();
    (has_y_block && is_in_lines).then_some(unpacked)
}

pub fn unpack(bytes: &[u8]) -> Option<Unpacked> {
    let head = &bytes[..bytes.len().min(8 * BLOCK_LEN)];
    let has_full_lines = (0..head.len()).any(|at| full_lines_end(&head[at..]).is_some());
    let ends = head.iter().filter(|byte| b"\r\n".contains(byte)).count();
    let as_text =
        || (ends * 4 * COLUMNS >= head.len() && text::is_text(head)).then(|| unpack_text(bytes))?;
    let in_full = has_full_lines.then(|| unpack_full_lines(bytes)).flatten();
    let good =
        |found: &Unpacked| found.contents.iter().filter(|pair| pair.0.is_telemetry()).count();
    [as_text(), in_full].into_iter().flatten().max_by_key(good)
}
