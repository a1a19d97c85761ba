//! Connects the native engine to the timer, the keyboard and the host's files.

use super::board::Board;
use crate::devices::files::Dma;
use crate::ips::primitives::host_arguments;
use crate::native::{Engine, Stop, clock, editor, system_page};

/// A file word takes as long as this many words, so that a guest cannot stall the host with them.
const HOST_CALL_WORDS: u64 = 100;

/// Returns the words that passed, and the fault that ended the run early.
pub fn run(engine: &mut Engine, board: &mut Board, words: u64) -> (u64, Option<String>) {
    let mut used = 0;
    while used < words {
        // As on a real processor, the word that a tick finds running ends first.
        let tick_due = std::mem::take(&mut board.timer_interrupt);
        let (count, stop) = engine.run(&mut board.memory, if tick_due { 1 } else { words - used });
        used += count;
        match stop {
            Stop::OutOfWords => {}
            Stop::Endless(cause) => return (used, Some(cause.to_owned())),
            Stop::Foreign { index, code_field } => {
                let Some(count) = host_arguments(index) else {
                    let cause = format!(
                        "#{code_field:04X} was executed as a word, but #{index:04X} is no primitive"
                    );
                    return (used, Some(cause));
                };
                call_host(engine, board, index, count);
                used += HOST_CALL_WORDS;
            }
        }
        if tick_due {
            pseudo_interrupt(engine, board);
        }
    }
    (used, None)
}

fn call_host(engine: &mut Engine, board: &mut Board, index: u16, count: usize) {
    let memory = &mut board.memory;
    let mut arguments: Vec<_> = (0..count).map(|_| engine.pop(memory)).collect();
    arguments.reverse();
    let results =
        board.devices.files.call(index, &arguments, &mut Dma { memory, is_writable: &|_| true });
    engine.give(memory, &results);
}

fn pseudo_interrupt(engine: &mut Engine, board: &mut Board) {
    let Board { memory, devices, .. } = board;
    clock::tick(memory);
    if !devices.files.reading {
        memory.set_byte(system_page::LOAD_FLAG, 0);
    }
    while !editor::is_busy(memory) && devices.keyboard.poll() {
        engine.press(memory, devices.keyboard.take());
    }
}
