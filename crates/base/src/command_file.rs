//! Files that are already cut into a spacecraft's commands, as the command stations kept them.

use super::block::{self, BLOCK_LEN};
use super::source::{self, Source};
use super::verbatim::COMMAND_LEN;
use super::{file, text};
use crate::error::{Error, Result};
use crate::ips::COLUMNS;
use crate::remedy::Remedy;

const LINES: usize = BLOCK_LEN / COLUMNS;

pub fn read(file: file::Opened) -> Result<Source> {
    let name = file.name.clone();
    Ok(Source::from_commands(&name, &split(&name, &file.read_whole(file::SOURCE)?)?.concat()))
}

/// The commands in binary blocks that end in their CRC, or in text of eight lines to a block.
fn split(name: &str, bytes: &[u8]) -> Result<Vec<Vec<u8>>> {
    file::refuse_blank(name, bytes)?;
    if text::is_text(bytes) && !is_sealed(bytes) {
        return of_text(name, &text::decode(bytes));
    }
    if !bytes.len().is_multiple_of(BLOCK_LEN) {
        return Err(Error::malformed(
            name,
            "this is binary data, but not whole blocks of 512 bytes",
        ));
    }
    match blocks_under_first_key(bytes) {
        count if count == bytes.len() / BLOCK_LEN => {
            Ok(bytes.chunks(BLOCK_LEN).map(|block| block[..COMMAND_LEN].to_vec()).collect())
        }
        count => Err(Error::malformed(
            name,
            format!("the CRCs of blocks 1 and {} fit no one key: these are no commands", count + 1),
        )),
    }
}

/// With one key, every sealed block leaves the same remainder.
fn blocks_under_first_key(bytes: &[u8]) -> usize {
    let remainders = || bytes.chunks(BLOCK_LEN).map(|block| block::crc_from(0, block));
    let first = remainders().next();
    remainders().take_while(|&remainder| Some(remainder) == first).count()
}

/// Blocks of text can look like a text file, but for their lack of line ends.
fn is_sealed(bytes: &[u8]) -> bool {
    let has_line_end =
        |block: &[u8]| block[..COMMAND_LEN].iter().any(|byte| b"\r\n".contains(byte));
    bytes.len().is_multiple_of(BLOCK_LEN)
        && !bytes.chunks(BLOCK_LEN).any(has_line_end)
        && blocks_under_first_key(bytes) == bytes.len() / BLOCK_LEN
}

fn of_text(name: &str, text: &str) -> Result<Vec<Vec<u8>>> {
    let (mut blocks, mut in_comment) = (Vec::new(), false);
    for (index, text) in text.trim_end().lines().map(str::trim_end).enumerate() {
        in_comment &= index % LINES > 0;
        let mut line = Vec::new();
        for (c, column) in text.chars().zip(1..) {
            in_comment = c == '(' || in_comment && c != ')';
            line.push(match c {
                _ if c.is_ascii_graphic() => c as u8,
                _ if in_comment || source::is_blank(c) => b' ',
                _ => {
                    let place = format!("{name}:{}:{column}", index + 1);
                    return Err(Error::malformed(place, source::not_ascii(c)));
                }
            });
        }
        let room = if index % LINES == LINES - 1 { COMMAND_LEN % COLUMNS } else { COLUMNS };
        // A comment ends with its block anyway.
        let excess = line.get(room..).unwrap_or_default();
        if line.len() > COLUMNS || !matches!(excess.trim_ascii(), b"" | b")") {
            let cause = format!("this line of a block has room for {room} characters");
            let error = Error::malformed(format!("{name}:{}", index + 1), cause);
            return Err(error.with_remedy(Remedy::EnterAsProgram));
        }
        line.resize(COLUMNS, b' ');
        blocks.extend(line);
    }
    let blocks = block::padded(&blocks, b' ');
    Ok(blocks.chunks(BLOCK_LEN).map(|block| block[..COMMAND_LEN].to_vec()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sealed(fill: u8) -> Vec<u8> {
        let command = [fill; COMMAND_LEN];
        [&command[..], &block::crc_from(0x1234, &command).to_be_bytes()].concat()
    }

    #[test]
    fn sealed_blocks_lose_their_crc_and_a_damaged_one_is_named() {
        for fill in [0, b'A'] {
            let commands = split("f", &[sealed(fill), sealed(b' ')].concat()).unwrap();
            assert_eq!(commands, [[fill; COMMAND_LEN], [b' '; COMMAND_LEN]]);
        }
        let mut file = [sealed(0), sealed(1), sealed(2)].concat();
        file[1100] ^= 1;
        assert!(split("f", &file).unwrap_err().to_string().contains("blocks 1 and 3"));
        assert!(split("f", &file[1..]).unwrap_err().to_string().contains("not whole blocks"));
    }

    #[test]
    fn text_goes_eight_lines_to_a_block_and_nothing_is_cut_off() {
        let commands = split("f", b"A\r\n B\n\n\n\n\n\n\nC\n\n").unwrap();
        assert_eq!((commands.len(), commands[0][65], commands[1][0]), (2, b'B', b'C'));
        let eighth = |end: &str| split("f", format!("{}{end:>63}", "\n".repeat(7)).as_bytes());
        assert!(eighth(")").is_ok());
        assert!(eighth("1").unwrap_err().to_string().starts_with("f:8: this line"));
    }

    #[test]
    fn only_a_comment_may_hold_what_is_no_ascii() {
        assert!(split("f", "1 ( ä\nö )\u{A0}2".as_bytes()).unwrap()[0][64..].starts_with(b"  ) 2"));
        for (text, place) in [("( ä ) \u{2212}5", "f:1:7: "), ("(\n\n\n\n\n\n\n\nä", "f:9:1: ")] {
            let error = split("f", text.as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with(place) && error.contains("only ASCII"), "{error}");
        }
    }
}
