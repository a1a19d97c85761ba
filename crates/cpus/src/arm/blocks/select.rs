//! The op for an instruction, if it is one of the commonest.

use super::op::{Op, OpAction};
use crate::arm::alu::{DataOp, Shift};
use crate::arm::bus::AccessWidth;
use crate::arm::execute::{BRANCH_CYCLES, COMPUTED_JUMP_CYCLES, LOADED_JUMP_CYCLES, is_plain_jump};
use crate::arm::instruction::{Data, Encoded, Instruction, Multiple, Multiply, Operand, Transfer};
use crate::arm::registers::Reg;

pub fn constant(rd: Reg, value: u32) -> Op {
    Op { rd, constant: value, ..Op::new(OpAction::SetConstant) }
}

/// The op and its cycles. A branch's op only links.
pub fn op_for(word: Encoded, address: u32) -> Option<(Op, u32)> {
    match word.decode() {
        Instruction::Data(data) if data.rd == Reg::PC => jump(data),
        Instruction::Data(data) => {
            let Data { op, sets_flags, rd, rn, operand } = data;
            let action = match sets_flags {
                true if op.only_tests() => OpAction::DecodeForFlags,
                true => OpAction::DecodeForBoth,
                false => OpAction::Decode,
            };
            let general = Op { op, rd, rn, constant: word.0, ..Op::new(action) };
            Some((computation(data, address).unwrap_or(general), 1 + operand.extra_cycles()))
        }
        Instruction::Multiply(multiply) => Some((multiply_op(multiply)?, 1)),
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
        DataOp::Mov if !data.sets_flags && op.action == OpAction::SetConstant => {
            Some((op, COMPUTED_JUMP_CYCLES))
        }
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
        (DataOp::Cmp, _) => OpAction::Compare,
        _ if op.only_tests() => OpAction::ComputeFlags,
        (DataOp::Sub, _) if sets_flags => OpAction::SubtractForBoth,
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
        (DataOp::Sub, _) => OpAction::Subtract,
        (DataOp::And, _) => OpAction::And,
        (DataOp::Orr, _) => OpAction::Or,
        _ => OpAction::Compute,
    };
    Some(made)
}

fn multiply_op(multiply: Multiply) -> Option<Op> {
    let Multiply { is_long, accumulates, sets_flags, rd, rn, rs, rm, .. } = multiply;
    let mask = if accumulates { u32::MAX } else { 0 };
    let op = Op { rd, rn, rm, rotation: rs as u8, mask, ..Op::new(OpAction::Multiply) };
    (!is_long && !sets_flags && rd != Reg::PC).then_some(op)
}

fn multiple_op(multiple: Multiple) -> Option<Op> {
    let Multiple { loads, caret, indexing, list } = multiple;
    if caret || list == 0 || (list | indexing.rn.bit()) & Reg::PC.bit() != 0 {
        return None;
    }
    let (lowest, moved) = multiple.offsets();
    Some(Op {
        rn: indexing.rn,
        mask: list.into(),
        rotation: list.count_ones() as u8,
        constant: lowest,
        step: if indexing.writes_back { moved } else { 0 },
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
