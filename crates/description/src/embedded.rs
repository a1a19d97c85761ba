//! The machine files and the firmware that are built into the program.

use ipsemu_base::ron_file::RonFile;
use ipsemu_firmware::FILES as FIRMWARE;
use ipsemu_machines::FILES as MACHINES;
use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

static OTHER_FIRMWARE: OnceLock<BTreeMap<String, String>> = OnceLock::new();

/// The firmware's text files, by their paths.
static FIRMWARE_TEXTS: LazyLock<BTreeMap<&str, &str>> =
    LazyLock::new(|| match OTHER_FIRMWARE.get() {
        Some(texts) => texts.iter().map(|(path, text)| (&**path, &**text)).collect(),
        None => {
            let files = FIRMWARE.dirs().flat_map(|folder| folder.files());
            files.filter_map(|file| Some((file.path().to_str()?, file.contents_utf8()?))).collect()
        }
    });

/// Lets these texts, by their paths inside `firmware/`, stand in for that folder, so that a change
/// can be tried without a Rust build. It must come before any other use of this crate.
pub fn replace_firmware(texts: impl FnOnce() -> BTreeMap<String, String>) {
    OTHER_FIRMWARE.get_or_init(texts);
}

pub fn machine_file(name: &str) -> Option<&'static str> {
    MACHINES.get_file(name)?.contents_utf8()
}

/// The profiles' names, in alphabetical order.
pub fn machine_names() -> impl Iterator<Item = &'static str> {
    MACHINES.files().filter_map(|file| file.path().to_str()?.strip_suffix(".ron"))
}

/// A text file by its path inside `firmware/`.
pub fn firmware_text(path: &str) -> Option<&'static str> {
    FIRMWARE_TEXTS.get(path).copied()
}

/// The file of this name in each of `firmware/`'s folders.
pub fn in_each_firmware_folder(name: &str) -> Vec<RonFile> {
    let is_named = |path: &str| path.split_once('/').is_some_and(|(_, file)| file == name);
    let found = FIRMWARE_TEXTS.iter().filter(|(path, _)| is_named(path));
    found.map(|(path, text)| RonFile::new(&format!("firmware/{path}"), text)).collect()
}

/// A compiled image. Other firmware has none, because its sources may have changed.
pub fn firmware_image(name: &str) -> Option<&'static [u8]> {
    let file = FIRMWARE.get_dir("images")?.get_file(format!("images/{name}"));
    Some(file.filter(|_| OTHER_FIRMWARE.get().is_none())?.contents())
}
