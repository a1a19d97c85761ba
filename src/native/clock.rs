//! What happens every 20 ms: `UHR` runs forwards and the four stopwatches run backwards.

use super::system_page::{CLOCK, STOPWATCHES};
use crate::ips::memory::Memory;

pub fn tick(memory: &mut Memory) {
    advance_clock(memory);
    for watch in 0..4 {
        count_down(memory, STOPWATCHES + 4 * watch);
    }
}

fn advance_clock(memory: &mut Memory) {
    for (address, (step, limit)) in (CLOCK..).zip([(2, 100), (1, 60), (1, 60), (1, 24)]) {
        let value = memory.byte(address).wrapping_add(step);
        memory.set_byte(address, if value < limit { value } else { 0 });
        if value < limit {
            return;
        }
    }
    memory.set_cell(CLOCK + 4, memory.cell(CLOCK + 4).wrapping_add(1));
}

fn count_down(memory: &mut Memory, watch: u16) {
    let (hundredths, seconds, minutes) =
        match (memory.byte(watch), memory.byte(watch + 1), memory.cell(watch + 2)) {
            (paused, ..) if paused & 1 == 1 => return,
            (0, 0, 0) => (1, 0, 0),
            (0, 0, minutes) => (98, 59, minutes - 1),
            (0, seconds, minutes) => (98, seconds - 1, minutes),
            (hundredths, seconds, minutes) => (hundredths - 2, seconds, minutes),
        };
    memory.store(watch, &[hundredths, seconds]);
    memory.set_cell(watch + 2, minutes);
}
