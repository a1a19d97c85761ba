//! Turns the files that a user names or drops into images, sources and tapes.

use crate::operator::Tape;
use crate::zip::Zip;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::program::{self, Program, Segment};
use ipsemu_base::remedy::Remedy;
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::files::Folder;
use ipsemu_description::firmware;
use ipsemu_description::image::Image;
use ipsemu_description::scenario::Replay;
use ipsemu_native::cross;
use ipsemu_radio::tape;
use ipsemu_radio::telemetry::Log;
use std::collections::BTreeSet;

const MOST_READ_AHEAD: usize = 1000;
const LARGEST_SYSTEM: u64 = 1 << 20;
const MOST_SEARCHED_IN_A_ZIP: u64 = 16 << 20;

/// The user's files, for whatever reads or writes one by name while a machine is running.
pub trait UserFiles {
    /// A zip file is opened as itself.
    fn open(&self, name: &str) -> Result<Opened>;

    /// A file that the file `namer` names, such as a description's ROM.
    fn open_beside(&self, namer: &str, name: &str) -> Result<Opened>;

    /// The folder in which the source `name` finds the files that it reads.
    fn folder_beside(&self, name: &str) -> Folder;

    fn check_room_for_trace(&self, name: &str) -> Result<()>;

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()>;

    /// Writes binary data, whatever it happens to look like. Returns whether it has replaced a file.
    fn write_data(&self, name: &str, bytes: &[u8]) -> Result<bool> {
        let was_there = self.open(name).is_ok();
        self.write(name, bytes).map(|()| was_there)
    }
}

pub fn tape(mut file: Opened, warn: impl FnMut(Error)) -> Result<Tape> {
    let (name, mut raw) = (file.name.clone(), None);
    if !file.is_sound() {
        let bytes = file.read_whole(file::TAPE)?;
        raw = program::is_period_tape(&name, &bytes).then(|| bytes.clone());
        file = Opened::of_bytes(&name, bytes)?;
    }
    let (blocks, warnings) = tape::read(file)?;
    warnings.into_iter().for_each(warn);
    Ok(Tape { name, blocks, raw })
}

/// IPS-X source has definitions in lower case, or switches to a target.
pub fn is_cross_source(source: &Source) -> bool {
    source.loose_words().any(|word| matches!(word.as_str(), "X>>" | ":n" | ";n" | "$OC" | "$h"))
}

/// The cross-compiler's cells have 16 bits, and only a 32-bit system has this word.
pub fn refuse_wide_source(source: &Source) -> Result<()> {
    let cause = "this is the source of a 32-bit system, which only IPS-32 can compile";
    let is_wide = source.loose_words().any(|word| word.eq_ignore_ascii_case("4BLITERAL"));
    if is_wide {
        Err(Error::unsupported(&source.name, cause).with_remedy(Remedy::CompileWithIps32))
    } else {
        Ok(())
    }
}

/// What a file has turned out to be.
pub enum Recognised {
    Image(Image),
    Source(Source),
    /// Its format says what it is, and only its head has been read.
    Other(Opened),
}

/// A zip file stands for its one file, or for its one IPS image.
pub fn unzipped(opened: Opened) -> Result<Opened> {
    if opened.format != Format::Zip {
        return Ok(opened);
    }
    let (mut zip, mut allowance) = (Zip::of(opened)?, MOST_SEARCHED_IN_A_ZIP);
    let mut members = zip.members();
    if members.len() > 1 {
        members.retain(|member| {
            let size = zip.unpacked_size(member);
            if size > allowance.min(LARGEST_SYSTEM) {
                return false;
            }
            allowance -= size;
            let content = zip.open(member).and_then(recognise);
            matches!(content, Ok(Recognised::Image(image)) if image.system().is_some())
        });
    }
    zip.open_only(&members)
}

pub fn recognise(file: Opened) -> Result<Recognised> {
    let (name, format) = (file.name.clone(), file.format);
    match format {
        Format::Unmarked | Format::Records => of_bytes(&name, &file.read_whole(file::IMAGE)?),
        Format::Alien(_) | Format::ForeignSound(_) | Format::Picture(_) | Format::Zip => {
            Err(format.misplaced(&name))
        }
        _ => Ok(Recognised::Other(file)),
    }
}

fn of_bytes(name: &str, bytes: &[u8]) -> Result<Recognised> {
    Ok(match Image::from_file(name, bytes)? {
        Some(image) => Recognised::Image(image),
        None => Recognised::Source(Source::from_bytes(name, bytes)?),
    })
}

