//! The `bus` command: a line for each access.

use ipsemu_board::{Access, AccessKind};
use ipsemu_session::machine::Machine;

/// A processor that idles makes accesses without ever finishing an instruction.
const MOST_LINES: usize = 1_000_000;

#[derive(Default)]
pub struct BusLog {
    pub lines: Vec<String>,
    /// What the step under way is for, until an access has shown it.
    remark: Option<String>,
}

impl BusLog {
    pub fn before_step(&mut self, machine: &Machine) {
        self.remark = machine.core().and_then(|core| {
            let instruction = || core.disassemble(&|at| machine.memory().byte(at), core.pc()).0;
            let diversion = core.diversion().map(|cause| format!("({cause})"));
            diversion.or_else(|| core.is_between_instructions().then(instruction))
        });
    }

    /// Returns why the run must stop, if it must.
    pub fn after_step(&mut self, machine: &Machine, accesses: &[Access]) -> Option<String> {
        let digits = usize::from(machine.description().datasheet.address_bits / 4);
        for &Access { cycle, address, data, bytes, kind } in accesses {
            let direction = match kind {
                AccessKind::Read => "read",
                AccessKind::Write => "write",
                AccessKind::In | AccessKind::Acknowledge => "in",
                AccessKind::Out => "out",
                AccessKind::Refresh => continue,
            };
            let (width, remark) = (2 * usize::from(bytes), self.remark.take().unwrap_or_default());
            let line =
                format!("{cycle} #{address:0digits$X} #{data:0width$X} {direction:6} {remark}");
            self.lines.push(line.trim_end().to_owned());
        }
        (self.lines.len() >= MOST_LINES).then(|| format!("stopped after {MOST_LINES} accesses"))
    }
}
