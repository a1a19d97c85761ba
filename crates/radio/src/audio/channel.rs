//! One channel of sound, tried as both signals.

use super::cassette_demodulator::CassetteDemodulator;
use super::fec_framer::FecFramer;
use super::framer::{Framer, SoftBit};
use super::merge::Merger;
use super::radio_demodulator::RadioDemodulator;
use ipsemu_base::signal::Signal;

#[derive(Clone)]
pub struct Channel {
    /// A tuner's sound holds no cassette.
    cassette: Option<CassetteDemodulator>,
    radio: RadioDemodulator,
    /// For the cassette, and for the radio's two detectors. The differential one has no lock to
    /// lose, and so carries on where the coherent one fails.
    framers: [Framer; 3],
    fec_framers: [FecFramer; 2],
}

impl Channel {
    pub fn new(may_be_cassette: bool) -> Self {
        Self {
            cassette: may_be_cassette.then(CassetteDemodulator::new),
            radio: RadioDemodulator::new(),
            framers: [Signal::Cassette, Signal::Radio, Signal::Radio].map(Framer::new),
            fec_framers: [FecFramer::new(), FecFramer::new()],
        }
    }

    /// Takes samples at the working rate. Bits after `end` come from the silence that empties the
    /// pipeline.
    pub fn push(&mut self, samples: &[f32], end: f64, merger: &mut Merger) {
        let taped = self.cassette.as_mut().map_or(Vec::new(), |cassette| cassette.push(samples));
        let [differential, coherent] = self.radio.push(samples);
        for (bits, framer) in [&differential, &coherent].into_iter().zip(&mut self.fec_framers) {
            bits.iter().for_each(|&bit| framer.push(bit, |frame| merger.offer(frame)));
        }
        for (bits, framer) in [taped, differential, coherent].into_iter().zip(&mut self.framers) {
            let heard = bits.into_iter().take_while(|bit: &SoftBit| bit.seconds <= end);
            heard.filter_map(|bit| framer.push(bit)).for_each(|candidate| merger.offer(candidate));
        }
    }

    /// The framers whose statistics tell signal from noise. A fitted carrier flatters speech.
    pub fn framers(&self) -> &[Framer] {
        &self.framers[..2]
    }

    pub fn finish(&mut self, seconds: f64, merger: &mut Merger) {
        let last = self.framers.iter_mut().flat_map(|framer| framer.finish(seconds));
        last.for_each(|candidate| merger.offer(candidate));
    }
}
