//! Byte merges on buses simple enough to be inlined, where the optimiser has most freedom.

use cpu1802::{Bus, Cpu, Mode};

struct Ram<T>(T);

impl<T: AsMut<[u8]>> Bus for Ram<T> {
    fn read(&mut self, address: u16) -> u8 {
        self.0.as_mut()[usize::from(address)]
    }

    fn write(&mut self, address: u16, value: u8) {
        self.0.as_mut()[usize::from(address)] = value;
    }
}

fn check(mut ram: Ram<impl AsMut<[u8]>>) {
    // BR #0FF0; there LDI #FA, PLO R0; there IDL.
    ram.0.as_mut()[0x0F40..][..2].copy_from_slice(&[0x30, 0xF0]);
    ram.0.as_mut()[0x0FF0..][..3].copy_from_slice(&[0xF8, 0xFA, 0xA0]);
    for clocks_a_call in [1, 100] {
        let mut cpu = Cpu::new();
        cpu.set_mode(Mode::Run);
        cpu.registers_mut().r[0] = 0x0F40;
        for _ in 0..10 {
            cpu.run(&mut ram, clocks_a_call);
        }
        assert_eq!(cpu.pc(), 0x0FFB);
    }
}

#[test]
fn a_short_branch_and_plo_keep_the_high_byte() {
    check(Ram(vec![0; 0x1_0000]));
    check(Ram([0; 0x1_0000]));
}
