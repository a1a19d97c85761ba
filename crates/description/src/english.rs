//! The English word set, read from the firmware's own list of renamings.

use crate::embedded;
use std::sync::LazyLock;

/// Each German word with its English name.
static PAIRS: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let lines = embedded::firmware_text("kernel/english.ipx").unwrap_or_default().lines();
    let pair = |line: &'static str| {
        let mut words = line.strip_prefix("rename ")?.split_whitespace();
        Some((words.next()?, words.next()?))
    };
    lines.filter_map(pair).collect()
});

pub fn from_german(word: &str) -> Option<&'static str> {
    PAIRS.iter().find(|pair| pair.0 == word).map(|pair| pair.1)
}

pub fn to_german(word: &str) -> Option<&'static str> {
    PAIRS.iter().find(|pair| pair.1 == word).map(|pair| pair.0)
}
