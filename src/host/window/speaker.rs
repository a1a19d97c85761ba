//! Plays the cassette or the beacon.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_radio::audio::{Modulator, SAMPLE_RATE};
use sdl2::Sdl;
use sdl2::audio::{AudioQueue, AudioSpecDesired};

/// In samples. Silence in front of a sound lets a late frame pass unheard.
const HEAD_START: usize = SAMPLE_RATE as usize / 10;
/// The sound card's clock may be slower than ours, and the delay must not grow for ever.
const LONGEST_QUEUE: usize = SAMPLE_RATE as usize;

pub struct Speaker {
    queue: AudioQueue<i16>,
    signal: Signal,
    modulator: Modulator,
}

impl Speaker {
    pub fn open(sdl: &Sdl) -> Result<Self> {
        let wanted = AudioSpecDesired {
            freq: Some(SAMPLE_RATE as i32),
            channels: Some(1),
            samples: Some(1024),
        };
        let queue = sdl
            .audio()
            .and_then(|audio| audio.open_queue(None, &wanted))
            .map_err(|cause| Error::io("there is no sound device", cause))?;
        queue.resume();
        Ok(Self { queue, signal: Signal::Cassette, modulator: Modulator::new(Signal::Cassette) })
    }

    pub fn play(&mut self, signal: Signal, emission: Emission, bytes: &[u8]) {
        if std::mem::replace(&mut self.signal, signal) != signal {
            self.modulator = Modulator::new(signal);
        }
        let queued = self.queue.size() as usize / size_of::<i16>();
        if bytes.is_empty() || queued > LONGEST_QUEUE {
            return;
        }
        let mut samples = vec![0; if queued == 0 { HEAD_START } else { 0 }];
        for &byte in bytes {
            self.modulator.push(byte, emission, &mut samples);
        }
        // A device that has gone away is just silent.
        self.queue.queue_audio(&samples).ok();
    }
}
