//! Reads files and zip files of telemetry as one series.

use crate::zip::Zip;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, Opened};
use ipsemu_base::remedy::Remedy;
use ipsemu_radio::audio::{RawFormat, Sound};
use ipsemu_radio::telemetry::{Content, Log};

/// Of folders in folders, or zip files in zip files.
pub const DEEPEST: usize = 8;
const MOST_UNPACKED: u64 = 4 << 30;

/// Fails with all that is known of why `log` has no telemetry.
pub fn refuse_if_useless(name: &str, log: &Log, warn: impl FnMut(Error)) -> Result<()> {
    if log.has_telemetry() {
        return Ok(());
    }
    log.warnings.iter().cloned().for_each(warn);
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
pub fn natural_order(name: &str) -> Vec<String> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| match String::from_utf8_lossy(run).to_lowercase() {
        digits if run[0].is_ascii_digit() => format!("{digits:0>20}"),
        text => text,
    };
    runs.map(key).collect()
}

#[derive(Default)]
pub struct Series {
    raw: Option<RawFormat>,
    /// Each file's name and blocks.
    parts: Vec<(String, Log)>,
    /// Why files in folders and zip files were passed over.
    skipped: Vec<Error>,
    blocks: usize,
    unpacked: u64,
}

impl Series {
    /// With `raw`, every file is samples with no header.
    pub fn new(raw: Option<RawFormat>) -> Self {
        Self { raw, ..Self::default() }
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

    /// `depth` is 0 for what the user has named.
    pub fn add_file(&mut self, file: Result<Opened>, depth: usize) -> Result<()> {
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

    pub fn joined(mut self, mut warn: impl FnMut(Error)) -> Log {
        match &self.skipped[..] {
            [] => {}
            [only] => warn(only.kind.because(format!("passed over: {only}"))),
            [first, rest @ ..] => {
                warn(first.kind.because(format!("passed over, like {} more: {first}", rest.len())))
            }
        }
        if self.parts.len() == 1 {
            return self.parts.remove(0).1;
        }
        let mut log = Log::default();
        for (name, part) in self.parts {
            if !part.has_telemetry() {
                warn(uselessness(&name, &part).with_remedy(None));
            }
            log.append(&name, part);
        }
        log
    }
}

/// A program or a document may have a piece that looks like a block, but not many.
pub fn is_surely_telemetry(log: &Log) -> bool {
    let good = log.records.iter().filter(|it| it.is_corrected || it.content.is_telemetry()).count();
    good > 0 && (good * 2 > log.records.len() || log.all_readings().next().is_some())
}
