//! What tapes and radios do to a signal.

use super::synth::{DECK, Deck, RATE, mono, speech, tone, with_hiss};
use super::{SIGNALS, Signal, assert_decodes, file_of, good, listen, payload};
use ipsemu_base::block::{BLOCK_LEN, Block, Check, FILL, LEADER_LEN, SYNC, frame};
use ipsemu_base::error::ErrorKind;
use ipsemu_base::signal::Emission;
use ipsemu_radio::audio::{Modulator, SAMPLE_RATE, Spectrum, WavRecorder, decode};

const DATA_START: usize = LEADER_LEN + SYNC.len();
const DATA_END: usize = DATA_START + BLOCK_LEN;

#[track_caller]
fn assert_survives(signal: Signal, deck: Deck, impair: impl Fn(&[f64]) -> Vec<f64>) {
    let samples = impair(&deck.play(signal, &frame(&payload(1))));
    assert_decodes(&mono(&samples), signal, &[good(payload(1))], &format!("{deck:?}"));
}

#[track_caller]
fn assert_bytes_give(bytes: &[u8], blocks: &[Block]) {
    for signal in SIGNALS {
        assert_decodes(&mono(&DECK.play(signal, bytes)), signal, blocks, "clean");
    }
}

#[test]
fn a_recording_reads_back_with_its_times_and_progress() {
    for signal in SIGNALS {
        let mut file = std::io::Cursor::new(Vec::new());
        let mut recorder = WavRecorder::new(&mut file, signal).unwrap();
        let bytes = [1, 2, 3].map(|seed| frame(&payload(seed))).concat();
        // It stops with the last bit of the last CRC.
        recorder.push(&bytes[..bytes.len() - 46], Emission::Data).unwrap();
        recorder.finish().unwrap();

        let (found, heard) = listen(file_of(file.get_ref())).unwrap();
        assert_eq!((found, heard.len()), (signal, 3));
        for (heard, (seed, start)) in heard.iter().zip([(1, 1.28), (2, 13.84), (3, 26.4)]) {
            assert_eq!(heard.block, good(payload(seed)));
            assert!((heard.seconds - start).abs() < 0.002, "{}", heard.seconds);
        }

        let mut shares = vec![0.0];
        let stop = ErrorKind::Io.because("the disk is full");
        let result = decode(
            super::Sound::open(file_of(file.get_ref())).unwrap(),
            &mut |s| shares.push(s),
            &mut |_, _| Err(stop.clone()),
        );
        assert_eq!(result, Err(stop));
        assert!(shares.is_sorted());
        assert!((0.3..0.5).contains(shares.last().unwrap()), "it did not stream");
    }
}

#[test]
fn polarity_offset_level_and_clipping_do_not_matter() {
    let impairments: [fn(&f64) -> f64; 3] = [|s| -s, |s| 0.6 + s / 500.0, |s| s * 50.0];
    for signal in SIGNALS {
        for impair in impairments {
            assert_survives(signal, DECK, |samples| samples.iter().map(impair).collect());
        }
    }
}

#[test]
fn a_cassette_may_have_the_other_bit_sense() {
    let bytes: Vec<_> = frame(&payload(1)).iter().map(|byte| !byte).collect();
    let wav = mono(&DECK.play(Signal::Cassette, &bytes));
    assert_decodes(&wav, Signal::Cassette, &[good(payload(1))], "inverted");
}

#[test]
fn hiss_is_tolerated() {
    assert_survives(Signal::Cassette, DECK, |samples| with_hiss(samples, 7.0));
    assert_survives(Signal::Radio, DECK, |samples| with_hiss(samples, 4.0));
}

#[test]
fn hum_louder_than_the_signal_is_ignored() {
    for signal in SIGNALS {
        let hum = tone(50.0, 13.0);
        let add_hum = |s: &[f64]| s.iter().zip(&hum).map(|(s, hum)| s / 3.0 + 3.0 * hum).collect();
        assert_survives(signal, DECK, add_hum);
    }
}

