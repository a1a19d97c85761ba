//! Programs in the files of the period's computers, which say where their bytes go.

mod atari;
mod sol;
mod trs80;

use crate::error::{Error, Result};
use crate::records;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum ProgramFormat {
    Hex,
    SRecords,
    Xex,
    Cmd,
    TrsTape,
    Ent,
    SolTape,
}

impl ProgramFormat {
    const ALL: [Self; 7] =
        [Self::Hex, Self::SRecords, Self::Xex, Self::Cmd, Self::TrsTape, Self::Ent, Self::SolTape];

    pub fn title(self) -> &'static str {
        match self {
            Self::Hex => "Intel HEX",
            Self::SRecords => "Motorola S-records",
            Self::Xex => "an Atari's XEX file",
            Self::Cmd => "a TRS-80's /CMD file",
            Self::TrsTape => "a TRS-80's system tape",
            Self::Ent => "a Sol's ENT file",
            Self::SolTape => "a Sol's tape",
        }
    }

    pub fn is_of_one_machine(self) -> bool {
        !matches!(self, Self::Hex | Self::SRecords)
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::SRecords => "s19",
            Self::Xex => "xex",
            Self::Cmd => "cmd",
            Self::Ent => "ent",
            Self::TrsTape | Self::SolTape => "cas",
        }
    }

    /// The formats that a file's name suggests.
    pub fn of_name(name: &str) -> Vec<Self> {
        let extension = name.rsplit_once('.').map_or("", |parts| parts.1);
        Self::ALL
            .into_iter()
            .filter(|format| format.extension().eq_ignore_ascii_case(extension))
            .collect()
    }
}

/// This is a stored form, and may only be added to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub at: u32,
    #[serde(with = "hex")]
    pub bytes: Vec<u8>,
    /// A routine that the loader calls as soon as these bytes are in.
    pub then_call: Option<u32>,
}

impl Segment {
    pub fn new(at: u32, bytes: impl Into<Vec<u8>>) -> Self {
        Self { at, bytes: bytes.into(), then_call: None }
    }

    pub fn end(&self) -> u64 {
        u64::from(self.at) + self.bytes.len() as u64
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Program {
    pub format: ProgramFormat,
    /// In the order of loading.
    pub segments: Vec<Segment>,
    pub start: Option<u32>,
}

/// What is wrong with a binary file, and at which byte.
type Flaw = (usize, String);

/// Reads a binary file from front to back.
struct Reader<'a> {
    bytes: &'a [u8],
    place: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.place..]
    }

    fn take(&mut self, length: usize) -> std::result::Result<&'a [u8], Flaw> {
        let taken = self
            .rest()
            .get(..length)
            .ok_or((self.bytes.len(), "the file is cut off".to_owned()))?;
        self.place += length;
        Ok(taken)
    }

    fn byte(&mut self) -> std::result::Result<u8, Flaw> {
        self.take(1).map(|bytes| bytes[0])
    }

    /// With the low byte first.
    fn address(&mut self) -> std::result::Result<u32, Flaw> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]).into())
    }
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// What follows a tape's leader of zeros.
fn after_leader(bytes: &[u8]) -> Option<&[u8]> {
    const SHORTEST_LEADER: usize = 10;
    let leader = bytes.iter().take_while(|&&byte| byte == 0).count();
    (leader >= SHORTEST_LEADER).then(|| &bytes[leader..])
}

/// Whether these are the bytes of a TRS-80's or a Sol's tape, be it of a program or of BASIC.
pub fn is_period_tape(name: &str, bytes: &[u8]) -> bool {
    ProgramFormat::of_name(name).contains(&ProgramFormat::TrsTape)
        || trs80::is_tape(bytes)
        || sol::is_tape(bytes)
}

/// Whether this text is one of the formats.
pub fn is_program_text(text: &str) -> bool {
    records::are_records(text) || sol::is_ent(text)
}

impl Program {
    /// For a file of which [`is_program_text`] holds.
    pub fn from_text(name: &str, bytes: &[u8]) -> Result<Self> {
        let text = crate::text::decode(records::without_leader(bytes));
        let program = if sol::is_ent(&text) {
            sol::read_ent(name, &text)
        } else {
            records::read(name, &text)
        };
        program?.checked(name)
    }

