//! The names that the first release's firmware had for its words without a header.

use crate::guest::Guest;
use ipsemu_base::ips::dictionary::name_code;
use std::collections::BTreeMap;

const IMAGES: &str = include_str!("released.txt");
const IDENTIFYING_WORDS: usize = 2;

/// By their code fields. It is empty unless the guest is one of that release's images.
pub fn headless_words(guest: &Guest) -> BTreeMap<u32, String> {
    let dictionary = guest.dictionary();
    let is_there = |&(code_field, name): &(u32, &str)| {
        dictionary
            .iter()
            .any(|entry| (entry.code_field, entry.name) == (code_field, name_code(name)))
    };
    let pairs = |paragraph: &'static str| -> Vec<_> {
        let lines = paragraph.lines().filter(|line| !line.starts_with('#'));
        let words: Vec<_> = lines.flat_map(str::split_whitespace).collect();
        let pair =
            |&[at, name]: &[&'static str; 2]| Some((u32::from_str_radix(at, 16).ok()?, name));
        words.as_chunks().0.iter().filter_map(pair).collect()
    };
    let image = IMAGES.split("\n\n").map(pairs).find(|words| {
        words.get(..IDENTIFYING_WORDS).is_some_and(|first| first.iter().all(is_there))
    });
    let headless = image.into_iter().flatten().skip(IDENTIFYING_WORDS);
    headless.map(|(code_field, name)| (code_field, name.to_owned())).collect()
}
