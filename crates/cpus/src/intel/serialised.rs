//! The bytes of `Cpu::serialize`, the only way to what the crate has no accessor for. They start
//! with the registers in `Reg8` order.

use iz80::Cpu;

pub const ALTERNATES: usize = 16;
pub const IFF1: usize = 34;
pub const IFF2: usize = 35;
pub const INTERRUPT_MODE: usize = 36;
pub const SIZE: usize = 53;

pub fn restore(cpu: &mut Cpu, bytes: &[u8]) {
    cpu.deserialize(bytes).expect("the layout is that of the pinned iz80");
}

pub fn copy_iff2_to_iff1(cpu: &mut Cpu) {
    let mut bytes = cpu.serialize();
    bytes[IFF1] = bytes[IFF2];
    restore(cpu, &bytes);
}

pub fn interrupts_enabled(cpu: &Cpu) -> bool {
    cpu.immutable_registers().get_interrupt_mode().0
}
