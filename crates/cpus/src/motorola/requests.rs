//! When a processor notices its request lines.

use crate::Bus;

pub const IRQ: u8 = 1;
pub const FIRQ: u8 = 2;
pub const NMI: u8 = 4;

/// Sets of lines. An edge on NMI stays in them until it is served.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Requests {
    /// At the end of the last step.
    raised: u8,
    /// Those that were raised in time to follow that step.
    pub seen: u8,
}

ipsemu_base::mirror! { pub StoredRequests of Requests {
    raised: u8;
    seen: u8;
} }

impl Requests {
    /// Looks at the lines after a step, before which `event` was the board's next. A line that
    /// this event raised is not seen yet, unless `lead` cycles have passed since.
    pub fn sample(&mut self, bus: &mut impl Bus, event: u64, lead: u64) {
        let earlier = self.raised;
        let raised = earlier & NMI
            | (IRQ * u8::from(bus.interrupt_requested()))
            | (FIRQ * u8::from(bus.fast_interrupt_requested()))
            | (NMI * u8::from(bus.take_nmi()));
        let too_late = bus.now().checked_sub(event).is_some_and(|since| since < lead);
        *self = Self { raised, seen: if too_late { raised & earlier } else { raised } };
    }

    pub fn forget_nmi(&mut self) {
        self.raised &= !NMI;
        self.seen &= !NMI;
    }

    /// Whether the next sample will change nothing, unless a line does.
    pub fn is_settled(self) -> bool {
        self.raised == self.seen
    }
}
