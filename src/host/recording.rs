//! Writes a tape or a beacon to a file as it is recorded.

use super::disk::{self, Draft, FileKind};
use super::output;
use ipsemu_base::block::{BLOCK_LEN, Block, Deframer, FRAME_LEN};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file;
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_radio::audio::WavRecorder;
use ipsemu_radio::tape::LONGEST_RECORDING;
use ipsemu_session::operator::Bookmark;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

enum Medium {
    Blocks(File),
    /// Every byte, for a tape in a computer's own format.
    Bytes(File),
    Sound(Box<WavRecorder<File>>),
}

/// Records a framed byte stream as blocks or as WAV, by the file's extension.
///
/// An older file of that name survives until the first block is complete. From then on the file
/// is valid after every block.
pub struct Recording {
    path: PathBuf,
    draft: Option<Draft>,
    medium: Medium,
    deframer: Deframer,
    written: usize,
    has_block: bool,
    unfinished_bytes: usize,
    publishes_early: bool,
}

impl Recording {
    pub fn kind_for(path: &Path) -> FileKind {
        if disk::has_extension(path, "wav") { FileKind::SOUND } else { FileKind::Data }
    }

    pub fn create(path: &Path, signal: Signal) -> Result<Self> {
        Self::create_as(path, signal, disk::has_extension(path, "wav"))
    }

    pub fn create_as(path: &Path, signal: Signal, is_sound: bool) -> Result<Self> {
        let create = || {
            let (draft, file) = if is_sound { Draft::seekable(path) } else { Draft::create(path) }?;
            let medium = match is_sound {
                true => Medium::Sound(Box::new(WavRecorder::new(file, signal)?)),
                false => Medium::Blocks(file),
            };
            io::Result::Ok(Self::of(path, draft, medium))
        };
        create().map_err(|cause| Error::io(path.display(), cause))
    }

    pub fn of_bytes(path: &Path, continues: bool) -> Result<Self> {
        let open = || match continues.then(|| Draft::continuing(path)).transpose()?.flatten() {
            Some((draft, file)) => {
                Ok(Self { has_block: true, ..Self::of(path, draft, Medium::Bytes(file)) })
            }
            None => {
                Draft::create(path).map(|(draft, file)| Self::of(path, draft, Medium::Bytes(file)))
            }
        };
        open().map_err(|cause| Error::io(path.display(), cause))
    }

    fn of(path: &Path, draft: Draft, medium: Medium) -> Self {
        Self {
            path: path.to_owned(),
            draft: Some(draft),
            medium,
            deframer: Deframer::default(),
            written: 0,
            has_block: false,
            unfinished_bytes: 0,
            publishes_early: true,
        }
    }

    fn continuing(path: &Path, signal: Signal) -> io::Result<Option<Self>> {
        let Some((draft, mut file)) = Draft::continuing(path)? else { return Ok(None) };
        let (written, medium) = if Self::kind_for(path) == FileKind::SOUND {
            let recorder = WavRecorder::continuing(file, signal)?;
            (recorder.bytes_recorded(), Medium::Sound(Box::new(recorder)))
        } else if let len = file.stream_position()?
            && len.is_multiple_of(BLOCK_LEN as u64)
        {
            (usize::try_from(len).map_err(io::Error::other)?, Medium::Blocks(file))
        } else {
            return Err(io::Error::other(
                "it is no row of whole blocks, so it cannot be continued",
            ));
        };
        Ok(Some(Self { written, has_block: true, ..Self::of(path, draft, medium) }))
    }

    /// For a resumed run, which adds to the file that is there. `earlier` is what had been recorded
    /// since the last whole block, and `bookmark` where the recording stood at the snapshot.
    pub fn resume(
        path: &Path,
        signal: Signal,
        earlier: &[u8],
        bookmark: Option<Bookmark>,
    ) -> Result<Self> {
        let old =
            Self::continuing(path, signal).map_err(|cause| Error::io(path.display(), cause))?;
        let is_there = old.is_some();
        let mut recording = old.map_or_else(|| Self::create(path, signal), Ok)?;
        let bookmark = bookmark.filter(|mark| is_there && mark.written == recording.written);
        if is_there && bookmark.is_none() {
            output::warn(format!(
                "{} does not end where the snapshot begins; the rest is added to its end",
                path.display()
            ));
        }
        match (&mut recording.medium, bookmark.and_then(|mark| mark.modulator)) {
            // Sound has the start of an unfinished block already.
            (Medium::Sound(recorder), Some(state)) => {
                recorder.modulator.set_state(state);
                earlier.iter().for_each(|&byte| drop(recording.deframe(byte)));
            }
            _ => recording.push(earlier)?,
        }
        Ok(recording)
    }

