//! An Am1601 as a snapshot holds it. Fields may only be added, each with a default.

use super::stack::SpillingStack;
use super::{Am1601, Lock};
use ipsemu_base::{mirror, mirror_enum};

mirror! { pub StoredAm1601 of Am1601 {
    pc: u16;
    pseudo_pc: u16;
    header: u16;
    flags: u16;
    parameters: StoredStack;
    returns: StoredStack;
    error_address: u16;
    refresh: u16;
    underflow: Option<u16>;
    lock: Option<StoredLock>, some;
} }
mirror! { StoredStack of SpillingStack {
    ring: [u16; 16];
    top: u8;
    counter: u16;
    pointer: u16;
} }
mirror_enum! { StoredLock of Lock { Undefined(bytes: [u8; 2]), Underflow(at: u16), } }
