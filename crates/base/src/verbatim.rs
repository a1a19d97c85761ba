//! The sources that go up by radio exactly as they are written.

use super::block::BLOCK_LEN;
use super::source::Source;
use crate::ips::COLUMNS;

/// The last two bytes of a command's block are its CRC.
pub const COMMAND_LEN: usize = BLOCK_LEN - 2;

/// A command's text, and the offset at which each source line starts in it, with its number.
pub type UplinkCommand = (String, Vec<(usize, u32)>);

/// `None` if the source has to be cut anew. A block of a file may be too long for a command, and
/// in a message its characters beyond ASCII are inverse ones.
pub fn as_written(source: &Source) -> Option<Vec<UplinkCommand>> {
    if source.in_block_form { blocks(source.characters()) } else { one_block(source.characters()) }
}

/// A message block begins with a capital letter and a blank.
pub fn is_message(mut text: impl Iterator<Item = char>) -> bool {
    matches!((text.next(), text.next()), (Some('A'..='Z'), Some(' ')))
}

fn blocks(text: &[char]) -> Option<Vec<UplinkCommand>> {
    let blocks = text.as_chunks::<BLOCK_LEN>().0;
    // On a tape a comment can go on in the next block. A command ends it.
    let share_a_comment = |[first, next]: &[[char; BLOCK_LEN]; 2]| {
        first.iter().rfind(is_parenthesis) == Some(&'(')
            && next.iter().find(is_parenthesis) != Some(&'(')
            && next.contains(&')')
    };
    if text.iter().any(|&c| c > '\u{FF}') || blocks.array_windows().any(share_a_comment) {
        return None;
    }
    let mut numbers = 1..;
    let command = |block: &[char; BLOCK_LEN]| {
        let last = if is_message(block.iter().copied()) { '\u{FF}' } else { '~' };
        let sendable = |&c: &char| if (' '..=last).contains(&c) { c } else { ' ' };
        let text: String = block.iter().map(sendable).collect();
        let text = text.trim_end_matches(' ').to_owned();
        (text, (0..BLOCK_LEN).step_by(COLUMNS).zip(&mut numbers).collect())
    };
    Some(blocks.iter().map(command).collect())
}

fn is_parenthesis(c: &&char) -> bool {
    matches!(c, '(' | ')')
}

/// Each line of the text starts a line of the block.
fn one_block(text: &[char]) -> Option<Vec<UplinkCommand>> {
    let (mut block, mut lines) = (String::new(), Vec::new());
    for (line, number) in text.split(|&c| c == '\n').zip(1..) {
        let start = lines.last().map_or(0, |&(previous, _): &(usize, u32)| {
            (block.len().max(previous) + 1).next_multiple_of(COLUMNS)
        });
        lines.push((start, number));
        let line: String =
            line.iter().map(|&c| if c.is_ascii_graphic() { c } else { ' ' }).collect();
        let line = line.trim_end();
        if !line.is_empty() {
            if start + line.len() > COMMAND_LEN {
                return None;
            }
            block = format!("{block:start$}{line}");
        }
    }
    Some(if block.is_empty() { Vec::new() } else { vec![(block, lines)] })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(source: &str) -> Option<Vec<String>> {
        let commands = as_written(&Source::from_bytes("test", source.as_bytes()).unwrap())?;
        Some(commands.into_iter().map(|command| command.0).collect())
    }

    #[test]
    fn a_text_that_fits_keeps_its_blanks_and_its_lines() {
        assert_eq!(texts("K  HI :-(\n").unwrap(), ["K  HI :-("]);
        assert_eq!(texts("K\n\n  73").unwrap(), [format!("{:128}  73", "K")]);
        assert_eq!(texts(&"X".repeat(510)).unwrap().len(), 1);
        assert_eq!(texts(&"X".repeat(511)), None);
        assert_eq!(texts(&"1\n".repeat(9)), None);
    }

    #[test]
    fn blocks_stay_blocks_unless_they_share_a_comment() {
        assert_eq!(texts(&format!("{:512}{:512}", "K (", "  L")).unwrap(), ["K (", "  L"]);
        assert_eq!(texts(&format!("{:512}{:512}", "K Á", "1 ( Á )")).unwrap(), ["K Á", "1 (   )"]);
        assert_eq!(texts(&format!("{:512}{:512}", "1 ( ONE", "AND TWO ) 2")), None);
    }
}
