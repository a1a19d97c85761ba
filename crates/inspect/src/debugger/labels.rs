//! Names for addresses, from an assembler's symbol file.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_base::text;
use std::collections::BTreeMap;

/// An address further behind a label has probably nothing to do with it.
const FURTHEST_OFFSET: u32 = 0xFF;
const FORMS: &str = "expected NAME EQU $1234, NAME = 1234h, 1234 NAME or al C:1234 .NAME";

#[derive(Default)]
pub struct Labels {
    by_name: BTreeMap<String, u32>,
    /// Of several names, the first in the alphabet.
    by_address: BTreeMap<u32, String>,
}

/// `$1234`, `0x1234`, `#1234`, `&1234` or `1234h`.
fn marked_hex(text: &str) -> Option<u32> {
    let prefixed = ["$", "0x", "0X", "#", "&"].into_iter().find_map(|mark| text.strip_prefix(mark));
    u32::from_str_radix(prefixed.or_else(|| text.strip_suffix(['h', 'H']))?, 16).ok()
}

fn hex(text: &str) -> Option<u32> {
    marked_hex(text).or_else(|| u32::from_str_radix(text, 16).ok())
}

/// With no mark it is decimal, as in an assembler's source.
fn value(text: &str) -> Option<u32> {
    let binary = || u32::from_str_radix(text.strip_prefix('%')?, 2).ok();
    marked_hex(text).or_else(binary).or_else(|| text.parse().ok())
}

fn label(
    name: &str,
    number: &str,
    read: fn(&str) -> Option<u32>,
) -> std::result::Result<(String, u32), String> {
    let name = name.trim_end_matches(':');
    if !name.starts_with(|c: char| c.is_alphabetic() || "_.@?$".contains(c))
        || name.contains(char::is_control)
    {
        return Err(format!("{name} is no name; {FORMS}"));
    }
    Ok((name.to_owned(), read(number).ok_or(format!("{number} is no address; {FORMS}"))?))
}

fn labels_in(line: &str) -> std::result::Result<Vec<(String, u32)>, String> {
    let line = line.split(';').next().unwrap_or_default().replacen('=', " = ", 1);
    let assigns =
        |word: &str| word == "=" || word.trim_start_matches('.').eq_ignore_ascii_case("equ");
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        [first, ..] if first == "#" || first.starts_with('*') || first.starts_with("//") => {
            Ok(Vec::new())
        }
        [name, sign, number] if assigns(sign) => Ok(vec![label(name, number, value)?]),
        ["al", address, name] => {
            let address =
                address.strip_prefix("C:").or(address.strip_prefix("c:")).unwrap_or(address);
            Ok(vec![label(name.strip_prefix('.').unwrap_or(name), address, hex)?])
        }
        // CP/M's assemblers put several on a line.
        ref pairs if pairs.len().is_multiple_of(2) && !pairs.iter().any(|word| assigns(word)) => {
            pairs.chunks(2).map(|pair| label(pair[1], pair[0], hex)).collect()
        }
        _ => Err(FORMS.to_owned()),
    }
}

impl Labels {
    /// Returns how many the file has. If it has a bad line, none is taken.
    pub fn read(&mut self, file: Opened, address_bits: u8) -> Result<usize> {
        let name = file.name.clone();
        let bytes = file.read_whole(file::Limit { kind: "a symbol file", ..file::SOURCE })?;
        if !text::is_text(&bytes) {
            return Err(Error::malformed(name, "this is binary data, not a symbol file"));
        }
        let mut found = BTreeMap::new();
        for (line, number) in text::decode(&bytes).lines().zip(1..) {
            let refusal = |cause| Error::malformed(format!("{name}:{number}"), cause);
            for (label, address) in labels_in(line).map_err(refusal)? {
                if u64::from(address) >> address_bits != 0 {
                    return Err(refusal(format!(
                        "#{address:X} does not fit into an address of {address_bits} bits"
                    )));
                }
                found.insert(label, address);
            }
        }
        if found.is_empty() {
            return Err(Error::malformed(name, format!("it has no label; {FORMS}")));
        }
        let count = found.len();
        self.by_name.extend(found);
        self.by_address = self.by_name.iter().rev().map(|(name, &at)| (at, name.clone())).collect();
        Ok(count)
    }

    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty()
    }

    /// In any case, unless the exact name is there.
    pub fn find(&self, name: &str) -> Option<u32> {
        let alike = || {
            self.by_name
                .iter()
                .find(|known| known.0.eq_ignore_ascii_case(name))
                .map(|known| known.1)
        };
        self.by_name.get(name).or_else(alike).copied()
    }

    pub fn list(&self) -> Vec<String> {
        let mut all: Vec<_> = self.by_name.iter().map(|(name, address)| (address, name)).collect();
        all.sort();
        all.into_iter().map(|(address, name)| format!("#{address:04X} {name}")).collect()
    }

    /// The label at or shortly before `address`, and the offset from it.
    pub fn before(&self, address: u32) -> Option<(&str, u32)> {
        let (at, name) =
            self.by_address.range(address.saturating_sub(FURTHEST_OFFSET)..=address).next_back()?;
        Some((name, address - at))
    }

    pub fn place(&self, address: u32) -> Option<String> {
        Some(match self.before(address)? {
            (name, 0) => name.to_owned(),
            (name, offset) => format!("{name}+{offset}"),
        })
    }

    /// A line of disassembly, with the label of its operand as a comment.
    pub fn annotated(&self, line: &str) -> String {
        // A byte that is no address is written `#$12`, `#12` or `12H`.
        let is_address = |word: &&str| {
            word.starts_with(['$', '&']) || word.trim_start_matches('0').len() > 3 || word.len() > 4
        };
        let operands =
            line.split([' ', ',', '(', ')', '[', ']', '<', '>']).skip(1).filter(is_address);
        match operands.filter_map(marked_hex).find_map(|address| self.by_address.get(&address)) {
            Some(name) => format!("{line}  ; {name}"),
            None => line.to_owned(),
        }
    }

    /// The same, under the label of its own address.
    pub fn listed(&self, address: u32, line: &str) -> Vec<String> {
        let heading = self.by_address.get(&address).map(|name| format!("{name}:"));
        heading.into_iter().chain([self.annotated(line)]).collect()
    }
}