    /// `None` if it is in none of the binary formats. An XEX or /CMD file has no sure mark, so unless
    /// its name says what it is, it counts only if it is without a flaw.
    pub fn from_binary(name: &str, bytes: &[u8]) -> Result<Option<Self>> {
        let (named, reader) = (ProgramFormat::of_name(name), || Reader { bytes, place: 0 });
        let read = match (bytes, named.first()) {
            _ if trs80::is_system_tape(bytes) => trs80::read_tape(reader()),
            _ if sol::is_tape(bytes) => sol::read_tape(reader()),
            ([0xFF, 0xFF, ..], Some(ProgramFormat::Xex)) => atari::read(reader()),
            ([1 | 5 | 0x1F, ..], Some(ProgramFormat::Cmd)) => trs80::read_cmd(&mut reader()),
            ([0xFF, 0xFF, ..], _) => {
                return Ok(atari::read(reader()).ok().and_then(|found| found.checked(name).ok()));
            }
            _ => {
                let mut reader = reader();
                let whole = trs80::read_cmd(&mut reader).ok().filter(|_| reader.rest().is_empty());
                return Ok(whole.and_then(|found| found.checked(name).ok()));
            }
        };
        let program = read.map_err(|(place, cause)| {
            Error::malformed(name, format!("at byte {place}: {cause}"))
        })?;
        program.checked(name).map(Some)
    }

    fn checked(self, name: &str) -> Result<Self> {
        const WIDEST_SPAN: u64 = 4 << 20;
        let Some((start, end)) = self.range() else {
            return Err(Error::malformed(name, "its records hold no data"));
        };
        if end - u64::from(start) > WIDEST_SPAN || end > 1 << 32 {
            let cause = format!(
                "its records reach from #{start:04X} to #{end:04X}, and the limit is 4 MiB"
            );
            return Err(Error::too_large(name, cause));
        }
        Ok(self)
    }

    /// The lowest address, and the one after the highest.
    pub fn range(&self) -> Option<(u32, u64)> {
        let filled = || self.segments.iter().filter(|segment| !segment.bytes.is_empty());
        filled().map(|segment| segment.at).min().zip(filled().map(Segment::end).max())
    }

    /// As `objcopy` would write it: from the lowest address to the highest, with zeros in the gaps.
    pub fn flattened(&self) -> Segment {
        let (start, end) = self.range().unwrap_or_default();
        let mut whole = vec![0; (end - u64::from(start)) as usize];
        for Segment { at, bytes, .. } in
            self.segments.iter().filter(|segment| !segment.bytes.is_empty())
        {
            whole[(at - start) as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        Segment::new(start, whole)
    }

    /// The file's bytes. The addresses must have 16 bits, and a tape is given `title` as its name.
    pub fn write(&self, title: &str) -> Vec<u8> {
        let start = self.start.unwrap_or(0) as u16;
        match self.format {
            ProgramFormat::Hex | ProgramFormat::SRecords => records::write(self).into_bytes(),
            ProgramFormat::Xex => atari::write(self, start),
            ProgramFormat::Cmd => trs80::write_cmd(self, start),
            ProgramFormat::TrsTape => trs80::write_tape(self, start, title),
            ProgramFormat::Ent => sol::write_ent(self).into_bytes(),
            ProgramFormat::SolTape => sol::write_tape(&self.flattened(), start, title),
        }
    }

    /// Its bytes in pieces of at most `length`, each with its address.
    pub(crate) fn pieces(&self, length: usize) -> impl Iterator<Item = (u16, &[u8])> {
        self.segments.iter().flat_map(move |segment| {
            (segment.at..).step_by(length).map(|at| at as u16).zip(segment.bytes.chunks(length))
        })
    }
}

/// Adds bytes to the last segment if they follow it, and otherwise begins a new one.
pub(crate) fn append(segments: &mut Vec<Segment>, at: u32, bytes: &[u8]) {
    match segments.last_mut().filter(|last| last.end() == at.into() && last.then_call.is_none()) {
        Some(last) => last.bytes.extend(bytes),
        None => segments.push(Segment::new(at, bytes)),
    }
}

#[cfg(test)]
mod tests;
