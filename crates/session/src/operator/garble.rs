//! Reads an answer through bit errors, as a person at the station would.

use ipsemu_base::block::{BLOCK_LEN, Block, Check};
use ipsemu_base::ips::{INVERSE, MESSAGE_OFFSET};

pub const ACKNOWLEDGEMENT: &[u8] = b"( IPS";
pub const KEY_ERROR: &[u8] = b"KE";
const TEXT_LEN: usize = BLOCK_LEN - KEY_ERROR.len();

/// Whether at most one bit in eight differs.
fn resembles(found: &[u8], wanted: &[u8]) -> bool {
    let wrong: u32 = found.iter().zip(wanted).map(|(a, b)| (a ^ b).count_ones()).sum();
    wrong as usize <= wanted.len()
}

/// Whether `answer` says that the command `sent` has arrived with a bad CRC.
pub fn is_rejection(sent: &[u8], answer: &[u8]) -> bool {
    resembles(&answer[TEXT_LEN..], KEY_ERROR) && resembles(answer, sent)
}

/// The acknowledgement or the refusal that a block with a bad CRC was, if it was either.
pub fn repaired(sent: &[u8], garbled: &[u8]) -> Option<Block> {
    let mut data: Vec<_> = garbled.iter().map(|byte| byte & !INVERSE).collect();
    if resembles(&garbled[MESSAGE_OFFSET..], ACKNOWLEDGEMENT) {
        data[MESSAGE_OFFSET..][..ACKNOWLEDGEMENT.len()].copy_from_slice(ACKNOWLEDGEMENT);
        return Some(Block { data, check: Check::Good });
    }
    let sent = sent.get(..TEXT_LEN).filter(|sent| resembles(garbled, sent))?;
    // A refused word is marked in all its letters, and noise marks single ones.
    let mut words = sent.split(|&byte| byte == b' ').scan(0, |start, word| {
        let place = *start..*start + word.len();
        *start = place.end + 1;
        Some(place)
    });
    let marks = |place: std::ops::Range<usize>| garbled[place].iter().filter(|&&b| b >= INVERSE);
    let refused = words.find(|place| marks(place.clone()).count() * 2 > place.len())?;
    let echoed = sent.trim_ascii_end().len().max(MESSAGE_OFFSET);
    data[..echoed].copy_from_slice(&sent[..echoed]);
    data[refused].iter_mut().for_each(|byte| *byte |= INVERSE);
    Some(Block { data, check: Check::Good })
}

#[cfg(test)]
mod tests {
    use super::*;
    use ipsemu_base::block::padded;

    #[test]
    fn each_kind_of_answer_is_told_through_noise() {
        let sent = padded(b"1 DUP NOSUCH", b' ');
        let noisy = |at: usize, text: &[u8]| {
            let mut answer = sent.clone();
            answer[at..at + text.len()].copy_from_slice(text);
            (answer[2], answer[100]) = (answer[2] ^ INVERSE, b'!');
            answer
        };
        assert!(is_rejection(&sent, &noisy(TEXT_LEN, b"KD")));
        assert!(!is_rejection(&sent, &noisy(0, b"1")));
        assert_eq!(repaired(&sent, &noisy(0, b"1")), None);
        let done = repaired(&sent, &noisy(MESSAGE_OFFSET, b"( HPS")).unwrap();
        assert!(done.data[MESSAGE_OFFSET..].starts_with(ACKNOWLEDGEMENT));
        let marked = b"NOSUCH".map(|letter| letter | INVERSE);
        let refusal = repaired(&sent, &noisy(6, &marked[..5])).unwrap();
        assert_eq!(refusal.data, padded(&[b"1 DUP ", &marked[..]].concat(), b' '));
    }
}
