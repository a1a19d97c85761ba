//! The guest's open files as a snapshot holds them. The folder is not part of it.

use super::{GuestFiles, OpenFile, Script};
use crate::peripherals::stored_as;
use ipsemu_base::error::ErrorKind;
use ipsemu_base::mirror;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

mirror! { StoredScript of Script {
    name: String;
    bytes: Vec<u8>;
} }
mirror! { StoredFile of OpenFile {
    name: String;
    bytes: Arc<Vec<u8>>;
    position: usize;
    writable: bool;
    stale_length: Option<usize>;
} }

#[derive(Serialize, Deserialize)]
struct StoredFiles {
    new_script: Option<StoredScript>,
    reading: bool,
    open: BTreeMap<u16, StoredFile>,
    warned: BTreeSet<u16>,
    notices: Vec<String>,
    last_failure: Option<String>,
    #[serde(default)]
    unclosed: bool,
}

stored_as!(GuestFiles, "files", StoredFiles);

impl From<GuestFiles> for StoredFiles {
    fn from(files: GuestFiles) -> Self {
        let GuestFiles {
            new_script,
            reading,
            open,
            warned,
            notices,
            last_failure,
            unclosed,
            folder: _,
            unwritten: _,
        } = files;
        Self {
            new_script: new_script.map(Into::into),
            reading,
            open: open.into_iter().map(|(handle, file)| (handle, file.into())).collect(),
            warned,
            notices: notices.iter().map(ToString::to_string).collect(),
            last_failure,
            unclosed,
        }
    }
}

impl From<StoredFiles> for GuestFiles {
    fn from(stored: StoredFiles) -> Self {
        let StoredFiles { new_script, reading, open, warned, notices, last_failure, unclosed } =
            stored;
        Self {
            new_script: new_script.map(Into::into),
            reading,
            open: open.into_iter().map(|(handle, file)| (handle, file.into())).collect(),
            warned,
            notices: notices.iter().map(|text| ErrorKind::Io.because(text)).collect(),
            last_failure,
            unclosed,
            ..Self::default()
        }
    }
}
