//! Random programs as trees of phrases, and the ways to make one simpler.

use fastrand::Rng;

use ipsemu_description::image::Dialect;
use std::sync::LazyLock;

const DEEPEST: u32 = 2;
/// Faults gather where a sign, a carry or a byte changes.
const EDGES: [i16; 14] = [0, 1, -1, 2, -2, 3, 127, 128, 255, 256, 16384, 32767, -32768, -32767];
const FREE_MEMORY: &str = "HIER 40 +";
/// These work only inside a definition, or not in the same way outside one.
const NEED_A_DEFINITION: [&str; 4] = ["JA?", "JE", "ANFANG", "S>R"];

/// A line of `patterns.txt`.
#[derive(PartialEq)]
pub struct Pattern {
    results: usize,
    phrase: Vec<&'static str>,
    definition: Vec<&'static str>,
}

pub fn patterns() -> &'static [Pattern] {
    static PATTERNS: LazyLock<Vec<Pattern>> = LazyLock::new(|| {
        let pattern = |line: &'static str| {
            let mut parts = line.split(" | ");
            let results = parts.next()?.parse().ok()?;
            let mut words = || parts.next().unwrap_or("").split_whitespace().collect();
            Some(Pattern { results, phrase: words(), definition: words() })
        };
        include_str!("patterns.txt").lines().filter_map(pattern).collect()
    });
    &PATTERNS
}

fn is_hole(part: &str) -> bool {
    part.starts_with('{') && !matches!(part, "{place}" | "{name}")
}

fn is_word(part: &str) -> bool {
    !part.starts_with('{') && part.parse::<i16>().is_err()
}

impl Pattern {
    fn parts(&self) -> impl Iterator<Item = &'static str> {
        self.definition.iter().chain(&self.phrase).copied()
    }

    /// The words that a system must have for it.
    pub fn words(&self) -> impl Iterator<Item = &'static str> {
        let whole = self.parts().map(|part| if part == "{place}" { FREE_MEMORY } else { part });
        whole.flat_map(str::split_whitespace).filter(|part| is_word(part))
    }

    fn holes(&self) -> impl Iterator<Item = &'static str> {
        self.parts().filter(|part| is_hole(part))
    }
}

#[derive(Clone, PartialEq)]
pub enum Phrase {
    Number(i16),
    /// With what fills each of its holes.
    Of(&'static Pattern, Vec<Phrase>),
}

impl Phrase {
    /// `patterns` is not empty.
    pub fn random(rng: &mut Rng, patterns: &[&'static Pattern]) -> Self {
        let pattern = patterns[rng.u32(..patterns.len() as u32) as usize];
        Self::filled(pattern, rng, patterns, 1)
    }

    fn filled(
        pattern: &'static Pattern,
        rng: &mut Rng,
        all: &[&'static Pattern],
        depth: u32,
    ) -> Self {
        let fill = |hole| {
            let inner = all[rng.u32(..all.len() as u32) as usize];
            Self::Number(match hole {
                "{n}" if depth < DEEPEST && inner.results == 1 && rng.u8(..4) == 0 => {
                    return Self::filled(inner, rng, all, depth + 1);
                }
                "{small}" => rng.i16(-4..=4),
                "{step}" => rng.i16(1..=3),
                "{bit}" => rng.i16(0..=15),
                "{byte}" => rng.i16(0..=255),
                _ if rng.u8(..3) == 0 => rng.i16(..),
                _ => EDGES[usize::from(rng.u8(..EDGES.len() as u8))],
            })
        };
        Self::Of(pattern, pattern.holes().map(fill).collect())
    }

    /// All the patterns in it, the outermost first.
    pub fn patterns(&self) -> Vec<&'static Pattern> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Of(pattern, fillings) => {
                [*pattern].into_iter().chain(fillings.iter().flat_map(Self::patterns)).collect()
            }
        }
    }

