//! The forms that a WAV file takes, sound and damaged.

use hound::SampleFormat::{Float, Int};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::synth::{DECK, Deck, RATE, mono, patched, speech, wav, with_hiss};
use super::{SIGNALS, Signal, assert_decodes, file_of, good, payload};
use ipsemu_base::block::frame;
use ipsemu_radio::audio::decode;

const DATA_LEN_AT: usize = 40;

fn one_block(signal: Signal) -> Vec<f64> {
    DECK.play(signal, &frame(&payload(1)))
}

#[track_caller]
fn assert_holds_the_block(wav: &[u8], signal: Signal, case: &str) {
    assert_decodes(wav, signal, &[good(payload(1))], case);
}

fn describe(wav: &[u8]) -> String {
    super::Sound::open(file_of(wav)).unwrap().describe()
}

#[test]
fn every_rate_and_depth_is_read_and_described() {
    for (rate, bits, format, description) in [
        (8_000, 8, Int, "8000 Hz, 8-bit, mono, 12.6 s"),
        (9_600, 32, Int, "9600 Hz, 32-bit, mono, 12.6 s"),
        (22_050, 32, Float, "22050 Hz, 32-bit float, mono, 12.6 s"),
        (44_100, 16, Int, "44100 Hz, 16-bit, mono, 12.6 s"),
        (96_000, 24, Int, "96000 Hz, 24-bit, mono, 12.6 s"),
    ] {
        for signal in SIGNALS {
            let samples = Deck { rate, ..DECK }.play(signal, &frame(&payload(1)));
            let wav = wav(rate, bits, format, &[&samples]);
            assert_holds_the_block(&wav, signal, description);
            assert_eq!(describe(&wav), description);
        }
    }
}

#[test]
fn doubles_are_read() {
    let header = patched(&mono(&[]), 20, &[3]);
    let mut wav = patched(&header, 32, &[8, 0, 64, 0]);
    wav.extend(one_block(Signal::Radio).iter().flat_map(|sample| sample.to_le_bytes()));
    assert_holds_the_block(&wav, Signal::Radio, "64-bit float");
}

#[test]
fn floats_that_are_no_sound_are_skipped() {
    for signal in SIGNALS {
        let mut samples = one_block(signal);
        let damage = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 3e38, 1e-42];
        for (sample, &damage) in samples.iter_mut().step_by(997).zip(damage.iter().cycle()) {
            *sample = damage;
        }
        assert_holds_the_block(&wav(RATE, 32, Float, &[&samples]), signal, "NaN");
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_a_stereo_file_gives_each_block_once() {
    for signal in SIGNALS {
        let data = one_block(signal);
        let inverted: Vec<_> = data.iter().map(|sample| -sample).collect();
        for (case, left, right) in [
            ("both", &data, &data),
            ("antiphase", &data, &inverted),
            ("right only", &vec![0.0; data.len()], &data),
            ("speech on the right", &data, &speech(13.0)),
            ("left is noisy", &with_hiss(&data, 0.0), &data),
        ] {
            assert_holds_the_block(&wav(RATE, 16, Int, &[left, right]), signal, case);
        }
    }
}

#[test]
fn a_wrong_length_in_the_header_loses_nothing() {
    for signal in SIGNALS {
        let wav = mono(&one_block(signal));
        for len in [0, 1001, 50_000, 1 << 30, u32::MAX].map(u32::to_le_bytes) {
            let wav = patched(&patched(&wav, 4, &len), DATA_LEN_AT, &len);
            assert_holds_the_block(&wav, signal, &format!("{len:?}"));
        }
    }
}

#[test]
fn a_truncated_file_keeps_its_whole_blocks() {
    for signal in SIGNALS {
        let wav = mono(&one_block(signal).repeat(2));
        assert_holds_the_block(&wav[..(wav.len() * 3 / 4) | 1], signal, "truncated");
    }
}

#[test]
fn other_chunks_are_not_audio() {
    let wav = mono(&vec![0.0; RATE as usize]);
    let chunk = [&b"LIST"[..], &9999u32.to_le_bytes(), &[0; 10_000]].concat();
    let wav = [&wav[..12], &chunk, &wav[12..], &chunk].concat();
    assert_eq!(describe(&wav), "11025 Hz, 16-bit, mono, 1.0 s");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1979),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gives_true_blocks_or_an_error_that_names_it(
        signal in proptest::sample::select(&SIGNALS[..]),
        (bits, format) in proptest::sample::select(&[(8, Int), (16, Int), (24, Int), (32, Float)][..]),
        header_damage in vec((0..68usize, prop_oneof![Just(0), Just(255), 0..9u8, any::<u8>()]), 0..4),
        body_damage in vec((any::<Index>(), vec(any::<u8>(), 0..2000)), 0..4),
        cut in proptest::option::weighted(0.3, prop_oneof![0..80usize, 0..200_000usize]),
    ) {
        let mut wav = wav(RATE, bits, format, &[&one_block(signal)]);
        for (offset, byte) in header_damage {
            wav[offset] = byte;
        }
        for (place, bytes) in body_damage {
            wav = patched(&wav, place.index(wav.len() - bytes.len()), &bytes);
        }
        wav.truncate(cut.unwrap_or(usize::MAX));


        let (mut shares, mut blocks) = (Vec::new(), Vec::new());
        let result = super::Sound::open(file_of(&wav)).and_then(|sound| {
            decode(sound, &mut |share| shares.push(share), &mut |_, heard| {
                blocks.push(heard.block);
                Ok(())
            })
        });
        prop_assert!(shares.is_sorted() && shares.iter().all(|share| (0.0..=1.0).contains(share)));
        prop_assert_eq!(result.is_ok(), !blocks.is_empty());
        for block in blocks {
            prop_assert!(block != good(block.data.clone()) || block.data == payload(1));
        }
        if let Err(error) = result {
            prop_assert!(error.to_string().starts_with(super::NAME));
        }
    }
}
