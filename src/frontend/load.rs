//! Turns the files that a user names or drops into images, tapes and folders.

use crate::cross;
use crate::error::{Error, Result};
use crate::firmware;
use crate::image::Image;
use crate::media::file::{self, Format, Opened, Zip};
use crate::media::source::Source;
use crate::media::tape;
use crate::operator::Tape;
use crate::peripherals::files::Folder;
use crate::scenario::Replay;
use crate::telemetry::Log;
use std::path::Path;

const LARGEST_SYSTEM: u64 = 1 << 20;
const MOST_SEARCHED_IN_A_ZIP: u64 = 16 << 20;

pub fn folder(path: &Path) -> Result<Folder> {
    Folder::open(path).map_err(|cause| Error::at(path.display(), cause))
}

/// The folder in which a source's own `read` and `$load` look.
pub fn folder_of(source: &Path) -> Folder {
    Folder::open(&Path::new(".").join(source.parent().unwrap_or(Path::new("")))).unwrap_or_default()
}

pub fn tape(file: Opened, warn: impl FnMut(String)) -> Result<Tape> {
    let name = file.name.clone();
    let (blocks, warnings) = tape::read(file)?;
    warnings.into_iter().for_each(warn);
    Ok(Tape { name, blocks })
}

/// IPS-X source has definitions in lower case, or switches to a target.
pub fn is_cross_source(source: &Source) -> bool {
    source.loose_words().any(|word| matches!(word.as_str(), "X>>" | ":n" | ";n" | "$OC" | "$h"))
}

/// The cross-compiler's cells have 16 bits, and only a 32-bit system has this word.
pub fn refuse_wide_source(source: &Source) -> Result<()> {
    let cause = "this is the source of a 32-bit system, which only IPS-32 can compile; \
                 for IPS32-M.SRC that is: ipsemu run IPSY32-M.BIN -f FILE";
    let is_wide = source.loose_words().any(|word| word.eq_ignore_ascii_case("4BLITERAL"));
    if is_wide { Err(Error::at(&source.name, cause)) } else { Ok(()) }
}

/// What a file has turned out to be.
pub enum Recognised {
    Image(Image),
    Source(Source),
    /// Its format says what it is, and only its head has been read.
    Other(Opened),
}

/// A zip file stands for its one file, or for its one IPS image.
pub fn open(path: &Path) -> Result<Opened> {
    let opened = file::open_exactly(path)?;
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
    match &members[..] {
        [only] => zip.open(only),
        _ => Err(zip.choice_needed()),
    }
}

pub fn recognise(file: Opened) -> Result<Recognised> {
    let (name, format) = (file.name.clone(), file.format);
    match format {
        Format::Plain | Format::Records => of_bytes(&name, &file.read_whole(file::IMAGE)?),
        Format::Alien(_) | Format::ForeignSound(_) | Format::Picture(_) | Format::Zip => {
            Err(Error::at(name, format.advice()))
        }
        _ => Ok(Recognised::Other(file)),
    }
}

pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Recognised> {
    Ok(match Image::from_file(name, bytes)? {
        Some(image) => Recognised::Image(image),
        None => Recognised::Source(Source::from_bytes(name, bytes)?),
    })
}

/// Tells the run's outputs to keep off the files that a source names for the guest to read.
pub fn expect_reading(source: &Source, folder: &mut Folder) {
    let words: Vec<_> = source.loose_words().collect();
    for [open, name, close, verb] in words.array_windows() {
        let reads = ["READ", "$LOAD", "FOPEN"].iter().any(|known| known.eq_ignore_ascii_case(verb));
        if reads && open == close && ["\"", "~"].contains(&open.as_str()) {
            folder.expect_reading(name);
        }
    }
}

fn system_source(source: Source) -> Result<Source> {
    refuse_wide_source(&source)?;
    let cause = "this is text, but no system's source; enter an IPS program with -f";
    if is_cross_source(&source) { Ok(source) } else { Err(Error::at(&source.name, cause)) }
}

/// An image as it stands, or compiled from IPS-X source.
pub fn image(path: &Path) -> Result<Image> {
    system(path, vec![recognise(open(path)?)?])
}

/// One image, or IPS-X sources to be compiled in order, of which `first` is the path.
pub fn system(first: &Path, parts: Vec<Recognised>) -> Result<Image> {
    let (mut sources, is_alone) = (Vec::new(), parts.len() == 1);
    for part in parts {
        match part {
            Recognised::Other(file) => return Err(Error::at(file.name, file.format.advice())),
            Recognised::Source(source) => sources.push(system_source(source)?),
            Recognised::Image(image) if is_alone => return Ok(image),
            Recognised::Image(image) => {
                let cause = "this is an image, and only IPS-X sources can be joined; \
                    enter an IPS program with -f";
                return Err(Error::at(image.name, cause));
            }
        }
    }
    let sources = firmware::completed(sources)?;
    let starts_a_target = || sources.iter().flat_map(Source::loose_words).any(|word| word == "X>>");
    let built = cross::compile(&sources, folder_of(first)).map_err(|error| {
        let advice = "no source has X>>, so name the one that this continues before it";
        if starts_a_target() { error } else { Error::new(format!("{error}; {advice}")) }
    })?;
    let name = first.display().to_string();
    Ok(Image::new(&name, built.image().ok_or(Error::at(&name, "this source builds no image"))?))
}

pub fn replay(path: &Path, warn: impl FnMut(String)) -> Result<Replay> {
    let (name, log) = (path.display().to_string(), Log::read(path)?);
    let replay = Replay::of(&name, &log)?;
    let losses = log.losses().map(|losses| format!("{name}: {losses}"));
    log.warning.iter().map(Error::to_string).chain(losses).for_each(warn);
    Ok(replay)
}
