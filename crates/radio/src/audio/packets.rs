//! The packets of compressed sound, from a container that `symphonia` reads or from a WAV file.

use super::wav::{Wav, WavHeader};
use ipsemu_base::file::Opened;
use std::io::{self, Read, Seek, SeekFrom};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::errors::{Error as CodecError, Result};
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::formats::{
    AdtsReader, AiffReader, FlacReader, IsoMp4Reader, MpaReader, OggReader,
};

/// A-law and mu-law have a byte a sample, and no blocks of their own.
const FRAMES_IN_A_PLAIN_PACKET: usize = 1024;

/// `has_index` says that the reader must be free to jump about. Otherwise it would believe a length
/// that takes in the recordings joined to this one.
struct MediaFile {
    file: Opened,
    has_index: bool,
}

impl Read for MediaFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Seek for MediaFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for MediaFile {
    fn is_seekable(&self) -> bool {
        self.byte_len().is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.file.length.filter(|_| self.has_index)
    }
}

#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
pub enum Packets {
    Container { reader: Box<dyn FormatReader>, track: u32 },
    Wav { wav: Wav, parameters: AudioCodecParameters },
}

/// What a container says of its sound.
pub struct SoundTrack {
    pub parameters: AudioCodecParameters,
    pub frames: Option<u64>,
    pub stamps_a_second: Option<u32>,
}

fn sound_track(reader: &dyn FormatReader) -> Result<(&Track, &AudioCodecParameters)> {
    let mut tracks = reader.tracks().iter();
    let found = tracks.find_map(|track| Some((track, track.codec_params.as_ref()?.audio()?)));
    found.ok_or(CodecError::Unsupported("no track of sound"))
}

impl Packets {
    /// `file` stands at the start of the container, which has this name in `Format::Sound`.
    pub fn of_container(file: Opened, container: &str) -> Result<Self> {
        let source = MediaFile { file, has_index: container == "M4A" };
        let stream = MediaSourceStream::new(Box::new(source), Default::default());
        let options = Default::default();
        let reader: Box<dyn FormatReader> = match container {
            "AAC" => Box::new(AdtsReader::try_new(stream, options)?),
            "AIFF" => Box::new(AiffReader::try_new(stream, options)?),
            "FLAC" => Box::new(FlacReader::try_new(stream, options)?),
            "M4A" => Box::new(IsoMp4Reader::try_new(stream, options)?),
            "Ogg" => Box::new(OggReader::try_new(stream, options)?),
            _ => Box::new(MpaReader::try_new(stream, options)?),
        };
        Ok(Self::Container { track: sound_track(&*reader)?.0.id, reader })
    }

    pub fn of_wav(wav: Wav, header: WavHeader, codec: AudioCodecId) -> Self {
        let blocks = if header.block_frames == 1 { FRAMES_IN_A_PLAIN_PACKET } else { 1 };
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(codec)
            .with_sample_rate(header.rate)
            .with_channels(Channels::Discrete(header.channels as u16))
            .with_frames_per_block(header.block_frames as u64)
            .with_max_frames_per_packet((blocks * header.block_frames) as u64);
        Self::Wav { wav, parameters }
    }

    /// After `ResetRequired` this is the new one.
    pub fn track(&mut self) -> Result<SoundTrack> {
        match self {
            Self::Container { reader, track } => {
                let (found, parameters) = sound_track(&**reader)?;
                *track = found.id;
                let stamps_a_second = found.time_base.map(|base| base.denom.get());
                Ok(SoundTrack {
                    parameters: parameters.clone(),
                    frames: found.num_frames,
                    stamps_a_second,
                })
            }
            Self::Wav { parameters, .. } => Ok(SoundTrack {
                parameters: parameters.clone(),
                frames: None,
                stamps_a_second: None,
            }),
        }
    }

    /// `None` at the end.
    pub fn next(&mut self) -> Result<Option<Packet>> {
        match self {
            Self::Container { reader, track } => loop {
                match reader.next_packet() {
                    Ok(Some(packet)) if packet.track_id != *track => {}
                    Err(CodecError::IoError(end)) if end.kind() == io::ErrorKind::UnexpectedEof => {
                        return Ok(None);
                    }
                    outcome => return outcome,
                }
            },
            Self::Wav { wav, parameters } => {
                let (bytes, frames) =
                    wav.read_blocks(parameters.max_frames_per_packet.unwrap_or(1) as usize)?;
                Ok((frames > 0).then(|| {
                    Packet::new(0, Timestamp::new(0), Duration::new(frames as u64), bytes)
                }))
            }
        }
    }
}
