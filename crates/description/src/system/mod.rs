//! The IPS systems, from the `systems.ron` files: how each is recognised, where it keeps things,
//! and how it answers. A system belongs to the software, and to no board.

mod found;
mod layout;
mod marks;

pub use found::Finding;
pub use layout::{Holder, InnerInterpreter, Layout};
pub use marks::Mark;

use crate::embedded;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::dictionary::Width;
use ipsemu_board::Region;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct System {
    /// Snapshots hold it, so a released name keeps its layout for ever.
    pub name: String,
    /// What `ipsemu info` calls its image.
    pub title: String,
    /// What a user must be told of it, such as a part that is ours.
    pub note: Option<String>,
    /// As a machine file's `ips` block names it.
    pub family: Option<Family>,
    pub processor: String,
    /// Its image has all of these.
    marks: Vec<Mark>,
    #[serde(default)]
    pub cells: Width,
    pub answers: Answers,
    #[serde(default)]
    pub banner: Banner,
    #[serde(default)]
    pub editor: Editor,
    /// It is ours, and is compiled with drivers for whatever the machine has.
    #[serde(default)]
    pub any_wiring: bool,
    /// Where its image starts; with `any_wiring`, the lowest that it can.
    #[serde(default)]
    pub origin: u32,
    /// The addresses of its `layout` count from its image's start.
    #[serde(default)]
    layout_moves: bool,
    /// It can load itself from a tape.
    #[serde(default)]
    pub boots_from_tape: bool,
    /// A constant that says how much RAM the system would like.
    pub memory_limit: Option<String>,
    /// The cell in which its image says how much RAM it must have.
    pub memory_request: Option<u32>,
    /// `$H` and `$P1` lie in the dictionary, and are found by their headers.
    #[serde(default)]
    pub ordinary_variables: bool,
    /// Its interpreter halts when the return stack passes below this address.
    pub return_stack_end: Option<u32>,
    /// Where a user gets its image, if we have none of our own.
    pub found_in: Option<String>,
    layout: Layout,
    /// By default the processor's.
    assembler: Option<String>,
    /// Why no assembler can be loaded into it.
    pub no_assembler: Option<String>,
    /// What its assembler needs to know of its inner interpreter.
    #[serde(default)]
    pub entries: BTreeMap<String, Landmark>,
    /// The system whose image this one runs, if its interpreter is in a ROM.
    #[serde(skip)]
    port_of: Option<String>,
    /// What has been found out, if it is in no `systems.ron`.
    #[serde(skip)]
    pub finding: Option<Finding>,
}

/// The kinds of system that the first format of machine files knew.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Family {
    M9097,
    Flight,
    Ground,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Answers {
    OnScreen,
    /// Commands arrive at `commands`. What follows the loader lies `displacement` bytes further on
    /// in memory than in the image.
    ByRadio {
        commands: u32,
        displacement: u32,
    },
}

/// The keys that a system's screen editor knows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum Editor {
    #[default]
    Book,
    /// Only a PC's arrows, Home, Insert and Delete.
    Pc,
}

/// Where an image has the system's name for itself.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
pub enum Banner {
    /// In the text with which it acknowledges a command.
    #[default]
    InAcknowledgement,
    /// On the screen line at this offset.
    Line(usize),
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub enum Landmark {
    BeforeFetch(u32),
    /// The cell that holds the return stack's pointer.
    ReturnStackCell,
    At(u32),
    /// So far into the image.
    AfterOrigin(u32),
}

/// A system of threaded code alone, on a processor that has its primitives in a ROM.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Port {
    name: String,
    of: String,
    processor: String,
    interpreter: InnerInterpreter,
    /// With these two flags, the primitives lie in RAM, and have drivers for any wiring.
    keyless: Option<u32>,
    in_service: Option<u32>,
    assembler: Option<String>,
    #[serde(default)]
    entries: BTreeMap<String, Landmark>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Systems {
    systems: Vec<System>,
    ports: Vec<Port>,
}

/// In the order of their files, and with the ports first.
pub fn systems() -> Result<&'static [System]> {
    static SYSTEMS: LazyLock<Result<Vec<System>>> = LazyLock::new(read);
    SYSTEMS.as_deref().map_err(Clone::clone)
}

fn read() -> Result<Vec<System>> {
    let mut all = Systems::default();
    for file in embedded::in_each_firmware_folder("systems.ron") {
        let Systems { systems, ports } = file.parse()?;
        all.systems.extend(systems);
        all.ports.extend(ports);
    }
    let ported =
        |Port { name, of, processor, interpreter, keyless, in_service, assembler, entries }| {
            let original = all.systems.iter().find(|system| system.name == of);
            let original =
                original.ok_or_else(|| Error::not_found(&of, "a port names no such system"))?;
            let layout = Layout {
                interpreter: Some(interpreter),
                keyless,
                in_service,
                ..original.layout.clone()
            };
            let (port_of, any_wiring) = (Some(of), in_service.is_some());
            Ok(System {
                name,
                processor,
                layout,
                assembler,
                entries,
                port_of,
                any_wiring,
                ..original.clone()
            })
        };
    let ports: Vec<_> = all.ports.into_iter().map(ported).collect::<Result<_>>()?;
    Ok(ports.into_iter().chain(all.systems).collect())
}

/// The system that an image holds.
pub fn recognise(image: &[u8]) -> Option<&'static System> {
    let mut originals = systems().ok()?.iter().filter(|system| !system.is_port());
    // The marks of the flight systems are loose, and would fit one with another layout too.
    let is_contradicted = |system: &System| {
        let flag = system.cells.value_in(image, "READYFLAG");
        system.answers_by_radio() && flag.is_some_and(|flag| flag != system.layout.ready_flag)
    };
    originals.find(|system| {
        system.marks.iter().all(|mark| mark.is_in(image, system.cells)) && !is_contradicted(system)
    })
}

impl System {
    pub fn is_port(&self) -> bool {
        self.port_of.is_some()
    }

    /// The name of the system whose image this is.
    pub fn original(&self) -> &str {
        self.port_of.as_ref().unwrap_or(&self.name)
    }

    pub fn assembler(&self) -> &str {
        self.assembler.as_ref().unwrap_or(&self.processor)
    }

    pub fn answers_by_radio(&self) -> bool {
        self.answers != Answers::OnScreen
    }

    pub(crate) fn layout_at(&self, origin: u32, primitives: Option<&Region>) -> Layout {
        let mut layout = self.layout.clone();
        match primitives {
            Some(primitives) if self.is_port() => layout.place_in(primitives),
            _ if self.layout_moves => layout.move_to(origin),
            _ => {}
        }
        layout
    }
}
