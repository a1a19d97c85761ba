//! A keyboard's keys by their numbers, as a machine file draws them.

use crate::driving::Fact;
use ipsemu_base::check::CheckResult;
use ipsemu_base::keyboard::{NO_KEY, key_of};

/// 0 stands for no key.
#[derive(Clone)]
pub struct KeyTable(Vec<u8>);

pub fn check_key(character: char) -> CheckResult {
    let refusal =
        || format!("{character:?} is no key; a key is ASCII or one of ↑↓←→, and {NO_KEY} is none");
    key_of(character).map(drop).ok_or_else(refusal)
}

pub fn check_row(row: &str, width: usize) -> CheckResult {
    ipsemu_base::require!(row.chars().count() <= width, "{row:?} has more than {width} keys");
    row.chars().filter(|&character| character != NO_KEY).try_for_each(check_key)
}

impl KeyTable {
    /// Each row is filled up to `width`.
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a str>, width: usize) -> Self {
        let keys =
            |row: &'a str| row.chars().map(key_of).chain(std::iter::repeat(None)).take(width);
        Self(rows.into_iter().flat_map(keys).map(Option::unwrap_or_default).collect())
    }

    pub fn number_of(&self, key: u8) -> Option<usize> {
        self.0.iter().position(|&own| own == key && key != 0)
    }

    pub fn fact(self) -> (&'static str, Fact) {
        ("key-codes", Fact::Table(self.0))
    }
}
