//! Reads WAV files. `hound` trusts a header's lengths, which an interrupted recording gets wrong.

use ipsemu_base::file::{CONVERT_SOUND, Opened};
use std::io::{self, Read, Seek, SeekFrom};

const MOST_CHUNKS: usize = 1000;
/// Some programs scale floats like 16-bit integers. Anything beyond that is damage.
const LOUDEST_FLOAT: f64 = 65_536.0;

const PCM: u16 = 1;
const FLOAT: u16 = 3;
/// Two kinds of ADPCM, A-law and mu-law.
const COMPRESSED: [u16; 4] = [0x02, 0x11, 0x06, 0x07];
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xFFFE;

#[derive(Clone, Copy)]
pub struct WavHeader {
    pub rate: u32,
    pub channels: usize,
    /// A pipe's sound lasts until it is closed.
    pub frames: Option<u64>,
    /// The bytes in a sample.
    width: usize,
    is_float: bool,
}

#[derive(Clone, Copy)]
enum WavContents {
    Samples(WavHeader),
    /// `symphonia` reads the whole file.
    Compressed,
    /// It reads the frames, but not the file around them.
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
        let is_float = encoding == FLOAT;
        match (encoding, width) {
            (PCM, 1..=4) | (FLOAT, 4 | 8) => {
                Ok(Self::Samples(WavHeader { rate, channels, frames: None, width, is_float }))
            }
            _ if COMPRESSED.contains(&encoding) => Ok(Self::Compressed),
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
    pub fn encoding(self) -> String {
        format!("{}-bit{}", 8 * self.width, if self.is_float { " float" } else { "" })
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

    /// Up to `most` further samples of each channel, all finite.
    pub fn read(&mut self, most: usize) -> io::Result<Vec<Vec<f32>>> {
        let format = self.header;
        let wanted = self.frames_left.min(most as u64) as usize;
        let bytes = read_up_to(&mut self.file, wanted * format.frame_len())?;
        let frames = bytes.chunks_exact(format.frame_len());
        self.frames_left -= frames.len() as u64;
        let channel = |index: usize| {
            let sample =
                |frame: &[u8]| format.sample(&frame[index * format.width..][..format.width]);
            frames.clone().map(sample).collect()
        };
        Ok((0..format.channels).map(channel).collect())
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
    /// Leaves the file at its first sample. If the sound is compressed, the result is `None`, and the
    /// file stands where its decoder must start.
    pub fn find(file: &mut Opened) -> io::Result<Option<Self>> {
        match read_up_to(file, 12)?.as_chunks().0 {
            [kind, _, form] if [b"RIFF", b"RF64"].contains(&kind) && form == b"WAVE" => {}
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
                (b"fmt ", _) => match WavContents::parse(&read_up_to(file, len.min(40) as usize)?)?
                {
                    WavContents::Compressed => return file.rewind().map(|()| None),
                    found => format = Some(found),
                },
                (b"data", Some(WavContents::Mp3Frames)) => return Ok(None),
                (b"data", Some(WavContents::Samples(format))) => {
                    let len =
                        file.length.map(|end| true_data_len(file, start, len, end)).transpose()?;
                    file.seek(SeekFrom::Start(start))?;
                    let frames = len.map(|len| len / format.frame_len().max(1) as u64);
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

/// The declared length is believed only if another chunk follows. Otherwise the rest is audio.
fn true_data_len(file: &mut Opened, start: u64, declared: u64, file_len: u64) -> io::Result<u64> {
    let next = start + declared.next_multiple_of(2);
    let is_chunk = |(name, len): ([u8; 4], u64)| {
        name.iter().all(|byte| (b' '..=b'~').contains(byte)) && next + 8 + len <= file_len
    };
    let is_believed = chunk_at(file, next)?.is_some_and(is_chunk);
    Ok(if is_believed { declared } else { file_len.saturating_sub(start) })
}
