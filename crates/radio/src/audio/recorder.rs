//! Bytes to a WAV file.

use hound::{SampleFormat, WavSpec, WavWriter};

use super::modulator::{Modulator, SAMPLE_RATE, SAMPLES_PER_BYTE};
use ipsemu_base::signal::{Emission, Signal};
use std::io::{self, Read, Seek, Write};

const SPEC: WavSpec = WavSpec {
    channels: 1,
    sample_rate: SAMPLE_RATE,
    bits_per_sample: 16,
    sample_format: SampleFormat::Int,
};
const HEADER_LEN: u32 = 44;
/// The bytes whose 16-bit sound fits a WAV file's 32-bit length.
const CAPACITY: u32 = (u32::MAX - HEADER_LEN) / (2 * SAMPLES_PER_BYTE);

/// Writes the sound of a stream of bytes as 16-bit mono WAV. The caller does the framing.
pub struct WavRecorder<W: Write + Seek> {
    writer: WavWriter<W>,
    pub modulator: Modulator,
    room: usize,
}

impl<W: Write + Seek> WavRecorder<W> {
    /// Starts a recording in `file`, which must be empty and seekable.
    ///
    /// # Errors
    /// If the header cannot be written.
    pub fn new(file: W, signal: Signal) -> io::Result<Self> {
        let mut recorder = Self {
            writer: WavWriter::new(file, SPEC).map_err(io_error)?,
            modulator: Modulator::new(signal),
            room: CAPACITY as usize,
        };
        recorder.flush()?;
        Ok(recorder)
    }

    /// Goes on with the recording in `file`, which must be one of ours.
    pub fn continuing(mut file: W, signal: Signal) -> io::Result<Self>
    where
        W: Read,
    {
        file.rewind()?;
        if hound::WavReader::new(&mut file).ok().is_none_or(|old| old.spec() != SPEC) {
            return Err(io::Error::other(
                "only 48 kHz, 16-bit mono can be continued; name another file",
            ));
        }
        file.rewind()?;
        let writer = WavWriter::new_append(file).map_err(io_error)?;
        let room = CAPACITY.saturating_sub(writer.len() / SAMPLES_PER_BYTE) as usize;
        Ok(Self { writer, modulator: Modulator::new(signal), room })
    }

    /// How many bytes the file holds as sound.
    pub fn bytes_recorded(&self) -> usize {
        CAPACITY as usize - self.room
    }

    /// Records `bytes`.
    ///
    /// # Errors
    /// If writing fails, or if they do not all fit. Then none is recorded and the file stays valid.
    pub fn push(&mut self, bytes: &[u8], emission: Emission) -> io::Result<()> {
        self.room = self.room.checked_sub(bytes.len()).ok_or_else(|| {
            let cause = "a WAV file holds at most 4 GiB, which is 12.4 hours of this signal";
            io::Error::new(io::ErrorKind::FileTooLarge, cause)
        })?;
        let mut samples = Vec::with_capacity(SAMPLES_PER_BYTE as usize);
        for &byte in bytes {
            self.modulator.push(byte, emission, &mut samples);
            let mut batch = self.writer.get_i16_writer(samples.len() as u32);
            samples.drain(..).for_each(|sample| batch.write_sample(sample));
            batch.flush().map_err(io_error)?;
        }
        Ok(())
    }

    /// Makes the file a valid WAV of all that has been recorded so far.
    ///
    /// # Errors
    /// If writing fails.
    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(io_error)
    }

    /// Completes the file.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(self) -> io::Result<()> {
        self.writer.finalize().map_err(io_error)
    }
}

fn io_error(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
