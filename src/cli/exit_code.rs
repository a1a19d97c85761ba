//! What the program tells its caller.

use ipsemu_session::operator::Status;

pub const UNUSABLE: u8 = 2;
pub const INTERRUPTED: u8 = 130;

pub fn of(status: Status) -> u8 {
    match status {
        Status::Ok => 0,
        Status::IpsError => 1,
        Status::Timeout | Status::Fault => 3,
    }
}
