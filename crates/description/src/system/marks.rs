//! What an image's content can be tested for.

use ipsemu_base::ips::dictionary::Width;
use ipsemu_base::ips::primitives;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
pub enum Mark {
    /// It has a header for this word.
    Defines(String),
    /// This constant or variable has this value.
    Constant(String, u32),
    /// It has this text somewhere.
    Says(String),
    /// It has these bytes at this offset.
    Bytes(usize, Vec<u8>),
    /// The chain at `#400` starts with a definition and jumps back, both as primitives' indices.
    IndexedChain,
    /// The same chain, with the addresses of machine code in place of the indices.
    CodedChain,
    /// Its first block is ARM code.
    ArmCode,
    Not(Box<Mark>),
    AnyOf(Vec<Mark>),
}

impl Mark {
    pub fn is_in(&self, image: &[u8], width: Width) -> bool {
        match self {
            Self::Defines(name) => width.defines(image, name),
            Self::Constant(name, value) => width.value_in(image, name) == Some(*value),
            Self::Says(text) => image.windows(text.len().max(1)).any(|at| at == text.as_bytes()),
            Self::Bytes(offset, bytes) => {
                image.get(*offset..).is_some_and(|at| at.starts_with(bytes))
            }
            Self::IndexedChain => {
                chain_codes(image, width)
                    == Some([primitives::DEFEX, primitives::JUMP].map(u32::from))
            }
            Self::CodedChain => chain_codes(image, width).is_some_and(|codes| {
                codes.into_iter().all(|code| code > CHAIN && (code as usize) < image.len())
            }),
            Self::ArmCode => is_arm_code(&image[..image.len().min(FIRST_BLOCK)]),
            Self::Not(mark) => !mark.is_in(image, width),
            Self::AnyOf(marks) => marks.iter().any(|mark| mark.is_in(image, width)),
        }
    }
}

const CHAIN: u32 = 0x400;
const FIRST_BLOCK: usize = 512;

/// The code fields' values of the chain's first word, and of its jump back.
fn chain_codes(bytes: &[u8], width: Width) -> Option<[u32; 2]> {
    let cell = |index: u32| width.cell_in(bytes, (CHAIN + index * width.bytes()) as usize);
    let code = |index| width.cell_in(bytes, cell(index)? as usize);
    let jump = (1..12).find(|&index| cell(index + 1) == Some(CHAIN))?;
    Some([code(0)?, code(jump)?])
}

/// Most ARM instructions are unconditional, which sets their top four bits to `E`.
fn is_arm_code(bytes: &[u8]) -> bool {
    let words = || bytes.as_chunks::<4>().0.iter().filter(|word| **word != [0; 4]);
    let starts_with_a_vector = bytes.len() == FIRST_BLOCK && bytes.get(1..4) == Some(&[0, 0, 0xEA]);
    starts_with_a_vector
        || words().filter(|word| word[3] >> 4 == 0xE).count() > words().count().max(32) / 2
}
