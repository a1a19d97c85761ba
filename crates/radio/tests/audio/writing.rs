//! Bytes to sound, and sound to a WAV file.

use ipsemu_base::signal::{Emission, Signal};
use ipsemu_radio::audio::{Modulator, SAMPLE_RATE, WavRecorder};
use std::io::{self, Cursor};

const HEADER_LEN: u32 = 44;
/// 400 bits a second.
const SAMPLES_PER_BYTE: u32 = SAMPLE_RATE / 50;
const CHIP_LEN: u32 = SAMPLES_PER_BYTE / 16;
const CAPACITY: u32 = (u32::MAX - HEADER_LEN) / (2 * SAMPLES_PER_BYTE);

fn sound(signal: Signal, bytes: impl IntoIterator<Item = u8>) -> Vec<i16> {
    let mut modulator = Modulator::new(signal);
    let mut samples = Vec::new();
    for byte in bytes {
        modulator.push(byte, Emission::Data, &mut samples);
    }
    samples
}

#[test]
fn a_cassette_zero_is_two_slow_cycles_and_then_four_fast_ones() {
    let samples = sound(Signal::Cassette, [0b0100_0000]);
    let cycles = |chip: &[i16]| chip.windows(2).filter(|s| s[0] < 0 && s[1] >= 0).count();
    let chips: Vec<_> = samples.chunks(CHIP_LEN as usize).map(cycles).collect();
    assert_eq!(chips.len(), 16);
    assert_eq!(chips[..6], [2, 4, 4, 2, 2, 4]);
}

#[test]
fn a_keyed_carrier_is_a_plain_tone_or_silence() {
    let cycles_in_a_second = |emission| {
        let (mut modulator, mut samples) = (Modulator::new(Signal::Radio), Vec::new());
        (0..50).for_each(|byte| modulator.push(byte, emission, &mut samples));
        samples.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count()
    };
    let tones = [false, true].map(|shifted| cycles_in_a_second(Emission::Carrier { shifted }));
    assert_eq!((tones, cycles_in_a_second(Emission::Off)), ([1500, 1670], 0));
}

/// The file as it stands if the program is killed after `record`.
fn left_by(record: impl FnOnce(&mut WavRecorder<&mut Cursor<Vec<u8>>>)) -> Vec<u8> {
    let mut file = Cursor::default();
    let mut recorder = WavRecorder::new(&mut file, Signal::Radio).unwrap();
    record(&mut recorder);
    std::mem::forget(recorder);
    file.into_inner()
}

fn bytes_in(file: &[u8]) -> u32 {
    let reader = hound::WavReader::new(file).unwrap();
    assert_eq!(file.len() as u32, HEADER_LEN + 2 * reader.len());
    reader.len() / SAMPLES_PER_BYTE
}

#[test]
fn a_flushed_file_is_valid_while_recording_goes_on() {
    for pieces in 0..3 {
        let file = left_by(|recorder| {
            for _ in 0..pieces {
                recorder.push(b"IPS", Emission::Data).and_then(|()| recorder.flush()).unwrap();
            }
        });
        assert_eq!(bytes_in(&file), 3 * pieces);
    }
}

#[test]
fn what_would_overflow_the_file_is_refused_whole() {
    let file = left_by(|recorder| {
        recorder.push(b"IPS", Emission::Data).unwrap();
        let error = recorder.push(&vec![0; CAPACITY as usize - 2], Emission::Data).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::FileTooLarge);
        recorder.flush().unwrap();
    });
    assert_eq!(bytes_in(&file), 3);
}
