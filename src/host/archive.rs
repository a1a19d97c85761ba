//! Finds AMSAT-DL's archive on the user's disk, as a folder or a zip file.

use super::disk;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Format;
use ipsemu_description::mission::ARCHIVE_LANDMARK;
use ipsemu_session::zip::Zip;
use std::path::{Path, PathBuf};

const VARIABLE: &str = "IPSEMU_ARCHIVE";
/// What `git clone` and GitHub's "Download ZIP" leave in the current folder.
const USUAL_NAMES: [&str; 6] =
    ["IPS", "IPS.zip", "IPS-master", "IPS-master.zip", "IPS-main", "IPS-main.zip"];
const HOW_TO_GET_IT: &str = "get it with  git clone https://github.com/amsat-dl/IPS  or name its folder or zip with --archive";

/// Its top, as a path that may lead into a zip file.
pub struct Archive(PathBuf);

fn folders_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.is_dir())
}

fn is_top(folder: &Path) -> bool {
    let is_landmark = |name: &std::ffi::OsStr| name.to_string_lossy().starts_with(ARCHIVE_LANDMARK);
    folders_in(folder).any(|path| path.file_name().is_some_and(is_landmark))
}

impl Archive {
    /// `user` is the mission that needs it.
    pub fn find(named: Option<&Path>, user: &str) -> Result<Self> {
        let from_variable = std::env::var_os(VARIABLE).filter(|path| !path.is_empty());
        let usual = || USUAL_NAMES.into_iter().map(PathBuf::from).find(|path| path.exists());
        let here = || Some(PathBuf::from(".")).filter(|path| is_top(path));
        let path = named.map(Path::to_owned).or(from_variable.map(PathBuf::from));
        let path = path.or_else(usual).or_else(here).ok_or_else(|| {
            Error::not_found(user, format!("this needs AMSAT-DL's archive; {HOW_TO_GET_IT}"))
        })?;
        Self::top_of(&path)?.map(Self).ok_or_else(|| {
            Error::not_found(
                path.display(),
                format!("AMSAT-DL's archive is not here; {HOW_TO_GET_IT}"),
            )
        })
    }

    /// Unpacking, or packing, may have put a folder around it.
    fn top_of(path: &Path) -> Result<Option<PathBuf>> {
        if !path.is_file() {
            return Ok([path.to_owned()].into_iter().chain(folders_in(path)).find(|it| is_top(it)));
        }
        let file = disk::open_exactly(path)?;
        if file.format != Format::Zip {
            return Ok(None);
        }
        let members = Zip::of(file)?.members();
        Ok(members
            .iter()
            .find_map(|member| Some(path.join(member.split_once(ARCHIVE_LANDMARK)?.0))))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }
}
