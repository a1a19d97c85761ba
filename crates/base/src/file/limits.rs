//! How large each kind of file may be.

use super::format::Format;

/// The largest file of one kind that is read, and the formats that it may have.
#[derive(Clone, Copy)]
pub struct Limit {
    pub kind: &'static str,
    pub bytes: usize,
    pub takes: fn(Format) -> bool,
}

pub const MIB: usize = 1 << 20;
pub const DESCRIPTION: Limit = Limit {
    kind: "a machine description",
    bytes: MIB,
    takes: |format| matches!(format, Format::Description | Format::Unmarked),
};
pub const SOURCE: Limit = Limit {
    kind: "a source or an image",
    bytes: 4 * MIB,
    takes: |format| format == Format::Unmarked,
};
pub const IMAGE: Limit =
    Limit { takes: |format| matches!(format, Format::Unmarked | Format::Records), ..SOURCE };
pub const TAPE: Limit = Limit { kind: "a tape", bytes: 8 * MIB, ..IMAGE };
pub const SNAPSHOT: Limit =
    Limit { kind: "a snapshot", bytes: 64 * MIB, takes: |format| format == Format::Snapshot };
pub const ANYTHING: Limit = Limit { kind: "any file but sound", bytes: 64 * MIB, takes: |_| true };
