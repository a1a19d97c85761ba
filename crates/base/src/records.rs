//! Intel HEX and Motorola S-records.

use crate::error::{Error, Result};

const WIDEST_SPAN: u64 = 4 << 20;
const COMMENT_MARKS: [char; 4] = [';', '#', '*', '/'];

/// As `objcopy` would write them: from the lowest address to the highest, with zeros in the gaps.
pub struct Loaded {
    pub start: u32,
    pub bytes: Vec<u8>,
}

enum HexRecord {
    Data(u64, Vec<u8>),
    Base(u64),
    End,
    Other,
}

/// With their numbers, and without comments.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(COMMENT_MARKS))
}

pub fn are_records(text: &str) -> bool {
    let digits = lines(text).next().and_then(|(line, _)| line.strip_prefix([':', 'S']));
    digits.is_some_and(|digits| digits.len() >= 9 && digits.bytes().all(|b| b.is_ascii_hexdigit()))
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
            // CP/M's assemblers end with an empty data record.
            [_, _, 1, ..] | [0, 0, 0] => HexRecord::End,
            [high, low, 0, data @ ..] => HexRecord::Data(number(&[*high, *low]), data.to_vec()),
            [_, _, 2, high, low] => HexRecord::Base(number(&[*high, *low]) << 4),
            [_, _, 4, high, low] => HexRecord::Base(number(&[*high, *low]) << 16),
            [_, _, 3 | 5, ..] => HexRecord::Other,
            _ => return Err(unknown()),
        });
    }
    let parts = line.strip_prefix('S').and_then(|rest| rest.split_at_checked(1));
    let (kind, digits) = parts.ok_or("this is no record of Intel HEX, and no S-record")?;
    let body = checked(digits, 1, 0xFF)?;
    Ok(match kind.parse().map_err(|_| unknown())? {
        kind @ 1..=3 => {
            let (address, data) =
                body.split_at_checked(kind + 1).ok_or("this record is too short")?;
            HexRecord::Data(number(address), data.to_vec())
        }
        7..=9 => HexRecord::End,
        _ => HexRecord::Other,
    })
}

pub fn load(name: &str, text: &str) -> Result<Loaded> {
    let (mut pieces, mut base, mut has_ended) = (Vec::new(), 0, false);
    for (line, number) in lines(text) {
        match record(line).map_err(|cause| Error::malformed(format!("{name}:{number}"), cause))? {
            HexRecord::Data(offset, data) if !data.is_empty() => pieces.push((base + offset, data)),
            HexRecord::Base(address) => base = address,
            HexRecord::End => has_ended = true,
            _ => {}
        }
        if has_ended {
            break;
        }
    }
    // Some programs end S-records with nothing but their count.
    if !has_ended && !lines(text).last().is_some_and(|(line, _)| line.starts_with("S5")) {
        return Err(Error::malformed(name, "the file is cut off before its end record"));
    }
    let start = pieces
        .iter()
        .map(|piece| piece.0)
        .min()
        .ok_or(Error::malformed(name, "its records hold no data"))?;
    let end = pieces.iter().map(|(at, data)| at + data.len() as u64).max().unwrap_or(start);
    if end - start > WIDEST_SPAN || end > 1 << 32 {
        return Err(Error::too_large(
            name,
            format!("its records reach from #{start:04X} to #{end:04X}, and the limit is 4 MiB"),
        ));
    }
    let mut bytes = vec![0; (end - start) as usize];
    for (at, data) in pieces {
        bytes[(at - start) as usize..][..data.len()].copy_from_slice(&data);
    }
    Ok(Loaded { start: start as u32, bytes })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loaded(text: &str) -> std::result::Result<(u32, Vec<u8>), String> {
        assert!(are_records(text));
        load("x", text).map(|found| (found.start, found.bytes)).map_err(|error| error.to_string())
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
        let far_apart = ":010000005FA0\n:020000041000EA\n:010000005FA0\n:00000001FF\n";
        assert!(loaded(far_apart).unwrap_err().contains("the limit is 4 MiB"));
    }
}
