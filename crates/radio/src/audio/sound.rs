//! A recording in any format, or several that have been joined, read from start to end within limits.

use super::codec::{Compressed, guarded};
use super::losses::Losses;
use super::packets::Packets;
use super::parts::Parts;
use super::raw::RawFormat;
use super::wav::{Wav, WavHeader};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::remedy::Remedy;
use std::io::{self, Seek, SeekFrom};

const SLOWEST: u32 = 4_000;
pub(super) const FASTEST_AUDIO: u32 = 384_000;
const FASTEST_IQ: u32 = 10_000_000;
const MOST_CHANNELS: usize = 8;
const MOST_HOURS: f64 = 24.0;
const PLAIN_FRAMES_AT_ONCE: usize = 4096;
/// An MP3 file has a frame and a tag that hold no sound.
const BYTES_BESIDE_FRAMES: u64 = 2048;
const NO_SOUND: &str = "not a WAV file, nor any other sound that is known";

/// Some samples of each channel, all finite.
pub struct Piece {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Piece {
    pub fn seconds(&self) -> f64 {
        self.len() as f64 / f64::from(self.rate)
    }

    pub(super) fn len(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

enum Samples {
    Plain(Wav),
    Compressed(Box<Compressed>),
}

/// One of the recordings in the file.
struct Reader {
    samples: Samples,
    encoding: String,
    declared_frames: Option<u64>,
    /// MP3's reader passes over junk without a word. This is the junk that is known already.
    junk_before_frames: Option<u64>,
}

pub struct Sound {
    pub name: String,
    /// Raw samples have none.
    parts: Option<Parts>,
    reader: Option<Reader>,
    /// It has been read ahead, to learn the rate.
    first_piece: Option<Piece>,
    description: String,
    /// It comes from a pipe, and may go on for ever.
    pub is_live: bool,
    seconds_read: f64,
    losses: Losses,
}

fn check_length(seconds: f64) -> io::Result<()> {
    match seconds / 3600.0 {
        hours if hours <= MOST_HOURS => Ok(()),
        hours => Err(io::Error::other(format!(
            "it lasts {hours:.1} hours; split it into parts of up to {MOST_HOURS}"
        ))),
    }
}

fn check_shape(rate: u32, channels: usize) -> io::Result<()> {
    let fastest = if channels == 2 { FASTEST_IQ } else { FASTEST_AUDIO };
    Err(io::Error::other(if !(1..=MOST_CHANNELS).contains(&channels) {
        format!("it has {channels} channels; 1 to {MOST_CHANNELS} can be read")
    } else if !(SLOWEST..=fastest).contains(&rate) {
        format!(
            "its sample rate is {rate} Hz; {SLOWEST} to {FASTEST_AUDIO} Hz can be read, or as I/Q up to {FASTEST_IQ}"
        )
    } else {
        return Ok(());
    }))
}

impl Reader {
    fn open(mut file: Opened, format: Format, losses: &mut Losses) -> io::Result<Self> {
        let container = match format {
            Format::Sound(container) => container,
            Format::ForeignSound(_) => {
                return Err(io::Error::other(format!("it is {}", format.meaning().0)));
            }
            _ => return Err(io::Error::other(NO_SOUND)),
        };
        let header = (container == "WAV").then(|| WavHeader::find(&mut file)).transpose()?;
        if let Some(header) = header.flatten() {
            check_shape(header.rate, header.channels)?;
            let wav = Wav::new(file, header);
            let reader = match header.codec {
                Some(codec) => Self::of_packets(Packets::of_wav(wav, header, codec))?,
                None => Self::of(Samples::Plain(wav), header.encoding()),
            };
            return Ok(Self { declared_frames: header.frames, ..reader });
        }
        let junk = ["MP3", "AAC"]
            .contains(&container)
            .then(|| file::first_frame(file.head()).unwrap_or(0) as u64);
        if let Some(junk) = junk {
            losses.skipped_bytes += file.seek(SeekFrom::Start(junk))?;
        }
        let reader = Self::of_packets(guarded(|| Packets::of_container(file, container))?)?;
        Ok(Self { junk_before_frames: junk.filter(|_| container == "MP3"), ..reader })
    }

    fn of(samples: Samples, encoding: String) -> Self {
        Self { samples, encoding, declared_frames: None, junk_before_frames: None }
    }

    fn of_packets(packets: Packets) -> io::Result<Self> {
        let compressed = Compressed::open(packets)?;
        let (declared_frames, encoding) =
            (compressed.declared_frames(), compressed.codec().to_owned());
        Ok(Self {
            declared_frames,
            ..Self::of(Samples::Compressed(Box::new(compressed)), encoding)
        })
    }

    /// Plain sound ends with an empty piece, and compressed sound with `None`.
    fn read(&mut self, at: f64, losses: &mut Losses) -> io::Result<Option<Piece>> {
        let piece = match &mut self.samples {
            Samples::Plain(wav) => Some(wav.read(PLAIN_FRAMES_AT_ONCE)?),
            Samples::Compressed(compressed) => compressed.read(at, losses)?,
        };
        piece.iter().try_for_each(|piece| check_shape(piece.rate, piece.channels.len()))?;
        Ok(piece)
    }

    fn junk_among(&self, length: u64) -> u64 {
        let (Samples::Compressed(frames), Some(known)) = (&self.samples, self.junk_before_frames)
        else {
            return 0;
        };
        let rest = length.saturating_sub(known + frames.bytes_in_packets);
        if rest > BYTES_BESIDE_FRAMES { rest } else { 0 }
    }
}

impl Sound {
    pub fn open(file: Opened) -> Result<Self> {
        let (name, format, is_live) = (file.name.clone(), file.format, file.length.is_none());
        let refuse = |cause: &dyn std::fmt::Display| Error::malformed(&name, cause);
        match format {
            Format::Sound(_) => {}
            Format::Unmarked => return Err(refuse(&NO_SOUND).with_remedy(Remedy::NameRawFormat)),
            other => return Err(other.misplaced(&name)),
        }
        let (mut parts, mut losses) = (Parts::of(file), Losses::default());
        let first = parts.next()?.ok_or_else(|| refuse(&"it holds no sound"))?;
        // Behind a tag there may be anything.
        let format =
            Some(first.format).filter(|&inner| inner != Format::Unmarked).unwrap_or(format);
        let read_ahead = || {
            let mut reader = Reader::open(first, format, &mut losses)?;
            let piece =
                reader.read(0.0, &mut losses)?.ok_or(io::Error::other("it holds no sound"))?;
            let seconds = reader
                .declared_frames
                .filter(|_| !is_live)
                .map(|frames| frames as f64 / f64::from(piece.rate));
            // What a compressed file declares is often no more than a stand-in for "unknown".
            let is_plain = matches!(reader.samples, Samples::Plain(_));
            seconds.filter(|_| is_plain).map_or(Ok(()), check_length)?;
            let description = describe(
                &piece,
                &reader.encoding,
                seconds.filter(|&seconds| check_length(seconds).is_ok()),
            );
            io::Result::Ok((reader, piece, description))
        };
        let (reader, piece, description) = read_ahead().map_err(|cause| refuse(&cause))?;
        let (reader, first_piece) = (Some(reader), Some(piece));
        Ok(Self {
            name,
            parts: Some(parts),
            reader,
            first_piece,
            description,
            is_live,
            seconds_read: 0.0,
            losses,
        })
    }

    /// The whole of `file` is samples, whatever it looks like.
    pub fn of_raw(file: Opened, format: RawFormat) -> Result<Self> {
        let (name, header) = (file.name.clone(), WavHeader::of_raw(format, file.length));
        if let Format::Sound(container @ ("WAV" | "FLAC" | "Ogg" | "AIFF")) = file.format {
            return Err(Error::usage(
                name,
                format!("this is no raw sound: it has a header ({container})"),
            ));
        }
        let seconds = header.frames.unwrap_or(0) as f64 / f64::from(header.rate);
        check_shape(header.rate, header.channels)
            .and_then(|()| check_length(seconds))
            .map_err(|cause| Error::malformed(&name, cause))?;
        Ok(Self {
            name,
            parts: None,
            is_live: file.length.is_none(),
            reader: Some(Reader::of(Samples::Plain(Wav::new(file, header)), header.encoding())),
            first_piece: None,
            description: format!("{} Hz, {}", header.rate, header.encoding()),
            seconds_read: 0.0,
            losses: Losses::default(),
        })
    }

    /// The rate, encoding, channels and length of its first part, in one line.
    pub fn describe(&self) -> String {
        self.description.clone()
    }

    pub(super) fn share_read(&self) -> f64 {
        match (&self.parts, &self.reader) {
            (Some(parts), _) => parts.share_read(),
            (None, Some(Reader { samples: Samples::Plain(wav), .. })) => wav.share_read(),
            _ => 1.0,
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.losses.warnings()
    }

    /// `None` at the end. A part that cannot be read is noted among the warnings, and passed over.
    pub fn read(&mut self) -> Result<Option<Piece>> {
        loop {
            let at = self.seconds_read;
            let outcome = match (self.first_piece.take(), &mut self.reader) {
                (Some(piece), _) => Ok(Some(piece)),
                (None, Some(reader)) => reader.read(at, &mut self.losses),
                (None, None) => Ok(None),
            };
            match outcome {
                Ok(Some(piece)) if piece.len() > 0 => {
                    self.seconds_read += piece.seconds();
                    let checked =
                        if self.is_live { Ok(()) } else { check_length(self.seconds_read) };
                    return checked
                        .map(|()| Some(piece))
                        .map_err(|cause| Error::too_large(&self.name, cause));
                }
                Ok(_) => {}
                Err(cause) => self.losses.note_unreadable(at, cause),
            }
            if !self.begin_next_part()? {
                return Ok(None);
            }
        }
    }

    fn begin_next_part(&mut self) -> Result<bool> {
        let Some(parts) = &mut self.parts else { return Ok(false) };
        let length = parts.finish_part().map_err(|cause| Error::io(&self.name, cause))?;
        self.losses.skipped_bytes +=
            self.reader.take().map_or(0, |reader| reader.junk_among(length));
        let Some(part) = parts.next()? else { return Ok(false) };
        let format = part.format;
        match Reader::open(part, format, &mut self.losses) {
            Ok(reader) => self.reader = Some(reader),
            Err(cause) => self.losses.note_unreadable(self.seconds_read, cause),
        }
        Ok(true)
    }
}

fn describe(piece: &Piece, encoding: &str, seconds: Option<f64>) -> String {
    let channels = match piece.channels.len() {
        1 => "mono".into(),
        2 => "stereo".into(),
        count => format!("{count} channels"),
    };
    let length = seconds.map(|seconds| format!(", {seconds:.1} s")).unwrap_or_default();
    format!("{} Hz, {encoding}, {channels}{length}", piece.rate)
}
