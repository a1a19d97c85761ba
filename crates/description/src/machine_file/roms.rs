//! The ROMs that come from files: those that a description names, and those for its sockets.

use super::model::Description;
use super::reading;
use super::validate::Part;
use ipsemu_base::error::{Error, Result, counted};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::program::{Program, Segment};
use ipsemu_base::remedy::Remedy;
use ipsemu_board::{Region, RomContents, Usage};

/// Bytes for one of a machine's regions, by its place in the list.
#[derive(Clone)]
pub struct Rom {
    pub region: usize,
    pub at: u32,
    pub bytes: Vec<u8>,
}

struct RomFile {
    name: String,
    /// Records have an address.
    at: Option<u32>,
    bytes: Vec<u8>,
}

impl RomFile {
    fn read(file: Opened) -> Result<Self> {
        let (name, bytes) = (file.name.clone(), file.read_whole(file::IMAGE)?);
        if bytes.is_empty() {
            return Err(Error::malformed(name, "the file is empty"));
        }
        if Format::of(&bytes) != Format::Records {
            return Ok(Self { name, at: None, bytes });
        }
        let Segment { at, bytes, .. } = Program::from_text(&name, &bytes)?.flattened();
        Ok(Self { name, at: Some(at), bytes })
    }

    /// How far into a ROM its bytes go. Records whose addresses lie elsewhere begin at its start.
    fn offset_in(&self, start: u32, size: u32) -> Result<u32> {
        let length = self.bytes.len();
        let too_large = || {
            Error::too_large(
                &self.name,
                format!("its {length} bytes do not fit into this ROM's {size}"),
            )
        };
        let spare = size.checked_sub(length as u32).ok_or_else(too_large)?;
        Ok(self
            .at
            .and_then(|at| at.checked_sub(start))
            .filter(|&offset| offset <= spare)
            .unwrap_or(0))
    }
}

/// A place for a ROM that the user supplies. Several regions may show parts of it.
struct Socket<'a> {
    name: &'a str,
    start: u32,
    size: u32,
}

fn socket_of(region: &Region) -> Option<(&str, u32)> {
    match &region.usage {
        Usage::Rom(RomContents::Socket { name, offset }) => Some((name, *offset)),
        _ => None,
    }
}

impl Description {
    pub(super) fn read_roms(&self, open: impl Fn(&str) -> Result<Opened>) -> Result<Vec<Rom>> {
        let mut roms = Vec::new();
        for (index, rom) in self.memory.regions.iter().enumerate() {
            if let Usage::Rom(RomContents::File(name)) = &rom.usage {
                let placed = |file: RomFile| {
                    Ok(Rom {
                        region: index,
                        at: rom.start + file.offset_in(rom.start, rom.size)?,
                        bytes: file.bytes,
                    })
                };
                let read = open(name).and_then(RomFile::read).and_then(placed);
                roms.push(
                    read.map_err(|error| {
                        error.within(reading::place_in(self, Part::Region(index)))
                    })?,
                );
            }
        }
        Ok(roms)
    }

    pub fn rom_files(&self) -> Result<Vec<Rom>> {
        let cause = "a ROM's file can be read only for a description that is a file too";
        let unread = || self.read_roms(|name| Err(Error::unsupported(name, cause)));
        Ok([self.roms_read.clone().map_or_else(unread, Ok)?, self.roms_supplied.clone()].concat())
    }

    /// Whether the description brings a ROM that is not ours.
    pub fn has_own_rom(&self) -> bool {
        let is_own = |region: &Region| {
            matches!(region.usage, Usage::Rom(RomContents::File(_) | RomContents::Bytes(_)))
        };
        self.memory.regions.iter().any(is_own)
    }

    pub fn has_supplied_rom(&self) -> bool {
        !self.roms_supplied.is_empty()
    }

    pub fn has_socket(&self) -> bool {
        !self.sockets().is_empty()
    }

    fn sockets(&self) -> Vec<Socket<'_>> {
        let mut sockets: Vec<Socket> = Vec::new();
        for region in &self.memory.regions {
            let Some((name, offset)) = socket_of(region) else { continue };
            let size = offset.saturating_add(region.size);
            match sockets.iter_mut().find(|socket| socket.name == name) {
                Some(socket) => socket.size = socket.size.max(size),
                None => {
                    sockets.push(Socket { name, start: region.start.wrapping_sub(offset), size })
                }
            }
        }
        sockets
    }

    /// Each file goes into the first free socket of its own size, or else into the first free one.
    pub fn supply_roms(&mut self, files: Vec<Opened>) -> Result<()> {
        let (mut free, mut roms) = (self.sockets(), Vec::new());
        let count = counted(free.len(), "ROM socket");
        for file in files {
            let file = RomFile::read(file)?;
            if free.is_empty() {
                let cause = format!("there is no place for this ROM: {} has {count}", self.name);
                return Err(Error::usage(file.name, cause).with_remedy(Remedy::LoadIntoRam));
            }
            let socket = free.remove(
                free.iter()
                    .position(|socket| socket.size as usize == file.bytes.len())
                    .unwrap_or(0),
            );
            let first = file.offset_in(socket.start, socket.size)?;
            for (index, region) in self.memory.regions.iter().enumerate() {
                let Some((_, offset)) = socket_of(region).filter(|found| found.0 == socket.name)
                else {
                    continue;
                };
                let (skipped, gap) = (offset.saturating_sub(first), first.saturating_sub(offset));
                let bytes = file
                    .bytes
                    .iter()
                    .skip(skipped as usize)
                    .take(region.size.saturating_sub(gap) as usize);
                roms.push(Rom {
                    region: index,
                    at: region.start.wrapping_add(gap),
                    bytes: bytes.copied().collect(),
                });
            }
        }
        self.roms_supplied = roms;
        Ok(())
    }
}
