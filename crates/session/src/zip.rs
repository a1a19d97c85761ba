//! Zip files, whose members open like files, within limits.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, Opened};
use std::borrow::Cow;
use std::io::Read;
use unicode_normalization::UnicodeNormalization;
use zip::ZipArchive;
use zip::result::{ZipError, ZipResult};

const LARGEST_MEMBER: u64 = 64 << 20;
const MOST_MEMBERS: usize = 10_000;
const MOST_LISTED: usize = 60;

pub struct Zip {
    name: String,
    archive: ZipArchive<Opened>,
    /// Each member's tidy name, and its index.
    entries: Vec<(String, usize)>,
}

/// One spelling for a path, whichever program has written it: DOS has `\`, `tar` starts with `./`,
/// and a Mac stores `ö` as two characters.
fn tidy(path: &str) -> String {
    let parts = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    Vec::from_iter(parts).join("/").nfc().collect()
}

/// Without folders, and without the notes that a Mac adds to every zip file.
fn entries(archive: &ZipArchive<Opened>) -> Vec<(String, usize)> {
    let entry = |(index, name): (usize, ZipResult<Cow<str>>)| {
        let name = name.unwrap_or_else(|_| format!("unreadable-name-{index}").into());
        let (is_folder, name) = (name.ends_with(['/', '\\']), tidy(&name));
        let is_note = name.starts_with("__MACOSX/") || name.ends_with(".DS_Store");
        (!is_folder && !is_note).then_some((name, index))
    };
    archive.file_names().enumerate().filter_map(entry).collect()
}

impl Zip {
    pub fn of(file: Opened) -> Result<Self> {
        let name = file.name.clone();
        let archive = ZipArchive::new(file).map_err(|cause| {
            Error::malformed(&name, format!("the zip file is damaged, or on a pipe ({cause})"))
        })?;
        if archive.len() > MOST_MEMBERS {
            let cause = format!("it has more than {MOST_MEMBERS} members; unpack it first");
            return Err(Error::too_large(name, cause));
        }
        Ok(Self { name, entries: entries(&archive), archive })
    }

    pub fn members(&self) -> Vec<String> {
        self.entries.iter().map(|entry| entry.0.clone()).collect()
    }

    fn index_of(&self, member: &str) -> usize {
        self.entries.iter().find(|entry| entry.0 == member).map_or(usize::MAX, |entry| entry.1)
    }

    /// As the zip file declares it.
    pub fn unpacked_size(&mut self, member: &str) -> u64 {
        self.archive.by_index(self.index_of(member)).map_or(u64::MAX, |found| found.size())
    }

    pub fn open(&mut self, member: &str) -> Result<Opened> {
        let name = format!("{}/{member}", self.name);
        let found = self.archive.by_index(self.index_of(member)).map_err(|cause| match cause {
            ZipError::InvalidArchive(_) => {
                let mending = "`zip -FF IN --out OUT.zip` may mend it";
                Error::malformed(&name, format!("the zip file is damaged ({cause}); {mending}"))
            }
            _ => Error::unsupported(&name, format!("{cause}; unpack it with another program")),
        })?;
        let (declared, mut bytes) = (found.size(), Vec::new());
        if declared > LARGEST_MEMBER {
            let cause = "it unpacks to more than 64 MiB, the limit for a zip file's member";
            return Err(Error::too_large(name, cause));
        }
        let outcome = found.take(declared + 1).read_to_end(&mut bytes);
        outcome.map_err(|cause| Error::malformed(&name, cause))?;
        if bytes.len() as u64 != declared {
            let cause = "it does not unpack to the size that the zip file declares";
            return Err(Error::malformed(name, cause));
        }
        Opened::of_bytes(&name, bytes)
    }

    /// Opens the one member among `candidates`, or else asks the user to choose.
    pub fn open_only(&mut self, candidates: &[String]) -> Result<Opened> {
        match candidates {
            [only] => self.open(only),
            _ => {
                let (name, members) = (&self.name, self.listing());
                let cause = format!(
                    "this is a zip file; name one of its members as {name}/MEMBER: {members}"
                );
                Err(Error::usage(name, cause))
            }
        }
    }

    /// Letter case counts only where it must.
    fn find(&self, wanted: &str) -> Option<String> {
        let (members, wanted) = (self.members(), tidy(wanted));
        let exact = members.iter().find(|member| **member == wanted);
        let lower = wanted.to_lowercase();
        exact.or(members.iter().find(|member| member.to_lowercase() == lower)).cloned()
    }

    fn listing(&self) -> String {
        let members = self.members();
        let shown = members.iter().take(MOST_LISTED).map(|member| format!("\n  {member}"));
        let more = members
            .len()
            .checked_sub(MOST_LISTED + 1)
            .map(|count| format!("\n  and {} more", count + 1));
        if members.is_empty() { "nothing".to_owned() } else { shown.chain(more).collect() }
    }
}

/// A zip file that holds a single file stands for that file. Any other file is itself.
pub fn unwrapped(file: Opened) -> Result<Opened> {
    if file.format != Format::Zip {
        return Ok(file);
    }
    let mut zip = Zip::of(file)?;
    zip.open_only(&zip.members())
}

/// Follows `parts` through the folders of a zip file, and through zip files inside it. `name` is the
/// whole path, for messages.
pub fn member(mut file: Opened, parts: impl Iterator<Item = String>, name: &str) -> Result<Opened> {
    let mut member = String::new();
    for part in parts {
        member += &part;
        if file.format != Format::Zip {
            return Err(Error::not_found(name, format!("{} is no zip file", file.name)));
        }
        let mut zip = Zip::of(file)?;
        file = match zip.find(&member) {
            Some(found) => (member.clear(), zip.open(&found)?).1,
            None => (member.push('/'), zip.archive.into_inner()).1,
        };
    }
    if !member.is_empty() {
        let choice = Zip::of(file)?.listing();
        return Err(Error::not_found(
            name,
            format!("the zip file has no such member; it holds {choice}"),
        ));
    }
    Ok(file)
}
