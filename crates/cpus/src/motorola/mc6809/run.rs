//! Running a 6809.

use super::interrupts::Vector;
use super::state::{Activity, Mc6809};
use crate::Bus;
use crate::motorola::cycles::Run;
use crate::motorola::dispatch::{ConstantOpcode, dispatch};
use crate::motorola::requests::{FIRQ, NMI, Requests};
use crate::motorola::span::Spanning;

impl Spanning for Mc6809 {
    /// The lines are sampled in an instruction's last cycle but one, and synchronised in the last.
    const REQUEST_LEAD: u64 = 2;

    fn requests(&mut self) -> &mut Requests {
        &mut self.requests
    }

    fn is_running(&self) -> bool {
        self.activity == Activity::Running
    }

    fn restart<B: Bus>(run: &mut Run<Self, B>) {
        (run.cpu.dp, run.cpu.nmi_armed) = (0, false);
        for _ in 0..3 {
            run.read(Vector::RESET.0);
        }
        run.follow(Vector::RESET);
    }

    fn attend<B: Bus>(run: &mut Run<Self, B>, patience: u64) -> bool {
        if !run.cpu.nmi_armed {
            run.cpu.requests.forget_nmi();
        }
        let (requests, due) = (run.cpu.requests, run.cpu.due());
        match run.cpu.activity {
            // Even a masked request ends a SYNC.
            Activity::Synchronising if requests.seen != 0 => {
                run.pass(1);
                run.cpu.activity = Activity::Running;
            }
            Activity::Synchronising | Activity::Stopped(_) => run.pass(patience),
            _ if due & NMI != 0 => {
                run.cpu.requests.forget_nmi();
                run.interrupt(Vector::NMI);
            }
            _ if due & FIRQ != 0 => run.interrupt(Vector::FIRQ),
            _ if due != 0 => run.interrupt(Vector::IRQ),
            Activity::Waiting => run.idle(1),
            Activity::Running => return false,
        }
        true
    }

    #[inline(always)]
    fn execute_next<B: Bus>(run: &mut Run<Self, B>) {
        dispatch!(run);
    }
}
