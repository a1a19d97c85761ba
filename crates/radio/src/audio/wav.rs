//! Reads WAV files. `hound` trusts a header's lengths, which an interrupted recording gets wrong.

use super::raw::{RawFormat, SampleKind};
use super::sound::Piece;
use ipsemu_base::file::{CONVERT_SOUND, Opened};
use std::io::{self, Read, Seek, SeekFrom};
use symphonia::core::codecs::audio::{AudioCodecId, well_known as codecs};

const MOST_CHUNKS: usize = 1000;
/// Some programs scale floats like 16-bit integers. Anything beyond that is damage.
const LOUDEST_FLOAT: f64 = 65_536.0;

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const MS_ADPCM: u16 = 2;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xFFFE;

#[derive(Clone, Copy)]
pub struct WavHeader {
    pub rate: u32,
    pub channels: usize,
    /// A pipe's sound lasts until it is closed.
    pub frames: Option<u64>,
    /// `None` for plain samples.
    pub codec: Option<AudioCodecId>,
    /// The frames in the smallest piece that can be decoded, and its bytes.
    pub block_frames: usize,
    block_len: usize,
    /// The bytes in a plain sample.
    width: usize,
    kind: SampleKind,
}

#[derive(Clone, Copy)]
enum WavContents {
    Samples(WavHeader),
    /// `symphonia` reads the frames, but not the file around them.
    Mp3Frames,
}

impl WavContents {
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
        let kind = match (encoding, width) {
            (FLOAT, _) => SampleKind::Float,
            (_, 1) => SampleKind::Unsigned,
            _ => SampleKind::Signed,
        };
        let samples = |codec, block_frames, block_len| {
            Ok(Self::Samples(WavHeader {
                rate,
                channels,
                frames: None,
                codec,
                block_frames,
                block_len,
                width,
                kind,
            }))
        };
        // An ADPCM block starts with some whole samples for each channel, and has two in each further byte.
        let adpcm = |codec, start_len: usize, whole_samples| match frame_len
            .checked_div(channels)
            .and_then(|len| len.checked_sub(start_len))
        {
            Some(rest) => samples(Some(codec), whole_samples + 2 * rest, frame_len),
            None => Err(io::Error::other("the WAV header is damaged: its blocks are too short")),
        };
        match (encoding, width) {
            (PCM, 1..=4) | (FLOAT, 4 | 8) => samples(None, 1, channels * width),
            (A_LAW, _) => samples(Some(codecs::CODEC_ID_PCM_ALAW), 1, channels),
            (MU_LAW, _) => samples(Some(codecs::CODEC_ID_PCM_MULAW), 1, channels),
            (MS_ADPCM, _) => adpcm(codecs::CODEC_ID_ADPCM_MS, 7, 2),
            (IMA_ADPCM, _) => adpcm(codecs::CODEC_ID_ADPCM_IMA_WAV, 4, 1),
            (MP3, _) => Ok(Self::Mp3Frames),
            _ => {
                let name = encoding_name(encoding, bits);
                let cause = format!("the encoding, {name}, is not supported; {CONVERT_SOUND}");
                Err(io::Error::other(cause))
            }
        }
    }
}

impl WavHeader {
    /// The header that a file of `length` bytes lacks.
    pub fn of_raw(
        RawFormat { kind, width, channels, rate }: RawFormat,
        length: Option<u64>,
    ) -> Self {
        let block_len = channels * width;
        let frames = length.map(|length| length / block_len as u64);
        Self { rate, channels, frames, codec: None, block_frames: 1, block_len, width, kind }
    }

    pub fn encoding(self) -> String {
        format!(
            "{}-bit{}",
            8 * self.width,
            if self.kind == SampleKind::Float { " float" } else { "" }
        )
    }

    fn sample(self, bytes: &[u8]) -> f32 {
        let integer = |bytes| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        // The comparison fails for NaN too.
        let float = |value: f64| {
            if value.abs() <= LOUDEST_FLOAT { value as f32 } else { 0.0 }
        };
        match *bytes {
            [a] if self.kind == SampleKind::Signed => integer([0, 0, 0, a]),
            [a] => integer([0, 0, 0, a ^ 0x80]),
            [a, b] => integer([0, 0, a, b]),
            [a, b, c] => integer([0, a, b, c]),
            [a, b, c, d] if self.kind == SampleKind::Float => {
                float(f32::from_le_bytes([a, b, c, d]).into())
            }
            [a, b, c, d] => integer([a, b, c, d]),
            _ => float(bytes.try_into().map_or(0.0, f64::from_le_bytes)),
        }
    }
}

fn encoding_name(encoding: u16, bits: usize) -> String {
    match encoding {
        PCM => format!("{bits}-bit PCM"),
        FLOAT => format!("{bits}-bit float"),
        0x31 => "GSM".into(),
        0x50 => "MP2".into(),
        other => format!("format #{other:04X}"),
    }
}

