mod arithmetic;
mod cycles_6800;
mod cycles_6809;
mod interrupts_6800;
mod interrupts_6809;
mod support;
mod syntax;
mod vectors;
