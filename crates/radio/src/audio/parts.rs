//! Cuts a file into the recordings that have been joined in it, as by `cat`.
//!
//! A header's length cannot be trusted to say where a recording ends. So the bytes are searched for
//! the mark with which the next one begins.

use ipsemu_base::error::Result;
use ipsemu_base::file::{Format, Opened};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// No mark is longer, and none needs more of the bytes before it.
const MARK_LEN: usize = 14;
/// A header may hold a mark of its own, as FLAC's does inside Ogg.
const SHORTEST_PART: u64 = 44;
/// An Ogg file begins with a first page for each of its tracks.
const SHORTEST_OGG: u64 = 2048;
const READ_LEN: usize = 1 << 16;
const MOST_BOXES: usize = 1000;

/// The length of the ID3 tag that starts here.
fn tag_len(bytes: &[u8]) -> Option<u64> {
    let &[b'I', b'D', b'3', 2..=4, 0, flags, ref size @ ..] = bytes.first_chunk::<10>()? else {
        return None;
    };
    let contents = size.iter().fold(0, |len, &digit| len << 7 | u64::from(digit));
    let footer = if flags & 0x10 == 0 { 0 } else { 10 };
    (flags & 0x0F == 0 && size.is_ascii()).then_some(10 + contents + footer)
}

fn has_mark_at(bytes: &[u8], at: usize) -> bool {
    let rest = &bytes[at..];
    let has = |at: usize, mark: &[u8]| rest.get(at..).is_some_and(|rest| rest.starts_with(mark));
    // WAV and AIFF files keep a tag in a chunk of their own.
    let is_in_chunk = || {
        let name = at.checked_sub(8).map(|start| &bytes[start..start + 4]);
        matches!(name, Some(b"id3 " | b"ID3 " | b"data"))
    };
    match rest {
        [b'R', b'I', b'F', b'F', ..]
        | [b'R', b'F', b'6', b'4', ..]
        | [b'B', b'W', b'6', b'4', ..] => has(8, b"WAVE"),
        [b'F', b'O', b'R', b'M', ..] => has(8, b"AIF"),
        [b'f', b'L', b'a', b'C', 0 | 0x80, 0, 0, 34, ..] => true,
        [b'O', b'g', b'g', b'S', 0, 2, ..] => has(6, &[0; 8]),
        [0, 0, 0, _, b'f', b't', b'y', b'p', ..] => true,
        [b'I', ..] => tag_len(rest).is_some() && !is_in_chunk(),
        _ => false,
    }
}

/// All places count from the start of the whole file.
struct Search {
    file: Opened,
    /// The bytes that were last read from the file, and the place of the first.
    window: Vec<u8>,
    window_start: u64,
    /// Up to here the window is known to hold no mark.
    clear_to: u64,
    /// Where the present part is being read, and where it ends if that has been found.
    position: u64,
    end: Option<u64>,
    /// Marks count from here on.
    first_mark: u64,
    /// The host's code for a read that has failed. A decoder takes that for damage to the sound.
    failure: Option<i32>,
}

impl Search {
    fn go_to(&mut self, position: u64) {
        if !(self.window_start..=self.clear_to).contains(&position) {
            self.window.clear();
            (self.window_start, self.clear_to) = (position, position);
        }
        self.position = position;
    }

    /// Moves `clear_to` on, or finds the end.
    fn search_on(&mut self) -> io::Result<()> {
        let spent = ((self.position - self.window_start) as usize).saturating_sub(MARK_LEN);
        self.window.drain(..spent);
        self.window_start += spent as u64;
        let old_len = self.window.len();
        self.file.seek(SeekFrom::Start(self.window_start + old_len as u64))?;
        self.window.resize(old_len + READ_LEN, 0);
        let count = self.file.read(&mut self.window[old_len..]);
        self.window.truncate(old_len + *count.as_ref().unwrap_or(&0));
        let is_last = count.inspect_err(|cause| self.failure = cause.raw_os_error())? == 0;

        let to = self.window.len().saturating_sub(if is_last { 0 } else { MARK_LEN });
        let from = self.first_mark.max(self.clear_to) - self.window_start;
        let mark = (from.min(to as u64) as usize..to).find(|&at| has_mark_at(&self.window, at));
        self.clear_to = self.clear_to.max(self.window_start + mark.unwrap_or(to) as u64);
        if mark.is_some() || is_last {
            self.end = Some(self.clear_to);
        }
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.end.is_some_and(|end| self.position >= end) {
            return Ok(0);
        }
        while self.position == self.clear_to && self.end != Some(self.position) {
            self.search_on()?;
        }
        let last = self.clear_to.min(self.end.unwrap_or(u64::MAX));
        let [from, to] = [self.position, last].map(|at| (at - self.window_start) as usize);
        let count = (&self.window[from..to]).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// One recording, as if it were a whole file.
struct Part {
    search: Arc<Mutex<Search>>,
    start: u64,
}

fn lock(search: &Mutex<Search>) -> MutexGuard<'_, Search> {
    search.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Read for Part {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        lock(&self.search).read(buffer)
    }
}

impl Seek for Part {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(offset) = to else { return Err(io::ErrorKind::Unsupported.into()) };
        lock(&self.search).go_to(self.start.saturating_add(offset.min(1 << 62)));
        Ok(offset)
    }
}

