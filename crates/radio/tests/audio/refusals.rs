//! What the decoder says when it finds no block.

use super::synth::{DECK, RATE, mono, patched, speech, tone, with_hiss};
use super::{NAME, SIGNALS, file_of, listen, payload};
use ipsemu_base::block::{FILL, frame};
use ipsemu_base::error::ErrorKind;
use ipsemu_base::file::Opened;
use std::io::{self, Cursor, Read};

#[track_caller]
fn assert_file_refused(file: Opened, cause: &str) {
    let message = listen(file).unwrap_err().to_string();
    assert!(message.starts_with(&format!("{NAME}: ")), "{message}");
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
fn assert_refused(wav: &[u8], cause: &str) {
    assert_file_refused(file_of(wav), cause);
}

#[test]
fn silence_is_named_even_with_an_offset() {
    for level in [0.0, 0.3] {
        assert_refused(&mono(&vec![level; 12 * RATE as usize]), "only silence");
    }
}

#[test]
fn a_short_recording_is_named() {
    assert_refused(&mono(&[]), "too short: it lasts 0.0 s");
    assert_refused(&mono(&tone(440.0, 2.0)), "too short: it lasts 2.0 s");
}

#[test]
fn other_sounds_are_not_taken_for_a_signal() {
    for hz in [100.0, 440.0, 1000.0, 1600.0, 3200.0] {
        let cause = format!("no 400 bit/s signal; the strongest tone is near {hz} Hz");
        assert_refused(&mono(&tone(hz, 11.0)), &cause);
    }
    assert_refused(&mono(&speech(11.0)), "no 400 bit/s signal");
    assert_refused(&mono(&with_hiss(&tone(0.0, 30.0), 0.0)), "no 400 bit/s signal");
}

#[test]
fn a_signal_without_a_whole_block_is_explained() {
    for signal in SIGNALS {
        let wav = |bytes: &[u8]| mono(&with_hiss(&DECK.play(signal, bytes), 10.0));
        assert_refused(&wav(&[FILL; 600]), "signal but no sync word");
        assert_refused(&wav(&payload(1).repeat(2)), "signal but no sync word");
        let cause = "cut off inside a block, which starts at 1.3 s and has 232 of";
        assert_refused(&wav(&frame(&payload(1))[..300]), cause);
    }
}

#[test]
fn what_is_no_wav_is_named() {
    assert_refused(b"", "not a WAV file");
    assert_refused(&payload(1), "not a WAV file");
}

#[test]
fn an_unusable_header_is_explained() {
    let wav = mono(&tone(440.0, 0.1));
    for (offset, bytes, cause) in [
        (0, &b"RIFX"[..], "big-endian WAV is not supported; `ffmpeg"),
        (12, b"junk", "no format is found"),
        (16, &[4], "format is incomplete"),
        (20, &[0x31], "GSM, is not supported; `ffmpeg"),
        (22, &[0], "0 channels"),
        (22, &[9], "9 channels"),
        (24, &[0; 4], "rate is 0 Hz"),
        (24, &[255; 4], "rate is 4294967295 Hz"),
        (34, &[0], "0-bit PCM"),
        (36, b"junk", "no audio data is found"),
    ] {
        assert_refused(&patched(&wav, offset, bytes), cause);
    }
}

#[test]
fn more_than_a_day_is_refused() {
    let slow = patched(&mono(&[]), 24, &4000u32.to_le_bytes());
    let header = Cursor::new(patched(&slow, 34, &[8]));
    let file = Opened::of_seekable(NAME, 25 * 3600 * 4000, header).unwrap();
    assert_file_refused(file, "it lasts 25.0 hours");
}

/// Fails once, as a worn disk does, and then has nothing more.
struct BadSector(bool);

impl Read for BadSector {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.0) { Err(io::Error::from_raw_os_error(5)) } else { Ok(0) }
    }
}

#[test]
fn a_failure_of_the_disk_is_an_error_and_no_damage_to_the_sound() {
    let sound = Cursor::new(mono(&DECK.play(SIGNALS[0], &frame(&payload(1)))));
    let file = Opened::of_pipe(NAME, sound.chain(BadSector(true))).unwrap();
    assert_eq!(listen(file).unwrap_err().kind, ErrorKind::Io);
}
