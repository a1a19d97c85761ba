//! A 6809 as a snapshot holds it. Fields may only be added, each with a default.

use super::state::{Activity, Mc6809};
use crate::motorola::requests::StoredRequests;
use ipsemu_base::{mirror, mirror_enum};

mirror! { #[serde(deny_unknown_fields)] pub Stored6809 of Mc6809 {
    pc: u16;
    pointers: [u16; 4];
    a: u8;
    b: u8;
    dp: u8;
    cc: u8;
    nmi_armed: bool;
    activity: StoredActivity;
    requests: StoredRequests;
} }
mirror_enum! { StoredActivity of Activity { Running, Waiting, Synchronising, Stopped(opcode: u16), } }
