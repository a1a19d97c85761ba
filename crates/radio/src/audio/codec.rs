//! Decodes compressed sound through `symphonia`. Silence stands in for whatever is damaged, so that
//! the bytes after it keep their places in their block.

use super::losses::Losses;
use super::packets::{Packets, SoundTrack};
use super::sound::Piece;
use ipsemu_base::file::CONVERT_SOUND;
use ipsemu_base::panics;
use std::collections::VecDeque;
use std::io;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioDecoder as Decoder, AudioDecoderOptions};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::packet::Packet;

/// After so many packets in a row that give no sound, the rest is taken to be damaged.
const MOST_BAD_PACKETS: usize = 1000;
/// So many packets in a row must have another rate before that is believed.
const PACKETS_OF_A_CHANGE: usize = 3;
/// No block outlasts this, so more silence would keep no byte in its place.
const LONGEST_SILENCE_SECONDS: u64 = 12;

/// The crate has panics of its own for some damaged files.
fn contained<T>(work: impl FnOnce() -> Result<T, CodecError>) -> Result<T, CodecError> {
    panics::contain(work).unwrap_or(Err(CodecError::DecodeError("its decoder failed")))
}

pub fn guarded<T>(work: impl FnOnce() -> Result<T, CodecError>) -> io::Result<T> {
    contained(work).map_err(|cause| {
        io::Error::other(match cause {
            CodecError::Unsupported(what) => {
                format!("this kind of sound is not read ({what}); {CONVERT_SOUND}")
            }
            _ => format!("the sound is damaged ({cause}); if it plays, {CONVERT_SOUND}"),
        })
    })
}

fn new_decoder(track: &SoundTrack) -> Result<Box<dyn Decoder>, CodecError> {
    // Nothing is trimmed, so that the time stamps show what is missing.
    let options = AudioDecoderOptions::default().gapless(false);
    symphonia::default::get_codecs().make_audio_decoder(&track.parameters, &options)
}

fn decode(decoder: &mut dyn Decoder, packet: &Packet) -> Result<Piece, CodecError> {
    contained(|| {
        let decoded = decoder.decode(packet)?;
        let mut channels = Vec::<Vec<f32>>::new();
        decoded.copy_to_vecs_planar(&mut channels);
        for sample in channels.iter_mut().flatten() {
            *sample = if sample.abs() <= 16.0 { *sample } else { 0.0 };
        }
        Ok(Piece { rate: decoded.spec().rate(), channels })
    })
}

pub struct Compressed {
    packets: Packets,
    track: SoundTrack,
    decoder: Box<dyn Decoder>,
    /// An MP3 decoder keeps to the rate of its first packet. This one tries the packets that it refuses.
    successor: Option<(Box<dyn Decoder>, Vec<Piece>)>,
    ready: VecDeque<Piece>,
    /// The rate, the channels and the frames of the latest good packet.
    shape: (u32, usize, usize),
    /// What has been lost since then.
    bad_packets: usize,
    missing_frames: u64,
    /// The time stamp that the next packet should have.
    next_stamp: Option<i64>,
    frames_given: u64,
    /// Silence is never more than a minute ahead of the sound, so a small file cannot take long.
    frames_of_silence: u64,
    pub bytes_in_packets: u64,
}

impl Compressed {
    pub fn open(mut packets: Packets) -> io::Result<Self> {
        let track = guarded(|| packets.track())?;
        Ok(Self {
            decoder: guarded(|| new_decoder(&track))?,
            packets,
            track,
            successor: None,
            ready: VecDeque::new(),
            shape: (0, 0, 0),
            bad_packets: 0,
            missing_frames: 0,
            next_stamp: None,
            frames_given: 0,
            frames_of_silence: 0,
            bytes_in_packets: 0,
        })
    }

