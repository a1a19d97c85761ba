//! Running a 6800.

use super::execute::{IRQ_VECTOR, NMI_VECTOR, RESET_VECTOR};
use super::state::{Activity, Mc6800};
use crate::Bus;
use crate::motorola::cycles::Run;
use crate::motorola::dispatch::{ConstantOpcode, dispatch};
use crate::motorola::requests::{NMI, Requests};
use crate::motorola::span::Spanning;

impl Spanning for Mc6800 {
    /// The lines are sampled as an instruction's last cycle begins.
    const REQUEST_LEAD: u64 = 1;

    fn requests(&mut self) -> &mut Requests {
        &mut self.requests
    }

    fn is_running(&self) -> bool {
        self.activity == Activity::Running
    }

    fn restart<B: Bus>(run: &mut Run<Self, B>) {
        run.follow(RESET_VECTOR);
    }

    fn attend<B: Bus>(run: &mut Run<Self, B>, patience: u64) -> bool {
        let due = run.cpu.due();
        match run.cpu.activity {
            Activity::Stopped(_) => run.pass(patience),
            _ if due & NMI != 0 => {
                run.cpu.requests.forget_nmi();
                run.interrupt(NMI_VECTOR);
            }
            _ if due != 0 => run.interrupt(IRQ_VECTOR),
            Activity::Waiting => run.pass(patience),
            Activity::Running | Activity::Unmasking => {
                run.cpu.activity = Activity::Running;
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn execute_next<B: Bus>(run: &mut Run<Self, B>) {
        dispatch!(run);
    }
}
