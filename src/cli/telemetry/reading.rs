//! Reads files, folders and zip files as one series, or a pipe as it arrives.

use crate::host::interruption::Interruption;
use crate::host::listening::{self, Arrival};
use crate::host::{disk, output};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::remedy::Remedy;
use ipsemu_radio::audio::{RawFormat, Sound};
use ipsemu_radio::telemetry::{Content, Log};
use ipsemu_session::zip::Zip;
use ipsemu_ui::telemetry_text::Listing;
use std::path::{Path, PathBuf};

/// Of folders in folders, or zip files in zip files.
const DEEPEST: usize = 8;
const MOST_UNPACKED: u64 = 4 << 30;

pub enum Input {
    Series(Log),
    LiveSound(Box<Sound>),
    LiveBlocks(Opened),
}

/// Fails with all that is known of why `log` has no telemetry.
pub fn refuse_if_useless(name: &str, log: &Log) -> Result<()> {
    if log.has_telemetry() {
        return Ok(());
    }
    log.warnings.iter().for_each(output::warn);
    Err(uselessness(name, log))
}

fn uselessness(name: &str, log: &Log) -> Error {
    let losses = log.losses().map_or(String::new(), |losses| format!(" ({losses})"));
    let is_damaged = |content: &Content| matches!(content, Content::Damaged(_));
    let damaged = log.records.iter().filter(|record| is_damaged(&record.content)).count();
    let may_be_samples = damaged > 16 && log.warnings.is_empty();
    Error::usage(name, format!("this holds no good block of a Phase 3 beacon{losses}"))
        .with_remedy(may_be_samples.then_some(Remedy::NameRawFormat))
}

/// So that `pass-9` comes before `pass-10`.
fn natural_order(name: &str) -> Vec<String> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| match String::from_utf8_lossy(run).to_lowercase() {
        digits if run[0].is_ascii_digit() => format!("{digits:0>20}"),
        text => text,
    };
    runs.map(key).collect()
}

#[derive(Default)]
struct Series {
    raw: Option<RawFormat>,
    /// Each file's name and blocks.
    parts: Vec<(String, Log)>,
    /// Why files in folders and zip files were passed over.
    skipped: Vec<Error>,
    blocks: usize,
    unpacked: u64,
}

impl Series {
    /// `depth` is 0 for what the user has named.
    fn add_path(&mut self, path: &Path, depth: usize) -> Result<()> {
        if !path.is_dir() {
            return self.add_file(disk::open_exactly(path), depth);
        }
        let failure = |cause| Error::io(path.display(), cause);
        let entries = path.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(failure)?;
        entries.sort_by_cached_key(|entry| natural_order(&entry.file_name().to_string_lossy()));
        for entry in entries {
            // A link to a folder may lead in a circle, and a pipe may never end.
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if !is_hidden && (is_folder && depth < DEEPEST || entry.path().is_file()) {
                self.add_path(&entry.path(), depth + 1)?;
            }
        }
        Ok(())
    }

    fn add_zip(&mut self, mut zip: Zip, name: &str, depth: usize) -> Result<()> {
        let mut members = zip.members();
        members.sort_by_cached_key(|member| natural_order(member));
        // A zip file that holds a single file stands for that file.
        let depth = depth + usize::from(members.len() > 1 || depth > 0);
        for member in members {
            let file = zip.open(&member);
            self.unpacked += file.as_ref().map_or(0, |file| file.length.unwrap_or(0));
            if self.unpacked > MOST_UNPACKED {
                return Err(Error::too_large(name, "it unpacks to more than 4 GiB"));
            }
            let is_nested = file.as_ref().is_ok_and(|file| file.format == Format::Zip);
            self.add_file(file, depth + usize::from(is_nested))?;
        }
        Ok(())
    }

