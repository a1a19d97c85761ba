//! Weak signals, and an SDR's recordings.

use super::synth::{DECK, Deck, Noise, RATE, chips, mono, wav, with_hiss};
use super::{Signal, assert_decodes, file_of, good, listen, payload};
use hound::SampleFormat;
use ipsemu_base::block::{Check, frame};
use std::f64::consts::TAU;

/// With noise at this Eb/N0 and a level that varies by `fading`.
fn good_blocks(count: u64, deck: Deck, eb_n0_db: f64, fading: f64) -> usize {
    let bytes: Vec<_> = (0..count).flat_map(|seed| frame(&payload(seed))).collect();
    let level = |index: usize| 1.0 + fading * (TAU * 0.4 * index as f64 / f64::from(RATE)).sin();
    let samples = deck.play(Signal::Radio, &bytes).into_iter().enumerate();
    let samples: Vec<_> = samples.map(|(index, sample)| sample * level(index)).collect();
    let noisy = with_hiss(&samples, eb_n0_db - 10.0 * (3000.0_f64 / 400.0).log10());
    let halved: Vec<_> = noisy.iter().map(|sample| sample / 2.0).collect();
    let (_, heard) = listen(file_of(&mono(&halved))).unwrap();
    let good: Vec<_> = heard.iter().filter(|heard| heard.block.check == Check::Good).collect();
    assert!(good.iter().all(|heard| (0..count).any(|seed| heard.block.data == payload(seed))));
    good.len()
}

#[test]
#[ignore = "takes a while"]
fn slow_most_blocks_are_good_at_9_db() {
    let count = good_blocks(30, DECK, 9.0, 0.0);
    println!("{count} of 30");
    assert!(count >= 22);
}

#[test]
#[ignore = "takes a while"]
fn slow_drift_fading_and_wow_cost_no_block() {
    let drifting = Deck { carrier_hz: 800.0, drift_hz_per_second: 25.0, ..DECK };
    let counts = [(drifting, 0.0), (DECK, 0.4), (Deck { wow: 0.01, ..DECK }, 0.0)]
        .map(|(deck, fading)| good_blocks(6, deck, 16.0, fading));
    assert_eq!(counts, [6; 3]);
}

#[test]
#[ignore = "takes a while"]
fn slow_the_beacon_is_found_in_an_i_q_recording_beside_a_stronger_carrier() {
    const RATE: u32 = 48_000;
    let chips = chips(Signal::Radio, &[frame(&payload(1)), frame(&payload(2))].concat());
    for (offset_hz, drift) in [(10_000.0, 0.0), (-17_300.0, 40.0), (0.0, 0.0)] {
        let mut noise = Noise(7);
        let mut part = |shift: f64| -> Vec<f64> {
            let sample = |index: usize| {
                let time = index as f64 / f64::from(RATE);
                let beacon = if chips[index * 800 / RATE as usize] { 0.05 } else { -0.05 };
                beacon * (TAU * (offset_hz + drift * time / 2.0) * time + 1.0 - shift).cos()
                    + 0.3 * (TAU * 6_000.0 * time - shift).cos()
                    + 0.06 * noise.gaussian()
            };
            (0..chips.len() * RATE as usize / 800).map(sample).collect()
        };
        let file = wav(RATE, 16, SampleFormat::Int, &[&part(0.0), &part(TAU / 4.0)]);
        assert_decodes(
            &file,
            Signal::Radio,
            &[good(payload(1)), good(payload(2))],
            &format!("{offset_hz} Hz"),
        );
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_an_i_q_recording_may_be_faster_than_any_audio() {
    const RATE: usize = 500_000;
    let chips = chips(Signal::Radio, &frame(&payload(1))[40..590]);
    let part = |shift: f64| -> Vec<f64> {
        let level = |index: usize| if chips[index / (RATE / 800)] { 0.2 } else { -0.2 };
        let sample = |index| level(index) * (TAU * 0.31 * index as f64 - shift).cos();
        (0..chips.len() * (RATE / 800)).map(sample).collect()
    };
    let file = wav(RATE as u32, 8, SampleFormat::Int, &[&part(0.0), &part(TAU / 4.0)]);
    assert_decodes(&file, Signal::Radio, &[good(payload(1))], "500 kHz");
}