    pub fn codec(&self) -> &'static str {
        symphonia::default::get_codecs()
            .get_audio_decoder(self.track.parameters.codec)
            .map_or("", |codec| codec.codec.info.short_name)
    }

    pub fn declared_frames(&self) -> Option<u64> {
        self.track.frames
    }

    /// The sound of the next packet, which starts `at` so many seconds, or `None` at the end.
    pub fn read(&mut self, at: f64, losses: &mut Losses) -> io::Result<Option<Piece>> {
        while self.ready.is_empty() {
            if self.bad_packets >= MOST_BAD_PACKETS {
                return guarded(|| {
                    Err(CodecError::DecodeError("packet after packet gives no sound"))
                });
            }
            match contained(|| self.packets.next()) {
                Ok(Some(packet)) => self.take(&packet, at, losses),
                Ok(None) => return self.check_the_end().map(|()| None),
                Err(CodecError::DecodeError(_)) => self.bad_packets += 1,
                Err(CodecError::ResetRequired) => {
                    self.track = guarded(|| self.packets.track())?;
                    self.decoder = guarded(|| new_decoder(&self.track))?;
                    (self.next_stamp, self.frames_given) = (None, 0);
                }
                Err(cause) => return guarded(|| Err(cause)),
            }
        }
        Ok(self.ready.pop_front())
    }

    fn take(&mut self, packet: &Packet, at: f64, losses: &mut Losses) {
        self.bytes_in_packets += packet.data.len() as u64;
        // FLAC's and Ogg's readers drop what fails its checksum, and only the time stamps show it.
        let stamps_are_frames = self.track.stamps_a_second == Some(self.shape.0);
        if let Some(expected) = self.next_stamp.filter(|_| stamps_are_frames) {
            self.missing_frames = self
                .missing_frames
                .saturating_add(packet.pts.get().saturating_sub(expected).max(0) as u64);
        }
        self.next_stamp = Some(packet.pts.get().saturating_add_unsigned(packet.block_dur().get()));
        let pieces = match decode(&mut *self.decoder, packet) {
            Ok(piece) => (self.successor = None, vec![piece]).1,
            Err(_) => self.offer_to_successor(packet),
        };
        for piece in pieces.into_iter().filter(|piece| piece.len() > 0) {
            self.shape = (piece.rate, piece.channels.len(), piece.len());
            self.fill_the_gap(at, losses);
            self.frames_given += piece.len() as u64;
            self.ready.push_back(piece);
        }
    }

    /// Returns the sound of the packets that have proved a change of rate.
    fn offer_to_successor(&mut self, packet: &Packet) -> Vec<Piece> {
        self.bad_packets += 1;
        let fresh = || Some((contained(|| new_decoder(&self.track)).ok()?, Vec::new()));
        let may_change = self.track.parameters.codec == CODEC_ID_MP3;
        let Some((mut decoder, mut pieces)) =
            self.successor.take().or_else(|| may_change.then(fresh)?)
        else {
            return Vec::new();
        };
        let Ok(piece) = decode(&mut *decoder, packet) else { return Vec::new() };
        pieces.push(piece);
        if pieces.len() < PACKETS_OF_A_CHANGE {
            self.successor = Some((decoder, pieces));
            return Vec::new();
        }
        (self.decoder, self.bad_packets) = (decoder, self.bad_packets.saturating_sub(pieces.len()));
        pieces
    }

    fn fill_the_gap(&mut self, at: f64, losses: &mut Losses) {
        let (rate, channels, packet_frames) = self.shape;
        let in_bad_packets = (std::mem::take(&mut self.bad_packets) * packet_frames) as u64;
        let missing = std::mem::take(&mut self.missing_frames).max(in_bad_packets);
        if missing > 0 {
            let sound = self.frames_given.saturating_sub(self.frames_of_silence);
            let allowance = (sound + 60 * u64::from(rate)).saturating_sub(self.frames_of_silence);
            let frames =
                missing.min(LONGEST_SILENCE_SECONDS * u64::from(rate.min(384_000))).min(allowance);
            losses.note_gap(at, frames as f64 / f64::from(rate.max(1)));
            self.frames_of_silence += frames;
            self.frames_given += frames;
            self.ready
                .push_back(Piece { rate, channels: vec![vec![0.0; frames as usize]; channels] });
        }
    }

    fn check_the_end(&self) -> io::Result<()> {
        // The lossy formats count their frames only roughly.
        let is_rough =
            [CODEC_ID_MP3, CODEC_ID_AAC, CODEC_ID_VORBIS].contains(&self.track.parameters.codec);
        let declared = self.track.frames.filter(|_| !is_rough).unwrap_or(0);
        let missing = declared
            .saturating_sub(self.frames_given)
            .max((self.bad_packets * self.shape.2) as u64);
        match self.shape.0 {
            0 => guarded(|| Err(CodecError::DecodeError("no sound in it"))),
            // An AIFF file's count is a few frames too high.
            rate if missing < u64::from(rate / 200) => Ok(()),
            rate => {
                let seconds = missing as f64 / f64::from(rate);
                Err(io::Error::other(format!("its last {seconds:.2} s are damaged or cut off")))
            }
        }
    }
}
