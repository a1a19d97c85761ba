//! Completes a word from the names that the guest has.

use ipsemu_base::ips;
use ipsemu_session::operator::Session;
use ipsemu_session::symbols::Words;
use std::collections::BTreeSet;

/// What Tab does: so many characters are taken back, and `text` is typed.
pub struct WordCompletion {
    pub replaced: usize,
    pub text: String,
    /// The words that are still possible, if there are several.
    pub choices: Vec<String>,
}

/// Where there is nothing to complete, Tab is a blank, as in a source.
pub fn complete(session: &Session, before_cursor: &str) -> WordCompletion {
    let start = before_cursor.rsplit(' ').next().unwrap_or_default();
    let blank = WordCompletion { replaced: 0, text: " ".to_owned(), choices: Vec::new() };
    if start.is_empty()
        || session.dialect().is_none()
        || ips::number(start).is_some() && !start.starts_with('B')
    {
        return blank;
    }
    let words = Words::of(session);
    let named = words.iter().filter(|word| word.entry.is_some() && !word.name.starts_with("<#"));
    let fits = |name: &String| name.to_uppercase().starts_with(&start.to_uppercase());
    // The line may itself define the word.
    let earlier = before_cursor.split_whitespace().rev().skip(1).map(str::to_owned);
    let names: BTreeSet<_> =
        named.map(|word| word.name.clone()).chain(earlier).filter(fits).collect();
    let (Some(first), Some(last), false) = (names.first(), names.last(), names.contains(start))
    else {
        return blank;
    };
    let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b);
    let shared: String = shared.map(|pair| pair.0).collect();
    match names.len() {
        1 => WordCompletion { replaced: start.len(), text: shared + " ", choices: Vec::new() },
        _ => {
            let text = if shared.len() < start.len() { start.to_owned() } else { shared };
            WordCompletion { replaced: start.len(), text, choices: names.into_iter().collect() }
        }
    }
}
