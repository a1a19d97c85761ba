//! An IPS that no `systems.ron` knows, as far as its words and a trial run have shown it.

use super::{Answers, Banner, Editor, Holder, Layout, System};
use ipsemu_base::ips::dictionary::Width;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// No processor keeps more cells than this for itself.
const MOST_RESERVED_CELLS: usize = 0x100;

/// Snapshots hold it in place of a system's name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub processor: String,
    /// The address of the image's first byte, once the system is running.
    pub origin: u16,
    /// Its 16 lines of text; for a spacecraft, the place where commands arrive.
    pub screen: u16,
    pub by_radio: bool,
    pub layout: Layout,
    /// Why it cannot be worked as an IPS, if that is so.
    pub shortfall: Option<String>,
}

impl Finding {
    /// Systems live for ever, so each finding is made into one only once.
    pub fn system(mut self) -> &'static System {
        static MADE: Mutex<Vec<&'static System>> = Mutex::new(Vec::new());
        for stack in self.layout.interpreter.iter_mut().flat_map(|it| it.holders()) {
            if let Holder::OnChip(reserved) = stack {
                *reserved = MOST_RESERVED_CELLS.min(*reserved);
            }
        }
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(system) = made.iter().find(|system| system.finding.as_ref() == Some(&self)) {
            return system;
        }
        let system = Box::leak(Box::new(self.into_system()));
        made.push(system);
        system
    }

    fn into_system(self) -> System {
        let by_radio =
            Answers::ByRadio { commands: self.screen.into(), displacement: self.origin.into() };
        let note = |cause| format!("this unknown IPS runs as a plain program, because {cause}");
        System {
            name: "found".into(),
            title: "an IPS that ipsemu does not know".into(),
            note: self.shortfall.as_ref().map(note),
            family: None,
            processor: self.processor.clone(),
            marks: Vec::new(),
            cells: Width::Bits16,
            answers: if self.by_radio { by_radio } else { Answers::OnScreen },
            banner: Banner::default(),
            editor: Editor::default(),
            any_wiring: false,
            origin: self.origin.into(),
            layout_moves: false,
            boots_from_tape: false,
            memory_limit: None,
            memory_request: None,
            ordinary_variables: false,
            return_stack_end: None,
            found_in: None,
            layout: self.layout.clone(),
            assembler: None,
            no_assembler: Some("ipsemu has no assembler for an IPS that it does not know".into()),
            entries: BTreeMap::new(),
            port_of: None,
            finding: Some(self),
        }
    }
}