/// A WAV file that is being read from start to end.
pub struct Wav {
    file: Opened,
    header: WavHeader,
    frames_left: u64,
}

impl Wav {
    /// `file` stands where [`WavHeader::find`] has left it.
    pub fn new(file: Opened, header: WavHeader) -> Self {
        Self { file, header, frames_left: header.frames.unwrap_or(u64::MAX) }
    }

    /// The bytes of up to `most` further frames, in whole blocks, and how many frames that is.
    pub fn read_blocks(&mut self, most: usize) -> io::Result<(Vec<u8>, usize)> {
        let WavHeader { block_frames, block_len, .. } = self.header;
        let blocks = self.frames_left.min(most as u64) as usize / block_frames;
        let mut bytes = read_up_to(&mut self.file, blocks * block_len)?;
        let blocks = bytes.len() / block_len;
        bytes.truncate(blocks * block_len);
        self.frames_left -= (blocks * block_frames) as u64;
        Ok((bytes, blocks * block_frames))
    }

    /// How far the samples have been read, if their number is known.
    pub fn share_read(&self) -> f64 {
        self.header.frames.map_or(0.0, |all| 1.0 - self.frames_left as f64 / all.max(1) as f64)
    }

    /// Up to `most` further plain samples of each channel, all finite.
    pub fn read(&mut self, most: usize) -> io::Result<Piece> {
        let (format, (bytes, _)) = (self.header, self.read_blocks(most)?);
        let frames = bytes.chunks_exact(format.block_len);
        let channel = |index: usize| {
            let sample =
                |frame: &[u8]| format.sample(&frame[index * format.width..][..format.width]);
            frames.clone().map(sample).collect()
        };
        Ok(Piece { rate: format.rate, channels: (0..format.channels).map(channel).collect() })
    }
}

fn read_up_to(file: &mut Opened, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    file.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The name and the length of the chunk at `offset`, leaving the file at its contents.
fn chunk_at(file: &mut Opened, offset: u64) -> io::Result<Option<([u8; 4], u64)>> {
    file.seek(SeekFrom::Start(offset))?;
    Ok(match read_up_to(file, 8)?.as_chunks().0 {
        &[name, len] => Some((name, u32::from_le_bytes(len).into())),
        _ => None,
    })
}

impl WavHeader {
    /// Leaves the file at its first sample. For MP3 frames the result is `None`.
    pub fn find(file: &mut Opened) -> io::Result<Option<Self>> {
        match read_up_to(file, 12)?.as_chunks().0 {
            [kind, _, form] if [b"RIFF", b"RF64", b"BW64"].contains(&kind) && form == b"WAVE" => {}
            [[b'R', b'I', b'F', b'X'], ..] => {
                let cause = format!("big-endian WAV is not supported; {CONVERT_SOUND}");
                return Err(io::Error::other(cause));
            }
            _ => {
                return Err(io::Error::other(format!(
                    "not a WAV file; if it is audio, {CONVERT_SOUND}"
                )));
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
                (b"fmt ", _) => {
                    format = Some(WavContents::parse(&read_up_to(file, len.min(40) as usize)?)?)
                }
                (b"data", Some(WavContents::Mp3Frames)) => return Ok(None),
                (b"data", Some(WavContents::Samples(format))) => {
                    let len =
                        file.length.map(|end| true_data_len(file, start, len, end)).transpose()?;
                    file.seek(SeekFrom::Start(start))?;
                    let frames = len.map(|len| {
                        (len / format.block_len.max(1) as u64)
                            .saturating_mul(format.block_frames as u64)
                    });
                    return Ok(Some(Self { frames, ..format }));
                }
                _ => {}
            }
            offset = start + len.next_multiple_of(2);
        }
        let missing = if format.is_some() { "audio data" } else { "format" };
        Err(io::Error::other(format!("the WAV header is damaged: no {missing} is found")))
    }
}

/// The declared length is believed only if the recording ends there, or nothing but chunks follow.
/// Otherwise the rest is audio.
fn true_data_len(file: &mut Opened, start: u64, declared: u64, file_len: u64) -> io::Result<u64> {
    let (rest, mut next) = (file_len.saturating_sub(start), start + declared.next_multiple_of(2));
    for _ in 0..MOST_CHUNKS {
        match chunk_at(file, next)? {
            None if next <= file_len + 1 && (declared > 0 || next > start) => return Ok(declared),
            Some((name, len)) if name.iter().all(|byte| (b' '..=b'~').contains(byte)) => {
                next += 8 + len.next_multiple_of(2)
            }
            _ => break,
        }
    }
    Ok(rest)
}
