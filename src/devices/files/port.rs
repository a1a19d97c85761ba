//! The two registers through which a real processor uses the host's files.
//!
//! The guest writes its arguments to the data register, top of the stack first and low byte first,
//! and then a primitive's index to the command register. Names and data move by DMA. It then reads
//! results from the data register, bottom first, for as long as the status says that one waits.

use super::{Dma, HostFiles};
use crate::ips::primitives::host_arguments;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

const MOST_ARGUMENT_BYTES: usize = 32;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Port {
    arguments: Vec<u8>,
    results: VecDeque<u8>,
    /// The last command that was no primitive of the host's.
    pub refused: Option<u8>,
}

impl Port {
    pub fn write_data(&mut self, byte: u8) {
        if self.arguments.len() < MOST_ARGUMENT_BYTES {
            self.arguments.push(byte);
        }
    }

    pub fn command(&mut self, index: u8, files: &mut HostFiles, dma: &mut Dma) {
        let bytes = std::mem::take(&mut self.arguments);
        let cells: Vec<_> =
            bytes.as_chunks().0.iter().rev().map(|&cell| u16::from_le_bytes(cell)).collect();
        if host_arguments(index.into()) != Some(cells.len()) {
            self.refused = Some(index);
            return;
        }
        self.results =
            files.call(index.into(), &cells, dma).into_iter().flat_map(u16::to_le_bytes).collect();
    }

    /// Bit 0: a result byte waits. Bit 1: a file is being read as input.
    pub fn status(&self, files: &HostFiles) -> u8 {
        u8::from(!self.results.is_empty()) | u8::from(files.reading) << 1
    }

    pub fn read_data(&mut self) -> u8 {
        self.results.pop_front().unwrap_or(0)
    }
}
