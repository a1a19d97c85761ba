//! The 8080 and the Z80, over the `iz80` crate.
//!
//! The crate only executes instructions. Their machine cycles, interrupts, halt and reset happen
//! here, on plain data.

mod borrowed_cpu;
mod i8080;
mod inspect;
mod intel_syntax;
mod interrupts;
mod listing;
mod machine_cycles;
mod opcodes;
mod serialised;
pub mod spec;
mod stored;
#[cfg(test)]
mod tests;
mod untimed;
mod wz;
mod z80;
mod z80_step;
mod zilog_syntax;

use super::{Bus, Core};

const RESET_CYCLES: u64 = 3;

/// An 8080 or a Z80 between two instructions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Intel {
    model: Model,
    pc: u16,
    sp: u16,
    af: u16,
    bc: u16,
    de: u16,
    hl: u16,
    /// INTE on the 8080, IFF1 on the Z80.
    interrupts_enabled: bool,
    halted: bool,
    previous: Previous,
    /// What the lines asked for in the last cycle of the last step.
    due: Option<Interrupt>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Model {
    I8080,
    Z80(Z80State),
}

/// What a Z80 has and an 8080 lacks.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Z80State {
    ix: u16,
    iy: u16,
    alternate_af: u16,
    alternate_bc: u16,
    alternate_de: u16,
    alternate_hl: u16,
    i: u8,
    r: u8,
    /// The hidden address register, which shows in flags 3 and 5 of `BIT n,(HL)`.
    wz: u16,
    iff2: bool,
    interrupt_mode: InterruptMode,
    /// An edge that has been latched, and not yet served.
    nmi_pending: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Interrupt {
    Maskable,
    Nmi,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum InterruptMode {
    #[default]
    Im0,
    Im1,
    Im2,
}

/// The last instruction, as far as it affects what comes next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Previous {
    Ordinary,
    /// Holds off a maskable interrupt.
    Ei,
    /// A DD that followed another prefix, and awaits its opcode. It holds off the NMI too.
    IxPrefix,
    /// An FD likewise.
    IyPrefix,
    /// The Z80's Q latch holds F, which shows in flags 3 and 5 of `SCF` and `CCF`.
    ComputedFlags,
    /// `LD A,I` or `LD A,R`, which compute flags too. An interrupt now clears P/V.
    CopiedIff2,
}

impl Previous {
    /// For a Z80's opcode that follows no CB or ED.
    fn after(opcode: u8) -> Self {
        match opcode {
            opcodes::EI => Self::Ei,
            _ if opcodes::computes_flags(opcode) => Self::ComputedFlags,
            _ => Self::Ordinary,
        }
    }

    fn is_prefix(self) -> bool {
        matches!(self, Self::IxPrefix | Self::IyPrefix)
    }
}

impl Interrupt {
    /// Samples the maskable line. The processor takes a request if it `accepts` one.
    fn maskable(bus: &mut impl Bus, accepts: bool) -> Option<Self> {
        (bus.interrupt_requested() && accepts).then_some(Self::Maskable)
    }
}

impl Z80State {
    /// The top bit of R does not count.
    fn count_fetches(&mut self, fetches: u8) {
        self.r = (self.r & 0x80) | (self.r.wrapping_add(fetches) & 0x7F);
    }

    /// Samples both lines.
    fn sample(&mut self, bus: &mut impl Bus, accepts: bool) -> Option<Interrupt> {
        self.nmi_pending |= bus.take_nmi();
        self.nmi_pending.then_some(Interrupt::Nmi).or(Interrupt::maskable(bus, accepts))
    }
}

impl Intel {
    /// An 8080 at power-on.
    pub fn i8080() -> Self {
        // Flags 3 and 5 do not exist, and read as zero.
        Self::powered_on(Model::I8080, 0xFFD7)
    }

    /// A Z80 at power-on.
    pub fn z80() -> Self {
        Self::powered_on(Model::Z80(Z80State::default()), 0xFFFF)
    }

    fn powered_on(model: Model, af: u16) -> Self {
        Self {
            model,
            pc: 0,
            sp: 0xFFFF,
            af,
            bc: 0,
            de: 0,
            hl: 0,
            interrupts_enabled: false,
            halted: false,
            previous: Previous::Ordinary,
            due: None,
        }
    }

    /// Continues at `address`, as a board's power-on jump makes it do after a reset.
    pub fn jump(&mut self, address: u16) {
        self.pc = address;
        self.halted = false;
        self.previous = Previous::Ordinary;
        self.due = None;
    }

    fn nmi_pending(&self) -> bool {
        matches!(&self.model, Model::Z80(z80) if z80.nmi_pending)
    }
}

impl<B: Bus> Core<B> for Intel {
    fn reset(&mut self, bus: &mut B) -> u64 {
        self.jump(0);
        self.interrupts_enabled = false;
        if let Model::Z80(z80) = &mut self.model {
            (z80.i, z80.r) = (0, 0);
            z80.iff2 = false;
            z80.interrupt_mode = InterruptMode::Im0;
            z80.nmi_pending = false;
            (self.af, self.sp) = (0xFFFF, 0xFFFF);
        }
        bus.take_nmi();
        bus.pass(RESET_CYCLES);
        RESET_CYCLES
    }

    fn run(&mut self, bus: &mut B, cycles: u64) -> u64 {
        let start = bus.now();
        let end = start.saturating_add(cycles);
        while bus.now() < end {
            match self.due {
                Some(interrupt) => self.enter(bus, interrupt),
                None if self.halted => self.stay_halted(bus, end),
                None => self.execute(bus, end, None),
            }
        }
        bus.now() - start
    }

    fn run_to(&mut self, bus: &mut B, pc: u16, cycles: u64) {
        match self.due.is_some() || self.halted {
            true => drop(self.run(bus, 1)),
            false => self.execute(bus, bus.now().saturating_add(cycles), Some(pc)),
        }
    }
}
