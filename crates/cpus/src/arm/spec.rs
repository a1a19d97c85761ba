//! The SA-1100 in a machine file, and in a machine.

use super::bus::ArmBus;
use super::registers::{ProcessorMode, Reg};
use super::run::Arm;
use super::socket::ArmSocket;
use super::state::{ArmState, Exception, NextStep};
use super::stored::StoredArm;
use super::syntax;
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::fault::Fault;
use ipsemu_board::idle::{Repeating, Skipper};
use ipsemu_board::processor::{
    CallLevel, CpuSpec, Flow, Inspect, Processor, ProcessorView, Register,
};
use ipsemu_board::{Board, CACHED_CODE_LEN, Datasheet, MemoryMap, Pin, WaitLine};
use serde::Deserialize;
use serde_json::{Value, json};

const NAMES: [&str; 16] = [
    "R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "R13", "R14",
    "PC",
];
const BRANCH_TO_ITSELF: [u8; 4] = 0xEAFF_FFFE_u32.to_le_bytes();

fn numbered(name: &str) -> Option<Reg> {
    Some(Reg::ALL[NAMES.iter().position(|&known| known == name)?])
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ArmSpec {
    clock_hz: u32,
    /// Where a reset leads.
    #[serde(default)]
    start: u32,
}

impl ArmSpec {
    pub const FAMILY: &str = "ARM";
}

impl CpuSpec for ArmSpec {
    fn datasheet(&self) -> Datasheet {
        Datasheet {
            family: Self::FAMILY,
            address_bits: 32,
            pins: &[Pin::Interrupt, Pin::FastInterrupt],
            wait_line: WaitLine::Always,
            pointer_registers: "R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 R10 R11 R12 R13",
            ..Datasheet::basic("SA-1100", self.clock_hz)
        }
    }

    fn check(&self, map: &MemoryMap) -> CheckResult {
        require!(
            self.start.is_multiple_of(4) && map.region_at(self.start).is_some(),
            "the start must be a multiple of 4, in RAM or ROM"
        );
        Ok(())
    }

    fn power_on(&self, board: &mut Board) -> Box<dyn Processor> {
        let mut processor =
            Sa1100 { start: self.start, core: Arm::new(), next: NextStep::Instruction };
        processor.reset(board);
        Box::new(processor)
    }
}

#[derive(Clone)]
struct Sa1100 {
    start: u32,
    core: Arm,
    next: NextStep,
}

impl Processor for Sa1100 {
    fn run(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        let (Self { core, next, .. }, mut bus) = (self, ArmSocket(board));
        if *next == NextStep::Held {
            bus.pass(cycles);
            return Ok(());
        }
        core.run(&mut bus, cycles);
        let (interrupt, registers) = (core.accepted(bus.lines()), core.registers());
        let loops =
            || board.backplane.space.word_around(registers[Reg::PC]) == Some(BRANCH_TO_ITSELF);
        *next = match interrupt {
            Some(_) => NextStep::Interrupt,
            None if registers.irq_masked && registers.fiq_masked && loops() => NextStep::Halted,
            None => NextStep::Instruction,
        };
        Ok(())
    }

    fn run_skipping(
        &mut self,
        board: &mut Board,
        cycles: u64,
        skipper: &mut Skipper,
    ) -> Result<(), Fault> {
        match self.next {
            NextStep::Held => self.run(board, cycles),
            _ => skipper.run(self, board, cycles),
        }
    }

    fn reset(&mut self, _: &mut Board) {
        (self.core, self.next) = (Arm::new(), NextStep::Instruction);
        self.core.jump(self.start);
    }

    fn hold_for_load(&mut self) -> bool {
        (self.core, self.next) = (Arm::new(), NextStep::Held);
        true
    }

    fn view(&self) -> ProcessorView<'_> {
        ProcessorView::Core(self)
    }

    fn set_register(&mut self, name: &str, value: u32) {
        let core = &mut self.core;
        match (name, numbered(name)) {
            (_, Some(Reg::PC)) => core.jump(value),
            (_, Some(register)) => core.state.registers[register] = value,
            ("CPSR", _) => core.state.registers.set_status(value),
            _ => core.state.registers.set_saved_status(value),
        }
        if self.next == NextStep::Halted {
            self.next = NextStep::Instruction;
        }
    }

    fn drop_caches(&mut self) {
        self.core.drop_blocks();
    }

    fn save(&self) -> Value {
        json!(StoredArm::of(&self.core, self.next))
    }

    fn restore(&mut self, state: Value) -> serde_json::Result<()> {
        (self.core, self.next) = serde_json::from_value::<StoredArm>(state)?.resume();
        self.core.jump(self.pc());
        Ok(())
    }
}

impl Repeating for Sa1100 {
    type State = ArmState;
    const COMPARED_RAM: usize = CACHED_CODE_LEN;

    fn state(&self) -> ArmState {
        self.core.state.clone()
    }

    fn run_every_pass(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault> {
        self.run(board, cycles)
    }
}

impl Inspect<u32> for Sa1100 {
    fn pc(&self) -> u32 {
        self.core.registers()[Reg::PC]
    }

    fn register(&self, name: &str) -> Option<u32> {
        Some(self.core.registers()[numbered(name)?])
    }

    fn registers(&self) -> Vec<Register> {
        let registers = self.core.registers();
        let values = NAMES.into_iter().zip(Reg::ALL.map(|register| registers[register]));
        let status = [("CPSR", registers.status()), ("SPSR", registers.saved_status())];
        values.chain(status).map(|(name, value)| Register { name, value, bits: 32 }).collect()
    }

    fn stuck(&self) -> Option<Fault> {
        let halted = || self.exception().unwrap_or(Fault::Halted { at: self.pc() });
        (self.next == NextStep::Halted).then(halted)
    }

    fn diversion(&self) -> Option<&'static str> {
        match self.next {
            NextStep::Interrupt => Some("interrupt"),
            NextStep::Held => Some("held"),
            NextStep::Instruction | NextStep::Halted => None,
        }
    }

    fn exception(&self) -> Option<Fault> {
        let state = &self.core.state;
        let is_in_handler =
            matches!(state.registers.mode(), ProcessorMode::Abort | ProcessorMode::Undefined);
        Some(match state.last_failure.filter(|_| is_in_handler)? {
            (Exception::DataAbort, at) => {
                Fault::DataAbort { at, address: state.system_control.fault_address() }
            }
            (Exception::PrefetchAbort, at) => Fault::PrefetchAbort { at },
            (_, at) => Fault::UndefinedInstruction { at },
        })
    }

    fn flow(&self, peek: &dyn Fn(u32) -> u8) -> Flow {
        let bytes = [0, 1, 2, 3].map(|offset| peek(self.pc().wrapping_add(offset)));
        let is_linked = self.register("R14") == Some(self.pc().wrapping_add(4));
        super::flow::of(u32::from_le_bytes(bytes), is_linked)
    }

    fn call_level(&self, _: &dyn Fn(u32) -> u8) -> CallLevel {
        CallLevel::default()
    }

    fn disassemble(&self, peek: &dyn Fn(u32) -> u8, address: u32) -> (String, u32) {
        let bytes = [0, 1, 2, 3].map(|offset| peek(address.wrapping_add(offset)));
        match address % 4 {
            0 => (syntax::disassemble(u32::from_le_bytes(bytes), address), 4),
            past => ("ALIGN".to_owned(), 4 - past),
        }
    }
}
