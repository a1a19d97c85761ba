#![doc = include_str!("../README.md")]
#![warn(missing_docs)]
#![no_std]

mod burst;
mod bus;
mod cpu;
mod datapath;
mod disassembler;
mod registers;

pub use bus::{Bus, Requests};
pub use cpu::{Cpu, Mode};
pub use disassembler::{Instruction, disassemble};
pub use registers::Registers;
