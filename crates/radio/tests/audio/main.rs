//! The decoder as a whole, on synthesised files.

#![expect(
    clippy::disallowed_types,
    clippy::disallowed_methods,
    reason = "a real recording is a file"
)]

mod files;
mod frames;
mod receivers;
mod refusals;
mod signals;
mod synth;
mod writing;

use std::path::Path;

use ipsemu_base::block::{BLOCK_LEN, Block, Check};
use ipsemu_base::error::Result;
use ipsemu_base::file::Opened;
use ipsemu_base::signal::Signal;
use ipsemu_radio::audio::{Reception, Sound, decode};
use synth::Noise;

const SIGNALS: [Signal; 2] = [Signal::Cassette, Signal::Radio];

/// A block that is half text with its trailing blanks, and half random.
fn payload(seed: u64) -> Vec<u8> {
    let mut data = format!("{seed} -20 *").into_bytes();
    data.resize(BLOCK_LEN / 2, b' ');
    let mut noise = Noise(seed);
    data.resize_with(BLOCK_LEN, || (noise.uniform() * 256.0) as u8);
    data
}

fn good(data: Vec<u8>) -> Block {
    let check = Check::Good;
    Block { data, check }
}

const NAME: &str = "test.wav";

fn file_of(bytes: &[u8]) -> Opened {
    Opened::of_bytes(NAME, bytes.to_vec()).unwrap()
}

fn listen(file: Opened) -> Result<(Signal, Vec<Reception>)> {
    let mut all = Vec::new();
    let summary = decode(Sound::open(file)?, &mut |_| {}, &mut |_, heard| {
        all.push(heard);
        Ok(())
    })?;
    Ok((summary.signal, all))
}

#[track_caller]
fn assert_decodes(wav: &[u8], signal: Signal, expected: &[Block], case: &str) {
    let (found, heard) = match listen(file_of(wav)) {
        Ok(result) => result,
        Err(error) => panic!("{signal}, {case}: {error}"),
    };
    let summary: Vec<_> = heard.iter().map(|h| (h.seconds, h.block.check)).collect();
    let is_right = found == signal && heard.iter().map(|h| &h.block).eq(expected);
    assert!(is_right, "{signal}, {case}: heard {found} {summary:?}");
}

#[test]
#[ignore = "needs the folder named by IPSEMU_SHARED"]
fn shared_qo100_beacon_gives_its_six_blocks_and_five_frames() {
    let folder = std::env::var_os("IPSEMU_SHARED").expect("IPSEMU_SHARED is not set");
    let wav = std::fs::read(Path::new(&folder).join("recordings/qo100-beacon.wav")).unwrap();
    let (signal, heard) = listen(file_of(&wav)).unwrap();
    assert_eq!(signal, Signal::Radio);
    let (frames, plain): (Vec<_>, Vec<_>) =
        heard.into_iter().partition(|h| h.block.is_corrected_frame());
    let blocks: Vec<_> = plain.iter().map(|h| (h.block.data[0], h.block.check)).collect();
    let expected = std::fs::read(Path::new(&folder).join("recordings/qo100-beacon.fec")).unwrap();
    assert_eq!(Vec::from_iter(frames.into_iter().flat_map(|h| h.block.data)), expected);
    assert_eq!(blocks, b"MNKLMN".map(|letter| (letter, Check::Good)));
}
