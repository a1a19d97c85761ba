//! RON files, with errors that name the line.

use crate::error::{Error, Result};
use crate::{file, text};
use ron::value::RawValue;
use serde::Deserialize;

const DEEPEST_NESTING: usize = 32;

pub struct RonFile {
    pub origin: String,
    pub text: String,
    /// Where each line of `text` starts.
    line_starts: Vec<usize>,
    /// The file was in some code page, so what is not ASCII may have been misread.
    pub has_guessed_encoding: bool,
}

/// A field's value such as `1,5`. In a list those would be two numbers.
fn decimal_comma(line: &str) -> Option<&str> {
    let code = line.split("//").next()?;
    code.split(':').skip(1).find_map(|value| {
        let value = value.trim_start();
        let (whole, rest) = value.split_once(',')?;
        let fraction = rest.bytes().take_while(u8::is_ascii_digit).count();
        // In a map, the next key may follow the comma. A colon has then cut the value short.
        let is_key = rest[fraction..].trim().is_empty() && code.contains(&format!("{value}:"));
        (fraction > 0 && !is_key && whole.parse::<i64>().is_ok())
            .then(|| &value[..whole.len() + 1 + fraction])
    })
}

impl RonFile {
    pub fn new(origin: &str, text: &str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|end| end.0 + 1));
        Self {
            origin: origin.to_owned(),
            text: text.to_owned(),
            line_starts: line_starts.collect(),
            has_guessed_encoding: false,
        }
    }

    pub fn from_bytes(origin: &str, bytes: &[u8]) -> Self {
        let text = text::decode(bytes).replace(text::NO_BREAK_SPACE, " ");
        // Any UTF-16 with ASCII in it has zero bytes.
        let has_guessed_encoding = str::from_utf8(bytes).is_err() && !bytes.contains(&0);
        Self { has_guessed_encoding, ..Self::new(origin, &text) }
    }

    pub fn read(file: file::Opened, limit: file::Limit) -> Result<Self> {
        let origin = file.name.clone();
        Ok(Self::from_bytes(&origin, &file.read_whole(limit)?))
    }

    /// An error names the file, the line and the column.
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        if self.text.trim().is_empty() {
            return Err(Error::malformed(&self.origin, "the file is empty"));
        }
        let options = ron::Options::default()
            .with_recursion_limit(DEEPEST_NESTING)
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        options.from_str(&self.text).map_err(|error| {
            let start = error.span.start;
            let place = format!("{}:{}:{}", self.origin, start.line, start.col);
            match self.text.lines().nth(start.line.saturating_sub(1)).and_then(decimal_comma) {
                Some(number) => {
                    let right = number.replace(',', ".");
                    Error::malformed(place, format!("{number} has a decimal comma; write {right}"))
                }
                None => Error::malformed(place, error.code),
            }
        })
    }

    /// Refuses a `format` field that names another format than `known`.
    pub fn check_format(&self, field: Option<&RawValue>, known: u32) -> Result<()> {
        match field.is_none_or(|field| field.into_rust() == Ok(known)) {
            true => Ok(()),
            false => Err(Error::unsupported(
                self.place(field),
                format!("this release reads only format {known}"),
            )),
        }
    }

    /// The file and line of `part`, which [`Self::parse`] has borrowed from the text.
    pub fn place(&self, part: Option<&RawValue>) -> String {
        let line = || {
            let start = part?.trim().get_ron().as_ptr().addr();
            let offset = start.checked_sub(self.text.as_ptr().addr())?;
            Some(self.line_starts.partition_point(|&line_start| line_start <= offset))
        };
        line().map_or(self.origin.clone(), |line| format!("{}:{line}", self.origin))
    }
}