    fn add_file(&mut self, file: Result<Opened>, depth: usize) -> Result<()> {
        let name = file.as_ref().map_or(String::new(), |file| file.name.clone());
        let read = match (file, self.raw) {
            (Ok(file), _) if file.format == Format::Zip && depth < DEEPEST => match Zip::of(file) {
                Ok(zip) => return self.add_zip(zip, &name, depth),
                Err(error) => Err(error),
            },
            (Ok(file), Some(raw)) => Sound::of_raw(file, raw).and_then(Log::of_sound),
            (file, _) => file.and_then(Log::read),
        };
        match read {
            Ok(log) if depth > 0 && !is_surely_telemetry(&log) => {
                self.skipped.push(uselessness(&name, &log));
            }
            Ok(log) => {
                self.blocks += log.records.len();
                Log::check_size(&name, self.blocks)?;
                self.parts.push((name, log));
            }
            Err(error) if depth > 0 => self.skipped.push(error),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn joined(mut self) -> Log {
        match &self.skipped[..] {
            [] => {}
            [only] => output::warn(format!("passed over: {only}")),
            [first, rest @ ..] => {
                output::warn(format!("passed over, like {} more: {first}", rest.len()))
            }
        }
        if self.parts.len() == 1 {
            return self.parts.remove(0).1;
        }
        let mut log = Log::default();
        for (name, part) in self.parts {
            if !part.has_telemetry() {
                output::warn(uselessness(&name, &part));
            }
            log.append(&name, part);
        }
        log
    }
}

/// A program or a document may have a piece that looks like a block, but not many.
fn is_surely_telemetry(log: &Log) -> bool {
    let good = log.records.iter().filter(|it| it.is_corrected || it.content.is_telemetry()).count();
    good > 0 && (good * 2 > log.records.len() || log.all_readings().next().is_some())
}

impl Input {
    /// Files are read here. A pipe is only opened, if it is the one input.
    pub fn open(paths: &[PathBuf], raw: Option<RawFormat>) -> Result<Self> {
        let mut series = Series { raw, ..Series::default() };
        match paths {
            [path] if let Some(pipe) = disk::open_if_pipe(path, Log::is_start_of_blocks)? => {
                return Ok(match raw {
                    Some(raw) => Self::LiveSound(Sound::of_raw(pipe, raw)?.into()),
                    None if pipe.is_sound() => Self::LiveSound(Sound::open(pipe)?.into()),
                    None if pipe.format == Format::Unmarked => Self::LiveBlocks(pipe),
                    None => return Err(pipe.format.misplaced(&pipe.name)),
                });
            }
            _ => paths.iter().try_for_each(|path| series.add_path(path, 0))?,
        }
        Ok(Self::Series(series.joined()))
    }

    pub fn is_live(&self) -> bool {
        !matches!(self, Self::Series(_))
    }

    /// Fills the listing's log. `follow` sees it whenever a pipe has brought more.
    pub fn read(
        self,
        listing: &mut Listing,
        interruption: &Interruption,
        follow: &mut dyn FnMut(&Listing) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Series(log) => listing.log = log,
            Self::LiveSound(sound) => {
                let summary =
                    listening::decode(*sound, interruption, &mut |_| {}, &mut |_, heard| {
                        listing.log.add_received(&heard.block);
                        follow(listing)
                    })?;
                listing.log.warnings = summary.warnings;
            }
            Self::LiveBlocks(pipe) => {
                let (name, mut waiting) = (pipe.name.clone(), Vec::new());
                for arrival in listening::bytes(pipe, interruption)? {
                    match arrival {
                        Arrival::Item(bytes) => waiting.extend(bytes?),
                        Arrival::Pause if listing.log.add_if_whole(&name, &waiting) => {
                            waiting.clear();
                            follow(listing)?;
                        }
                        Arrival::Pause => {}
                    }
                    Log::check_file_size(&name, waiting.len())?;
                }
                if listing.log.records.is_empty() && waiting.is_empty() {
                    return Err(Error::malformed(name, "the file is empty"));
                } else if listing.log.records.is_empty() {
                    file::refuse_blank(&name, &waiting)?;
                }
                listing.log.add_bytes(&name, &waiting);
                follow(listing)?;
            }
        }
        Ok(())
    }
}
