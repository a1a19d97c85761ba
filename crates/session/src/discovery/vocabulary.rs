//! What an image's dictionary tells before anything has run.

use ipsemu_base::ips::MESSAGE_OFFSET;
use ipsemu_base::ips::dictionary::{NameCode, Width, name_code};
use ipsemu_base::ips::memory;
use ipsemu_description::machine_file::Description;
use ipsemu_description::system::{Finding, Layout};
use ipsemu_description::{english, word_help};
use std::collections::BTreeMap;

/// Without these, IPS cannot be given input or looked at.
const NEEDED: [&str; 6] = ["UHR", "READYFLAG", "$PI", "$H", "KETTE", "SYSLINE"];
/// Fewer links than this may agree on an origin by chance.
const FEWEST_LINKS: usize = 8;
const LINK_OFFSET: usize = 4;
const VALUE_OFFSET: usize = 8;
const LENGTH_BITS: u8 = 0x3F;

pub struct Vocabulary<'a> {
    image: &'a [u8],
    /// Where the header of each well-known word lies in the image, by the word's German name.
    headers: BTreeMap<&'static str, usize>,
    /// The address of the image's first byte, and how many links agree on it.
    pub origin: Option<(u16, usize)>,
}

impl<'a> Vocabulary<'a> {
    pub fn of(image: &'a [u8]) -> Self {
        let image = &image[..image.len().min(memory::SIZE)];
        let glossed = word_help::glosses().iter().map(|gloss| gloss.german);
        let names = glossed.chain(NEEDED).chain(["LINK", "LADEFLAGGE", "LOADFLAG", "SCHLUESSEL"]);
        let spellings = |german| {
            let both = [Some(german), english::from_german(german)];
            both.into_iter().flatten().map(move |name| (name_code(name), german))
        };
        let known: BTreeMap<NameCode, &str> = names.flat_map(spellings).collect();
        let mut headers = BTreeMap::new();
        for (offset, &[length, a, b, c]) in image.array_windows().enumerate() {
            if let Some(&name) = known.get(&[length & LENGTH_BITS, a, b, c]) {
                headers.entry(name).or_insert(offset);
            }
        }
        let mut words = Self { image, headers, origin: None };
        words.origin = words.elect_origin();
        words
    }

    fn cell(&self, offset: usize) -> Option<u16> {
        Width::Bits16.cell_in(self.image, offset).map(|cell| cell as u16)
    }

    /// Each header holds the address of another. Only at the true origin do many of them meet.
    fn elect_origin(&self) -> Option<(u16, usize)> {
        let mut votes = vec![0; memory::SIZE];
        for link in self.headers.values().filter_map(|header| self.cell(header + LINK_OFFSET)) {
            for origin in self.headers.values().filter_map(|&at| usize::from(link).checked_sub(at))
            {
                votes[origin] += 1;
            }
        }
        let (origin, &count) = votes.iter().enumerate().max_by_key(|(_, count)| **count)?;
        (count >= FEWEST_LINKS).then_some((origin as u16, count))
    }

    /// How many of the words that we know by name it has.
    pub fn known_words(&self) -> usize {
        self.headers.len()
    }

    /// The value of a constant or variable.
    pub fn value(&self, german: &str) -> Option<u16> {
        self.cell(self.headers.get(german)? + VALUE_OFFSET)
    }

    /// Only a spacecraft's IPS has a key for its commands.
    pub fn answers_by_radio(&self) -> bool {
        self.headers.contains_key("SCHLUESSEL")
    }

    pub fn screen(&self) -> Option<u16> {
        self.value("SYSLINE")?.checked_sub(MESSAGE_OFFSET as u16)
    }

    pub fn missing(&self) -> Vec<&'static str> {
        NEEDED.into_iter().filter(|name| self.value(name).is_none()).collect()
    }

    /// Whether the dictionary reaches past the image's end, or has lost the word that says where it ends.
    pub fn is_cut_off(&self) -> bool {
        let end = self.origin.map_or(0, |(origin, _)| usize::from(origin)) + self.image.len();
        self.value("$LL").or(self.value("LINK")).is_none_or(|last| usize::from(last) > end)
    }

    /// All but the inner interpreter.
    pub(super) fn finding(&self, machine: &Description) -> Finding {
        let address = |name| self.value(name).map(u32::from);
        let needed = |name| address(name).unwrap_or(0);
        let missing = self.missing();
        let shortfall = if self.origin.is_none() {
            Some("the links of its dictionary lead to no origin".to_owned())
        } else if machine.boots_by_uplink() && !self.answers_by_radio() {
            Some("it has no SCHLUESSEL, the key for commands by radio".to_owned())
        } else {
            (!missing.is_empty()).then(|| format!("it has no {}", missing.join(", ")))
        };
        Finding {
            processor: machine.datasheet.family.to_owned(),
            origin: self.origin.map_or(machine.load_address() as u16, |(origin, _)| origin),
            screen: self
                .screen()
                .or(machine.memory.plain_screen().map(|at| at as u16))
                .unwrap_or(0),
            by_radio: machine.boots_by_uplink(),
            layout: Layout {
                chain: needed("KETTE"),
                clock: needed("UHR"),
                ready_flag: needed("READYFLAG"),
                load_flag: address("LADEFLAGGE").or(address("LOADFLAG")),
                read_pointer: needed("$PI"),
                here: needed("$H"),
                stack_base: address("$SL"),
                stack_margin: None,
                return_stack_base: 0,
                keyless: None,
                in_service: None,
                interpreter: None,
            },
            shortfall,
        }
    }
}
