//! Running either processor for a span of time.

use super::cycles::{Addressing, Run};
use super::requests::Requests;
use crate::{Bus, Core};

pub trait Spanning: Addressing {
    /// A request is seen if it comes this many cycles before an instruction ends.
    const REQUEST_LEAD: u64;

    fn requests(&mut self) -> &mut Requests;
    /// Whether instructions simply follow each other. One that changes this ends the quiet.
    fn is_running(&self) -> bool;
    fn restart<B: Bus>(run: &mut Run<Self, B>);
    /// Takes an interrupt, or waits for up to `patience` cycles, if that is what comes instead of
    /// an instruction.
    fn attend<B: Bus>(run: &mut Run<Self, B>, patience: u64) -> bool;
    fn execute_next<B: Bus>(run: &mut Run<Self, B>);
}

impl<C: Spanning, B: Bus> Core<B> for C {
    fn reset(&mut self, bus: &mut B) -> u64 {
        let start = bus.now();
        bus.take_nmi();
        *self.requests() = Requests::default();
        Run::apart(self, bus, C::restart);
        bus.now() - start
    }

    fn run(&mut self, bus: &mut B, cycles: u64) -> u64 {
        run_for(self, bus, cycles)
    }
}

fn run_for<C: Spanning, B: Bus>(cpu: &mut C, bus: &mut B, cycles: u64) -> u64 {
    let start = bus.now();
    let end = start.saturating_add(cycles);
    while bus.now() < end {
        let (event, requests) = (bus.next_event(), *cpu.requests());
        // Between two calls, anything may have happened to the lines.
        let is_settled = bus.now() > start && requests.is_settled();
        let quiet = if is_settled { end.min(event).saturating_sub(bus.now()) } else { 0 };
        if cpu.is_running() && requests.seen == 0 {
            execute_for(cpu, bus, quiet);
        } else if !Run::apart(cpu, bus, |run| C::attend(run, quiet.max(1))) {
            execute_for(cpu, bus, 0);
        }
        cpu.requests().sample(bus, event, C::REQUEST_LEAD);
    }
    bus.now() - start
}

/// One instruction, and more while the quiet lasts.
#[inline(never)]
fn execute_for<C: Spanning, B: Bus>(cpu: &mut C, bus: &mut B, quiet: u64) {
    let mut run = Run::new(cpu, bus, quiet);
    loop {
        C::execute_next(&mut run);
        if !run.is_quiet() {
            return run.settle();
        }
    }
}
