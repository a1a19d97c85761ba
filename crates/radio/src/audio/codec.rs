//! Compressed sound, and containers other than WAV, through `symphonia`.

use ipsemu_base::file::{CONVERT_SOUND, Opened};
use ipsemu_base::panics;
use std::io::{self, Read, Seek, SeekFrom};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::codecs::{CODEC_TYPE_NULL, Decoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSource, MediaSourceStream};

/// After so many packets in a row that give no sound, the rest is taken to be damaged.
const MOST_BAD_PACKETS: usize = 1000;

struct MediaFile(Opened);

impl Read for MediaFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for MediaFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl MediaSource for MediaFile {
    fn is_seekable(&self) -> bool {
        self.0.length.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.0.length
    }
}

pub struct Compressed {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn Decoder>,
    track: u32,
    pub rate: u32,
    pub frames: Option<u64>,
    pub codec: &'static str,
    /// What has been decoded and not yet read, for each channel.
    ready: Vec<Vec<f32>>,
}

/// The crate has panics of its own for some damaged files.
fn guarded<T>(work: impl FnOnce() -> Result<T, CodecError>) -> io::Result<T> {
    let outcome =
        panics::contain(work).unwrap_or(Err(CodecError::DecodeError("its decoder failed")));
    outcome.map_err(|cause| {
        io::Error::other(match cause {
            CodecError::Unsupported(what) => {
                format!("this kind of sound is not read ({what}); {CONVERT_SOUND}")
            }
            _ => format!("the sound is damaged ({cause}); if it plays, {CONVERT_SOUND}"),
        })
    })
}

impl Compressed {
    pub fn open(file: Opened) -> io::Result<Self> {
        guarded(|| {
            let stream = MediaSourceStream::new(Box::new(MediaFile(file)), Default::default());
            let (hint, options, tags) = Default::default();
            let reader =
                symphonia::default::get_probe().format(&hint, stream, &options, &tags)?.format;
            let track =
                reader.tracks().iter().find(|track| track.codec_params.codec != CODEC_TYPE_NULL);
            let track = track.ok_or(CodecError::Unsupported("no track of sound"))?.clone();
            let (codecs, parameters) = (symphonia::default::get_codecs(), &track.codec_params);
            let mut sound = Self {
                decoder: codecs.make(parameters, &Default::default())?,
                codec: codecs.get_codec(parameters.codec).map_or("", |codec| codec.short_name),
                reader,
                track: track.id,
                rate: 0,
                frames: parameters.n_frames,
                ready: Vec::new(),
            };
            // Only a decoded packet is sure to tell the rate and the channels.
            sound.decode_packet()?.then_some(sound).ok_or(CodecError::DecodeError("no sound in it"))
        })
    }

    pub fn channels(&self) -> usize {
        self.ready.len()
    }

    /// Returns false at the end. A damaged packet is left out.
    fn decode_packet(&mut self) -> Result<bool, CodecError> {
        for _ in 0..MOST_BAD_PACKETS {
            let packet = match self.reader.next_packet() {
                Ok(packet) if packet.track_id() == self.track => packet,
                Ok(_) | Err(CodecError::DecodeError(_)) => continue,
                Err(CodecError::IoError(end)) if end.kind() == io::ErrorKind::UnexpectedEof => {
                    return Ok(false);
                }
                Err(cause) => return Err(cause),
            };
            let Some(decoded) =
                self.decoder.decode(&packet).ok().filter(|found| found.frames() > 0)
            else {
                continue;
            };
            let (spec, frames) = (*decoded.spec(), decoded.frames());
            if self.ready.is_empty() {
                (self.rate, self.ready) = (spec.rate, vec![Vec::new(); spec.channels.count()]);
            } else if (spec.rate, spec.channels.count()) != (self.rate, self.ready.len()) {
                return Err(CodecError::Unsupported("its rate or its channels change"));
            }
            let mut samples = SampleBuffer::<f32>::new(frames as u64, spec);
            samples.copy_planar_ref(decoded);
            let finite = |&sample: &f32| if sample.abs() <= 16.0 { sample } else { 0.0 };
            for (ready, new) in self.ready.iter_mut().zip(samples.samples().chunks(frames)) {
                ready.extend(new.iter().map(finite));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Up to `most` further samples of each channel.
    pub fn read(&mut self, most: usize) -> io::Result<Vec<Vec<f32>>> {
        while self.ready[0].len() < most && guarded(|| self.decode_packet())? {}
        Ok(self
            .ready
            .iter_mut()
            .map(|ready| ready.drain(..most.min(ready.len())).collect())
            .collect())
    }
}
