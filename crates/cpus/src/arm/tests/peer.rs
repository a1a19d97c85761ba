//! Random instructions, on our core and on the independent `armv4t_emu`.

use super::bench::{ArmBench, START, SmallBus, seeded};
use crate::arm::bus::{AccessWidth, ArmBus};
use crate::arm::registers::{ProcessorMode, Reg};
use crate::arm::syntax::disassemble;
use armv4t_emu::{Cpu, Memory, Mode as PeerMode, reg};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

const MODES: [PeerMode; 7] = {
    use PeerMode::*;
    [User, Fiq, Irq, Supervisor, Abort, Undefined, System]
};
const CARRY: u32 = 1 << 29;
const OVERFLOW: u32 = 1 << 28;

/// Encodings, from bit 27 down, where `x` is any bit and `r` starts a register other than the PC.
/// Left out is what ARMv4 leaves unpredictable or to the implementation, such as a stored PC, and
/// what the peer gets wrong: entering exceptions, and writing back beside the user's registers.
const FORMS: [&str; 26] = [
    "001 0xxx x xxxx rxxx xxxx xxxx xxxx", // Data, with an immediate
    "001 11xx x xxxx rxxx xxxx xxxx xxxx",
    "001 10xx 1 xxxx 0000 xxxx xxxx xxxx",
    "000 0xxx x xxxx rxxx xxxx xxx0 xxxx", // shifted by a number
    "000 11xx x xxxx rxxx xxxx xxx0 xxxx",
    "000 10xx 1 xxxx 0000 xxxx xxx0 xxxx",
    "000 0xxx x rxxx rxxx rxxx 0xx1 rxxx", // shifted by a register
    "000 11xx x rxxx rxxx rxxx 0xx1 rxxx",
    "000 10xx 1 rxxx 0000 rxxx 0xx1 rxxx",
    "00x 0xxx x xxxx 1111 xxxx xxx0 xxxx", // into the PC
    "00x 11xx x xxxx 1111 xxxx xxx0 xxxx",
    "000 000x x rxxx rxxx rxxx 1001 rxxx", // Multiplies
    "000 01xx x 0xxx 10xx rxxx 1001 rxxx",
    "000 10x0 0 rxxx rxxx 0000 1001 0xxx", // Swaps
    "010 xxxx x rxxx rxxx xxxx xxxx xxxx", // Words and bytes
    "011 xxxx x rxxx rxxx xxxx xxx0 rxxx",
    "010 1x00 1 xxxx xxxx xxxx xxxx xxxx",
    "000 xx10 x rxxx rxxx xxxx 1011 xxxx", // Halves and signed bytes
    "000 1xxx x rxxx rxxx 0000 1011 rxxx",
    "000 1xxx 1 rxxx rxxx 0000 11x1 rxxx",
    "100 xx0x x 0xxx 0xxx xxxx 0000 0000", // Several registers
    "100 xxx0 x rxxx 0xxx xxxx xxxx xxx1",
    "100 xxxx 1 1101 1x0x xxxx xxxx xxxx",
    "101 xxxx x xxxx xxxx xxxx xxxx xxxx", // Branches
    "000 10x0 0 1111 rxxx 0000 0000 0000", // Status
    "000 10x1 0 x00x 1111 0000 0000 1100",
];

fn instance(form: &str, random: &mut TestRng) -> u32 {
    let mut word = random.next_u32();
    for (symbol, place) in form.chars().filter(|&symbol| symbol != ' ').zip((0..28).rev()) {
        match symbol {
            '0' => word &= !(1 << place),
            '1' => word |= 1 << place,
            'r' if word >> (place - 3) & 15 == 15 => word ^= 1 << place,
            _ => {}
        }
    }
    // Half run for certain, and none has the reserved condition.
    let condition = if word >> 31 == 1 { 14 } else { random.next_u32() % 15 };
    word & 0x0FFF_FFFF | condition << 28
}

/// Carries, overflows and long shifts need values near the ends.
fn value(random: &mut TestRng) -> u32 {
    let small = random.next_u32() % 36;
    let choices = [small, small.wrapping_neg(), 0x7FFF_FFFE + small % 4, random.next_u32()];
    choices[random.next_u32() as usize % 4]
}

fn status(random: &mut TestRng) -> u32 {
    random.next_u32() & 0xF000_00C0 | ProcessorMode::ALL[random.next_u32() as usize % 7] as u32
}

impl Memory for SmallBus {
    fn r8(&mut self, address: u32) -> u8 {
        self.read(address, AccessWidth::Byte).unwrap() as u8
    }

    fn r16(&mut self, address: u32) -> u16 {
        self.read(address, AccessWidth::Half).unwrap() as u16
    }

