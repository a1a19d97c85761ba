//! The op for an instruction, if it is one of the commonest.

use super::op::{Op, OpAction};
use crate::arm::alu::{DataOp, Shift};
use crate::arm::bus::AccessWidth;
use crate::arm::execute::{BRANCH_CYCLES, COMPUTED_JUMP_CYCLES, LOADED_JUMP_CYCLES, is_plain_jump};
use crate::arm::instruction::{Data, Instruction, Multiple, Operand, Transfer};
use crate::arm::registers::Reg;

pub fn constant(rd: Reg, value: u32) -> Op {
    Op { rd, constant: value, ..Op::new(OpAction::SetConstant) }
}

/// The op and its cycles. A branch's op only links.
pub fn op_for(instruction: Instruction, address: u32) -> Option<(Op, u32)> {
    match instruction {
        Instruction::Data(data) if data.rd == Reg::PC => jump(data),
        Instruction::Data(data) => Some((computation(data, address)?, 1)),
        Instruction::Transfer(transfer) => {
            let op = transfer_op(transfer)?;
            Some((
                op,
                if matches!(op.action, OpAction::JumpToLoaded | OpAction::JumpToIndexed) {
                    LOADED_JUMP_CYCLES
                } else {
                    1
                },
            ))
        }
        Instruction::Multiple(multiple) => {
            multiple_op(multiple).map(|op| (op, u32::from(op.rotation).max(2)))
        }
        Instruction::Branch { links, .. } => Some((
            constant(if links { Reg::LINK } else { Reg::PC }, address.wrapping_add(4)),
            BRANCH_CYCLES,
        )),
        _ => None,
    }
}

fn with_operand(operand: Operand) -> Option<Op> {
    let (rm, rotation, mask) = match operand {
        Operand::Immediate { value, .. } => return Some(constant(Reg::PC, value)),
        Operand::Shifted { rm, shift, amount } => match shift {
            Shift::Lsl => (rm, amount, u32::MAX << amount),
            Shift::Lsr => (rm, 32 - amount, u32::MAX.unbounded_shr(amount.into())),
            Shift::Ror => (rm, 32 - amount, u32::MAX),
            Shift::Asr => return None,
        },
        _ => return None,
    };
    Some(Op { rm, rotation, mask, ..Op::new(OpAction::Move) })
}

fn jump(data: Data) -> Option<(Op, u32)> {
    let op = Op { rn: data.rn, ..with_operand(data.operand)? };
    match data.op {
        _ if is_plain_jump(&data) => Some((Op { action: OpAction::Jump, ..op }, BRANCH_CYCLES)),
        DataOp::Add if !data.sets_flags => {
            Some((Op { action: OpAction::JumpToSum, ..op }, COMPUTED_JUMP_CYCLES))
        }
        _ => None,
    }
}

fn computation(Data { op, sets_flags, rd, rn, operand }: Data, address: u32) -> Option<Op> {
    let mut made = Op { op, rd, rn, ..with_operand(operand)? };
    let keeps_carry = matches!(
        operand,
        Operand::Immediate { rotated: false, .. } | Operand::Shifted { amount: 0, .. }
    );
    made.action = match (op, operand) {
        _ if sets_flags && !op.is_arithmetic() && !keeps_carry => return None,
        _ if op.only_tests() => OpAction::ComputeFlags,
        _ if sets_flags => OpAction::ComputeBoth,
        (DataOp::Mov, Operand::Immediate { .. }) => OpAction::SetConstant,
        (DataOp::Mov, Operand::Shifted { rm: Reg::PC, amount: 0, .. }) => {
            return Some(constant(rd, address.wrapping_add(8)));
        }
        (DataOp::Mov, _) => OpAction::Move,
        (DataOp::Add, Operand::Immediate { .. }) => OpAction::AddConstant,
        (DataOp::Sub, Operand::Immediate { value, .. }) => {
            made.constant = value.wrapping_neg();
            OpAction::AddConstant
        }
        (DataOp::Add, _) => OpAction::Add,
        _ => OpAction::Compute,
    };
    Some(made)
}

fn multiple_op(Multiple { loads, caret, indexing, list }: Multiple) -> Option<Op> {
    if caret || list == 0 || (list | indexing.rn.bit()) & Reg::PC.bit() != 0 {
        return None;
    }
    let count = list.count_ones();
    let length = if indexing.upwards { 4 * count } else { (4 * count).wrapping_neg() };
    let lowest = if indexing.upwards { 0 } else { length };
    Some(Op {
        rn: indexing.rn,
        mask: list.into(),
        rotation: count as u8,
        constant: lowest.wrapping_add(4 * u32::from(indexing.before == indexing.upwards)),
        step: if indexing.writes_back { length } else { 0 },
        ..Op::new(if loads { OpAction::LoadMany } else { OpAction::StoreMany })
    })
}

fn transfer_op(transfer: Transfer) -> Option<Op> {
    let Transfer { loads, width, is_signed, rd, indexing, offset, .. } = transfer;
    if is_signed || (indexing.writes_back && indexing.rn == Reg::PC) {
        return None;
    }
    let jumps = loads && rd == Reg::PC;
    let either = |load, store| (!jumps).then_some(if loads { load } else { store });
    let Operand::Immediate { value, .. } = offset else {
        let action = match width {
            _ if indexing.writes_back || !indexing.upwards => None,
            AccessWidth::Byte => either(OpAction::LoadIndexedByte, OpAction::StoreIndexedByte),
            AccessWidth::Half => None,
            AccessWidth::Word if jumps => Some(OpAction::JumpToIndexed),
            AccessWidth::Word => either(OpAction::LoadIndexedWord, OpAction::StoreIndexedWord),
        };
        return Some(Op { action: action?, rd, rn: indexing.rn, ..with_operand(offset)? });
    };
    let action = match width {
        AccessWidth::Byte if indexing.writes_back => {
            either(OpAction::LoadByteMoving, OpAction::StoreByteMoving)?
        }
        AccessWidth::Byte => either(OpAction::LoadByte, OpAction::StoreByte)?,
        AccessWidth::Half => either(OpAction::LoadHalf, OpAction::StoreHalf)?,
        AccessWidth::Word => {
            either(OpAction::LoadWord, OpAction::StoreWord).unwrap_or(OpAction::JumpToLoaded)
        }
    };
    let offset = if indexing.upwards { value } else { value.wrapping_neg() };
    let constant = if indexing.before { offset } else { 0 };
    let step = if indexing.writes_back { offset } else { 0 };
    Some(Op { rd, rn: indexing.rn, constant, step, ..Op::new(action) })
}
