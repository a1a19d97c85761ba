//! Intel HEX and Motorola S-records.

use crate::error::{Error, Result};
use crate::program::{self, Program, ProgramFormat};
use std::collections::BTreeMap;

const COMMENT_MARKS: [char; 4] = [';', '#', '*', '/'];

enum HexRecord {
    Data(u64, Vec<u8>),
    Base(u64),
    /// How many data records have come before it.
    Count(u64),
    Header,
    /// With the start address, where 0 stands for none.
    End(u64),
    Start(u64),
    /// A data record without data. CP/M's assemblers end a file with one, at the start address.
    Empty(u64),
    Other,
}

/// A paper tape has blanks (NUL), rubouts and the reader's start and stop codes between its records.
fn is_tape_filler(character: char) -> bool {
    matches!(character, '\0' | '\x7F' | '\x11'..='\x14')
}

/// A paper tape starts with a stretch of blanks. A single one may be half a character of UTF-16.
pub fn without_leader(bytes: &[u8]) -> &[u8] {
    let leader = bytes.iter().take_while(|&&byte| is_tape_filler(byte.into())).count();
    if leader > 1 { &bytes[leader..] } else { bytes }
}

/// With their numbers, and without comments.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || is_tape_filler(c)))
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(COMMENT_MARKS))
}

fn looks_like_a_record(line: &str) -> bool {
    let digits = line.strip_prefix([':', 'S', 's']);
    digits.is_some_and(|digits| digits.len() >= 9 && digits.bytes().all(|b| b.is_ascii_hexdigit()))
}

