//! Bytes to a WAV file.

use std::io::{self, BufWriter};

use hound::{SampleFormat, WavSpec, WavWriter};

use super::modulator::{Modulator, SAMPLE_RATE, SAMPLES_PER_BYTE};
use ipsemu_base::signal::{Emission, Signal};
use std::io::{Seek, Write};

const HEADER_LEN: u32 = 44;
/// The bytes whose 16-bit sound fits a WAV file's 32-bit length.
const CAPACITY: u32 = (u32::MAX - HEADER_LEN) / (2 * SAMPLES_PER_BYTE);

/// Writes the sound of a stream of bytes as 16-bit mono WAV. The caller does the framing.
pub struct WavRecorder<W: Write + Seek> {
    writer: WavWriter<BufWriter<W>>,
    modulator: Modulator,
    room: usize,
}

impl<W: Write + Seek> WavRecorder<W> {
    /// Starts a recording in `file`, which must be empty and seekable.
    ///
    /// # Errors
    /// If the header cannot be written.
    pub fn new(file: W, signal: Signal) -> io::Result<Self> {
        let spec = WavSpec {
            channels: 1,
            sample_rate: SAMPLE_RATE,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        let mut recorder = Self {
            writer: WavWriter::new(BufWriter::new(file), spec).map_err(io_error)?,
            modulator: Modulator::new(signal),
            room: CAPACITY as usize,
        };
        recorder.flush()?;
        Ok(recorder)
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
            for sample in samples.drain(..) {
                self.writer.write_sample(sample).map_err(io_error)?;
            }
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
