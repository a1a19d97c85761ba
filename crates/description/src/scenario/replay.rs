//! Real telemetry, as the values of a machine's inputs.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_radio::telemetry::{Log, ReportedPage, Stamp};

/// The pace of the beacon, for a block whose time is not later than that of the one before.
const SECONDS_PER_BLOCK: u64 = 13;

/// After a longer gap, the operators may have set the orbit's clock anew.
const LONGEST_GAP_SECONDS: u64 = 600;
/// A command takes so long to go up.
const UPLINK_SECONDS: u64 = 11;
/// Where IPS-D and IPS-C keep `UHR`. Both have the orbit's clock in the five bytes before it.
const FLIGHT_CLOCKS: [u32; 2] = [0x428, 0x468];

#[derive(Debug, Clone)]
pub struct Sample {
    pub frame: u64,
    pub channels: Vec<u8>,
    pub status: Option<u8>,
    /// It sets the guest's clocks to those of the block.
    pub command: Option<String>,
}

/// The samples are in the order of their frames.
#[derive(Debug, Clone)]
pub struct Replay(pub Vec<Sample>);

/// The IPS that sets the clock at `address` so that it agrees with the page, and Z if the page has it.
fn setting(page: &ReportedPage, address: u32) -> Option<String> {
    let Stamp(time) = page.stamp?;
    let arrival = Stamp(time + UPLINK_SECONDS * 100);
    let seconds = arrival.hundredths_of_day() / 100;
    let mut words = vec![
        (address + 4, arrival.day()),
        (address + 2, (seconds / 3600) << 8 | (seconds / 60 % 60)),
        (address, (seconds % 60) << 8),
    ];
    let orbit = page.layout.z - 2..page.layout.z + 3;
    if let (true, Some(bytes)) = (FLIGHT_CLOCKS.contains(&address), page.cells(orbit)) {
        // The ticks that are left of this step, then Z, then the orbit's number.
        let word = |at: usize| u64::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let ticks = word(0).saturating_sub(UPLINK_SECONDS * FRAMES_PER_SECOND).max(1);
        words.splice(..0, [(address - 5, ticks), (address - 3, word(2)), (address - 2, word(3))]);
    }
    // The seconds go first, so that no carry comes between the stores.
    let stores = words.iter().rev().map(|(at, value)| format!("#{value:X} #{at:X} !"));
    Some(Vec::from_iter(stores).join(" "))
}

/// Makes samples of page after page.
#[derive(Default)]
pub struct Sampler {
    frame: u64,
    last_second: Option<u64>,
}

impl Sampler {
    /// With `clock`, the address of the guest's `UHR`, its clocks are to follow too.
    pub fn sample(&mut self, page: &ReportedPage, clock: Option<u32>) -> Sample {
        let second = page.stamp.map_or(0, Stamp::seconds);
        let runs_on = |last| (last..=last + LONGEST_GAP_SECONDS).contains(&second);
        let clock = clock.filter(|_| !self.last_second.is_some_and(runs_on));
        self.frame += FRAMES_PER_SECOND
            * match self.last_second.replace(second) {
                None => 0,
                Some(last) if last < second => second - last,
                Some(_) => SECONDS_PER_BLOCK,
            };
        let command = clock.and_then(|address| setting(page, address));
        Sample { frame: self.frame, channels: page.channels(), status: page.status(), command }
    }
}

impl Replay {
    pub const FIRST_INPUT: &str = "channel-00";

    pub fn of(name: &str, log: &Log, clock: Option<u32>) -> Result<Self> {
        let mut sampler = Sampler::default();
        let samples: Vec<_> = log.readings().map(|it| sampler.sample(&it.page, clock)).collect();
        match samples.is_empty() {
            true => Err(Error::malformed(name, "this holds no good block of readings to replay")),
            false => Ok(Self(samples)),
        }
    }

    /// The latest sample, if it has come due after the frame `last`.
    pub fn due(&self, last: Option<u64>, frame: u64) -> Option<&Sample> {
        let due = &self.0[..self.0.partition_point(|sample| sample.frame <= frame)];
        due.last().filter(|sample| Some(sample.frame) > last)
    }

    /// The inputs of that sample, and their counts.
    pub fn news(&self, last: Option<u64>, frame: u64) -> Vec<(String, u8)> {
        let Some(sample) = self.due(last, frame) else { return Vec::new() };
        let channel = |(number, &count)| (format!("channel-{number:02x}"), count);
        let status = sample.status.map(|status| ("status".to_owned(), status));
        sample.channels.iter().enumerate().map(channel).chain(status).collect()
    }

    pub fn end(&self) -> u64 {
        self.0.last().map_or(0, |sample| sample.frame)
    }
}