#[test]
fn the_clock_follows_a_wrong_and_wavering_speed() {
    for signal in SIGNALS {
        for speed in [0.95, 1.0, 1.05] {
            let deck = Deck { speed, wow: 0.01, ..DECK };
            assert_survives(signal, deck, |samples| with_hiss(samples, 12.0));
        }
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_no_steady_speed_makes_the_clock_slip() {
    let data = [&[0xFF; BLOCK_LEN / 2], &payload(1)[BLOCK_LEN / 2..]].concat();
    let speeds = (90..=110).map(|percent| f64::from(percent) / 100.0);
    for signal in SIGNALS {
        let take = |speed| Deck { speed, ..DECK }.play(signal, &frame(&data));
        let tape: Vec<_> = speeds.clone().flat_map(take).collect();
        assert_decodes(&mono(&tape), signal, &vec![good(data.clone()); 21], "speeds");
    }
}

#[test]
fn a_cassette_may_have_lost_its_treble() {
    let deck = Deck { treble: 0.1, speed: 1.03, ..DECK };
    assert_survives(Signal::Cassette, deck, |samples| with_hiss(samples, 15.0));
}

#[test]
fn the_carrier_is_found_anywhere_and_followed() {
    for (carrier_hz, drift_hz_per_second) in
        [(600.0, 0.0), (1111.0, 3.0), (3000.0, 0.0), (900.0, 60.0), (2700.0, -60.0)]
    {
        let deck = Deck { carrier_hz, drift_hz_per_second, ..DECK };
        assert_survives(Signal::Radio, deck, |samples| with_hiss(samples, 10.0));
    }
}

#[test]
fn blocks_of_one_repeated_byte_mislead_neither_clock_nor_carrier() {
    for byte in [0x00, 0xFF, 0x55, 0x11, FILL] {
        let data = vec![byte; BLOCK_LEN];
        assert_bytes_give(&frame(&data), &[good(data)]);
    }
}

#[test]
fn speech_between_blocks_from_different_decks_is_ignored() {
    for signal in SIGNALS {
        let take = |seed, speed| Deck { speed, ..DECK }.play(signal, &frame(&payload(seed)));
        let tape = [speech(2.0), take(1, 0.96), speech(3.3), take(2, 1.04), speech(1.0)];
        let blocks = [good(payload(1)), good(payload(2))];
        assert_decodes(&mono(&tape.concat()), signal, &blocks, "speech");
    }
}

#[test]
fn a_dropout_spoils_only_the_bytes_under_it() {
    for signal in SIGNALS {
        let deck = Deck { speed: 1.02, ..DECK };
        let mut samples = deck.play(signal, &frame(&payload(1)));
        samples[7 * RATE as usize..][..RATE as usize / 10].fill(0.0);
        let (_, heard) = listen(file_of(&mono(&with_hiss(&samples, 20.0)))).unwrap();
        assert_eq!((heard.len(), heard[0].block.check), (1, Check::Bad));
        let pairs = heard[0].block.data.iter().zip(payload(1));
        assert!(pairs.filter(|(read, sent)| *read != sent).count() <= 7, "{signal}");
    }
}

#[test]
fn missing_and_wrong_crcs_are_reported() {
    let mut bytes = Vec::new();
    let mut blocks = Vec::new();
    for (crc, check) in [([FILL; 2], Check::Absent), ([1, 2], Check::Bad)] {
        bytes.extend([&frame(&payload(1))[..DATA_END], &crc].concat());
        blocks.push(Block { data: payload(1), check });
    }
    bytes.extend(&frame(&payload(2))[..DATA_END + 1]);
    blocks.push(Block { data: payload(2), check: Check::Absent });
    assert_bytes_give(&bytes, &blocks);
}

#[test]
fn a_block_needs_either_a_leader_or_an_exact_sync_word() {
    let mut damaged_sync = frame(&payload(2));
    damaged_sync[LEADER_LEN] ^= 0b1001;
    let bytes = [&frame(&payload(1))[LEADER_LEN - 1..], &damaged_sync].concat();
    assert_bytes_give(&bytes, &[good(payload(1)), good(payload(2))]);
}

#[test]
fn sync_words_in_a_block_are_data() {
    let data = [&[FILL; 12][..], &SYNC].concat().repeat(BLOCK_LEN / 16);
    let bytes = [frame(&data), frame(&payload(2))].concat();
    assert_bytes_give(&bytes, &[good(data), good(payload(2))]);
}

#[test]
fn a_block_that_overwrites_another_is_found() {
    let bytes = [&frame(&payload(1))[..200], &frame(&payload(2))].concat();
    let remains = Block { data: bytes[DATA_START..DATA_END].to_vec(), check: Check::Bad };
    assert_bytes_give(&bytes, &[remains, good(payload(2))]);
}

#[test]
fn both_signals_stay_in_their_bands() {
    for (signal, band) in [(Signal::Cassette, 0..4800), (Signal::Radio, 700..2300)] {
        let (mut modulator, mut samples) = (Modulator::new(signal), Vec::new());
        (0..=255).for_each(|byte| modulator.push(byte, Emission::Data, &mut samples));
        let mut spectrum = Spectrum::new(SAMPLE_RATE as usize);
        let bins = spectrum.of(&samples.into_iter().map(f32::from).collect::<Vec<_>>());
        let power = |hz: usize| bins[hz].norm_sqr();
        let share = band.map(power).sum::<f32>() / (0..bins.len()).map(power).sum::<f32>();
        assert!(share > 0.998, "{signal}: {share}");
    }
}
