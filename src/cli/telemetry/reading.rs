//! Reads files, folders and zip files as one series, or a pipe as it arrives.

use crate::host::interruption::Interruption;
use crate::host::listening::{self, Arrival};
use crate::host::{disk, output};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_radio::audio::{RawFormat, Sound};
use ipsemu_radio::telemetry::Log;
use ipsemu_session::series::{DEEPEST, Series, natural_order};
use ipsemu_ui::telemetry_text::Listing;
use std::path::{Path, PathBuf};

pub enum Input {
    Series(Log),
    LiveSound(Box<Sound>),
    LiveBlocks(Opened),
}

/// `depth` is 0 for what the user has named.
fn add_path(series: &mut Series, path: &Path, depth: usize) -> Result<()> {
    if !path.is_dir() {
        return series.add_file(disk::open_exactly(path), depth);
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
            add_path(series, &entry.path(), depth + 1)?;
        }
    }
    Ok(())
}

impl Input {
    /// Files are read here. A pipe is only opened, if it is the one input.
    pub fn open(paths: &[PathBuf], raw: Option<RawFormat>) -> Result<Self> {
        let mut series = Series::new(raw);
        match paths {
            [path] if let Some(pipe) = disk::open_if_pipe(path, Log::is_start_of_blocks)? => {
                return Ok(match raw {
                    Some(raw) => Self::LiveSound(Sound::of_raw(pipe, raw)?.into()),
                    None if pipe.is_sound() => Self::LiveSound(Sound::open(pipe)?.into()),
                    None if pipe.format == Format::Unmarked => Self::LiveBlocks(pipe),
                    None => return Err(pipe.format.misplaced(&pipe.name)),
                });
            }
            _ => paths.iter().try_for_each(|path| add_path(&mut series, path, 0))?,
        }
        Ok(Self::Series(series.joined(output::warn)))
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
