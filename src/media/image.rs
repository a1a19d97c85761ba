//! Memory images, and what their content says they are.

use super::block::{BLOCK_LEN, SYNC};
use super::source;
use crate::error::{Error, Result};
use crate::ips::dictionary::{defines, value_in};
use crate::ips::memory::cell_in;
use crate::ips::{self, memory, primitives};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// IPS-M or IPS-X: threaded code only.
    M9097,
    /// A loader and IPS for the 1802 flight computer.
    Flight,
    /// IPS for a ground-station computer with the processor of this number.
    Ground(u16),
    /// Machine code for the flight computer, with no IPS.
    BareFlight,
    /// Recognised, but no machine runs it.
    Foreign(&'static str),
    Unknown,
}

/// How a system spells its words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    German,
    English,
    /// IPS-X: German in lower case.
    Cross,
}

impl Dialect {
    pub fn quote(self) -> char {
        if self == Self::Cross { '~' } else { '"' }
    }
}

#[derive(Debug, Clone)]
pub struct Image {
    pub name: String,
    pub bytes: Vec<u8>,
    pub kind: Kind,
}

impl Image {
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.to_owned(), kind: recognise(&bytes), bytes }
    }

    /// An image that is raw or in Intel HEX; `None` if the file is some other text.
    pub fn from_file(name: &str, bytes: &[u8]) -> Result<Option<Self>> {
        if bytes.is_empty() {
            return Err(Error::at(name, "the file is empty"));
        }
        if !source::is_text(bytes) {
            return Ok(Some(Self::new(name, bytes.to_vec())));
        }
        let text = source::decode(bytes);
        let first_line = text.trim_start().lines().next().unwrap_or("").trim_end();
        match first_line.strip_prefix(':') {
            Some(record) if record.len() >= 10 && record.bytes().all(|b| b.is_ascii_hexdigit()) => {
                let mut image = Self::new(name, from_hex(name, &text)?);
                // The only surviving HEX files are test programs for the flight computer.
                if image.kind == Kind::Unknown && image.bytes.len() <= BLOCK_LEN {
                    image.kind = Kind::BareFlight;
                }
                Ok(Some(image))
            }
            _ => Ok(None),
        }
    }

    /// The spelling of the IPS in this image, if it holds one.
    pub fn dialect(&self) -> Option<Dialect> {
        let spellings =
            [("vert", Dialect::Cross), ("VERT", Dialect::German), ("SWAP", Dialect::English)];
        // A cross-compiler's saved image may hold its target's words too, so order matters.
        spellings.into_iter().find(|(word, _)| defines(&self.bytes, word)).map(|found| found.1)
    }

    pub fn constant(&self, name: &str) -> Option<u16> {
        value_in(&self.bytes, name)
    }

    /// The system's name for itself.
    pub fn banner(&self) -> Option<String> {
        let screen_line = self.bytes.get(ips::MESSAGE_OFFSET..BLOCK_LEN);
        let text = match self.kind {
            Kind::M9097 => ips::plain(screen_line?),
            _ => {
                let start = self.bytes.windows(6).position(|found| found == b"( IPS-")?;
                let rest = ips::plain(self.bytes.get(start + 2..start + 26)?);
                rest.split(", #").next()?.to_owned()
            }
        };
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// The bytes without whatever padding does not fit into `room`.
    pub fn fitted(&self, room: usize) -> Result<&[u8]> {
        let (kept, excess) = self.bytes.split_at(self.bytes.len().min(room));
        if !is_padding(excess) {
            let size = self.bytes.len();
            return Err(Error::at(
                &self.name,
                format!("{size} bytes do not fit into {room} bytes of RAM"),
            ));
        }
        Ok(kept)
    }
}

pub fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| Some(byte) == bytes.last())
}

fn from_hex(name: &str, text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        let refuse =
            |cause: &dyn std::fmt::Display| Error::at(format!("{name}:{}", index + 1), cause);
        if !line.trim().is_ascii() {
            return Err(refuse(&"this is no Intel HEX record"));
        }
        match ihex::Record::from_record_string(line.trim()).map_err(|cause| refuse(&cause))? {
            ihex::Record::Data { offset, value } => {
                let (start, end) = (usize::from(offset), usize::from(offset) + value.len());
                if end > memory::SIZE {
                    return Err(refuse(&"this record passes 64 KiB"));
                }
                bytes.resize(bytes.len().max(end), 0);
                bytes[start..end].copy_from_slice(&value);
            }
            ihex::Record::EndOfFile => return Ok(bytes),
            ihex::Record::ExtendedLinearAddress(1..)
            | ihex::Record::ExtendedSegmentAddress(1..) => {
                return Err(refuse(&"this record moves the image beyond 64 KiB"));
            }
            _ => {}
        }
    }
    Err(Error::at(name, "the Intel HEX file is cut off before its end record"))
}

fn recognise(bytes: &[u8]) -> Kind {
    let first_block = &bytes[..bytes.len().min(BLOCK_LEN)];
    let has_dictionary = defines(bytes, "DUP") || defines(bytes, "dup");
    if has_dictionary && has_m9097_chain(bytes) {
        Kind::M9097
    } else if has_32_bit_chain(bytes) {
        Kind::Foreign("a 32-bit IPS image")
    } else if is_arm_code(first_block) {
        Kind::Foreign("an ARM image")
    } else if has_dictionary && defines(bytes, "SCHLUESSEL") {
        Kind::Flight
    } else if let Some(processor) = value_in(bytes, "$CPU").filter(|_| has_dictionary) {
        Kind::Ground(processor)
    } else if has_dictionary && bytes.windows(5).any(|found| found == b"IPS-F") {
        Kind::Foreign("an IPS image for the Am1601 processor")
    } else if has_dictionary {
        Kind::Foreign("an IPS dictionary with no known start-up code, such as a partial dump")
    } else if first_block.array_windows().any(|found| *found == SYNC) {
        Kind::BareFlight
    } else {
        Kind::Unknown
    }
}

/// The chain starts with a definition and ends in a jump back, both as primitive indices.
fn has_m9097_chain(bytes: &[u8]) -> bool {
    let code = |slot| cell_in(bytes, cell_in(bytes, slot)?.into());
    let jumps_back =
        |slot| code(slot) == Some(primitives::JUMP) && cell_in(bytes, slot + 2) == Some(0x400);
    code(0x400) == Some(primitives::DEFEX) && (0x402..0x418).step_by(2).any(jumps_back)
}

fn has_32_bit_chain(bytes: &[u8]) -> bool {
    let is_address =
        |slot| cell_in(bytes, slot) > Some(0x400) && cell_in(bytes, slot + 2) == Some(0);
    bytes.starts_with(&[b' '; 64]) && (0x400..0x420).step_by(4).all(is_address)
}

/// Most ARM instructions are unconditional, which sets their top four bits to `E`.
fn is_arm_code(bytes: &[u8]) -> bool {
    let words = || bytes.as_chunks::<4>().0.iter().filter(|word| **word != [0; 4]);
    let starts_with_a_vector = bytes.len() == BLOCK_LEN && bytes.get(1..4) == Some(&[0, 0, 0xEA]);
    starts_with_a_vector
        || words().filter(|word| word[3] >> 4 == 0xE).count() > words().count().max(32) / 2
}