    /// Phrases that may stand in its place, the boldest first. Each is smaller, so shrinking ends.
    fn simpler(&self, hole: &str) -> Vec<Self> {
        let least = i16::from(hole == "{step}");
        match self {
            Self::Number(number) => {
                let nearer = [0, 1, -1, number / 16, number / 2].into_iter();
                let is_smaller = |new: &i16| {
                    (new.unsigned_abs(), *new < 0) < (number.unsigned_abs(), *number < 0)
                };
                let fits = |new: &i16| *new >= least || *number < 0;
                let mut numbers: Vec<_> = nearer.filter(is_smaller).filter(fits).collect();
                numbers.dedup();
                numbers.into_iter().map(Self::Number).collect()
            }
            Self::Of(pattern, fillings) => {
                let inner = fillings.iter().filter(|it| matches!(it, Self::Of(..))).cloned();
                let numbers = EDGES.map(Self::Number).into_iter().filter(|_| hole == "{n}");
                let changed = pattern.holes().enumerate().flat_map(|(index, hole)| {
                    fillings[index].simpler(hole).into_iter().map(move |simpler| {
                        let mut fillings = fillings.clone();
                        fillings[index] = simpler;
                        Self::Of(pattern, fillings)
                    })
                });
                inner.chain(numbers).chain(changed).collect()
            }
        }
    }

    fn write(&self, writer: &mut Writer) -> String {
        let (pattern, mut fillings) = match self {
            Self::Number(number) => return number.to_string(),
            Self::Of(pattern, fillings) => (pattern, fillings.iter()),
        };
        writer.names += usize::from(!pattern.definition.is_empty());
        let name = format!("W{}", writer.names);
        let mut spell = |parts: &[&'static str], writer: &mut Writer| {
            let words = parts.iter().map(|&part| match part {
                "{name}" => name.clone(),
                "{place}" => writer.spelt(FREE_MEMORY),
                _ if is_hole(part) => fillings.next().map_or(String::new(), |it| it.write(writer)),
                _ => writer.spelt(part),
            });
            words.collect::<Vec<_>>().join(" ")
        };
        let definition = spell(&pattern.definition, writer);
        writer.definitions.extend(Some(definition).filter(|it| !it.is_empty()));
        spell(&pattern.phrase, writer)
    }
}

struct Writer {
    dialect: Dialect,
    names: usize,
    definitions: Vec<String>,
}

impl Writer {
    fn spelt(&self, text: &str) -> String {
        let spell = |word| if is_word(word) { self.dialect.spell(word) } else { word.to_owned() };
        text.split(' ').map(spell).collect::<Vec<_>>().join(" ")
    }
}

/// Phrases that run one after the other, and leave their results on the stack.
#[derive(Clone, PartialEq)]
pub struct Program {
    pub phrases: Vec<Phrase>,
    /// They are compiled and then run, and not run as they are read.
    pub is_compiled: bool,
}

impl Program {
    pub fn text(&self, dialect: Dialect) -> String {
        let mut writer = Writer { dialect, names: 0, definitions: Vec::new() };
        let body: Vec<_> = self.phrases.iter().map(|phrase| phrase.write(&mut writer)).collect();
        let (body, [colon, end]) = (body.join(" "), [":", ";"].map(|word| dialect.spell(word)));
        let main = if self.is_compiled { format!("{colon} T {body} {end} T") } else { body };
        writer.definitions.push(main);
        writer.definitions.join(" ")
    }

    pub fn patterns(&self) -> impl Iterator<Item = &'static Pattern> {
        self.phrases.iter().flat_map(Phrase::patterns)
    }

    /// The boldest first.
    pub fn simpler(&self) -> Vec<Self> {
        let with = |phrases| Self { phrases, ..*self };
        let (count, mut all) = (self.phrases.len(), Vec::new());
        if count > 1 {
            all.extend(self.phrases.iter().map(|phrase| with(vec![phrase.clone()])));
            all.extend(
                (0..count)
                    .map(|gone| with([&self.phrases[..gone], &self.phrases[gone + 1..]].concat())),
            );
        }
        for (index, phrase) in self.phrases.iter().enumerate() {
            all.extend(phrase.simpler("").into_iter().map(|simpler| {
                let mut program = self.clone();
                program.phrases[index] = simpler;
                program
            }));
        }
        let mut words = self.patterns().flat_map(|pattern| &pattern.phrase);
        if self.is_compiled && !words.any(|word| NEED_A_DEFINITION.contains(word)) {
            all.push(Self { is_compiled: false, ..self.clone() });
        }
        all
    }
}
