//! What the decoder says when it finds no block.

use std::path::Path;

use super::synth::{DECK, RATE, mono, patched, speech, tone, with_hiss};
use super::{SIGNALS, file_of, listen, payload};
use crate::media::block::{FILL, frame};

#[track_caller]
fn assert_path_refused(path: &Path, cause: &str) {
    let message = listen(path).unwrap_err().to_string();
    assert!(message.starts_with(&format!("{}: ", path.display())), "{message}");
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
fn assert_refused(wav: &[u8], cause: &str) {
    assert_path_refused(file_of(wav).path(), cause);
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
    let folder = tempfile::tempdir().unwrap();
    assert_path_refused(folder.path(), "os error");
    assert_path_refused(&folder.path().join("missing.wav"), "os error 2");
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
    let file = file_of(&patched(&slow, 34, &[8]));
    file.as_file().set_len(25 * 3600 * 4000).unwrap();
    assert_path_refused(file.path(), "it lasts 25.0 hours");
}
