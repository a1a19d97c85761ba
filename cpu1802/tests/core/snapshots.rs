//! The `serde` feature.

use crate::board::Board;
use cpu1802::{Cpu, Mode};
use serde_json::json;

#[test]
fn a_cpu_restored_before_any_cycle_carries_on_alike() {
    let mut original = Board::running(0x0100, &[0x7B, 0xC0, 0x01, 0x05, 0x00, 0x00]);
    let mut restored = original.clone();
    for cycle in 0..24 {
        for board in [&mut original, &mut restored] {
            match cycle {
                10 => (board.bus.bytes_wanted, board.bus.interrupt) = (1, true),
                16 => board.cpu.set_mode(Mode::Reset),
                17 => board.cpu.set_mode(Mode::Run),
                _ => {}
            }
        }
        let text = serde_json::to_string(&restored.cpu).unwrap();
        restored.cpu = serde_json::from_str(&text).unwrap();
        assert_eq!(restored.cycle(), original.cycle());
        assert_eq!(restored.cpu, original.cpu);
    }
}

#[test]
fn states_that_no_cpu_reaches_still_run() {
    let mut states =
        Vec::from(["Initialize", "Fetch", "Idle", "Interrupt"].map(|name| json!(name)));
    for opcode in 0..=255 {
        states.push(json!({"Execute": {"opcode": opcode}}));
        states.push(json!({"FinishLong": {"opcode": opcode, "b": 255}}));
    }
    for mode in [Mode::Load, Mode::Reset, Mode::Pause, Mode::Run] {
        for state in &states {
            let mut snapshot = json!(Cpu::new());
            snapshot["mode"] = json!(mode);
            snapshot["state"] = state.clone();
            snapshot["registers"]["r"] = json!(vec![0xFFFF; 16]);
            snapshot["registers"]["p"] = json!(255);
            snapshot["registers"]["x"] = json!(255);
            let mut board = Board::new();
            board.cpu = serde_json::from_value(snapshot).unwrap();
            assert_eq!(board.cpu.pc(), 0xFFFF);
            assert!((80..=81).contains(&board.cpu.run(&mut board.bus, 80)));
        }
    }
}
