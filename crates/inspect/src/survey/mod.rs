//! Works out from an image alone what machine it was made for. Nothing here depends on whether
//! ipsemu recognises the image. `docs/guide/unknown-images.md` explains the method.

mod bench;
mod devices;
mod laboratory;
mod program;
mod system;
mod timer;
mod wiring;

use ipsemu_description::image::Image;
use ipsemu_description::system::Layout;
use ipsemu_session::discovery::{Place, Vocabulary};
use serde::Serialize;

/// How much of the image's machine has been found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    #[default]
    Unknown,
    /// It is a piece of an IPS, or one that took no input on the drafted machine.
    Partial,
    /// It has no IPS, but runs like a real program on this processor.
    Likely,
    /// Its IPS has run on the drafted machine, and computed what it was asked.
    Certain,
}

#[derive(Default, Serialize)]
pub struct Survey {
    pub confidence: Confidence,
    pub processor: Option<String>,
    pub origin: Option<u32>,
    pub dictionary: Option<Dictionary>,
    pub layout: Option<Layout>,
    /// The first and last address of each stretch that it uses.
    pub ram: Vec<[u32; 2]>,
    pub video: Option<u32>,
    /// What gives the tick, and where that leads.
    pub interrupt: Option<String>,
    pub registers: Vec<Register>,
    pub evidence: Vec<String>,
    /// A machine description.
    #[serde(skip)]
    pub draft: Option<String>,
}

#[derive(Serialize)]
pub struct Dictionary {
    /// The words that ipsemu knows by name.
    pub known_words: usize,
    pub is_cut_off: bool,
    /// The words that the layout would have come from.
    pub missing: Vec<&'static str>,
}

/// A place outside RAM that a trial has used, and how often.
#[derive(Serialize)]
pub struct Register {
    pub space: &'static str,
    pub address: u32,
    pub reads: usize,
    pub writes: usize,
    pub looks_like: String,
    #[serde(skip)]
    pub place: Place,
}

impl Register {
    fn new(place: Place, uses: bench::Uses, role: Option<&str>) -> Self {
        let (space, address) = match place {
            Place::Port(port) => ("port", port.into()),
            Place::Memory(address) => ("memory", address),
            Place::Flag(line) => ("flag", line.into()),
        };
        let looks_like = role.unwrap_or(match (uses.reads, uses.writes) {
            _ if uses.is_polled() => "a polled status",
            (0, _) => "an output",
            (_, 0) => "an input",
            _ => "an input and an output",
        });
        Self {
            space,
            address,
            reads: uses.reads,
            writes: uses.writes,
            looks_like: looks_like.into(),
            place,
        }
    }
}

pub fn survey(image: &Image) -> Survey {
    let words = Vocabulary::of(&image.bytes);
    match image.system() {
        // Such an image has no machine code to try.
        Some(known)
            if wiring::Cpu::all().all(|cpu| cpu.name != known.processor)
                && !known.answers_by_radio() =>
        {
            Survey {
                confidence: Confidence::Certain,
                processor: Some(known.processor.clone()),
                origin: Some(known.origin),
                evidence: vec![format!(
                    "It is {}, which needs no draft: `ipsemu run` boots it.",
                    known.title
                )],
                ..Survey::default()
            }
        }
        _ if words.origin.is_some() => system::survey(image, &words),
        _ => program::survey(image),
    }
}
