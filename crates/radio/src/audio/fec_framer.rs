//! Finds the frames with error correction in a stream of soft bits, and decodes them.

use super::flywheel::Flywheel;
use super::framer::{Candidate, SoftBit};
use crate::fec::{self, STRIDE, SYMBOLS, SYNC_BITS};
use ipsemu_base::block::{BITS_PER_SECOND, Block, Check};
use ipsemu_base::signal::Signal;
use std::collections::VecDeque;

const FRAME_SECONDS: f64 = SYMBOLS as f64 / BITS_PER_SECOND as f64;
/// How far the sync vector must stand out, in standard deviations of noise. A perfect one has 8.
/// A false alarm costs only time, since the codes then fail.
const LEAST_AGREEMENT: f32 = 3.9;

/// It counts the chips both as they come, which follows a wavering tape, and by a steady clock,
/// which bridges a fade.
#[derive(Clone)]
pub struct FecFramer {
    as_they_come: Window,
    steady: Window,
    flywheel: Flywheel,
}

impl FecFramer {
    pub fn new() -> Self {
        Self { as_they_come: Window::new(), steady: Window::new(), flywheel: Flywheel::new() }
    }

    /// `found` may get the same frame twice.
    pub fn push(&mut self, bit: SoftBit, mut found: impl FnMut(Candidate)) {
        self.as_they_come.push(bit).into_iter().for_each(&mut found);
        self.flywheel.push(bit, |bit| self.steady.push(bit).into_iter().for_each(&mut found));
    }
}

#[derive(Clone)]
struct Window {
    /// The last frame's worth of bits, for each of the two ways to pair chips.
    pairings: [VecDeque<f32>; 2],
}

impl Window {
    fn new() -> Self {
        Self { pairings: [(); 2].map(|()| vec![0.0; SYMBOLS].into()) }
    }

    /// The frame that ends with this bit, if one does.
    fn push(&mut self, bit: SoftBit) -> Option<Candidate> {
        self.pairings.swap(0, 1);
        let bits = &mut self.pairings[0];
        bits.pop_front();
        bits.push_back(bit.value);
        let (mut sum, mut power) = (0.0, 0.0);
        for row in 0..SYNC_BITS {
            let value = bits[row * STRIDE];
            sum += if fec::sync_bit(row) { value } else { -value };
            power += value * value;
        }
        if sum <= LEAST_AGREEMENT * f32::sqrt(power) {
            return None;
        }
        let symbols: &[f32; SYMBOLS] = (&*bits.make_contiguous()).try_into().ok()?;
        // A soft bit grows with the signal's amplitude. Where that fades, its power is the better weight.
        let data =
            fec::decode(symbols).or_else(|| fec::decode(&symbols.map(|it| it * it.abs())))?;
        Some(Candidate {
            signal: Signal::Radio,
            start: (bit.seconds - FRAME_SECONDS).max(0.0),
            end: bit.seconds,
            after_leader: false,
            clarity: 0.0,
            block: Block { data, check: Check::Good },
        })
    }
}
