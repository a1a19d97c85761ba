//! The small steps that blocks are made of.

use crate::arm::alu::{Condition, DataOp, Flags};
use crate::arm::bus::{AccessWidth, PlainRom};
use crate::arm::execute::product_delay;
use crate::arm::instruction::Encoded;
use crate::arm::registers::{Reg, Registers};
use ipsemu_board::CACHED_CODE_LEN;
use std::ops::Range;

/// Blocks are made only from this many words from address 0.
pub const REACH: usize = CACHED_CODE_LEN / 4;

/// What blocks know of memory, beside the RAM itself.
pub struct Code {
    /// Which words of RAM a block has been made from.
    pub marks: [bool; REACH],
    /// A store has changed RAM beyond the marks.
    pub has_high_change: bool,
    pub rom: PlainRom,
    pub ram_wait: u64,
    /// The cycles that loads from a quicker ROM have been charged too much.
    pub refund: u64,
}

impl Code {
    #[inline(always)]
    pub fn in_rom<const N: usize>(&mut self, address: u32) -> Option<&mut [u8; N]> {
        place(&mut self.rom.bytes, address.wrapping_sub(self.rom.start))
    }

    /// A block's cycles reckon with the RAM's wait states for all data. They may be too many, since that only
    /// stops the block early, but never too few.
    #[inline(always)]
    fn data_in_rom<const N: usize>(&mut self, address: u32) -> Option<&mut [u8; N]> {
        let excess = self.ram_wait.checked_sub(self.rom.wait)?;
        let place = place(&mut self.rom.bytes, address.wrapping_sub(self.rom.start))?;
        self.refund += excess;
        Some(place)
    }
}

/// A transfer's address is its base plus `constant`, or for an indexed one plus the operand. All
/// but the first two and the indexed ones then move the base by `step`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpAction {
    LoadByte,
    StoreByte,
    LoadByteMoving,
    StoreByteMoving,
    Move,
    Add,
    AddConstant,
    SetConstant,
    /// Leaves the block for the address in `rm`, unless that is `expected`.
    Jump,
    /// The same for an address that a word load gives.
    JumpToLoaded,
    /// The same for an indexed load, as from a table.
    JumpToIndexed,
    /// Leaves the block for the sum.
    JumpToSum,
    LoadHalf,
    StoreHalf,
    LoadWord,
    StoreWord,
    LoadIndexedByte,
    StoreIndexedByte,
    LoadIndexedWord,
    StoreIndexedWord,
    /// The registers in `mask`, from the address up.
    LoadMany,
    StoreMany,
    Compute,
    ComputeFlags,
    ComputeBoth,
    /// The commonest cases of those three, which need no second jump.
    Subtract,
    And,
    Or,
    Compare,
    SubtractForBoth,
    /// The same three for any operand, which is decoded from the instruction in `constant`.
    Decode,
    DecodeForFlags,
    DecodeForBoth,
    /// `rm` times the register numbered `rotation`, plus `rn` under `mask`. It takes the exit unless
    /// the product comes as soon as a load's result would.
    Multiply,
    /// Takes the exit unless the condition holds.
    Require,
    /// Takes the exit.
    Leave,
}

impl OpAction {
    #[rustfmt::skip]
    pub const ALL: [Self; 36] = {
        use OpAction::*;
        [
            LoadByte, StoreByte, LoadByteMoving, StoreByteMoving, Move, Add, AddConstant,
            SetConstant, Jump, JumpToLoaded, JumpToIndexed, JumpToSum, LoadHalf, StoreHalf, LoadWord,
            StoreWord,
            LoadIndexedByte, StoreIndexedByte, LoadIndexedWord, StoreIndexedWord, LoadMany,
            StoreMany, Compute, ComputeFlags, ComputeBoth, Subtract, And, Or, Compare,
            SubtractForBoth, Decode, DecodeForFlags, DecodeForBoth, Multiply, Require, Leave,
        ]
    };

    /// Of a load or store of one register that is no jump.
    #[inline(always)]
    pub fn width(self) -> Option<AccessWidth> {
        use OpAction::*;
        match self {
            LoadByte | StoreByte | LoadByteMoving | StoreByteMoving | LoadIndexedByte
            | StoreIndexedByte => Some(AccessWidth::Byte),
            LoadHalf | StoreHalf => Some(AccessWidth::Half),
            LoadWord | StoreWord | LoadIndexedWord | StoreIndexedWord => Some(AccessWidth::Word),
            _ => None,
        }
    }

    pub fn jumps(self) -> bool {
        matches!(self, Self::Jump | Self::JumpToLoaded | Self::JumpToIndexed | Self::JumpToSum)
    }

    #[inline(always)]
    pub fn stores(self) -> bool {
        use OpAction::*;
        matches!(
            self,
            StoreByte
                | StoreByteMoving
                | StoreHalf
                | StoreWord
                | StoreIndexedByte
                | StoreIndexedWord
                | StoreMany
        )
    }
}