/// Reads the files that a source names for the guest to read, and those that they name. The host then
/// knows them as inputs before any output is opened, and a copy that runs ahead finds them too.
pub fn read_ahead(source: &Source, folder: &mut Folder) {
    let (mut waiting, mut seen) = (named_files(source), BTreeSet::new());
    while let Some(name) = waiting.pop().filter(|_| seen.len() < MOST_READ_AHEAD) {
        let bytes = seen.insert(name.clone()).then(|| folder.read(&name).ok()).flatten();
        let inner = bytes.and_then(|bytes| Source::from_bytes(&name, &bytes).ok());
        waiting.extend(inner.iter().flat_map(named_files));
    }
}

fn named_files(source: &Source) -> Vec<String> {
    let words: Vec<_> = source.loose_words().collect();
    let named = |[open, name, close, verb]: &[String; 4]| {
        let reads = ["READ", "$LOAD", "FOPEN"].iter().any(|known| known.eq_ignore_ascii_case(verb));
        (reads && open == close && ["\"", "~"].contains(&open.as_str())).then(|| name.clone())
    };
    words.array_windows().filter_map(named).collect()
}

fn system_source(source: Source) -> Result<Source> {
    refuse_wide_source(&source)?;
    let cause = "this is text, but no system's source";
    if is_cross_source(&source) {
        Ok(source)
    } else {
        Err(Error::usage(&source.name, cause).with_remedy(Remedy::EnterAsProgram))
    }
}

/// One image, or IPS-X sources to be compiled in order, which may read files from `folder`.
pub fn system(name: &str, parts: Vec<Recognised>, folder: Folder) -> Result<Image> {
    let (mut sources, is_alone) = (Vec::new(), parts.len() == 1);
    for part in parts {
        match part {
            Recognised::Other(file) => return Err(file.format.misplaced(&file.name)),
            Recognised::Source(source) => sources.push(system_source(source)?),
            Recognised::Image(image) if is_alone => return Ok(image),
            Recognised::Image(image) => {
                let cause = "this is an image, and only IPS-X sources can be joined";
                return Err(Error::usage(image.name, cause).with_remedy(Remedy::EnterAsProgram));
            }
        }
    }
    let sources = firmware::completed(sources)?;
    let starts_a_target = || sources.iter().flat_map(Source::loose_words).any(|word| word == "X>>");
    let built = cross::compile(&sources, folder).map_err(|error| {
        let advice = "no source has X>>, so name the one that this continues before it";
        if starts_a_target() { error } else { error.kind.because(format!("{error}; {advice}")) }
    })?;

    Ok(Image::new(
        name,
        built.image().ok_or(Error::malformed(name, "this source builds no image"))?,
    ))
}

/// A program for any guest, and its start. Without `at` it goes where it says, or else to `usual`.
pub fn program(file: Opened, at: Option<u32>, usual: u32) -> Result<(Vec<Segment>, u32)> {
    let (name, format) = (file.name.clone(), file.format);
    let bytes = file.read_whole(file::IMAGE)?;
    if bytes.is_empty() {
        return Err(Error::malformed(name, "the file is empty"));
    }
    let program = match format {
        Format::Records => Some(Program::from_text(&name, &bytes)?),
        _ => Program::from_binary(&name, &bytes)?,
    };
    let Some(mut program) = program else {
        let at = at.unwrap_or(usual);
        return Ok((vec![Segment::new(at, bytes)], at));
    };
    let lowest = program.range().map_or(0, |range| range.0);
    let moved = |address: u32| address.wrapping_sub(lowest).wrapping_add(at.unwrap_or(lowest));
    program.segments.retain(|segment| !segment.bytes.is_empty() || at.is_none());
    program.segments.iter_mut().for_each(|segment| segment.at = moved(segment.at));
    Ok((program.segments, moved(program.start.unwrap_or(lowest))))
}

/// Telemetry that has something to replay.
pub fn replay(file: Opened, warn: impl FnMut(Error)) -> Result<Log> {
    let (name, mut log) = (file.name.clone(), Log::read(file)?);
    Replay::of(&name, &log, None)?;
    let losses = log.losses().map(|losses| Error::malformed(&name, losses));
    log.warnings.drain(..).chain(losses).for_each(warn);
    Ok(log)
}
