//! Opening a file, a pipe or a zip file's member, and reading it within a limit.

use super::format::{Format, HEAD_LEN, has_extension};
use super::{ledger, zipped};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

/// The largest file of one kind that is read, and the formats that it may have.
#[derive(Clone, Copy)]
pub struct Limit {
    pub kind: &'static str,
    pub bytes: usize,
    pub takes: fn(Format) -> bool,
}

const MIB: usize = 1 << 20;
pub const DESCRIPTION: Limit = Limit {
    kind: "a machine description",
    bytes: MIB,
    takes: |format| matches!(format, Format::Description | Format::Plain),
};
pub const SOURCE: Limit =
    Limit { kind: "a source or an image", bytes: 4 * MIB, takes: |format| format == Format::Plain };
pub const IMAGE: Limit =
    Limit { takes: |format| matches!(format, Format::Plain | Format::Records), ..SOURCE };
pub const TAPE: Limit = Limit { kind: "a tape", bytes: 8 * MIB, ..IMAGE };
pub const SNAPSHOT: Limit =
    Limit { kind: "a snapshot", bytes: 64 * MIB, takes: |format| format == Format::Snapshot };
pub const ANYTHING: Limit = Limit { kind: "any file but sound", bytes: 64 * MIB, takes: |_| true };

enum Backing {
    File(File),
    Member(Cursor<Vec<u8>>),
    /// With the number of bytes that have been taken from it.
    Pipe(Box<dyn Read + Send + Sync>, u64),
}

/// A file whose format is known. Even a pipe can be read again from its start, until more than its
/// head has been taken.
pub struct Opened {
    pub name: String,
    pub format: Format,
    /// `None` for a pipe.
    pub length: Option<u64>,
    head: Vec<u8>,
    position: u64,
    body: Backing,
}

/// `-` is standard input, and `ARCHIVE.zip/member` a member. A zip file that holds a single file
/// stands for that file.
pub fn open(path: &Path) -> Result<Opened> {
    let opened = open_exactly(path)?;
    if opened.format != Format::Zip {
        return Ok(opened);
    }
    let (name, mut archive) = (opened.name.clone(), Zip::of(opened)?);
    match &archive.members()[..] {
        [only] => archive.open(only),
        members => Err(zipped::choice_needed(&name, members)),
    }
}

/// The same, but a zip file is itself.
pub fn open_exactly(path: &Path) -> Result<Opened> {
    let name = path.display().to_string();
    if path == Path::new("-") {
        return Opened::new("stdin".into(), Backing::Pipe(Box::new(io::stdin()), 0));
    }
    let container = path.ancestors().skip(1).find(|folder| folder.is_file());
    let (Some(container), false) = (container, path.exists()) else {
        let mut opened = open_to_update(path)?;
        // A damaged recording must not pass for blocks.
        if opened.format == Format::Plain && has_extension(path, "wav") {
            opened.format = Format::Sound("WAV");
        }
        ledger::note_input(path, opened.format)?;
        return Ok(opened);
    };
    let (mut opened, mut member) = (open_exactly(container)?, String::new());
    for part in path.strip_prefix(container).unwrap_or(path) {
        member += &part.to_string_lossy();
        if opened.format != Format::Zip {
            return Err(Error::at(name, format!("{} is no zip file", opened.name)));
        }
        let mut archive = Zip::of(opened)?;
        opened = match archive.find(&member) {
            Some(found) => (member.clear(), archive.open(&found)?).1,
            None => (member.push('/'), archive.close()).1,
        };
    }
    if !member.is_empty() {
        let choice = zipped::listing(&Zip::of(opened)?.members());
        return Err(Error::at(name, format!("the zip file has no such member; it holds {choice}")));
    }
    Ok(opened)
}

/// The file does not count as an input, so that the run may replace it.
pub fn open_to_update(path: &Path) -> Result<Opened> {
    let file = File::open(path).map_err(|cause| Error::at(path.display(), cause))?;
    let is_regular = file.metadata().is_ok_and(|found| found.is_file());
    let body = if is_regular { Backing::File(file) } else { Backing::Pipe(Box::new(file), 0) };
    Opened::new(path.display().to_string(), body)
}

