//! Real telemetry, as the values of a machine's inputs.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_radio::telemetry::{Log, STATUS};

/// The pace of the beacon, for a block whose time is not later than that of the one before.
const SECONDS_PER_BLOCK: u64 = 13;

#[derive(Debug, Clone)]
pub struct Sample {
    pub frame: u64,
    pub channels: Vec<u8>,
    pub status: Option<u8>,
}

/// The samples are in the order of their frames, and the first is at 0.
#[derive(Debug, Clone)]
pub struct Replay(pub Vec<Sample>);

impl Replay {
    pub const FIRST_INPUT: &str = "channel-00";

    pub fn of(name: &str, log: &Log) -> Result<Self> {
        let (mut samples, mut frame, mut last_second) = (Vec::new(), 0, None);
        for page in log.readings().map(|readings| &readings.page) {
            let second = page.stamp.seconds();
            frame += FRAMES_PER_SECOND
                * match last_second.replace(second) {
                    None => 0,
                    Some(last) if last < second => second - last,
                    Some(_) => SECONDS_PER_BLOCK,
                };
            samples.push(Sample { frame, channels: page.channels(), status: page.cell(STATUS) });
        }
        match samples.is_empty() {
            true => Err(Error::malformed(name, "this holds no good Q or Y block to replay")),
            false => Ok(Self(samples)),
        }
    }

    /// The inputs and their counts, if a sample has come due after the frame `last`.
    pub fn news(&self, last: Option<u64>, frame: u64) -> Vec<(String, u8)> {
        let due = &self.0[..self.0.partition_point(|sample| sample.frame <= frame)];
        let Some(sample) = due.last().filter(|sample| Some(sample.frame) > last) else {
            return Vec::new();
        };
        let channel = |(number, &count)| (format!("channel-{number:02x}"), count);
        let status = sample.status.map(|status| ("status".to_owned(), status));
        sample.channels.iter().enumerate().map(channel).chain(status).collect()
    }

    pub fn end(&self) -> u64 {
        self.0.last().map_or(0, |sample| sample.frame)
    }
}
