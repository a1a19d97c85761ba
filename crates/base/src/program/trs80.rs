//! The TRS-80's /CMD files, and its system tapes as the bytes of a .CAS file.

use super::{Flaw, Program, ProgramFormat, Reader, after_leader, append, sum};

/// The types of a /CMD file's records. The others up to `LAST_TYPE` are remarks.
const DATA: u8 = 1;
const START: u8 = 2;
const LAST_TYPE: u8 = 0x1F;

const LEADER_LEN: usize = 255;
const SYNC: u8 = 0xA5;
const SYSTEM_TAPE: u8 = 0x55;
const BASIC_TAPE: u8 = 0xD3;
const NAME_LEN: usize = 6;
const TAPE_DATA: u8 = 0x3C;
const TAPE_START: u8 = 0x78;

/// A length byte stands for 1 to 256.
fn counted(byte: u8) -> usize {
    usize::from(byte.wrapping_sub(1)) + 1
}

pub(super) fn read_cmd(file: &mut Reader) -> Result<Program, Flaw> {
    let mut segments = Vec::new();
    loop {
        match (file.place, file.byte()?, file.byte()?) {
            (_, DATA, length) => {
                let at = file.address()?;
                append(&mut segments, at, file.take(counted(length.wrapping_sub(2)))?);
            }
            (_, START, _) => {
                return Ok(Program {
                    format: ProgramFormat::Cmd,
                    segments,
                    start: Some(file.address()?),
                });
            }
            (_, 3..=LAST_TYPE, length) => drop(file.take(counted(length))?),
            (place, kind, _) => return Err((place, format!("#{kind:02X} is no type of record"))),
        }
    }
}

pub(super) fn write_cmd(program: &Program, start: u16) -> Vec<u8> {
    let record = |(at, bytes): (u16, &[u8])| {
        [&[DATA, (bytes.len() + 2) as u8], &at.to_le_bytes(), bytes].concat()
    };
    program.pieces(256).flat_map(record).chain([START, 2]).chain(start.to_le_bytes()).collect()
}

pub(super) fn is_system_tape(bytes: &[u8]) -> bool {
    matches!(after_leader(bytes), Some([SYNC, SYSTEM_TAPE, ..]))
}

pub(super) fn is_tape(bytes: &[u8]) -> bool {
    is_system_tape(bytes) || matches!(after_leader(bytes), Some([SYNC, BASIC_TAPE, BASIC_TAPE, ..]))
}

pub(super) fn read_tape(mut file: Reader) -> Result<Program, Flaw> {
    while file.byte()? != SYSTEM_TAPE {}
    file.take(NAME_LEN)?;
    let mut segments = Vec::new();
    loop {
        match (file.place, file.byte()?) {
            (place, TAPE_DATA) => {
                let (length, at) = (counted(file.byte()?), file.address()?);
                let bytes = file.take(length)?;
                if file.byte()? != sum(bytes).wrapping_add(sum(&at.to_le_bytes())) {
                    return Err((place, format!("the block for #{at:04X} has a wrong checksum")));
                }
                append(&mut segments, at, bytes);
            }
            (_, TAPE_START) => {
                return Ok(Program {
                    format: ProgramFormat::TrsTape,
                    segments,
                    start: Some(file.address()?),
                });
            }
            (place, kind) => return Err((place, format!("#{kind:02X} begins no block"))),
        }
    }
}

pub(super) fn write_tape(program: &Program, start: u16, title: &str) -> Vec<u8> {
    let mut file = vec![0; LEADER_LEN];
    file.extend(
        [SYNC, SYSTEM_TAPE].into_iter().chain(format!("{title:NAME_LEN$.NAME_LEN$}").bytes()),
    );
    for (at, bytes) in program.pieces(256) {
        let body = [&at.to_le_bytes(), bytes].concat();
        file.extend([&[TAPE_DATA, bytes.len() as u8], &body[..], &[sum(&body)]].concat());
    }
    file.extend([TAPE_START].into_iter().chain(start.to_le_bytes()));
    file
}
