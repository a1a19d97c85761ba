//! A file, a pipe or a zip file's member whose first bytes have been read.

use super::format::{Format, HEAD_LEN};
use super::limits::{Limit, MIB};
use crate::error::{Error, Result};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

trait Seekable: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Seekable for T {}

enum Backing {
    Seekable(Box<dyn Seekable>),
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

fn read_head(name: &str, reader: &mut dyn Read, is_enough: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    let (mut head, mut len) = (vec![0; HEAD_LEN], 0);
    while len < HEAD_LEN && !is_enough(&head[..len]) {
        match reader.read(&mut head[len..]) {
            Ok(0) => break,
            Ok(count) => len += count,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(Error::io(name, cause)),
        }
    }
    head.truncate(len);
    Ok(head)
}

impl Opened {
    pub fn of_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        Self::of_seekable(name, bytes.len() as u64, Cursor::new(bytes))
    }

    pub fn of_seekable(
        name: &str,
        length: u64,
        mut reader: impl Read + Seek + Send + Sync + 'static,
    ) -> Result<Self> {
        let head = read_head(name, &mut reader, |_| false)?;
        Ok(Self::new(name, Some(length), head, Backing::Seekable(Box::new(reader))))
    }

    pub fn of_pipe(name: &str, reader: impl Read + Send + Sync + 'static) -> Result<Self> {
        Self::of_slow_pipe(name, reader, |_| false)
    }

    /// It does not wait for a whole head, once what has come `is_enough` to tell the format.
    pub fn of_slow_pipe(
        name: &str,
        mut reader: impl Read + Send + Sync + 'static,
        is_enough: fn(&[u8]) -> bool,
    ) -> Result<Self> {
        let head = read_head(name, &mut reader, is_enough)?;
        let body = Backing::Pipe(Box::new(reader), head.len() as u64);
        Ok(Self::new(name, None, head, body))
    }

    fn new(name: &str, length: Option<u64>, head: Vec<u8>, body: Backing) -> Self {
        Self { name: name.to_owned(), format: Format::of(&head), length, head, position: 0, body }
    }

    /// Its first bytes.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn is_sound(&self) -> bool {
        matches!(self.format, Format::Sound(_))
    }

    pub fn read_whole(mut self, limit: Limit) -> Result<Vec<u8>> {
        let (size, kind) = (limit.bytes / MIB, limit.kind);
        let too_large =
            Error::too_large(&self.name, format!("larger than {size} MiB, the limit for {kind}"));
        if self.format == Format::Unmarked && self.length > Some(limit.bytes as u64) {
            return Err(too_large);
        }
        if !(limit.takes)(self.format) {
            return Err(self.format.misplaced(&self.name));
        }
        let mut bytes = Vec::new();
        let outcome = self.by_ref().take(limit.bytes as u64 + 1).read_to_end(&mut bytes);
        outcome.map_err(|cause| Error::io(self.name, cause))?;
        if bytes.len() > limit.bytes { Err(too_large) } else { Ok(bytes) }
    }
}

impl Read for Opened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let at = self.position;
        let head = usize::try_from(at).ok().and_then(|at| self.head.get(at..));
        let count = match (&mut self.body, head) {
            (_, Some(mut head @ [_, ..])) => head.read(buffer)?,
            (Backing::Seekable(file), _) => {
                file.seek(SeekFrom::Start(at)).and_then(|_| file.read(buffer))?
            }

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
