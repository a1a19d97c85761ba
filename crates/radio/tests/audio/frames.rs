//! Frames with error correction.

use super::synth::{DECK, Deck, Noise, RATE, mono, with_hiss};
use super::{Signal, file_of, listen, payload};
use ipsemu_base::block::{Check, FILL, frame};
use ipsemu_radio::fec;
use std::f64::consts::TAU;

fn data(seed: u64) -> [u8; 256] {
    payload(seed)[128..384].try_into().unwrap()
}

fn symbols(seed: u64) -> [f32; fec::SYMBOLS] {
    let bytes = fec::encode(&data(seed));
    std::array::from_fn(|at| if bytes[at / 8] & 0x80 >> (at % 8) == 0 { -1.0 } else { 1.0 })
}

#[test]
fn every_80th_symbol_is_the_sync_vector() {
    let bits =
        symbols(0).into_iter().step_by(80).map(|symbol| if symbol > 0.0 { '1' } else { '0' });
    assert_eq!(
        String::from_iter(bits),
        "11111110000111011110010110010010000001000100110001011101011011000"
    );
}

#[test]
fn soft_symbols_decode_at_2_5_db_and_noise_does_not() {
    let mut noise = Noise(3);
    let deviation = (5200.0 / 2048.0 / 2.0 / 10f64.powf(0.25)).sqrt();
    let mut noisy =
        |seed, level| symbols(seed).map(|it| level * it + (deviation * noise.gaussian()) as f32);
    let good = (0..20).filter(|&seed| fec::decode(&noisy(seed, 1.0)) == Some(data(seed).into()));
    assert!(good.count() >= 19);
    assert!((0..50).all(|seed| fec::decode(&noisy(seed, 0.0)).is_none()));
    assert_eq!(fec::decode(&[0.0; fec::SYMBOLS]), None);
}

#[test]
fn a_frame_outlasts_a_second_and_a_half_of_silence() {
    let mut symbols = symbols(1);
    symbols[2000..2600].fill(0.0);
    assert_eq!(fec::decode(&symbols), Some(data(1).into()));
}

/// The good blocks and frames of a beacon that sends them in turns, as QO-100 does.
fn heard_of(count: u64, snr_db: f64, fading: f64, speed: f64) -> [usize; 2] {
    let turn = |seed| [frame(&payload(seed)), fec::encode(&data(seed)).into()].concat();
    let bytes = [Vec::from_iter((0..count).flat_map(turn)), vec![FILL; 64]].concat();
    let level = |index: usize| 1.0 + fading * (TAU * 0.3 * index as f64 / f64::from(RATE)).sin();
    let samples = Deck { speed, ..DECK }.play(Signal::Radio, &bytes).into_iter().enumerate();
    let samples: Vec<_> = samples.map(|(index, sample)| sample * level(index)).collect();
    let quieter: Vec<_> = with_hiss(&samples, snr_db).iter().map(|sample| sample / 4.0).collect();
    let heard = listen(file_of(&mono(&quieter))).map_or(Vec::new(), |found| found.1);
    assert!(heard.is_sorted_by(|a, b| a.seconds < b.seconds));
    let count_of = |sent: &dyn Fn(u64) -> Vec<u8>| {
        let is_sent = |data: &Vec<u8>| (0..count).any(|seed| sent(seed) == *data);
        heard.iter().filter(|it| it.block.check == Check::Good && is_sent(&it.block.data)).count()
    };
    [count_of(&payload), count_of(&|seed| data(seed).into())]
}

#[test]
#[ignore = "takes a while"]
fn slow_frames_are_heard_where_plain_blocks_are_lost() {
    assert_eq!(heard_of(3, -4.0, 0.0, 1.0), [0, 3]);
    // It fades to nothing as the spacecraft spins, and the sound card is a thousandth fast.
    assert_eq!(heard_of(3, 0.0, 1.0, 1.001), [0, 3]);
}
