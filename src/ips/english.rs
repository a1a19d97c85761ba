//! The English word set, read from the firmware's own list of renamings.

const RENAMINGS: &str = include_str!("../../firmware/kernel/english.ipx");

/// Pairs of a German word and its English name.
pub fn pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    RENAMINGS.lines().filter_map(|line| {
        let mut words = line.strip_prefix("rename ")?.split_whitespace();
        Some((words.next()?, words.next()?))
    })
}

pub fn from_german(word: &str) -> Option<&'static str> {
    pairs().find(|pair| pair.0 == word).map(|pair| pair.1)
}

pub fn to_german(word: &str) -> Option<&'static str> {
    pairs().find(|pair| pair.1 == word).map(|pair| pair.0)
}
