//! The board of an emulated computer: its memory, its devices, the peripherals behind them, and what
//! a processor must offer to sit on it. It knows no particular processor.
//!
//! This crate is a part of `ipsemu`, and no public API: any release may change anything in it.

mod access;
mod backplane;
mod banks;
mod board;
mod datasheet;
mod device;
pub mod devices;
pub mod driving;
pub mod fault;
pub mod idle;
mod map;
mod mirror;
mod named;
pub mod peripherals;
mod pins;
pub mod processor;
mod routes;
mod space;
pub mod stored;
mod video;
mod wait_states;
mod watchers;
mod wire;

pub use access::{Access, AccessKind};
pub use backplane::Backplane;
pub use board::{Board, MOST_DEVICES};
pub use datasheet::{Datasheet, WaitLine};
pub use device::{Device, DeviceSpec, MachineOutline, Role, ThreadSafe};
pub use map::{MemoryMap, PAGE, Region, RomContents, Switch, Usage};
pub use mirror::Mirror;
pub use named::{InputRange, NamedInputs, NamedOutputs, OutputBits, OutputChange};
pub use pins::{Pin, Pins};
pub use space::{AddressSpace, CACHED_CODE_LEN, FLOATING, MappedPage};
pub use video::{HighBit, Screen};
pub use wait_states::WaitSpec;
pub use watchers::PageWaits;
pub use wire::{At, Direction, Selection, Wire};
