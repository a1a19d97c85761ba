//! Invents a name for a header whose own is lost. It has the same hash, so IPS takes it for the same.

use ipsemu_base::ips::dictionary::{NameCode, hash_step, name_code};

/// Each character decides seven bits of the hash, and pushes the earlier ones down. So the last three
/// can be solved for, and those before them need to get only the lowest three bits right.
const SOLVED: usize = 3;
const MOST_TRIES: usize = 10_000;

/// Whether IPS would read this as one word.
pub fn is_a_word(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|c| c.is_ascii_graphic() && c != b'(')
}

/// `None` if no name has this code, as in a damaged header. Up to three characters, it is the real name.
pub fn stand_in(code: NameCode) -> Option<String> {
    let free = usize::from(code[0]).saturating_sub(SOLVED);
    let plain: Vec<u8> = (b'A'..=b'Z').chain(b'0'..=b'9').collect();
    let any: Vec<u8> = (b'!'..=b'~').filter(|&c| c != b'(').collect();
    [plain, any].into_iter().find_map(|alphabet| {
        let tries = alphabet.len().saturating_pow(free as u32).min(MOST_TRIES);
        (0..tries).find_map(|mut number| {
            let mut start = vec![b'X'; free];
            for place in start.iter_mut().rev().take(SOLVED) {
                *place = alphabet[number % alphabet.len()];
                number /= alphabet.len();
            }
            completed(start, code, &alphabet)
        })
    })
}

fn completed(mut name: Vec<u8>, code: NameCode, alphabet: &[u8]) -> Option<String> {
    let hash = |[_, a, b, c]: NameCode| u32::from_be_bytes([0, a, b, c]);
    let mut state = hash(name_code(str::from_utf8(&name).ok()?));
    for later in (0..usize::from(code[0]) - name.len()).rev() {
        let wanted = hash(code) >> (17 - 7 * later);
        let character = ((wanted ^ hash_step(state, 0) >> 17) & 0x7F) as u8;
        name.push(alphabet.contains(&character).then_some(character)?);
        state = hash_step(state, character);
    }
    String::from_utf8(name).ok().filter(|name| is_a_word(name) && name_code(name) == code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_of_the_firmware_has_a_stand_in() {
        let names = ipsemu_description::firmware::vocabulary().filter(|name| is_a_word(name));
        for name in names.collect::<std::collections::BTreeSet<_>>() {
            let found = stand_in(name_code(name)).unwrap_or_else(|| panic!("{name}"));
            assert_eq!(name_code(&found), name_code(name));
            assert!(name.len() > SOLVED || found == name, "{name} became {found}");
        }
    }

    #[test]
    fn an_impossible_code_has_none() {
        assert_eq!([[0, 1, 2, 3], [1, 1, 2, 3]].map(stand_in), [None, None]);
    }
}