pub fn read(path: &Path, limit: Limit) -> Result<Vec<u8>> {
    open(path)?.read_whole(limit)
}

impl Opened {
    fn new(name: String, mut body: Backing) -> Result<Self> {
        let mut head = Vec::new();
        let (length, reader): (_, &mut dyn Read) = match &mut body {
            Backing::File(file) => (file.metadata().ok().map(|found| found.len()), file),
            Backing::Member(bytes) => (Some(bytes.get_ref().len() as u64), bytes),
            Backing::Pipe(pipe, _) => (None, pipe),
        };
        reader
            .take(HEAD_LEN as u64)
            .read_to_end(&mut head)
            .map_err(|cause| Error::at(&name, cause))?;
        if let Backing::Pipe(_, taken) = &mut body {
            *taken = head.len() as u64;
        }
        Ok(Self { name, format: Format::of(&head), length, head, position: 0, body })
    }

    pub fn is_sound(&self) -> bool {
        matches!(self.format, Format::Sound(_))
    }

    pub fn read_whole(mut self, limit: Limit) -> Result<Vec<u8>> {
        let (size, kind) = (limit.bytes / MIB, limit.kind);
        let too_large =
            Error::at(&self.name, format!("larger than {size} MiB, the limit for {kind}"));
        if self.format == Format::Plain && self.length > Some(limit.bytes as u64) {
            return Err(too_large);
        }
        if !(limit.takes)(self.format) {
            return Err(Error::at(self.name, self.format.advice()));
        }
        let mut bytes = Vec::new();
        let outcome = self.by_ref().take(limit.bytes as u64 + 1).read_to_end(&mut bytes);
        outcome.map_err(|cause| Error::at(self.name, cause))?;
        if bytes.len() > limit.bytes { Err(too_large) } else { Ok(bytes) }
    }
}

impl Read for Opened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (at, head) = (self.position, self.head.get(self.position as usize..));
        let count = match (&mut self.body, head) {
            (_, Some(mut head @ [_, ..])) => head.read(buffer)?,
            (Backing::File(file), _) => {
                file.seek(SeekFrom::Start(at)).and_then(|_| file.read(buffer))?
            }
            (Backing::Member(bytes), _) => (bytes.set_position(at), bytes.read(buffer)?).1,
            (Backing::Pipe(pipe, taken), _) => {
                let skipped = at
                    .checked_sub(*taken)
                    .ok_or(io::Error::other("it cannot be read from a pipe"))?;
                *taken += io::copy(&mut pipe.take(skipped), &mut io::sink())?;
                pipe.read(buffer).inspect(|&count| *taken += count as u64)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Opened {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length.and_then(|end| end.checked_add_signed(offset)),
        };
        self.position = position.ok_or(io::Error::other("there is no such place in it"))?;
        Ok(self.position)
    }
}

/// A zip file, whose members open like files.
pub struct Zip {
    name: String,
    archive: zipped::Archive<Opened>,
}

impl Zip {
    pub fn of(opened: Opened) -> Result<Self> {
        let name = opened.name.clone();
        let archive = zipped::Archive::new(opened).map_err(|cause| Error::at(&name, cause))?;
        Ok(Self { name, archive })
    }

    pub fn members(&self) -> Vec<String> {
        self.archive.members()
    }

    pub fn choice_needed(&self) -> Error {
        zipped::choice_needed(&self.name, &self.members())
    }

    /// Letter case counts only where it must.
    fn find(&self, wanted: &str) -> Option<String> {
        let members = self.members();
        let exact = members.iter().find(|member| *member == wanted);
        exact.or(members.iter().find(|member| member.eq_ignore_ascii_case(wanted))).cloned()
    }

    pub fn unpacked_size(&mut self, member: &str) -> u64 {
        self.archive.size(member)
    }

    pub fn open(&mut self, member: &str) -> Result<Opened> {
        let name = format!("{}/{member}", self.name);
        let bytes = self.archive.unpack(member).map_err(|cause| Error::at(&name, cause))?;
        Opened::new(name, Backing::Member(Cursor::new(bytes)))
    }

    fn close(self) -> Opened {
        self.archive.into_inner()
    }
}
