//! The Sol's tapes as the bytes of a .CAS file, and ENT files, which are typed into its monitor SOLOS.

use super::{Flaw, Program, ProgramFormat, Reader, Segment, after_leader, append, sum};
use crate::error::{Error, Result};
use std::fmt::Write;

const LEADER_LEN: usize = 50;
const SYNC: u8 = 1;
const HEADER_LEN: usize = 16;
const NAME_LEN: usize = 5;
/// The name is followed by a zero and the type.
const LENGTH_IN_HEADER: usize = NAME_LEN + 2;
const PROGRAM_TYPE: u8 = b'P';
const BLOCK_LEN: usize = 256;

fn checksum(bytes: &[u8]) -> u8 {
    sum(bytes).wrapping_add(bytes.len() as u8).wrapping_neg()
}

pub(super) fn is_tape(bytes: &[u8]) -> bool {
    let header = after_leader(bytes).and_then(|rest| rest.get(..HEADER_LEN + 2));
    matches!(header, Some([SYNC, header @ .., found]) if checksum(header) == *found)
}

fn checked_block<'a>(file: &mut Reader<'a>, length: usize) -> std::result::Result<&'a [u8], Flaw> {
    let (place, bytes) = (file.place, file.take(length)?);
    let is_good = file.byte()? == checksum(bytes);
    is_good.then_some(bytes).ok_or((place, "this block has a wrong checksum".to_owned()))
}

/// A tape with several files gives its first.
pub(super) fn read_tape(mut file: Reader) -> std::result::Result<Program, Flaw> {
    while file.byte()? != SYNC {}
    let mut header =
        Reader { bytes: checked_block(&mut file, HEADER_LEN)?, place: LENGTH_IN_HEADER };
    let (length, at, start) = (header.address()? as usize, header.address()?, header.address()?);
    let mut bytes = Vec::new();
    while bytes.len() < length {
        bytes.extend(checked_block(&mut file, BLOCK_LEN.min(length - bytes.len()))?);
    }
    Ok(Program {
        format: ProgramFormat::SolTape,
        segments: vec![Segment::new(at, bytes)],
        start: Some(start),
    })
}

pub(super) fn write_tape(program: &Segment, start: u16, title: &str) -> Vec<u8> {
    let mut header = format!("{title:\0<NAME_LEN$.NAME_LEN$}\0").into_bytes();
    header.push(PROGRAM_TYPE);
    header.extend(
        [program.bytes.len() as u16, program.at as u16, start]
            .into_iter()
            .flat_map(u16::to_le_bytes),
    );
    header.resize(HEADER_LEN, 0);
    let mut file = [&[0; LEADER_LEN][..], &[SYNC]].concat();
    for block in [&header[..]].into_iter().chain(program.bytes.chunks(BLOCK_LEN)) {
        file.extend(block.iter().copied().chain([checksum(block)]));
    }
    file
}

/// The address in the command `EN 0`, or `ENTER 0`.
fn entry_command(line: &str) -> Option<u16> {
    let (command, address) = line.trim().split_once(' ')?;
    let is_enter = command.len() >= 2 && "ENTER".starts_with(&command.to_ascii_uppercase());
    u16::from_str_radix(address.trim(), 16).ok().filter(|_| is_enter)
}

pub(super) fn is_ent(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let is_data = |line: &str| line.chars().all(|c| c.is_ascii_hexdigit() || " \t:/".contains(c));
    lines.next().and_then(entry_command).is_some() && lines.next().is_some_and(is_data)
}

/// The file names no start. By custom that is where it is entered.
pub(super) fn read_ent(name: &str, text: &str) -> Result<Program> {
    let (mut segments, mut start, mut place) = (Vec::new(), None, None);
    for (line, number) in text.lines().zip(1..) {
        let Some(mut at) = place else {
            place = entry_command(line).map(u32::from);
            start = start.or(place);
            continue;
        };
        let refuse = |cause: String| Error::malformed(format!("{name}:{number}"), cause);
        let (data, end) = line.split_once('/').map_or((line, false), |parts| (parts.0, true));
        for word in data.split_inclusive(':').flat_map(str::split_whitespace) {
            let wrong = |_| refuse(format!("{word} is no hexadecimal byte or address"));
            if let Some(address) = word.strip_suffix(':') {
                at = u16::from_str_radix(address, 16).map_err(wrong)?.into();
            } else {
                append(&mut segments, at, &[u8::from_str_radix(word, 16).map_err(wrong)?]);
                at += 1;
            }
        }
        place = (!end).then_some(at);
    }
    match place {
        Some(_) => Err(Error::malformed(name, "the file is cut off before its closing /")),
        None => Ok(Program { format: ProgramFormat::Ent, segments, start }),
    }
}

pub(super) fn write_ent(program: &Program) -> String {
    let mut text = format!("EN {:04X}", program.start.unwrap_or(0));
    for (at, bytes) in program.pieces(16) {
        write!(text, "\r\n{at:04X}:").ok();
        text.extend(bytes.iter().map(|byte| format!(" {byte:02X}")));
    }
    text + "/\r\n"
}
