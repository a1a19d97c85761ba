//! Why a guest can make no progress.

/// Its text is what the user is told.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the processor halted at #{at:04X} with interrupts disabled")]
    Halted { at: u32 },
    #[error("opcode #{opcode:02X} at #{at:04X} jammed the processor")]
    Jammed { opcode: u8, at: u32 },
    #[error("the undefined opcode #{opcode:02X} at #{at:04X} is not emulated")]
    Undefined { opcode: u32, at: u32 },
    #[error("the instruction at #{at:04X} was aborted, because it cannot reach #{address:08X}")]
    DataAbort { at: u32, address: u32 },
    #[error("the processor went to #{at:08X}, where there is no memory")]
    PrefetchAbort { at: u32 },
    #[error("the instruction at #{at:04X} is undefined")]
    UndefinedInstruction { at: u32 },
    #[error("#{code_field:04X} was executed as a word, but #{index:04X} is no primitive")]
    NoPrimitive { code_field: u32, index: u32 },
    #[error("a word was executed whose index #{index:04X} is no primitive")]
    NoHostPrimitive { index: u8 },
    #[error("the program used the address #{at:04X}, where there is no memory")]
    NoMemory { at: u32 },
    #[error("the return stack is full")]
    ReturnStackFull,
    #[error("#{:02X} #{:02X} at #{at:04X} is no instruction", bytes[0], bytes[1])]
    NoInstruction { bytes: [u8; 2], at: u32 },
    #[error("the program has jumped to an odd address, with the pseudo-PC at #{pseudo_pc:04X}")]
    OddAddress { pseudo_pc: u32 },
    #[error("the parameter stack underflowed at #{at:04X}, and so did the code at its vector")]
    Underflow { at: u32 },
    /// A primitive would never finish.
    #[error("{0}")]
    Endless(&'static str),
    #[error(
        "the program has reached #{at:04X}, but the primitives' ROM takes #{first:04X}-#{last:04X}"
    )]
    RomReached { at: u32, first: u32, last: u32 },
    #[error("the processor has left the program, and the clock has stopped")]
    Astray,
    #[error("the image was sent, but IPS did not start")]
    NoStart,
    #[error("the image was sent, but IPS did not start; the loader's last block began {0:?}")]
    LoadFailed(String),
    /// From a snapshot, which keeps only the text.
    #[error("{0}")]
    Recorded(String),
}
