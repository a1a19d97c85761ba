//! An SA-1100 as a snapshot holds it. Fields may only be added, each with a default.

use super::registers::{ProcessorMode, Registers};
use super::run::Arm;
use super::state::{ArmState, Exception, NextStep};
use ipsemu_base::{mirror, mirror_enum};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct StoredArm {
    core: StoredCore,
    next: StoredNextStep,
}

#[derive(Serialize, Deserialize)]
struct StoredCore {
    state: StoredState,
}

#[derive(Serialize, Deserialize)]
struct StoredState {
    registers: StoredRegisters,
    system_control: [u32; 16],
    interlock: u64,
    last_failure: Option<(StoredException, u32)>,
}

mirror! { StoredRegisters of Registers {
    visible: [u32; 16];
    flags: u8;
    irq_masked: bool;
    fiq_masked: bool;
    mode: StoredMode;
    banked: [[u32; 2]; 6];
    hidden: [u32; 5];
    saved_status: [u32; 6];
} }
mirror_enum! { StoredMode of ProcessorMode {
    User, Fiq, Irq, Supervisor, Abort, Undefined, System,
} }
mirror_enum! { StoredException of Exception {
    Undefined, SoftwareInterrupt, PrefetchAbort, DataAbort, Irq, Fiq,
} }
mirror_enum! { StoredNextStep of NextStep { Instruction, Interrupt, Held, Halted, } }

impl StoredArm {
    pub fn of(core: &Arm, next: NextStep) -> Self {
        let ArmState { registers, system_control, interlock, last_failure } = core.state.clone();
        let state = StoredState {
            registers: registers.into(),
            system_control: system_control.into(),
            interlock: interlock.into(),
            last_failure: last_failure.map(|(exception, at)| (exception.into(), at)),
        };
        Self { core: StoredCore { state }, next: next.into() }
    }

    pub fn resume(self) -> (Arm, NextStep) {
        let StoredState { registers, system_control, interlock, last_failure } = self.core.state;
        let mut core = Arm::new();
        core.state = ArmState {
            registers: registers.into(),
            system_control: system_control.into(),
            interlock: interlock.into(),
            last_failure: last_failure.map(|(exception, at)| (exception.into(), at)),
        };
        (core, self.next.into())
    }
}
