//! A word that has been looked up, and whose it is.

use ipsemu_base::ips::dictionary::Class;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Host,
    Target,
}

#[derive(Debug, Clone, Copy)]
pub struct Found {
    pub side: Side,
    pub class: Class,
    /// The address in that side's own terms.
    pub code_field: u16,
}
