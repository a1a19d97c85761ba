//! Numbers, addresses and words, as a person writes them, and setting what is there.

use super::Debugger;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips;
use ipsemu_session::guest::Guest;

/// As in IPS, or in hexadecimal as other debuggers have it.
pub fn number(text: &str) -> Option<u32> {
    let digits = ["0x", "0X", "$", "#"].into_iter().find_map(|mark| text.strip_prefix(mark));
    match digits {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => ips::wide_number(text).filter(|_| !["-", "B"].contains(&text)),
    }
}

pub fn count(text: Option<&&str>, default: u64) -> Result<u64> {
    let Some(text) = text else {
        return Ok(default);
    };
    let number = text
        .parse()
        .ok()
        .or_else(|| number(text).filter(|_| !text.starts_with('-')).map(u64::from));
    number.filter(|&number| number > 0).ok_or(Error::usage(text, "expected a count from 1 up"))
}

/// `ROW+4` as `ROW` and 4.
pub fn with_offset(text: &str) -> Option<(&str, u32)> {
    let (base, offset) = text.rsplit_once('+').filter(|(base, _)| !base.is_empty())?;
    Some((base, number(offset).filter(|_| !offset.starts_with('B'))?))
}

/// Whether a word's code lies in the word itself, as after `CODE`.
pub fn is_code_word(guest: &Guest, code_field: u32) -> bool {
    (code_field.saturating_add(1)..=guest.here()).contains(&guest.cell(code_field))
}

impl Debugger {
    pub(super) fn numeric_address(&self, text: &str) -> Option<u32> {
        Some(self.session.machine().memory().wrap(number(text)?))
    }

    /// A label, a number, what a constant stands for, or where any other word's parameters are. An
    /// offset may follow.
    pub(super) fn address(&self, text: &str) -> Result<u32> {
        let (guest, words) = (self.session.guest(), self.words());
        let is_a = |kind, code_field| words.value_of(kind, guest) == Some(guest.cell(code_field));
        let plain = |text: &str| {
            let named = || {
                let code_field = words.find_in_any_case(text)?.code_field;
                let parameters = guest.cells_after(code_field, 1);
                Some(if is_a("CONSEX", code_field) { guest.cell(parameters) } else { parameters })
            };
            self.labels.find(text).or_else(named).or_else(|| self.numeric_address(text))
        };
        // In code it counts from the code field, as in the places that the debugger shows.
        let moved = || {
            let (base, offset) = with_offset(text)?;
            let word = words.find_in_any_case(base).filter(|_| self.labels.find(base).is_none());
            let code = word.map(|word| word.code_field).filter(|&code_field| {
                number(base).is_none()
                    && (is_a("DEFEX", code_field) || is_code_word(guest, code_field))
            });
            Some(guest.machine.memory().wrap(code.or_else(|| plain(base))?.wrapping_add(offset)))
        };
        let cause =
            "this is no word of the guest, no label, and no number such as 1024, #400 or 0x400";
        plain(text).or_else(moved).ok_or(Error::not_found(text, cause))
    }

    fn value(&self, text: &str, bytes: u32) -> Result<u32> {
        let value = number(text).map_or_else(|| self.address(text), Ok)?;
        let fits = bytes == 4 || value >> (8 * bytes) == 0 || value as i32 >> (8 * bytes - 1) == -1;
        fits.then_some(value)
            .ok_or(Error::too_large(text, format!("this does not fit into {} bits", 8 * bytes)))
    }

    pub(super) fn store(
        &mut self,
        place: &str,
        values: &[&str],
        bytes: u32,
    ) -> Result<Vec<String>> {
        let start = self.address(place)?;
        let values: Vec<_> =
            values.iter().map(|text| self.value(text, bytes)).collect::<Result<_>>()?;
        let bytes: Vec<_> = values
            .iter()
            .flat_map(|value| value.to_le_bytes().into_iter().take(bytes as usize))
            .collect();
        self.session.machine_mut().patch(start, &bytes).map_err(|error| error.within(place))?;
        self.history.record(&self.session);
        Ok(super::views::dump(self.session.guest(), start, bytes.len()))
    }

    pub(super) fn set(&mut self, place: &str, values: &[&str]) -> Result<Vec<String>> {
        let registers = self.session.machine().registers();
        let register = registers.iter().find(|register| register.name.eq_ignore_ascii_case(place));
        let (Some(register), [value]) = (register, values) else {
            return self.store(place, values, self.session.guest().cell_len());
        };
        let bytes = u32::from(register.bits).div_ceil(8);
        // A negative number is cut to the register's bytes.
        let number = self.value(value, bytes)? & u32::MAX >> (32 - 8 * bytes);
        self.session.machine_mut().set_register(register.name, number)?;
        if ["PC", "PPC"].contains(&register.name) {
            self.activity = Default::default();
        }
        self.history.record(&self.session);
        Ok(super::views::registers(self.session.guest()))
    }
}
