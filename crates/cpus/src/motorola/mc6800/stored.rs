//! A 6800 as a snapshot holds it. Fields may only be added, each with a default.

use super::state::{Activity, Mc6800};
use crate::motorola::requests::StoredRequests;
use ipsemu_base::{mirror, mirror_enum};

mirror! { #[serde(deny_unknown_fields)] pub Stored6800 of Mc6800 {
    pc: u16;
    sp: u16;
    x: u16;
    a: u8;
    b: u8;
    cc: u8;
    activity: StoredActivity;
    requests: StoredRequests;
} }
mirror_enum! { StoredActivity of Activity { Running, Unmasking, Waiting, Stopped(opcode: u8), } }
