//! Translated blocks change nothing but the speed.

use super::bench::{ArmBench, HOLE, RAM_LEN, ROM, START, seeded};
use crate::arm::bus::InterruptLines;
use crate::arm::registers::Reg;
use crate::arm::state::NextStep;
use crate::arm::stored::StoredArm;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

/// Mostly what blocks are made of, with small numbers, so that it stays in RAM and stores into
/// its own code.
fn likely_instruction(random: &mut TestRng) -> u32 {
    let bits = random.next_u32();
    let body = match random.next_u32() % 16 {
        0..3 => 0x0200_0000 | bits & 0x01F3_30FF,
        3..5 => bits & 0x01FF_31EF,
        5 if bits >> 31 == 0 => bits & 0x01F3_3373,
        5 => 0x0000_0090 | bits & 0x0033_3303,
        6..9 => 0x0400_0000 | bits & 0x01FF_301D,
        9 => 0x0600_0000 | bits & 0x01F3_30E3 | if bits.is_multiple_of(8) { 0xF000 } else { 0 },
        10 if bits >> 31 == 0 => 0x0800_0000 | bits & 0x01B3_00FF,
        10 => 0x0040_00B0 | bits & 0x01B3_300E,
        11 => 0x0A00_0000 | bits & 0x0100_0000 | (bits % 16).wrapping_sub(10) & 0xFF_FFFF,
        12 => {
            [0x01A0_F000, 0x0080_F000, 0x0590_F000, 0x0490_F004][bits as usize >> 30]
                | bits & 0x3_000E
        }
        13 => 0x01A0_000F | bits & 0xE000,
        14 => 0x03A0_0F00 | bits & 0x30FF | if bits >> 29 == 0 { 0xF000 } else { 0 },
        _ => bits & 0x0FFF_FFFF,
    };
    body | if random.next_u32().is_multiple_of(4) { random.next_u32() << 28 } else { 14 << 28 }
}

/// One twin runs each span in one call. The other goes step by step, and through a snapshot.
#[test]
fn random_code_ends_the_same_however_time_is_cut() {
    for seed in 0..=255 {
        let mut random = seeded(seed);
        let mut code: Vec<_> = (0..RAM_LEN / 4).map(|_| likely_instruction(&mut random)).collect();
        // Delay loops: SUBS R0,R0,#1 or the same with R1, and BGT or BNE.
        for delay in [[0xE250_0001, 0xCAFF_FFFD], [0xE251_1001, 0x1AFF_FFFD]].repeat(2) {
            code[random.next_u32() as usize % (RAM_LEN / 4 - 1)..][..2].copy_from_slice(&delay);
        }
        let mut whole = ArmBench::new(&[]);
        whole.bus.put(0, &code);
        let mut wait = || [0, 0, 0, 0, 1, 1, 7, 200][random.next_u32() as usize % 8];
        (whole.bus.wait, whole.bus.rom_wait) = (wait(), wait());
        if seed % 3 == 0 {
            whole.bus.rom = whole.bus.ram.clone();
        }
        whole.bus.has_devices = seed % 2 == 1;
        let mut stepped = whole.clone();
        for round in 0..100 {
            let [event, span, ..] = random.next_u32().to_le_bytes();
            let tops = [0, if whole.bus.rom.is_empty() { 0 } else { ROM }];
            let tops = [tops, tops, tops, [0x1000, if event % 3 == 0 { HOLE } else { 0x1000 }]];
            let tops = tops.as_flattened();
            let places = Reg::ALL.map(|_| {
                (random.next_u32() % RAM_LEN as u32) & !3 | tops[random.next_u32() as usize % 8]
            });
            let fresh = likely_instruction(&mut random);
            for twin in [&mut whole, &mut stepped] {
                twin.bus.lines = InterruptLines { irq: event % 8 == 0, fiq: event % 31 == 0 };
                for (register, place) in Reg::ALL.into_iter().zip(places) {
                    twin.cpu.state.registers[register] = place;
                }
                // The repeats of the RAM are never translated, so most rounds start outside them.
                if event % 8 != 7 && places[15] < ROM {
                    twin.cpu.jump(places[15] % RAM_LEN as u32);
                }
                if event % 4 == 1 {
                    twin.bus.put(places[15] % RAM_LEN as u32 + 8, &[fresh]);
                }
            }
            whole.cpu.run(&mut whole.bus, 1 + 2 * u64::from(span));
            let end = stepped.bus.now + 1 + 2 * u64::from(span);
            while stepped.bus.now < end {
                stepped.steps(1);
            }
            if round % 16 == 0 {
                stepped.cpu = StoredArm::of(&stepped.cpu, NextStep::Instruction).resume().0;
            }
            assert_eq!(whole.cpu.state, stepped.cpu.state, "seed {seed}, round {round}");
            assert_eq!(whole.bus.now, stepped.bus.now, "seed {seed}, round {round}");
            assert!(whole.bus.ram == stepped.bus.ram, "seed {seed}, round {round}");
        }
    }
}

#[test]
fn a_store_into_the_next_instruction_counts_at_once() {
    // STRB R0,[R1]; ADD R2,R2,#0; ADD R0,R0,#1; and back: five cycles a pass.
    let program = [0xE5C1_0000, 0xE282_2000, 0xE280_0001, 0xEAFF_FFFB];
    let mut bench = ArmBench::new(&program).with(Reg::R1, START + 4);
    bench.cpu.run(&mut bench.bus, 5 * 101);
    assert_eq!(bench.get(Reg::R2), 5050);
}
