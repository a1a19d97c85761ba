//! A block's load or store that must go through the bus: to a device, to far memory, or into code.

use super::op::Op;
use crate::arm::bus::{Abort, AccessWidth, ArmBus};
use crate::arm::registers::{Reg, Registers};
use crate::arm::state::{ArmState, Exception, Interlock};
use crate::arm::system_control::DataFault;

/// An aligned access that an op has refused. Finishing it from the op saves fetching and decoding its
/// instruction, and lets the block go on.
pub struct FarAccess<'a> {
    op: &'a Op,
    address: u32,
    width: AccessWidth,
    /// If it is a store.
    stored: u32,
}

impl<'a> FarAccess<'a> {
    #[inline(always)]
    pub fn of(op: &'a Op, r: &mut Registers) -> Option<Self> {
        let width = op.action.width()?;
        r[Reg::PC] = op.exit.pc.wrapping_add(8);
        // Without an index, the operand is the constant.
        let (address, stored) = (r[op.rn].wrapping_add(op.operand(r)), r[op.rd] & width.mask());
        r[Reg::PC] = op.exit.pc;
        (width.align(address) == address).then_some(Self { op, address, width, stored })
    }

    /// The bus's clock is at the start of the instruction. `wait` is what the op has reckoned for
    /// the access.
    #[inline(always)]
    pub fn make(self, state: &mut ArmState, bus: &mut impl ArmBus, wait: u64) -> Result<(), Abort> {
        let (Self { op, address, width, stored }, r) = (self, &mut state.registers);
        bus.pass(u64::from(op.cycles - op.exit.cycles) - wait - 1);
        let outcome = match op.action.stores() {
            true => bus.write(address, width, stored).map(|()| None),
            false => bus.read(address, width).map(Some),
        };
        let Ok(loaded) = outcome else {
            state.system_control.note(DataFault::External, address);
            state.enter(Exception::DataAbort, op.exit.pc);
            bus.pass(ArmState::EXCEPTION_CYCLES);
            return Err(Abort);
        };
        r[op.rn] = r[op.rn].wrapping_add(op.step);
        r[Reg::PC] = op.exit.pc.wrapping_add(4);
        state.interlock = Interlock::default();
        if let Some(value) = loaded {
            (r[op.rd], state.interlock) = (value, Interlock::late(op.rd.bit(), 1));
        }
        bus.pass(1);
        Ok(())
    }
}
