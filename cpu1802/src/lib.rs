//! The RCA CDP1802.
#![no_std]
