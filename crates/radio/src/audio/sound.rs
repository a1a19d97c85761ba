//! A recording in any format, read from start to end within limits.

use super::codec::Compressed;
use super::wav::{Wav, WavHeader};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{Format, Opened};
use std::io;
use std::ops::RangeInclusive;

const RATES: RangeInclusive<u32> = 4_000..=384_000;
const MOST_CHANNELS: usize = 8;
const MOST_HOURS: f64 = 24.0;

enum SampleSource {
    Wav(Wav),
    Compressed(Compressed),
}

pub struct Sound {
    pub name: String,
    reader: SampleSource,
    pub rate: u32,
    pub channels: usize,
    /// As the file declares it; a pipe does not.
    pub seconds: Option<f64>,
    encoding: String,
    /// It comes from a pipe, and may go on for ever.
    pub is_live: bool,
    frames_read: u64,
}

fn check_length(seconds: f64) -> io::Result<()> {
    match seconds / 3600.0 {
        hours if hours <= MOST_HOURS => Ok(()),
        hours => Err(io::Error::other(format!(
            "it lasts {hours:.1} hours; split it into parts of up to {MOST_HOURS}"
        ))),
    }
}

impl Sound {
    pub fn open(file: Opened) -> Result<Self> {
        let name = file.name.clone();
        if !file.is_sound() && file.format != Format::Unmarked {
            return Err(file.format.misplaced(&name));
        }
        Self::read_header(file).map_err(|cause| Error::malformed(name, cause))
    }

    fn read_header(mut file: Opened) -> io::Result<Self> {
        let (name, is_live) = (file.name.clone(), file.length.is_none());
        let header = match file.format {
            Format::Sound("WAV") => WavHeader::find(&mut file)?,
            Format::Sound(_) => None,
            _ => return Err(io::Error::other("not a WAV file, nor any other sound that is known")),
        };
        let (rate, channels, frames, encoding, reader) = match header {
            Some(header) => (
                header.rate,
                header.channels,
                header.frames,
                header.encoding(),
                SampleSource::Wav(Wav::new(file, header)),
            ),
            None => {
                let found = Compressed::open(file)?;
                (
                    found.rate,
                    found.channels(),
                    found.frames,
                    found.codec.to_owned(),
                    SampleSource::Compressed(found),
                )
            }
        };
        if !(1..=MOST_CHANNELS).contains(&channels) {
            return Err(io::Error::other(format!(
                "it has {channels} channels; 1 to {MOST_CHANNELS} can be read"
            )));
        }
        if !RATES.contains(&rate) {
            let (lowest, highest) = RATES.into_inner();
            return Err(io::Error::other(format!(
                "its sample rate is {rate} Hz; {lowest} to {highest} Hz can be read"
            )));
        }
        let seconds = frames.filter(|_| !is_live).map(|frames| frames as f64 / f64::from(rate));
        seconds.map_or(Ok(()), check_length)?;
        Ok(Self { name, reader, rate, channels, seconds, encoding, is_live, frames_read: 0 })
    }

    /// The rate, encoding, channels and length, in one line.
    pub fn describe(&self) -> String {
        let channels = match self.channels {
            1 => "mono".into(),
            2 => "stereo".into(),
            count => format!("{count} channels"),
        };
        let length = self.seconds.map(|seconds| format!(", {seconds:.1} s")).unwrap_or_default();
        format!("{} Hz, {}, {channels}{length}", self.rate, self.encoding)
    }

    pub fn seconds_read(&self) -> f64 {
        self.frames_read as f64 / f64::from(self.rate)
    }

    /// Up to `most` further samples of each channel, all finite, or `None` at the end.
    pub fn read(&mut self, most: usize) -> io::Result<Option<Vec<Vec<f32>>>> {
        let pieces = match &mut self.reader {
            SampleSource::Wav(wav) => wav.read(most)?,
            SampleSource::Compressed(compressed) => compressed.read(most)?,
        };
        self.frames_read += pieces[0].len() as u64;
        if !self.is_live {
            check_length(self.seconds_read())?;
        }
        Ok((!pieces[0].is_empty()).then_some(pieces))
    }
}
