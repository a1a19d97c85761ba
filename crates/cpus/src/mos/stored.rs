//! A 6502 as a snapshot holds it. Fields may only be added, each with a default.

use super::Mos6502;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct StoredMos {
    cpu: Model,
    pc: u16,
    a: u8,
    x: u8,
    y: u8,
    s: u8,
    p: u8,
    #[serde(default)]
    interrupted: bool,
    nmi_pending: bool,
    locked_by: Option<u8>,
}

/// Keeps the snapshot of another processor from being taken for ours.
#[derive(Serialize, Deserialize)]
enum Model {
    #[serde(rename = "6502")]
    Nmos,
}

impl From<Mos6502> for StoredMos {
    fn from(Mos6502 { pc, a, x, y, s, p, interrupted, nmi_pending, locked_by }: Mos6502) -> Self {
        Self { cpu: Model::Nmos, pc, a, x, y, s, p, interrupted, nmi_pending, locked_by }
    }
}

impl From<StoredMos> for Mos6502 {
    fn from(stored: StoredMos) -> Self {
        let StoredMos { cpu: Model::Nmos, pc, a, x, y, s, p, interrupted, nmi_pending, locked_by } =
            stored;
        Self { pc, a, x, y, s, p, interrupted, nmi_pending, locked_by }
    }
}
