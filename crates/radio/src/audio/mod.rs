//! The AMSAT cassette signal and the 400 bit/s BPSK beacon, as sound.
//!
//! Both send a bit as two unlike halves, called chips here. Reading is a pipeline:
//! `parts` -> `wav` or `codec` -> `sound` -> `resample` or `quadrature` -> a demodulator -> `chip_clock` -> `framer` and
//! `fec_framer` -> `merge`.

mod carrier;
mod cassette_demodulator;
mod channel;
mod chip_clock;
mod codec;
mod coherent;
mod decoder;
mod dsp;
mod fec_framer;
mod flywheel;
mod framer;
mod losses;
mod merge;
mod modulator;
mod packets;
mod parts;
mod quadrature;
mod radio_demodulator;
mod raw;
mod receivers;
mod recorder;
mod resample;
mod sound;
mod survey;
mod wav;

pub use decoder::{Decoder, Found, Reception, Summary, decode};
pub use dsp::Spectrum;
pub use modulator::{Modulator, SAMPLE_RATE};
pub use raw::RawFormat;
pub use recorder::WavRecorder;
pub use sound::{Piece, Sound};