pub fn are_records(text: &str) -> bool {
    lines(text).next().is_some_and(|(line, _)| looks_like_a_record(line))
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The bytes after the count and before the checksum. With the checksum, they add up to `total`.
fn checked(digits: &str, uncounted: usize, total: u8) -> std::result::Result<Vec<u8>, String> {
    let bytes = hex::decode(digits)
        .map_err(|_| "this record is not made of pairs of hexadecimal digits")?;
    let [count, body @ .., found] = &bytes[..] else {
        return Err("this record is too short".into());
    };
    if usize::from(*count) + uncounted != bytes.len() {
        return Err(format!("this record's count is {count:02X}, which is not its length"));
    }
    let right = body.iter().fold(total.wrapping_sub(*count), |rest, &byte| rest.wrapping_sub(byte));
    if right != *found {
        return Err(format!("the checksum is {found:02X}, and should be {right:02X}"));
    }
    Ok(body.to_vec())
}

fn record(line: &str) -> std::result::Result<HexRecord, String> {
    let unknown = || "this record is of no known type".to_owned();
    if let Some(digits) = line.strip_prefix(':') {
        return Ok(match &checked(digits, 5, 0)?[..] {
            [high, low, 1, ..] => HexRecord::End(number(&[*high, *low])),
            [high, low, 0] => HexRecord::Empty(number(&[*high, *low])),
            [high, low, 0, data @ ..] => HexRecord::Data(number(&[*high, *low]), data.to_vec()),
            [_, _, 2, high, low] => HexRecord::Base(number(&[*high, *low]) << 4),
            [_, _, 4, high, low] => HexRecord::Base(number(&[*high, *low]) << 16),
            [_, _, 3, a, b, c, d] => HexRecord::Start((number(&[*a, *b]) << 4) + number(&[*c, *d])),
            [_, _, 5, a, b, c, d] => HexRecord::Start(number(&[*a, *b, *c, *d])),
            [_, _, 3 | 5, ..] => HexRecord::Other,
            _ => return Err(unknown()),
        });
    }
    let parts = line.strip_prefix(['S', 's']).and_then(|rest| rest.split_at_checked(1));
    let (kind, digits) = parts.ok_or("this is no record of Intel HEX, and no S-record")?;
    // Motorola's monitors end a tape with no more than this.
    if (kind, digits) == ("9", "") {
        return Ok(HexRecord::End(0));
    }
    let body = checked(digits, 1, 0xFF)?;
    Ok(match kind.parse().map_err(|_| unknown())? {
        kind @ 1..=3 => {
            let (address, data) =
                body.split_at_checked(kind + 1).ok_or("this record is too short")?;
            HexRecord::Data(number(address), data.to_vec())
        }
        0 => HexRecord::Header,
        5 | 6 if body.len() <= 4 => HexRecord::Count(number(&body)),
        7..=9 => HexRecord::End(number(&body[..body.len().min(4)])),
        4 => HexRecord::Other,
        _ => return Err(unknown()),
    })
}

/// A data record: its address, its bytes and its line.
type Piece = (u64, Vec<u8>, usize);

/// With the start address. Several files may have been joined, so an end record ends only its own part.
fn pieces(name: &str, text: &str) -> Result<(Vec<Piece>, Option<u64>)> {
    let mut start = None;
    let (mut pieces, mut base, mut counted) = (Vec::new(), 0, 0);
    let (mut has_ended, mut may_end) = (false, false);
    for (line, number) in lines(text) {
        // Whatever else follows an end record is a remark or padding.
        if has_ended && !looks_like_a_record(line) {
            continue;
        }
        let refuse = |cause| Error::malformed(format!("{name}:{number}"), cause);
        let record = record(line).map_err(refuse)?;
        has_ended = matches!(record, HexRecord::End(_) | HexRecord::Empty(_));
        if let HexRecord::End(at @ 1..) | HexRecord::Empty(at @ 1..) | HexRecord::Start(at) = record
        {
            start = Some(at);
        }
        // Some programs end S-records with nothing but their count.
        may_end = has_ended || matches!(record, HexRecord::Count(_));
        match record {
            HexRecord::Data(offset, data) => {
                counted += 1;
                pieces.push((base + offset, data, number));
            }
            HexRecord::Base(address) => base = address,
            HexRecord::Count(promised) if promised != counted => {
                return Err(refuse(format!(
                    "this record counts {promised} data records before it, and the file has {counted}"
                )));
            }
            HexRecord::Header => counted = 0,
            HexRecord::End(_) => (base, counted) = (0, 0),
            HexRecord::Count(_) | HexRecord::Empty(_) | HexRecord::Start(_) | HexRecord::Other => {}
        }
    }
    pieces.retain(|piece| !piece.1.is_empty());
    may_end
        .then_some((pieces, start))
        .ok_or(Error::malformed(name, "the file is cut off before its end record"))
}

pub(crate) fn read(name: &str, text: &str) -> Result<Program> {
    let (pieces, start) = pieces(name, text)?;
    let mut bytes = BTreeMap::new();
    for (at, data, number) in &pieces {
        for (address, &new) in (*at..).zip(data) {
            let old = bytes.insert(address, new);
            if let Some(old) = old.filter(|&old| old != new) {
                let covers =
                    |(at, data, _): &&Piece| (*at..at + data.len() as u64).contains(&address);
                let first = pieces.iter().find(covers).map_or(0, |piece| piece.2);
                let cause = format!(
                    "this record puts {new:02X} at #{address:04X}, where line {first} has put {old:02X}"
                );
                return Err(Error::malformed(format!("{name}:{number}"), cause));
            }
        }
    }
    let mut segments = Vec::new();
    for (address, byte) in bytes {
        let too_high = |_| Error::too_large(name, "its records reach beyond 4 GiB");
        program::append(&mut segments, address.try_into().map_err(too_high)?, &[byte]);
    }
    let is_hex = lines(text).next().is_some_and(|(line, _)| line.starts_with(':'));
    let format = if is_hex { ProgramFormat::Hex } else { ProgramFormat::SRecords };
    Ok(Program { format, segments, start: start.map(|at| at as u32) })
}

/// For addresses of 16 bits.
pub(crate) fn write(program: &Program) -> String {
    let is_hex = program.format == ProgramFormat::Hex;
    let record = |is_end: bool, at: u16, data: &[u8]| {
        let ([high, low], count) = (at.to_be_bytes(), data.len() as u8);
        let (mark, head, total) = match is_hex {
            true => (":", &[count, high, low, is_end.into()][..], 0u8),
            false => (if is_end { "S9" } else { "S1" }, &[count + 3, high, low][..], 0xFF),
        };
        let body = [head, data].concat();
        let checksum = body.iter().fold(total, |rest, &byte| rest.wrapping_sub(byte));
        format!("{mark}{}{checksum:02X}\r\n", hex::encode_upper(body))
    };
    let end = record(true, program.start.unwrap_or(0) as u16, &[]);
    program.pieces(16).map(|(at, data)| record(false, at, data)).chain([end]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loaded(text: &str) -> std::result::Result<(u32, Vec<u8>), String> {
        assert!(are_records(text));
        Program::from_text("x", text.as_bytes())
            .map(|found| found.flattened())
            .map(|found| (found.at, found.bytes))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn every_usual_form_gives_its_bytes_and_address() {
        for (text, start) in [
            ("; by hand\n:02010000ABCD85\n:00000001FF\n", 0x100),
            (":02010000ABCD85\n:0000000000\n", 0x100),
            (":020000020020DC\n:02010000ABCD85\n:00000001FF\n", 0x300),
            (":020000041000EA\n:02010000ABCD85\n:00000001FF\n", 0x1000_0100),
            ("S0030000FC\nS1050100ABCD81\nS9030000FC\n", 0x100),
            ("S30710000100ABCD6F\nS5030001FB\n", 0x1000_0100),
            (":02010000ABCD85\n:00010000FF\n", 0x100),
            ("S1050100ABCD81\nS604000001FA\n", 0x100),
            ("S1050100ABCD81\nS9\n", 0x100),
            ("s1050100abcd81\ns9030000fc\n", 0x100),
            ("\0\0\0\0S1050100ABCD81\n\0\0\0\0S9\n\0\x13", 0x100),
            // Two files that have been joined, and a record that is only repeated.
            (":01010000AB53\n:00000001FF\nthe end\n:01010100CD30\n:00000001FF\n", 0x100),
            (":01010000AB53\n:02010000ABCD85\n:00000001FF\n", 0x100),
        ] {
            assert_eq!(loaded(text), Ok((start, vec![0xAB, 0xCD])), "{text}");
        }
    }

    #[test]
    fn a_bad_record_is_refused_with_its_line() {
        assert_eq!(
            loaded(":010000005F00\n").unwrap_err(),
            "x:1: the checksum is 00, and should be A0"
        );
        assert!(
            loaded(":010000005FA0\nrubbish\n").unwrap_err().starts_with("x:2: this is no record")
        );
        assert!(loaded(":010000005FA0\n").unwrap_err().contains("cut off"));
        assert_eq!(
            loaded("S1050100ABCD81\nS5030003F9\nS9\n").unwrap_err(),
            "x:2: this record counts 3 data records before it, and the file has 1"
        );
        assert_eq!(
            loaded(":02010000ABCD85\n:01010100CE2F\n:00000001FF\n").unwrap_err(),
            "x:2: this record puts CE at #0101, where line 1 has put CD"
        );
        let far_apart = ":010000005FA0\n:020000041000EA\n:010000005FA0\n:00000001FF\n";
        assert!(loaded(far_apart).unwrap_err().contains("the limit is 4 MiB"));
    }
}