    pub fn bookmark(&self) -> Bookmark {
        let modulator = match &self.medium {
            Medium::Sound(recorder) => Some(recorder.modulator.state()),
            _ => None,
        };
        Bookmark { written: self.written, modulator }
    }

    /// A resumed run can finish the block whose start is all that a file of sound holds.
    pub fn keep_unfinished_sound(&mut self) {
        self.has_block |= self.written > 0;
    }

    /// For a conversion, which can be done again: an older file survives until the end.
    pub fn published_when_finished(self) -> Self {
        Self { publishes_early: false, ..self }
    }

    /// Finds out before the first of them whether so many blocks can be recorded.
    pub fn check_room(&self, blocks: usize) -> Result<()> {
        let most = LONGEST_RECORDING / FRAME_LEN;
        if matches!(self.medium, Medium::Sound(_)) && blocks > most {
            let cause = format!(
                "{blocks} blocks pass the limit of 200 minutes of sound, which is {most} blocks; split the file"
            );
            return Err(Error::io(self.path.display(), cause));
        }
        Ok(())
    }

    /// How many of the latest bytes follow the last whole block.
    pub fn unfinished_bytes(&self) -> usize {
        self.unfinished_bytes
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.push_as(bytes, Emission::Data)
    }

    /// Sound is of `emission`, whatever the bytes are.
    pub fn push_as(&mut self, bytes: &[u8], emission: Emission) -> Result<()> {
        let result = bytes.iter().try_for_each(|&byte| self.push_byte(byte, emission));
        result.map_err(|cause| Error::io(self.path.display(), cause))
    }

    fn deframe(&mut self, byte: u8) -> Option<Block> {
        let block = self.deframer.push(byte);
        self.unfinished_bytes = if block.is_some() { 0 } else { self.unfinished_bytes + 1 };
        block
    }

    fn push_byte(&mut self, byte: u8, emission: Emission) -> io::Result<()> {
        let block = self.deframe(byte);
        let limit = match &mut self.medium {
            Medium::Sound(recorder) => {
                recorder.push(&[byte], emission)?;
                // Morse and silence are worth keeping too.
                self.has_block |= emission != Emission::Data;
                self.written += 1;
                block.as_ref().map_or(Ok(()), |_| recorder.flush())?;
                LONGEST_RECORDING
            }
            Medium::Bytes(file) => {
                file.write_all(&[byte])?;
                (self.has_block, self.unfinished_bytes) = (true, 0);
                self.written += 1;
                file::TAPE.bytes
            }
            Medium::Blocks(file) => {
                let data = block.as_ref().map_or(&[][..], |block| &block.data);
                file.write_all(data)?;
                self.written += data.len();
                file::TAPE.bytes
            }
        };
        self.has_block |= block.is_some();
        if let Some(draft) =
            self.draft.take_if(|draft| self.has_block && self.publishes_early && draft.can_grow())
        {
            draft.publish()?;
        }
        if self.written > limit {
            return Err(io::Error::other(
                "the recording has reached its limit of 8 MiB of blocks or 200 minutes of sound",
            ));
        }
        Ok(())
    }

    /// Closes the file. If no block was recorded, nothing is written and the result is a warning.
    pub fn finish(self) -> Result<Option<String>> {
        let path = self.path.display();
        if !self.has_block {
            return Ok(Some(format!("{path}: not written, because no whole block was recorded")));
        }
        let closed = match self.medium {
            Medium::Sound(recorder) => recorder.finish(),
            _ => Ok(()),
        };
        let published = closed.and_then(|()| self.draft.map_or(Ok(()), Draft::publish));
        published.map(|()| None).map_err(|cause| Error::io(path, cause))
    }
}
