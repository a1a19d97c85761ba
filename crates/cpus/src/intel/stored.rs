//! An 8080 or a Z80 as a snapshot holds it. Fields may only be added, each with a default.

use super::{Intel, Interrupt, InterruptMode, Model, Previous, Z80State};
use ipsemu_base::{mirror, mirror_enum};

mirror! { pub StoredIntel of Intel {
    #[serde(flatten)] model: StoredModel;
    pc: u16;
    sp: u16;
    af: u16;
    bc: u16;
    de: u16;
    hl: u16;
    interrupts_enabled: bool;
    halted: bool;
    previous: StoredPrevious;
    #[serde(default)] due: Option<StoredInterrupt>, some;
} }
mirror! { StoredZ80 of Z80State {
    ix: u16;
    iy: u16;
    alternate_af: u16;
    alternate_bc: u16;
    alternate_de: u16;
    alternate_hl: u16;
    i: u8;
    r: u8;
    #[serde(default)] wz: u16;
    iff2: bool;
    interrupt_mode: StoredInterruptMode;
    nmi_pending: bool;
} }
mirror_enum! { #[serde(tag = "cpu")] StoredModel of Model {
    #[serde(rename = "8080")] I8080,
    #[serde(rename = "z80")] Z80(state: StoredZ80),
} }
mirror_enum! { #[serde(rename_all = "snake_case")] StoredInterrupt of Interrupt { Maskable, Nmi, } }
mirror_enum! { #[serde(rename_all = "snake_case")] StoredInterruptMode of InterruptMode {
    Im0, Im1, Im2,
} }
mirror_enum! { #[serde(rename_all = "snake_case")] StoredPrevious of Previous {
    #[serde(alias = "lone_prefix")] Ordinary,
    Ei,
    IxPrefix,
    IyPrefix,
    ComputedFlags,
    CopiedIff2,
} }