/// How things stand when a block is left.
#[derive(Clone, Copy, Default)]
pub struct Exit {
    pub pc: u32,
    /// The register that a load has yet to deliver.
    pub late: Option<Reg>,
    pub cycles: u8,
    /// The next instruction cannot start a block.
    pub needs_bus: bool,
    /// The index of the op that is not done.
    pub op: u8,
}

/// Its operand is `rm` rotated left by `rotation`, under `mask`, with `constant` put in. That one
/// form covers immediates and the three shifts that keep no sign.
#[derive(Clone, Copy)]
pub struct Op {
    pub action: OpAction,
    pub condition: Condition,
    pub op: DataOp,
    pub rd: Reg,
    pub rn: Reg,
    pub rm: Reg,
    /// For a transfer of several registers, their number.
    pub rotation: u8,
    /// The block's cycles up to the end of this instruction.
    pub cycles: u8,
    pub mask: u32,
    pub constant: u32,
    pub step: u32,
    pub expected: u32,
    /// A transfer takes it, with nothing done, if its place is not aligned data in plain RAM, or for a load in the ROM.
    pub exit: Exit,
}

type Onward = Result<(), Exit>;

impl Op {
    pub fn new(action: OpAction) -> Self {
        Self {
            action,
            condition: Condition::ALWAYS,
            op: DataOp::Mov,
            rd: Reg::PC,
            rn: Reg::PC,
            rm: Reg::PC,
            rotation: 0,
            cycles: 0,
            mask: 0,
            constant: 0,
            step: 0,
            expected: u32::MAX,
            exit: Exit::default(),
        }
    }

