//! Reads WAV files. `hound` trusts a header's lengths, which an interrupted recording gets wrong.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Error, Result};

const RATES: RangeInclusive<u32> = 4_000..=384_000;
const MOST_CHANNELS: usize = 8;
const MOST_HOURS: f64 = 24.0;
const MOST_CHUNKS: usize = 1000;
/// Some programs scale floats like 16-bit integers. Anything beyond that is damage.
const LOUDEST_FLOAT: f64 = 65_536.0;
const CONVERT: &str = "convert it to 16-bit PCM WAV, as with `sox IN -e signed -b 16 -L OUT.wav`";

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;

/// The rate, depth, channels and length of a WAV file, in one line.
///
/// # Errors
/// If `decode` would refuse the file for its header.
pub fn describe(path: &Path) -> Result<String> {
    let wav = Wav::open(path)?;
    let Format { rate, width, .. } = wav.format;
    let kind = if wav.format.is_float { " float" } else { "" };
    let channels = match wav.channels() {
        1 => "mono".into(),
        2 => "stereo".into(),
        count => format!("{count} channels"),
    };
    let (bits, seconds) = (8 * width, wav.seconds());
    Ok(format!("{rate} Hz, {bits}-bit{kind}, {channels}, {seconds:.1} s"))
}

#[derive(Clone, Copy)]
struct Format {
    rate: u32,
    channels: usize,
    /// The bytes in a sample.
    width: usize,
    is_float: bool,
}

impl Format {
    fn parse(chunk: &[u8]) -> io::Result<Self> {
        let word = |at: usize| match chunk.get(at..at + 2) {
            Some(&[low, high]) => Ok(u16::from_le_bytes([low, high])),
            _ => Err(io::Error::other("the WAV header is damaged: its format is incomplete")),
        };
        let encoding = if word(0)? == EXTENSIBLE { word(24)? } else { word(0)? };
        let channels = usize::from(word(2)?);
        let rate = u32::from(word(4)?) | u32::from(word(6)?) << 16;
        let (frame_len, bits) = (usize::from(word(12)?), usize::from(word(14)?));
        let is_padded = bits == 24 && frame_len == 4 * channels;
        let width = if is_padded { 4 } else { bits.div_ceil(8) };
        let refusal = if !matches!((encoding, width), (PCM, 1..=4) | (FLOAT, 4 | 8)) {
            let name = encoding_name(encoding);
            format!("the encoding, {bits}-bit {name}, is not supported; {CONVERT}")
        } else if !(1..=MOST_CHANNELS).contains(&channels) {
            format!("it has {channels} channels; 1 to {MOST_CHANNELS} can be read")
        } else if !RATES.contains(&rate) {
            let (lowest, highest) = RATES.into_inner();
            format!("its sample rate is {rate} Hz; {lowest} to {highest} Hz can be read")
        } else {
            let is_float = encoding == FLOAT;
            return Ok(Self { rate, channels, width, is_float });
        };
        Err(io::Error::other(refusal))
    }

    fn frame_len(self) -> usize {
        self.channels * self.width
    }

    fn sample(self, bytes: &[u8]) -> f32 {
        let integer = |bytes| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        // The comparison fails for NaN too.
        let float = |value: f64| {
            if value.abs() <= LOUDEST_FLOAT { value as f32 } else { 0.0 }
        };
        match *bytes {
            [a] => integer([0, 0, 0, a ^ 0x80]),
            [a, b] => integer([0, 0, a, b]),
            [a, b, c] => integer([0, a, b, c]),
            [a, b, c, d] if self.is_float => float(f32::from_le_bytes([a, b, c, d]).into()),
            [a, b, c, d] => integer([a, b, c, d]),
            _ => float(bytes.try_into().map_or(0.0, f64::from_le_bytes)),
        }
    }
}

fn encoding_name(encoding: u16) -> String {
    match encoding {
        PCM => "PCM".into(),
        FLOAT => "float".into(),
        0x02 | 0x11 => "ADPCM".into(),
        0x06 => "A-law".into(),
        0x07 => "mu-law".into(),
        0x31 => "GSM".into(),
        0x55 => "MP3".into(),
        other => format!("format #{other:04X}"),
    }
}

/// A WAV file that is being read from start to end.
pub struct Wav {
    file: File,
    format: Format,
    frames: u64,
    frames_read: u64,
}

