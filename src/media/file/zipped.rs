//! Zip files, within limits.

use crate::error::Error;
use std::io::{self, Read, Seek};
use zip::result::ZipError;

const LARGEST_MEMBER: u64 = 64 << 20;
const MOST_MEMBERS: usize = 10_000;
const MOST_LISTED: usize = 60;

pub struct Archive<R>(zip::ZipArchive<R>);

impl<R: Read + Seek> Archive<R> {
    pub fn new(reader: R) -> io::Result<Self> {
        let damaged =
            |cause| io::Error::other(format!("the zip file is damaged, or on a pipe ({cause})"));
        let archive = zip::ZipArchive::new(reader).map_err(damaged)?;
        if archive.len() > MOST_MEMBERS {
            return Err(io::Error::other(format!(
                "it has more than {MOST_MEMBERS} members; unpack it first"
            )));
        }
        Ok(Self(archive))
    }

    /// Without folders, and without the notes that a Mac adds to every zip file.
    pub fn members(&self) -> Vec<String> {
        let is_note = |name: &str| name.starts_with("__MACOSX/") || name.ends_with(".DS_Store");
        let names = self.0.file_names().flatten();
        names.filter(|name| !name.ends_with('/') && !is_note(name)).map(String::from).collect()
    }

    /// As the zip file declares it.
    pub fn size(&mut self, member: &str) -> u64 {
        self.0.by_name(member).map_or(u64::MAX, |found| found.size())
    }

    pub fn unpack(&mut self, member: &str) -> io::Result<Vec<u8>> {
        let unreadable = |cause| {
            io::Error::other(match cause {
                ZipError::InvalidArchive(_) => format!(
                    "the zip file is damaged ({cause}); `zip -FF IN --out OUT.zip` may mend it"
                ),
                _ => format!("{cause}; unpack it with another program"),
            })
        };
        let found = self.0.by_name(member).map_err(unreadable)?;
        let (declared, mut bytes) = (found.size(), Vec::new());
        if declared > LARGEST_MEMBER {
            return Err(io::Error::other(
                "it unpacks to more than 64 MiB, the limit for a zip file's member",
            ));
        }
        found.take(declared + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 != declared {
            return Err(io::Error::other(
                "it does not unpack to the size that the zip file declares",
            ));
        }
        Ok(bytes)
    }

    pub fn into_inner(self) -> R {
        self.0.into_inner()
    }
}

pub fn listing(members: &[String]) -> String {
    let shown = members.iter().take(MOST_LISTED).map(|member| format!("\n  {member}"));
    let more = members
        .len()
        .checked_sub(MOST_LISTED + 1)
        .map(|count| format!("\n  and {} more", count + 1));
    if members.is_empty() { "nothing".to_owned() } else { shown.chain(more).collect() }
}

pub fn choice_needed(name: &str, members: &[String]) -> Error {
    Error::at(
        name,
        format!(
            "this is a zip file; name one of its members as {name}/MEMBER: {}",
            listing(members)
        ),
    )
}
