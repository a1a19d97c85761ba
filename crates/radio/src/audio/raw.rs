//! Samples with no header, as SDR programs write them.

use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum SampleKind {
    Unsigned,
    Signed,
    Float,
}

/// Such as `s16,48000`, or for pairs of I and Q `cs16,8000`. All are little-endian.
#[derive(Debug, Clone, Copy)]
pub struct RawFormat {
    pub(super) kind: SampleKind,
    /// The bytes in one sample.
    pub(super) width: usize,
    pub(super) channels: usize,
    pub(super) rate: u32,
}

impl FromStr for RawFormat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_ascii_lowercase();
        let (name, rate) = text
            .split_once(',')
            .ok_or("expected a format and a rate, such as s16,48000 or for I/Q cs16,8000")?;
        let name = name.trim().trim_end_matches("le").trim_end_matches('_');
        let (channels, name) = name.strip_prefix('c').map_or((1, name), |rest| (2, rest));
        let (kind, width) = match name {
            "u8" => (SampleKind::Unsigned, 1),
            "s8" | "i8" => (SampleKind::Signed, 1),
            "s16" | "i16" => (SampleKind::Signed, 2),
            "s24" => (SampleKind::Signed, 3),
            "s32" | "i32" => (SampleKind::Signed, 4),
            "f32" => (SampleKind::Float, 4),
            "f64" => (SampleKind::Float, 8),
            _ => {
                return Err(
                    "the formats are u8, s8, s16, s24, s32, f32 and f64, with c before them for I/Q",
                );
            }
        };
        let scaled = rate.trim().replace('k', "e3").replace('m', "e6");
        match scaled.parse::<f64>() {
            Ok(rate @ 1.0..=1e9) => Ok(Self { kind, width, channels, rate: rate.round() as u32 }),
            _ => Err("the rate is in samples a second, such as 48000, 48k or 2.4M"),
        }
    }
}