    fn r32(&mut self, address: u32) -> u32 {
        self.read(address, AccessWidth::Word).unwrap()
    }

    fn w8(&mut self, address: u32, value: u8) {
        self.write(address, AccessWidth::Byte, value.into()).unwrap();
    }

    fn w16(&mut self, address: u32, value: u16) {
        self.write(address, AccessWidth::Half, value.into()).unwrap();
    }

    fn w32(&mut self, address: u32, value: u32) {
        self.write(address, AccessWidth::Word, value).unwrap();
    }
}

fn twins(word: u32, random: &mut TestRng, memory: &[u8]) -> (ArmBench, Cpu) {
    let (mut ours, mut peer) = (ArmBench::new(&[]), Cpu::new());
    ours.bus.has_hole = false;
    ours.bus.ram.copy_from_slice(memory);
    ours.bus.put(START, &[word]);
    let registers = &mut ours.cpu.state.registers;
    let (is_swap, is_status) =
        (word & 0x0FB0_0FF0 == 0x0100_0090, word & 0x0FB0_FFF0 == 0x0120_F000);
    let is_multiple = word >> 25 & 7 == 4;
    for (mode, peer_mode) in ProcessorMode::ALL.into_iter().zip(MODES) {
        registers.set_mode(mode);
        for register in Reg::each_of(0x7FFF) {
            // The peer rotates what these two read from an unaligned address wrongly.
            let alignment = if is_swap || is_multiple { !3 } else { !0 };
            registers[register] =
                if is_status { status(random) } else { value(random) & alignment };
            peer.reg_set(peer_mode, register as u8, registers[register]);
        }
        registers.set_saved_status(status(random));
        peer.reg_set(peer_mode, reg::SPSR, registers.saved_status());
    }
    // The peer clears the carry where an unrotated immediate must leave it.
    let is_unrotated = word & 0x0E00_0F00 == 0x0200_0000;
    registers.set_status(status(random) & if is_unrotated { !CARRY } else { !0 });
    peer.reg_set(PeerMode::User, reg::CPSR, registers.status());
    peer.reg_set(PeerMode::User, reg::PC, START);
    (ours, peer)
}

#[test]
fn random_instructions_agree_with_an_independent_core() {
    assert_agreement(400);
}

#[test]
#[ignore = "takes a while"]
fn slow_search_finds_no_instruction_on_which_the_cores_differ() {
    assert_agreement(4000);
}

fn assert_agreement(cases_of_each: usize) {
    let (mut random, mut memory) = (seeded(4), ArmBench::new(&[]).bus.ram);
    for form in FORMS {
        random.fill_bytes(&mut memory);
        for _ in 0..cases_of_each {
            let word = instance(form, &mut random);
            let (mut ours, mut peer) = twins(word, &mut random, &memory);
            let writes_saved_status = word & 0x0FF0_FFF0 == 0x0160_F000;
            if writes_saved_status && matches!(peer.mode(), PeerMode::User | PeerMode::System) {
                continue;
            }
            let mut peers_bus = ours.bus.clone();
            ours.steps(1);
            assert!(peer.step(&mut peers_bus));
            let text = || format!("{word:08X} {}", disassemble(word, START));
            assert!(ours.bus.ram == peers_bus.ram, "memory after {}", text());

            let mut registers = ours.cpu.registers().clone();
            let unpredictable = if word & 0x0F00_00F0 == 0x90 { CARRY | OVERFLOW } else { 0 };
            let differences = registers.status() ^ peer.reg_get(PeerMode::User, reg::CPSR);
            assert_eq!(differences & !unpredictable, 0, "CPSR after {}", text());
            assert_eq!(
                registers[Reg::PC],
                peer.reg_get(PeerMode::User, reg::PC) & !3,
                "{}",
                text()
            );
            for (mode, peer_mode) in ProcessorMode::ALL.into_iter().zip(MODES) {
                registers.set_mode(mode);
                for register in Reg::each_of(0x7FFF) {
                    let theirs = peer.reg_get(peer_mode, register as u8);
                    assert_eq!(registers[register], theirs, "{mode:?} {register:?}, {}", text());
                }
                if !matches!(mode, ProcessorMode::User | ProcessorMode::System) {
                    let theirs = peer.reg_get(peer_mode, reg::SPSR);
                    assert_eq!(registers.saved_status(), theirs, "{mode:?} SPSR, {}", text());
                }
            }
        }
    }
}

#[test]
fn an_unrotated_immediate_leaves_the_carry() {
    // MOVS R0,#1
    let mut bench = ArmBench::new(&[0xE3B0_0001]).with_status(CARRY | 0x10);
    bench.steps(1);
    assert_eq!(bench.cpu.registers().status(), CARRY | 0x10);
}
