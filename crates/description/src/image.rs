//! Memory images, and what their content says they are.

use crate::english;
use crate::system::{self, Banner, Mark, System};
use ipsemu_base::block::{BLOCK_LEN, SYNC};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format};
use ipsemu_base::ips::dictionary::Width;
use ipsemu_base::ips::{self, COLUMNS, memory};
use ipsemu_base::program::{Program, ProgramFormat, Segment};
use ipsemu_base::text;
use ipsemu_cpus::{ArmSpec, RcaSpec};

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Ips(&'static System),
    /// Machine code with no IPS, for a spacecraft with this processor.
    Bare(&'static str),
    /// It has an IPS dictionary, and is no system that we know.
    Foreign,
    Unknown,
}

/// How a system spells its words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    German,
    English,
    /// IPS-X: German in lower case.
    Cross,
    /// IPS-Y: German, with the cross-compiler's lower-case words and its quote as well.
    Mixed,
}

impl Dialect {
    pub fn spell(self, german: &str) -> String {
        match self {
            Self::German | Self::Mixed => german.to_owned(),
            Self::English => english::from_german(german).unwrap_or(german).to_owned(),
            Self::Cross if german.contains(char::is_alphabetic) => german.to_lowercase(),
            Self::Cross => format!("{german}n"),
        }
    }

    pub fn quote(self) -> char {
        if self == Self::Cross { '~' } else { '"' }
    }

    pub fn compiles_systems(self) -> bool {
        matches!(self, Self::Cross | Self::Mixed)
    }
}

#[derive(Debug, Clone)]
pub struct Image {
    pub name: String,
    pub bytes: Vec<u8>,
    pub kind: Kind,
    /// What the file said of where its bytes go.
    pub program: Option<Program>,
}

impl Image {
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.to_owned(), kind: recognise(&bytes), bytes, program: None }
    }

    /// An image that is raw, or in a format with addresses; `None` if the file is some other text.
    pub fn from_file(name: &str, bytes: &[u8]) -> Result<Option<Self>> {
        file::refuse_blank(name, bytes)?;
        match Format::of(bytes) {
            _ if bytes.is_empty() => Err(Error::malformed(name, "the file is empty")),
            Format::Unmarked if text::is_text(bytes) => Ok(None),
            Format::Unmarked => Ok(Some(match Program::from_binary(name, bytes)? {
                Some(program) => Self::of_program(name, program),
                None => Self::new(name, bytes.to_vec()),
            })),
            Format::Records => Ok(Some(Self::of_program(name, Program::from_text(name, bytes)?))),
            other => Err(other.misplaced(name)),
        }
    }

    /// A system's bytes begin with its own first. Those of other code begin at address 0, as a
    /// spacecraft would be sent them.
    fn of_program(name: &str, program: Program) -> Self {
        let Segment { at, bytes, .. } = program.flattened();
        let is_hex = matches!(program.format, ProgramFormat::Hex | ProgramFormat::SRecords);
        let trimmed = Self { program: Some(program), ..Self::new(name, bytes) };
        if trimmed.has_dictionary() || at as usize >= memory::SIZE {
            return trimmed;
        }
        let bytes = [vec![0; at as usize], trimmed.bytes].concat();
        let mut image =
            Self { kind: if is_hex { recognise(&bytes) } else { Kind::Unknown }, bytes, ..trimmed };
        // The only surviving HEX files are test programs for the flight computer.
        if is_hex && image.is_unknown() && image.bytes.len() <= BLOCK_LEN {
            image.kind = Kind::Bare(RcaSpec::FAMILY);
        }
        image
    }

    /// Whether its bytes have been filled up from address 0, wherever the machine loads a system.
    pub fn begins_at_zero(&self) -> bool {
        let start =
            self.program.as_ref().and_then(Program::range).filter(|_| !self.has_dictionary());
        start.is_some_and(|(start, _)| (start as usize) < memory::SIZE)
    }

    pub fn has_dictionary(&self) -> bool {
        matches!(self.kind, Kind::Ips(_) | Kind::Foreign)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.kind, Kind::Unknown)
    }

    pub fn system(&self) -> Option<&'static System> {
        if let Kind::Ips(system) = self.kind { Some(system) } else { None }
    }

    fn width(&self) -> Width {
        self.system().map_or(Width::Bits16, |system| system.cells)
    }

    /// The spelling of the IPS in this image, if it holds one.
    pub fn dialect(&self) -> Option<Dialect> {
        let spellings = [
            ("YCOMPILER", Dialect::Mixed),
            ("vert", Dialect::Cross),
            ("VERT", Dialect::German),
            ("SWAP", Dialect::English),
        ];
        // A cross-compiler's saved image may hold its target's words too, so order matters.
        spellings.into_iter().find(|(word, _)| self.defines(word)).map(|found| found.1)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.width().defines(&self.bytes, name)
    }

    pub fn constant(&self, name: &str) -> Option<u32> {
        self.width().value_in(&self.bytes, name)
    }

    /// The system's name for itself.
    pub fn banner(&self) -> Option<String> {
        let text = match self.system()?.banner {
            Banner::Line(start) => ips::as_text(self.bytes.get(start..start + COLUMNS)?),
            Banner::InAcknowledgement => {
                let start = self.bytes.windows(6).position(|found| found == b"( IPS-")?;
                let rest = &self.bytes[start + 2..];
                let rest = ips::as_text(&rest[..rest.len().min(24)]);
                rest.split(", #").next()?.split(')').next()?.to_owned()
            }
        };
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// One of its blocks as a program of its own, for a file that holds one program a block.
    pub fn block(&self, index: usize) -> Option<Self> {
        let processor = match self.kind {
            Kind::Bare(processor) => processor,
            _ => self.system().map_or(RcaSpec::FAMILY, |system| &system.processor),
        };
        let bytes = self.bytes.chunks(BLOCK_LEN).nth(index)?.to_vec();
        Some(Self { name: self.name.clone(), bytes, kind: Kind::Bare(processor), program: None })
    }

    /// The bytes without whatever padding does not fit into `room`.
    pub fn fitted(&self, room: usize) -> Result<&[u8]> {
        let (kept, excess) = self.bytes.split_at(self.bytes.len().min(room));
        if !is_padding(excess) {
            let size = self.bytes.len();
            return Err(Error::too_large(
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

fn recognise(bytes: &[u8]) -> Kind {
    let first_block = &bytes[..bytes.len().min(BLOCK_LEN)];
    let has = |mark: Mark| mark.is_in(bytes, Width::Bits16);
    let has_dictionary = || has(Mark::Defines("DUP".into())) || has(Mark::Defines("dup".into()));
    if let Some(system) = system::recognise(bytes) {
        Kind::Ips(system)
    } else if has_dictionary() {
        Kind::Foreign
    } else if has(Mark::ArmCode) {
        Kind::Bare(ArmSpec::FAMILY)
    } else if first_block.array_windows().any(|found| *found == SYNC) {
        Kind::Bare(RcaSpec::FAMILY)
    } else {
        Kind::Unknown
    }
}