    /// Does what `Action::ALL[ACTION]` says, which must be its own action.
    #[inline(always)]
    pub fn perform<const ACTION: usize>(
        &self,
        r: &mut Registers,
        ram: &mut [u8],
        code: &mut Code,
    ) -> Onward {
        let offset = self.constant;
        match const { OpAction::ALL[ACTION] } {
            OpAction::LoadByte => self.load::<1, false>(r, ram, code, offset)?,
            OpAction::StoreByte => self.store::<1, false>(r, ram, code, offset)?,
            OpAction::LoadByteMoving => self.load::<1, true>(r, ram, code, offset)?,
            OpAction::StoreByteMoving => self.store::<1, true>(r, ram, code, offset)?,
            OpAction::Move => r[self.rd] = self.operand(r),
            OpAction::Add => r[self.rd] = r[self.rn].wrapping_add(self.operand(r)),
            OpAction::AddConstant => r[self.rd] = r[self.rn].wrapping_add(self.constant),
            OpAction::SetConstant => r[self.rd] = self.constant,
            OpAction::Jump => self.jump(r[self.rm])?,
            OpAction::JumpToLoaded => {
                self.load::<4, true>(r, ram, code, offset)?;
                self.jump(r[self.rd])?;
            }
            OpAction::JumpToIndexed => {
                self.load::<4, false>(r, ram, code, self.operand(r))?;
                self.jump(r[self.rd])?;
            }
            OpAction::JumpToSum => self.jump(r[self.rn].wrapping_add(self.operand(r)))?,
            OpAction::LoadHalf => self.load::<2, true>(r, ram, code, offset)?,
            OpAction::StoreHalf => self.store::<2, true>(r, ram, code, offset)?,
            OpAction::LoadWord => self.load::<4, true>(r, ram, code, offset)?,
            OpAction::StoreWord => self.store::<4, true>(r, ram, code, offset)?,
            OpAction::LoadIndexedByte => self.load::<1, false>(r, ram, code, self.operand(r))?,
            OpAction::StoreIndexedByte => self.store::<1, false>(r, ram, code, self.operand(r))?,
            OpAction::LoadIndexedWord => self.load::<4, false>(r, ram, code, self.operand(r))?,
            OpAction::StoreIndexedWord => self.store::<4, false>(r, ram, code, self.operand(r))?,
            OpAction::LoadMany => self.load_many(r, ram)?,
            OpAction::StoreMany => self.store_many(r, ram, code)?,
            OpAction::Compute => r[self.rd] = self.compute(self.op, r).0,
            OpAction::ComputeFlags => r.flags = self.compute(self.op, r).1,
            OpAction::ComputeBoth => (r[self.rd], r.flags) = self.compute(self.op, r),
            OpAction::Subtract => r[self.rd] = r[self.rn].wrapping_sub(self.operand(r)),
            OpAction::And => r[self.rd] = r[self.rn] & self.operand(r),
            OpAction::Or => r[self.rd] = r[self.rn] | self.operand(r),
            OpAction::Compare => r.flags = self.compute(DataOp::Cmp, r).1,
            OpAction::SubtractForBoth => (r[self.rd], r.flags) = self.compute(DataOp::Sub, r),
            OpAction::Decode => r[self.rd] = self.decode(r).0,
            OpAction::DecodeForFlags => r.flags = self.decode(r).1,
            OpAction::DecodeForBoth => (r[self.rd], r.flags) = self.decode(r),
            OpAction::Multiply => {
                let multiplier = r[Reg::ALL[usize::from(self.rotation % 16)]];
                if product_delay(multiplier) > 1 {
                    return Err(self.refuse());
                }
                r[self.rd] =
                    r[self.rm].wrapping_mul(multiplier).wrapping_add(r[self.rn] & self.mask);
            }
            OpAction::Require if self.condition.holds(r.flags) => {}
            OpAction::Require | OpAction::Leave => return Err(self.exit),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn operand(&self, r: &Registers) -> u32 {
        r[self.rm].rotate_left(self.rotation.into()) & self.mask | self.constant
    }

    #[inline(always)]
    fn compute(&self, op: DataOp, r: &Registers) -> (u32, Flags) {
        op.apply(r[self.rn], (self.operand(r), r.flags.carry()), r.flags)
    }

    #[inline(always)]
    fn decode(&self, r: &Registers) -> (u32, Flags) {
        self.op.apply(r[self.rn], Encoded(self.constant).operand().evaluate(r), r.flags)
    }

    #[inline(always)]
    fn jump(&self, target: u32) -> Onward {
        match target & !3 {
            pc if pc == self.expected => Ok(()),
            pc => Err(Exit { pc, cycles: self.cycles, ..Exit::default() }),
        }
    }

    #[inline(always)]
    fn refuse(&self) -> Exit {
        std::hint::cold_path();
        self.exit
    }

    #[inline(always)]
    fn load<const N: usize, const MOVES: bool>(
        &self,
        r: &mut Registers,
        ram: &mut [u8],
        code: &mut Code,
        offset: u32,
    ) -> Onward {
        let (base, mut bytes) = (r[self.rn], [0; 4]);
        let address = base.wrapping_add(offset);
        let place = place::<N>(ram, address)
            .or_else(|| code.data_in_rom(address))
            .ok_or_else(|| self.refuse())?;
        bytes[..N].copy_from_slice(place);
        if MOVES {
            r[self.rn] = base.wrapping_add(self.step);
        }
        r[self.rd] = u32::from_le_bytes(bytes);
        Ok(())
    }

    /// The words of RAM that a transfer of several registers uses, by their indexes.
    #[inline(always)]
    fn span(&self, r: &Registers, ram: &[u8]) -> Result<Range<usize>, Exit> {
        let address = r[self.rn].wrapping_add(self.constant) as usize;
        let span = address / 4..address / 4 + usize::from(self.rotation);
        let fits = address.is_multiple_of(4) && span.end <= ram.len() / 4;
        fits.then_some(span).ok_or_else(|| self.refuse())
    }

    #[inline(always)]
    fn load_many(&self, r: &mut Registers, ram: &[u8]) -> Onward {
        let words = &ram.as_chunks().0[self.span(r, ram)?];
        r[self.rn] = r[self.rn].wrapping_add(self.step);
        for (register, &word) in Reg::each_of(self.mask as u16).zip(words) {
            r[register] = u32::from_le_bytes(word);
        }
        Ok(())
    }

    #[inline(always)]
    fn store_many(&self, r: &mut Registers, ram: &mut [u8], code: &mut Code) -> Onward {
        let span = self.span(r, ram)?;
        let is_high = span.start >= REACH;
        if !is_high && code.marks.get(span.clone()).is_none_or(|marks| marks.contains(&true)) {
            return Err(self.refuse());
        }
        for (register, word) in Reg::each_of(self.mask as u16).zip(&mut ram.as_chunks_mut().0[span])
        {
            let bytes = r[register].to_le_bytes();
            code.has_high_change |= is_high & (std::mem::replace(word, bytes) != bytes);
        }
        r[self.rn] = r[self.rn].wrapping_add(self.step);
        Ok(())
    }

    #[inline(always)]
    fn store<const N: usize, const MOVES: bool>(
        &self,
        r: &mut Registers,
        ram: &mut [u8],
        code: &mut Code,
        offset: u32,
    ) -> Onward {
        let (base, bytes) = (r[self.rn], r[self.rd].to_le_bytes());
        let address = base.wrapping_add(offset);
        let place = place::<N>(ram, address).ok_or_else(|| self.refuse())?;
        match code.marks.get(address as usize / 4) {
            Some(false) => {}
            Some(true) => return Err(self.refuse()),
            None => {
                std::hint::cold_path();
                code.has_high_change |= place[..] != bytes[..N];
            }
        }
        place.copy_from_slice(&bytes[..N]);
        if MOVES {
            r[self.rn] = base.wrapping_add(self.step);
        }
        Ok(())
    }
}

#[inline(always)]
fn place<const N: usize>(ram: &mut [u8], address: u32) -> Option<&mut [u8; N]> {
    let start = address as usize;
    ram.as_chunks_mut().0.get_mut(start / N).filter(|_| start.is_multiple_of(N))
}
