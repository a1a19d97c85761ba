//! The guest's pseudo-PC and stacks, wherever its interpreter keeps them.

use super::Guest;
use ipsemu_base::ips::Pointers;
use ipsemu_board::processor::{Inspect, ProcessorView, Stack};
use ipsemu_description::system::Holder;

impl Guest {
    pub fn base(&self, stack: Stack) -> u32 {
        match stack {
            Stack::Parameter => self.stack_base,
            Stack::Return => self.layout.return_stack_base,
        }
    }

    fn holder(&self, stack: Stack) -> Option<&Holder> {
        let interpreter = self.layout.interpreter.as_ref()?;
        Some(if stack == Stack::Parameter { &interpreter.stack } else { &interpreter.return_stack })
    }

    /// All of a stack's cells, and how many of them are not the program's.
    fn on_chip(&self, stack: Stack) -> Option<(Vec<u32>, usize)> {
        let &Holder::OnChip(reserved) = self.holder(stack)? else {
            return None;
        };
        Some((self.machine.core()?.stack_on_chip(stack, &|at| self.byte(at)), reserved))
    }

    fn follow(&self, core: &dyn Inspect<u32>, holder: &Holder, stack: Stack) -> u32 {
        let register = |name| core.register(name).unwrap_or(0);
        match holder {
            Holder::Register(name) => register(name),
            Holder::Above(name, offset) => register(name).wrapping_add(*offset),
            Holder::Cell(address) => self.cell(*address),
            Holder::SwappedCell(address) => (self.cell(*address) as u16).swap_bytes().into(),
            Holder::OnChip(_) => {
                let (cells, reserved) = self.on_chip(stack).unwrap_or_default();
                self.cells_after(self.base(stack), reserved as i32 - cells.len() as i32)
            }
        }
    }

    pub fn pseudo_pc(&self) -> u32 {
        match (self.machine.processor(), &self.layout.interpreter) {
            (ProcessorView::Engine(pointers), _) => pointers.pseudo_pc,
            (ProcessorView::Core(core), Some(at)) => {
                self.follow(core, &at.pseudo_pc, Stack::Return)
            }
            (ProcessorView::Core(_), None) => 0,
        }
    }

    /// A stack on the chip is given the pointer that it would have in memory.
    pub fn pointers(&self) -> Pointers {
        let core = match self.machine.processor() {
            ProcessorView::Engine(pointers) => return pointers,
            ProcessorView::Core(core) => core,
        };
        let top = |stack| self.holder(stack).map_or(0, |holder| self.follow(core, holder, stack));
        Pointers {
            pseudo_pc: self.pseudo_pc(),
            stack: top(Stack::Parameter),
            return_stack: top(Stack::Return),
        }
    }

    /// The cell of a stack that `pointer` would have on top.
    pub fn stack_cell(&self, stack: Stack, pointer: u32) -> u32 {
        if let Some((cells, reserved)) = self.on_chip(stack) {
            let depth = self.base(stack).wrapping_sub(pointer) / self.cell_len();
            return *cells
                .get(reserved.saturating_add(depth as usize).wrapping_sub(1))
                .unwrap_or(&0);
        }
        let is_reversed = self.layout.interpreter.as_ref().is_some_and(|at| at.high_byte_first);
        let cell = self.cell(pointer);
        if is_reversed { cell.swap_bytes() >> (32 - 8 * self.cell_len()) } else { cell }
    }

    /// Bottom first; `None` if the pointer lies above the base, or outside IPS's memory.
    fn cells(&self, stack: Stack, top: u32) -> Option<Vec<u32>> {
        if let Some((cells, reserved)) = self.on_chip(stack) {
            return Some(cells.get(reserved..)?.to_vec());
        }
        let (base, room) = (self.base(stack), self.machine.memory().bottom().len());
        let length = base.checked_sub(top).filter(|&length| length as usize <= room)?;
        let depths = 1..=length / self.cell_len();
        Some(depths.map(|depth| self.stack_cell(stack, base - depth * self.cell_len())).collect())
    }

    pub fn stack(&self) -> Option<Vec<i32>> {
        let cells = self.cells(Stack::Parameter, self.pointers().stack)?;
        Some(cells.into_iter().map(|cell| self.signed(cell)).collect())
    }

    pub fn return_stack(&self) -> Option<Vec<u32>> {
        self.cells(Stack::Return, self.pointers().return_stack)
    }

    pub fn top_of_stack(&self) -> u32 {
        self.stack_cell(Stack::Parameter, self.pointers().stack)
    }
}
