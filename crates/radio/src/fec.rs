//! KA9Q's frames with forward error correction, which AO-40 sent from 2003 and QO-100 sends today.
//!
//! 256 bytes become two interleaved Reed-Solomon words, are scrambled, pass through a convolutional
//! code, and are spread over 5200 symbols, of which every 80th belongs to a sync vector.

use fec::{convolutional, reed_solomon};
use ipsemu_base::block::FEC_FRAME_LEN;

pub const SYMBOLS: usize = SYNC_BITS * STRIDE;
/// The symbols are sent in rows of this length, and coded by columns. The first is the sync vector.
pub const STRIDE: usize = 80;
pub const SYNC_BITS: usize = 65;
const POLYNOMIALS: [u16; 2] = [0x4F, 0x6D];
const ORDER: u32 = 7;
const PARITY_LEN: usize = 32;
const WORD_LEN: usize = FEC_FRAME_LEN / 2 + PARITY_LEN;
/// With the six bits that bring the coder back to zero.
const CODED_SYMBOLS: usize = 2 * (2 * WORD_LEN * 8 + 6);
/// A symbol of average strength, out of 127.
const SOFT_SCALE: f32 = 40.0;

/// The output of a seven-bit shift register that starts full, with taps at its bits 6 and 3. Its
/// first bit is the highest.
pub const SYNC_VECTOR: u128 = {
    let (mut register, mut vector, mut count) = (0x7F_u8, 0, 0);
    while count < SYNC_BITS {
        vector = vector << 1 | (register >> 6 & 1) as u128;
        register = register << 1 | ((register & 0x48).count_ones() & 1) as u8;
        count += 1;
    }
    vector
};

pub fn sync_bit(row: usize) -> bool {
    SYNC_VECTOR >> (SYNC_BITS - 1 - row) & 1 == 1
}

/// XORs CCSDS's pseudo-random sequence.
fn scramble(bytes: &mut [u8]) {
    let mut register = 0xFF_u8;
    for byte in bytes {
        *byte ^= register;
        for _ in 0..8 {
            register = register << 1 | (register & 0x95).count_ones() as u8 & 1;
        }
    }
}

/// Where each coded symbol is sent, and whether it is inverted.
fn places() -> impl Iterator<Item = (usize, bool)> {
    let place = |index: usize| index % SYNC_BITS * STRIDE + index / SYNC_BITS + 1;
    (0..CODED_SYMBOLS).map(move |index| (place(index), index % 2 == 1))
}

fn with_parity(half: &[u8]) -> [u8; WORD_LEN] {
    let mut word = [0; WORD_LEN];
    reed_solomon::Encoder::new_ccsds().encode(half, &mut word).expect("half a frame fits a word");
    word
}

fn interleaved([even, odd]: [&[u8]; 2]) -> Vec<u8> {
    even.iter().zip(odd).flat_map(|(&even, &odd)| [even, odd]).collect()
}

fn halves(bytes: &[u8]) -> [Vec<u8>; 2] {
    [0, 1].map(|first| bytes[first..].iter().step_by(2).copied().collect())
}

/// The frame's symbols, eight to a byte and the highest first, as the modulator takes them.
pub fn encode(frame: &[u8; FEC_FRAME_LEN]) -> [u8; SYMBOLS / 8] {
    let [even, odd] = halves(frame).map(|half| with_parity(&half));
    let mut bytes = interleaved([&even, &odd]);
    scramble(&mut bytes);
    let mut coder = convolutional::Encoder::new(2, ORDER, &POLYNOMIALS);
    let mut coded = vec![0; coder.encode_len(bytes.len()).div_ceil(8)];
    coder.encode(&bytes, &mut coded).expect("the room is what the coder asks for");
    let is_set = |index: usize| coded[index / 8] & 0x80 >> (index % 8) != 0;
    let data = places().enumerate().map(|(index, (at, inverted))| (at, is_set(index) != inverted));
    let sync = (0..SYNC_BITS).map(|row| (row * STRIDE, sync_bit(row)));
    let mut symbols = [0; SYMBOLS / 8];
    for (at, is_one) in data.chain(sync) {
        symbols[at / 8] |= u8::from(is_one) << (7 - at % 8);
    }
    symbols
}

/// A symbol is above zero for a 1, and the further the surer; their scale does not matter.
pub fn decode(symbols: &[f32; SYMBOLS]) -> Option<Vec<u8>> {
    let level = symbols.iter().map(|symbol| symbol.abs()).sum::<f32>() / SYMBOLS as f32;
    let soft = |(at, inverted): (usize, bool)| {
        let symbol = if inverted { -symbols[at] } else { symbols[at] };
        (128.0 + SOFT_SCALE * symbol / level) as u8
    };
    let mut coded: Vec<_> = places().map(soft).collect();
    let mut viterbi = convolutional::Decoder::new(2, ORDER, &POLYNOMIALS);
    let mut bytes = [0; 2 * WORD_LEN];
    // This decoder expects two more zeros at the end than the format has.
    coded.resize(viterbi.encoded_len_bits(bytes.len()), 0);
    viterbi.decode_soft(&coded, &mut bytes).ok()?;
    scramble(&mut bytes);
    let mut corrector = reed_solomon::Decoder::new_ccsds();
    let [even, odd] = halves(&bytes).map(|word| {
        let mut half = [0; FEC_FRAME_LEN / 2];
        corrector.decode(&word, &mut half).ok()?;
        // A correction in the part of the word that is never sent would show here.
        let changes = with_parity(&half).iter().zip(&word).filter(|(a, b)| a != b).count();
        (changes <= PARITY_LEN / 2).then_some(half)
    });
    Some(interleaved([&even?, &odd?]))
}
