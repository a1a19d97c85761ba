//! What happens every 20 ms: `UHR` runs forwards and the four stopwatches run backwards.

use super::page::Page;

pub fn tick(memory: &mut [u8], page: &Page) {
    advance_clock(&mut memory[page.clock.into()..]);
    memory[page.stopwatches.into()..].as_chunks_mut().0[..4].iter_mut().for_each(count_down);
}

fn advance_clock(clock: &mut [u8]) {
    for (value, (step, limit)) in clock.iter_mut().zip([(2, 100), (1, 60), (1, 60), (1, 24)]) {
        *value = value.wrapping_add(step);
        if *value < limit {
            return;
        }
        *value = 0;
    }
    [clock[4], clock[5]] = u16::from_le_bytes([clock[4], clock[5]]).wrapping_add(1).to_le_bytes();
}

fn count_down(watch: &mut [u8; 4]) {
    let (hundredths, seconds, minutes) =
        match (watch[0], watch[1], u16::from_le_bytes([watch[2], watch[3]])) {
            (paused, ..) if paused & 1 == 1 => return,
            (0, 0, 0) => (1, 0, 0),
            (0, 0, minutes) => (98, 59, minutes - 1),
            (0, seconds, minutes) => (98, seconds - 1, minutes),
            (hundredths, seconds, minutes) => (hundredths - 2, seconds, minutes),
        };
    let [low, high] = minutes.to_le_bytes();
    *watch = [hundredths, seconds, low, high];
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::M9097;

    #[test]
    fn midnight_starts_the_next_day_and_a_stopwatch_borrows_minutes() {
        let (mut memory, clock) = ([0; 0x500], usize::from(M9097.clock));
        memory[clock..][..10].copy_from_slice(&[98, 59, 59, 23, 0xFF, 0, 0, 0, 0, 1]);
        tick(&mut memory, &M9097);
        assert_eq!(memory[clock..][..14], [0, 0, 0, 0, 0, 1, 98, 59, 0xFF, 0, 1, 0, 0, 0]);
    }
}
