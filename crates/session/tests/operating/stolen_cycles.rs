//! Running ahead of the cycles that ANTIC steals must change nothing but the speed.

use ipsemu_description::machine_file;
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::Setup;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

const PROGRAM: u32 = 0x3000;
const HANDLER: u32 = 0x3800;
const LIST: u32 = 0x4000;

/// A loop that computes, changes the display list, and reads and writes ANTIC's registers.
fn program(random: &mut TestRng) -> Vec<u8> {
    // The list is at #4000, and both interrupts are on.
    let mut code = vec![0xA9, 0x40, 0x8D, 0x03, 0xD4, 0xA9, 0xC0, 0x8D, 0x0E, 0xD4];
    for _ in 0..200 {
        let [kind, byte, ..] = random.next_u32().to_le_bytes();
        code.extend(match kind {
            // LDA #; STA DMACTL, mostly with the list on
            0..3 => vec![0xA9, byte | kind << 5 | kind << 4, 0x8D, 0x00, 0xD4],
            3 => vec![0x8D, 0x0A, 0xD4],     // STA WSYNC
            4..6 => vec![0x6D, 0x0B, 0xD4],  // ADC VCOUNT
            6..30 => vec![0xFE, byte, 0x40], // INC list,X
            30..60 => vec![0xA0, byte % 32, 0x88, 0x10, 0xFD], // LDY #; DEY; BPL
            60..130 => vec![0xE8],           // INX
            _ => vec![0x75, byte],           // ADC z,X
        });
    }
    [code, vec![0x4C, 0x00, 0x30]].concat()
}

/// One twin runs each span in one call. The other takes single steps, which never run ahead.
#[test]
fn an_atari_ends_the_same_under_any_display_list_however_time_is_cut() {
    let setup = Setup { machine: machine_file::find("atari-800xl").ok(), ..Setup::default() };
    let mut booted = setup.start().unwrap().machine().clone();
    booted.run_until(booted.time_after(0.1));
    let everything = |machine: &Machine| serde_json::to_string(&machine.save()).unwrap();
    for seed in 0..24 {
        let (mut random, mut whole) =
            (TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]), booted.clone());
        let mut list = [0; 0x400];
        random.fill_bytes(&mut list);
        // A jump would soon lead into empty memory, so the list has few.
        list.iter_mut().filter(|byte| **byte & 0x1F == 1).for_each(|byte| *byte += 1);
        whole.patch(LIST, &list).unwrap();
        whole.patch(PROGRAM, &program(&mut random)).unwrap();
        // STX $80; ADC $80; RTI: it notes where the program was.
        whole.patch(HANDLER, &[0x86, 0x80, 0x65, 0x80, 0x40]).unwrap();
        whole.patch(0xFFFA, &(HANDLER as u16).to_le_bytes()).unwrap();
        whole.jump(PROGRAM);
        let mut stepped = whole.clone();
        for _ in 0..40 {
            let end = whole.now().after((random.next_u32() % 6000).into());
            whole.run_until(end);
            while stepped.now() < end {
                stepped.step();
            }
            assert_eq!(whole.now(), stepped.now(), "seed {seed}");
        }
        assert!(everything(&whole) == everything(&stepped), "seed {seed}");
    }
}
