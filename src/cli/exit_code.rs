//! What the program tells its caller.

pub use crate::host::interruption::INTERRUPTED;
use ipsemu_session::operator::Status;

pub const UNUSABLE: u8 = 2;

pub fn of(status: Status) -> u8 {
    match status {
        Status::Ok => 0,
        Status::IpsError => 1,
        Status::Timeout | Status::Fault => 3,
    }
}
