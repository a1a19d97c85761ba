//! Breaks a word's tokens into indented lines.

use crate::decompile::token::{Role, Token};
use ipsemu_base::ips::COLUMNS;

const INDENT: usize = 3;
/// Deeper structures are indented no further, so that a line keeps room for its words.
const DEEPEST_INDENT: usize = 12;

pub struct Line<'a> {
    depth: usize,
    pub tokens: &'a [Token],
}

impl Line<'_> {
    pub fn text(&self) -> String {
        let words: Vec<_> = self.tokens.iter().map(|token| token.text.as_str()).collect();
        " ".repeat(self.depth.min(DEEPEST_INDENT) * INDENT) + &words.join(" ")
    }
}

pub fn mean_the_same(one: &[Token], other: &[Token]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.means(other))
}

/// A word that needs several lines has its name alone on the first.
pub fn lines(tokens: &[Token]) -> Vec<Line<'_>> {
    let compact = filled(tokens, None);
    let name = tokens.iter().position(|token| token.role == Role::Name);
    let is_body_long = compact.get(1).is_some_and(|line| line.tokens[0].role != Role::Statement);
    if is_body_long { filled(tokens, name) } else { compact }
}

/// No line is wider than IPS's screen, unless a single text is.
fn filled(tokens: &[Token], break_after: Option<usize>) -> Vec<Line<'_>> {
    let (mut lines, mut depth, mut start) = (Vec::<Line>::new(), 1, 0);
    let mut has_ended = true;
    for (index, token) in tokens.iter().enumerate() {
        depth -= usize::from(depth > 1 && matches!(token.role, Role::Divides | Role::Closes));
        let may_follow = !has_ended && matches!(token.role, Role::Plain | Role::Name | Role::Opens);
        // An operand stays with the word that takes it.
        let next = tokens
            .get(index + 1)
            .filter(|next| token.pointer.is_some() && next.role == Role::Plain);
        let width = token.text.len() + next.map_or(0, |next| 1 + next.text.len());
        match lines.last_mut() {
            Some(line) if may_follow && line.text().len() + 1 + width <= COLUMNS => {
                line.tokens = &tokens[start..=index];
            }
            _ => {
                start = index;
                lines.push(Line {
                    depth: if index == 0 { 0 } else { depth },
                    tokens: &tokens[index..=index],
                });
            }
        }
        has_ended = matches!(token.role, Role::Opens | Role::Begins | Role::Divides);
        depth += usize::from(has_ended);
        has_ended |= break_after == Some(index);
    }
    lines
}
