//! Finds the files of a mission among the user's.

use crate::shelf::Shelf;
use ipsemu_base::error::Result;
use ipsemu_base::file::{Format, Opened};
use ipsemu_board::peripherals::files::{Files, Folder};
use ipsemu_description::machine_file::Description;
use ipsemu_description::mission::{self, ARCHIVE_LANDMARK, ARCHIVE_PREFIX};
use ipsemu_session::agenda::MissionFiles;
use ipsemu_session::load::UserFiles;
use ipsemu_session::zip::{self, Zip};

/// Where the page puts the archive's files, as `git clone` would.
const ARCHIVE_FOLDER: &str = "IPS/";

pub struct MissionShelf<'a> {
    pub shelf: &'a Shelf,
    /// Its file's name, unless it is built in.
    pub mission: &'a str,
    pub archive_folder: String,
}

impl MissionShelf<'_> {
    /// Among the files that the page has fetched, or else in a zip file of the whole archive.
    fn open_archived(&self, inside: &str) -> Result<Opened> {
        let path = format!("{}/{inside}", self.archive_folder);
        let path = path.trim_start_matches('/');
        let in_zip = |name: String| {
            let file = self.shelf.open(&name).ok().filter(|file| file.format == Format::Zip)?;
            let members = Zip::of(file).ok()?.members();
            let top = members.iter().find_map(|member| member.split_once(ARCHIVE_LANDMARK))?.0;
            self.shelf.open(&format!("{name}/{top}{path}")).ok()
        };
        let fetched = self.shelf.open_beside("", &format!("{ARCHIVE_FOLDER}{path}"));
        fetched.or_else(|error| self.shelf.names().into_iter().find_map(in_zip).ok_or(error))
    }
}

impl MissionFiles for MissionShelf<'_> {
    fn open(&self, name: &str) -> Result<Opened> {
        let is_own = self.shelf.has(self.mission) && self.shelf.has(name);
        zip::unwrapped(match (name.strip_prefix(ARCHIVE_PREFIX), mission::builtin_file(name)) {
            (Some(inside), _) => self.open_archived(inside),
            (None, Some(text)) if !is_own => Opened::of_bytes(name, text.into()),
            (None, _) => self.shelf.open_beside(self.mission, name),
        }?)
    }

    fn machine(&self, name: &str) -> Result<Description> {
        self.shelf.read_machine(self.open(name)?)
    }

    fn folder_beside(&self, name: &str) -> Folder {
        self.shelf.folder_beside(name)
    }
}