pub struct Parts {
    search: Arc<Mutex<Search>>,
    name: String,
    length: Option<u64>,
    start: u64,
}

impl Parts {
    pub fn of(file: Opened) -> Self {
        let (name, length, window) = (file.name.clone(), file.length, Vec::new());
        let search = Search {
            file,
            window,
            window_start: 0,
            clear_to: 0,
            position: 0,
            end: Some(0),
            first_mark: 0,
            failure: None,
        };
        Self { search: Arc::new(Mutex::new(search)), name, length, start: 0 }
    }

    /// How far the file has been read.
    pub fn share_read(&self) -> f64 {
        let position = lock(&self.search).position as f64;
        self.length.map_or(0.0, |length| (position / length.max(1) as f64).min(1.0))
    }

    /// Passes over the rest of the present part, and returns that part's length.
    pub fn finish_part(&mut self) -> io::Result<u64> {
        let mut search = lock(&self.search);
        search.failure.map(io::Error::from_raw_os_error).map_or(Ok(()), Err)?;
        let mut rest = vec![0; READ_LEN];
        while search.read(&mut rest)? > 0 {}
        Ok(search.end.unwrap_or(self.start).saturating_sub(self.start))
    }

    /// The part after the one that has been finished, without its ID3 tag. Unless it is an M4A file, its
    /// `length` is only the most that it can have.
    pub fn next(&mut self) -> Result<Option<Opened>> {
        let failure = |name: &str, cause| ipsemu_base::error::Error::io(name, cause);
        let mut start = lock(&self.search).end.unwrap_or(u64::MAX);
        loop {
            let head = self.begin_at(start).map_err(|cause| failure(&self.name, cause))?;
            match tag_len(&head) {
                _ if head.is_empty() => return Ok(None),
                Some(len) => start += len,
                None => break,
            }
        }
        let part = Part { search: self.search.clone(), start };
        let Some(length) = self.length else { return Opened::of_pipe(&self.name, part).map(Some) };
        let mut opened = Opened::of_seekable(&self.name, length.saturating_sub(start), part)?;
        if opened.format == Format::Sound("M4A") {
            // Its reader jumps about, so no search would pass over all of it.
            let length =
                length_of_boxes(&mut opened).map_err(|cause| failure(&self.name, cause))?;
            let mut search = lock(&self.search);
            (opened.length, search.end, search.first_mark) =
                (Some(length), Some(start + length), u64::MAX);
        }
        Ok(Some(opened))
    }

    /// Returns the first bytes, and leaves them to be read again.
    fn begin_at(&mut self, start: u64) -> io::Result<Vec<u8>> {
        let mut search = lock(&self.search);
        // A pipe cannot give again what the window already holds.
        search.clear_to =
            search.clear_to.max(start.min(search.window_start + search.window.len() as u64));
        search.go_to(start);
        (self.start, search.clear_to) = (start, start);
        (search.end, search.first_mark) = (None, start + SHORTEST_PART);
        while search.end.is_none() && search.clear_to < start + MARK_LEN as u64 {
            search.search_on()?;
        }
        let [from, to] = [start, search.clear_to].map(|at| (at - search.window_start) as usize);
        let head = search.window[from..to.min(from + MARK_LEN)].to_vec();
        if head.starts_with(b"OggS") {
            (search.end, search.clear_to, search.first_mark) = (None, start, start + SHORTEST_OGG);
        }
        Ok(head)
    }
}

/// An M4A file is a row of boxes, of which only the first is an `ftyp`.
fn length_of_boxes(file: &mut Opened) -> io::Result<u64> {
    let (most, mut at) = (file.length.unwrap_or(0), 0);
    for _ in 0..MOST_BOXES {
        let mut head = Vec::new();
        file.seek(SeekFrom::Start(at))?;
        file.take(16).read_to_end(&mut head)?;
        let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let len = match head.get(..4).map(number) {
            None => return file.rewind().map(|()| at.min(most)),
            _ if at > 0 && has_mark_at(&head, 0) => return file.rewind().map(|()| at),
            Some(1) => head.get(8..).map_or(0, number),
            Some(len) => len,
        };
        if len < 8 || len > most - at {
            break;
        }
        at += len;
    }
    file.rewind().map(|()| most)
}
