//! Facts about the language that every machine shares.

pub mod dictionary;

pub mod keys;
pub mod memory;
pub mod primitives;

pub const COLUMNS: usize = 64;
pub const SCREEN_LEN: usize = 16 * COLUMNS;
/// The lower half of the screen is the input area.
pub const INPUT_OFFSET: u16 = 0x200;
/// Where messages go, on a screen and in an answer block.
pub const MESSAGE_OFFSET: usize = 0x1C0;
pub const INVERSE: u8 = 0x80;

/// The registers of the IPS machine. They mean something only between two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pointers {
    pub pseudo_pc: u32,
    pub stack: u32,
    pub return_stack: u32,
}

/// A screen byte as a character that is safe in a terminal.
pub fn glyph(byte: u8) -> char {
    match byte & !INVERSE {
        0 => ' ',
        code @ b' '..=b'~' => char::from(code),
        _ => '.',
    }
}

/// Screen bytes as plain text.
pub fn as_text(bytes: &[u8]) -> String {
    bytes.iter().copied().map(glyph).collect()
}

/// A screen or a block as lines of plain text.
pub fn lines(bytes: &[u8]) -> Vec<String> {
    let line = |row| as_text(row).trim_end().to_owned();
    bytes.chunks(COLUMNS).map(line).collect()
}

/// A screen as lines of text, with `#` for the inverse blanks that pictures are made of. A lone one
/// in the input area is the cursor, and unless `input_is_clean` any there mark refused text.
pub fn screen_lines(screen: &[u8], input_is_clean: bool) -> Vec<String> {
    let (input, dot) = (usize::from(INPUT_OFFSET), INVERSE | b' ');
    let is_dot = |at: usize| screen.get(at) == Some(&dot);
    let is_drawn = |at: usize| {
        let has_neighbour = || [at - 1, at + 1, at - COLUMNS, at + COLUMNS].into_iter().any(is_dot);
        is_dot(at) && (at < input || input_is_clean && at > input && has_neighbour())
    };
    let shown = |(at, &byte): (usize, &u8)| if is_drawn(at) { b'#' } else { byte };
    lines(&screen.iter().enumerate().map(shown).collect::<Vec<_>>())
}

/// A number as IPS reads it: decimal, `#` hexadecimal or `B` binary, modulo 2^16.
pub fn number(word: &str) -> Option<u16> {
    wide_number(word).map(|value| value as u16)
}

/// The same modulo 2^32.
pub fn wide_number(word: &str) -> Option<u32> {
    let (digits, base) = match word.as_bytes().first()? {
        b'-' => (&word[1..], 10),
        b'#' => (&word[1..], 16),
        b'B' => (&word[1..], 2),
        _ => (word, 10),
    };
    let value = digits.chars().try_fold(0u32, |value, c| {
        let digit = c.to_digit(base).filter(|_| !c.is_lowercase())?;
        Some(value.wrapping_mul(base).wrapping_add(digit))
    })?;
    Some(if word.starts_with('-') { value.wrapping_neg() } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_in_three_bases_and_wrap() {
        let read = ["65537", "-365", "#1F", "B101", "#1f", "B2", "1X"].map(number);
        assert_eq!(read, [Some(1), Some(65171), Some(31), Some(5), None, None, None]);
    }

    #[test]
    fn no_screen_byte_becomes_a_control_code() {
        assert!((0..=255).map(glyph).all(|c| (' '..='~').contains(&c)));
    }
}
