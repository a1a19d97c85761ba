//! `IPSEMU_FIRMWARE` names a folder that stands in for the built-in firmware, so that a change can be
//! tried without a Rust build.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

pub fn use_if_named() {
    if let Some(folder) = std::env::var_os("IPSEMU_FIRMWARE") {
        ipsemu_description::replace_firmware(|| texts_in(Path::new(&folder)));
    }
}

/// The text files in each of its folders. Whoever misses one later names it.
fn texts_in(root: &Path) -> BTreeMap<String, String> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut texts = BTreeMap::new();
    for folder in entries(root) {
        for file in entries(&folder.path()) {
            let name = format!("{}/{}", folder.file_name().display(), file.file_name().display());
            texts.extend(fs::read_to_string(file.path()).ok().map(|text| (name, text)));
        }
    }
    texts
}