impl Wav {
    pub fn open(path: &Path) -> Result<Self> {
        Self::parse(path).map_err(|cause| Error::at(path.display(), cause))
    }

    fn parse(path: &Path) -> io::Result<Self> {
        // Checked first, since opening a pipe waits for a writer.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("not a WAV file, nor any regular file"));
        }
        let mut file = File::open(path)?;
        let (format, data_len) = seek_samples(&mut file)?;
        let wav =
            Self { file, format, frames: data_len / format.frame_len() as u64, frames_read: 0 };
        let hours = wav.seconds() / 3600.0;
        if hours > MOST_HOURS {
            let cause =
                format!("it lasts {hours:.1} hours; split it into parts of up to {MOST_HOURS}");
            return Err(io::Error::other(cause));
        }
        Ok(wav)
    }

    pub fn rate(&self) -> u32 {
        self.format.rate
    }

    pub fn channels(&self) -> usize {
        self.format.channels
    }

    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate())
    }

    pub fn seconds_read(&self) -> f64 {
        self.frames_read as f64 / f64::from(self.rate())
    }

    /// Up to `most` further samples of each channel, all finite, or `None` at the end.
    pub fn read(&mut self, most: usize) -> io::Result<Option<Vec<Vec<f32>>>> {
        let format = self.format;
        let wanted = (self.frames - self.frames_read).min(most as u64) as usize;
        let bytes = read_up_to(&mut self.file, wanted * format.frame_len())?;
        let frames = bytes.chunks_exact(format.frame_len());
        self.frames_read += frames.len() as u64;
        let channel = |index: usize| {
            let sample =
                |frame: &[u8]| format.sample(&frame[index * format.width..][..format.width]);
            frames.clone().map(sample).collect()
        };
        Ok((frames.len() > 0).then(|| (0..format.channels).map(channel).collect()))
    }
}

fn read_up_to(file: &mut File, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    file.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The name and the length of the chunk at `offset`, leaving the file at its contents.
fn chunk_at(file: &mut File, offset: u64) -> io::Result<Option<([u8; 4], u64)>> {
    file.seek(SeekFrom::Start(offset))?;
    Ok(match read_up_to(file, 8)?.as_chunks().0 {
        &[name, len] => Some((name, u32::from_le_bytes(len).into())),
        _ => None,
    })
}

/// Leaves the file at its first sample, and returns the format and the bytes of audio.
fn seek_samples(file: &mut File) -> io::Result<(Format, u64)> {
    match read_up_to(file, 12)?.as_chunks().0 {
        [kind, _, form] if [b"RIFF", b"RF64"].contains(&kind) && form == b"WAVE" => {}
        [[b'R', b'I', b'F', b'X'], ..] => {
            let cause = format!("big-endian WAV is not supported; {CONVERT}");
            return Err(io::Error::other(cause));
        }
        _ => {
            return Err(io::Error::other(format!("not a WAV file; if it is audio, {CONVERT}")));
        }
    }
    let mut format = None;
    let mut offset = 12;
    for _ in 0..MOST_CHUNKS {
        let Some((name, len)) = chunk_at(file, offset)? else {
            break;
        };
        let start = offset + 8;
        match (&name, format) {
            (b"fmt ", _) => format = Some(Format::parse(&read_up_to(file, len.min(40) as usize)?)?),
            (b"data", Some(format)) => {
                let len = true_data_len(file, start, len)?;
                file.seek(SeekFrom::Start(start))?;
                return Ok((format, len));
            }
            _ => {}
        }
        offset = start + len.next_multiple_of(2);
    }
    let missing = if format.is_some() { "audio data" } else { "format" };
    Err(io::Error::other(format!("the WAV header is damaged: no {missing} is found")))
}

/// The declared length is believed only if another chunk follows. Otherwise the rest is audio.
fn true_data_len(file: &mut File, start: u64, declared: u64) -> io::Result<u64> {
    let file_len = file.metadata()?.len();
    let next = start + declared.next_multiple_of(2);
    let is_chunk = |(name, len): ([u8; 4], u64)| {
        name.iter().all(|byte| (b' '..=b'~').contains(byte)) && next + 8 + len <= file_len
    };
    let is_believed = chunk_at(file, next)?.is_some_and(is_chunk);
    Ok(if is_believed { declared } else { file_len.saturating_sub(start) })
}
