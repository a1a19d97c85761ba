//! Text, however it was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const NO_BREAK_SPACE: char = '\u{A0}';
const END_OF_FILE: char = '\x1A';
const CPM_RECORD: usize = 128;

/// Text with `\n` line ends, from UTF-8, UTF-16 or a single-byte code page.
///
/// Code pages need not be told apart: IPS takes only ASCII outside comments.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked_utf16 = || {
        let start = &bytes[..bytes.len().min(64)];
        let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
        match (zeros(0), zeros(1)) {
            (0, odd) if odd * 3 > start.len() => Some((UTF_16LE, 0)),
            (even, 0) if even * 3 > start.len() => Some((UTF_16BE, 0)),
            _ => None,
        }
    };
    let text = match Encoding::for_bom(bytes).or_else(unmarked_utf16) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => {
            let bytes = without_cpm_junk(bytes);
            str::from_utf8(bytes)
                .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into)
        }
    };
    let text = text.trim_end_matches([END_OF_FILE, '\0']);
    let text = match text.rfind(END_OF_FILE) {
        Some(end) if text[end + 1..].trim().is_empty() => &text[..end],
        _ => text,
    };
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    // DOS files that were joined keep their ends.
    without_colours(&text.replace("\n\x1A", "\n"))
}

/// CP/M ends a text with Ctrl-Z, and leaves the rest of its last record as it was.
fn without_cpm_junk(bytes: &[u8]) -> &[u8] {
    let last_record = bytes.len().saturating_sub(CPM_RECORD);
    let end = bytes[last_record..].iter().position(|&byte| byte == END_OF_FILE as u8);
    let text = end.map_or(bytes, |end| &bytes[..last_record + end]);
    if bytes.len().is_multiple_of(CPM_RECORD) && text.contains(&b'\r') { text } else { bytes }
}

/// A terminal's log has them.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1B[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m') {
            Some(rest) => plain += rest,
            None => plain.extend(["\x1B[", piece]),
        }
    }
    plain
}

/// Whether a file is text, as opposed to an image or other binary data. Padding cannot outvote
/// what comes before it.
pub fn is_text(bytes: &[u8]) -> bool {
    let text = decode(bytes);
    let unpadded = text.trim_end_matches(text.chars().next_back().unwrap_or(' '));
    let binary = text.chars().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    // In a short text, a single stray byte is already more than one in a hundred.
    let has_one_slip = binary == 1 && text.is_ascii() && text.contains('\n') && text.len() >= 16;
    has_one_slip || binary * 100 <= text.len().min(unpadded.len().max(512))
}

/// Text as one field of a CSV. A spreadsheet would take a word such as `=0` or `+!` for a formula,
/// even after a tab or a carriage return, so a blank goes in front.
pub fn csv_field(text: &str) -> String {
    let is_formula = text.len() > 1 && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    match (is_formula, text.contains([',', ';', '"', '\t', '\n', '\r'])) {
        (false, false) => text.to_owned(),
        _ => format!("\"{}{}\"", if is_formula { " " } else { "" }, text.replace('"', "\"\"")),
    }
}
