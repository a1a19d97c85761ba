//! Compares two listings word by word.

use super::lines::{Line, lines, mean_the_same};
use super::{ListedWord, Listing};
use ipsemu_base::error::counted;
use std::collections::{HashMap, VecDeque};

/// Two words with more pairs of lines than this are shown whole.
const MOST_PAIRS: usize = 1 << 20;

pub struct Changes {
    pub lines: Vec<String>,
    pub are_any: bool,
}

impl Listing {
    /// Words of one name are paired in their order.
    pub fn changes_since(&self, old: &Self) -> Changes {
        let mut unpaired: HashMap<_, VecDeque<_>> = HashMap::new();
        for (index, word) in old.0.iter().enumerate() {
            unpaired.entry(word.code).or_default().push_back(index);
        }
        let (mut text, [mut changed, mut added, mut same]) = (Vec::new(), [0; 3]);
        let mut show =
            |verb: &str, name: &str, old: Option<&ListedWord>, new: Option<&ListedWord>| {
                let [old, new] =
                    [old, new].map(|word| word.map_or(Vec::new(), |word| lines(&word.tokens)));
                text.push(format!("{verb} {name}"));
                text.extend(differences(&old, &new));
                text.push(String::new());
            };
        for word in &self.0 {
            match unpaired
                .get_mut(&word.code)
                .and_then(VecDeque::pop_front)
                .map(|index| &old.0[index])
            {
                Some(before) if mean_the_same(&before.tokens, &word.tokens) => same += 1,
                Some(before) => {
                    changed += 1;
                    show("changed", &word.name, Some(before), Some(word));
                }
                None => {
                    added += 1;
                    show("added", &word.name, None, Some(word));
                }
            }
        }
        let mut removed: Vec<_> = unpaired.into_values().flatten().collect();
        removed.sort_unstable();
        for word in removed.iter().map(|&index| &old.0[index]) {
            show("removed", &word.name, Some(word), None);
        }
        let removed = removed.len();
        text.push(format!(
            "{} changed, {added} added, {removed} removed, {same} the same",
            counted(changed, "word")
        ));
        Changes { lines: text, are_any: changed + added + removed > 0 }
    }
}

/// The lines of both, with `-` before those that only `old` has, and `+` before those of `new`.
fn differences(old: &[Line], new: &[Line]) -> Vec<String> {
    let marked = |mark: char, line: &Line| format!("{mark} {}", line.text());
    if old.len().saturating_mul(new.len()) > MOST_PAIRS {
        let old = old.iter().map(|line| marked('-', line));
        return old.chain(new.iter().map(|line| marked('+', line))).collect();
    }
    let is_common = |a: usize, b: usize| mean_the_same(old[a].tokens, new[b].tokens);
    // How many lines the two have in common from each pair of places on.
    let mut common = vec![vec![0u32; new.len() + 1]; old.len() + 1];
    for a in (0..old.len()).rev() {
        for b in (0..new.len()).rev() {
            common[a][b] = match is_common(a, b) {
                true => common[a + 1][b + 1] + 1,
                false => common[a + 1][b].max(common[a][b + 1]),
            };
        }
    }
    let (mut text, mut a, mut b) = (Vec::new(), 0, 0);
    while a < old.len() || b < new.len() {
        if a < old.len() && b < new.len() && is_common(a, b) {
            text.push(marked(' ', &new[b]));
            (a, b) = (a + 1, b + 1);
        } else if b == new.len() || a < old.len() && common[a + 1][b] >= common[a][b + 1] {
            text.push(marked('-', &old[a]));
            a += 1;
        } else {
            text.push(marked('+', &new[b]));
            b += 1;
        }
    }
    text
}
