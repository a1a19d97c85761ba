//! The library's way in: one machine, which is run to the end of its input or a little at a time.

use super::{Error, Key, Report, Status};
use crate::host::{disk, firmware_folder};
use ipsemu_base::block::Check;
use ipsemu_base::error::{self as inner, ErrorKind};
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::source::Source;
use ipsemu_base::time::Cycles;
use ipsemu_board::peripherals::KeyQueue;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::{self, Description};
use ipsemu_description::scenario;
use ipsemu_session::operator::{self, Session, Setup};
use ipsemu_session::run::report::{self, Ending};
use ipsemu_session::run::{self, DEFAULT_LIMIT, Span};
use ipsemu_session::snapshot;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// A beacon sends about this many in four hours.
const MOST_BLOCKS_KEPT: usize = 1024;

type Result<T> = std::result::Result<T, Error>;

/// An emulated machine with IPS on it. Its guest can reach no files.
///
/// Its time is emulated: the same calls give the same results on every host, and nothing waits for
/// the wall clock. A clone is an independent machine.
#[derive(Clone)]
pub struct Emulator {
    session: Session,
    /// How the latest run, frame or step has ended.
    ending: Ending,
    downlink: Inbox,
}

/// One of a processor's registers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Register {
    /// As in the processor's data sheet, in upper case.
    pub name: &'static str,
    /// What it holds.
    pub value: u32,
    /// Its width.
    pub bits: u8,
}

/// A block that has come down from a spacecraft's beacon.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its 512 bytes.
    pub data: Vec<u8>,
    /// Whether its CRC is right. `None` for a block that has none, such as a loader's report.
    pub crc_is_good: Option<bool>,
    /// When it ended, in emulated seconds since the power came on.
    pub seconds: f64,
}

/// The blocks that have been heard and not yet taken.
#[derive(Clone)]
struct Inbox {
    blocks: VecDeque<Block>,
    last_number: u64,
}

impl Inbox {
    fn of(session: &Session) -> Self {
        let last = session.station().and_then(|station| station.heard().back());
        Self { blocks: VecDeque::new(), last_number: last.map_or(0, |heard| heard.number) }
    }

    /// To be called after every frame, in which at most one block can end.
    fn listen(&mut self, session: &Session) {
        let last = session.station().and_then(|station| station.heard().back());
        let Some(heard) = last.filter(|heard| heard.number > self.last_number) else { return };
        let check = heard.block.check;
        self.last_number = heard.number;
        self.blocks.push_back(Block {
            data: heard.block.data.clone(),
            crc_is_good: (check != Check::Absent).then_some(check == Check::Good),
            seconds: heard.seconds,
        });
        self.blocks.drain(..self.blocks.len().saturating_sub(MOST_BLOCKS_KEPT));
    }
}

/// # Switching on
impl Emulator {
    /// Switches on a machine with the built-in IPS. `machine` is a profile's name or the path of a
    /// RON file. The machine boots during the first run.
    ///
    /// # Errors
    /// The machine is unknown, or its description is faulty.
    pub fn new(machine: &str) -> Result<Self> {
        Self::start(|| disk::find_machine(machine), None)
    }

    /// Like [`Self::new`], with an image in place of the built-in IPS.
    ///
    /// # Errors
    /// As for [`Self::new`], or the image is none that this machine can load.
    pub fn with_image(machine: &str, image: &[u8]) -> Result<Self> {
        Self::start(|| disk::find_machine(machine), Some(image))
    }

    /// Switches on the machine that the RON text `description` describes, with `image` or else the
    /// built-in IPS. No file is read, so a ROM must be given as `Bytes` and not as a `File`.
    ///
    /// # Errors
    /// As for [`Self::with_image`].
    pub fn from_description(description: &str, image: Option<&[u8]>) -> Result<Self> {
        let file = RonFile::from_bytes("the description", description.as_bytes());
        Self::start(|| machine_file::parse(&file), image)
    }

    /// Resumes a snapshot, from [`Self::snapshot`] or from `--save-state`, of this or an earlier
    /// release.
    ///
    /// # Errors
    /// It is damaged, or of a later release.
    pub fn from_snapshot(bytes: &[u8]) -> Result<Self> {
        firmware_folder::use_if_named();
        snapshot::decode("the snapshot", bytes).map(Self::of).map_err(Error)
    }

    fn start(
        describe: impl FnOnce() -> inner::Result<Description>,
        image: Option<&[u8]>,
    ) -> Result<Self> {
        firmware_folder::use_if_named();
        let recognise = |bytes| {
            let found = Image::from_file("the image", bytes)?;
            found.ok_or(inner::Error::unsupported("the image", "this is text, not an image"))
        };
        let image = image.map(recognise).transpose().map_err(Error)?;
        let setup = Setup {
            machine: Some(describe().map_err(Error)?),
            image,
            needs_ips: true,
            ..Setup::default()
        };
        setup.start().map(Self::of).map_err(Error)
    }

    fn of(session: Session) -> Self {
        Self { downlink: Inbox::of(&session), session, ending: None }
    }

    /// The whole machine, with its queued input and its scenario, as the bytes of a snapshot file.
    ///
    /// # Errors
    /// So much input is queued that it passes a snapshot's limit of 64 MiB.
    pub fn snapshot(&self) -> Result<Vec<u8>> {
        snapshot::encode(&self.session).map_err(Error)
    }
}

/// # Running
impl Emulator {
    /// Whether passes of a loop that change nothing are left out, as they are from the start. No
    /// result depends on it, but a measurement of the processor's speed does.
    pub fn set_idle_skipping(&mut self, is_on: bool) {
        self.session.machine_mut().set_idle_skipping(is_on);
    }

    /// Enters `source`, and runs until the guest is ready for more, or for an emulated hour.
    ///
    /// # Errors
    /// The text cannot be entered at all. What IPS refuses is in the report.
    pub fn enter(&mut self, source: &str) -> Result<Report> {
        self.queue(source)?;
        self.run_for(0.0)
    }

    /// Runs for `seconds` of emulated time, once the guest has booted and taken its input.
    ///
    /// # Errors
    /// `seconds` is negative or not finite.
    pub fn run_for(&mut self, seconds: f64) -> Result<Report> {
        if !(seconds.is_finite() && seconds >= 0.0) {
            return Err(Error(
                ErrorKind::Usage.because(format!("cannot run for {seconds} seconds")),
            ));
        }
        let span = Span { extra: seconds, limit: DEFAULT_LIMIT + seconds };
        let listen = |session: &mut Session, _| {
            self.downlink.listen(session);
            Ok(true)
        };
        self.ending = run::run(&mut self.session, span, listen).map_err(Error)?;
        Ok(self.report())
    }

    /// Runs to the end of the frame. Fifty frames make an emulated second.
    ///
    /// A refused word is [`Status::IpsError`] in just one frame, and drops the rest of the queued input.
    /// [`Self::report`] then has the details.
    pub fn run_frame(&mut self) -> Status {
        self.advance_until(Cycles::NEVER)
    }

    /// Takes the smallest step that the processor can: an instruction, on the 1802 a machine cycle, and
    /// on a native engine a word. Frames end as they would have, so stepping changes no result.
    pub fn step(&mut self) -> Status {
        self.advance_until(self.session.machine().now().after(1))
    }

    fn advance_until(&mut self, end: Cycles) -> Status {
        self.session.advance_until(end);
        self.downlink.listen(&self.session);
        self.ending = report::trouble(&mut self.session);
        Status::of(self.status())
    }

    fn status(&self) -> operator::Status {
        self.ending.as_ref().map_or(operator::Status::Ok, |ending| ending.0)
    }

    /// Whether the guest has booted, has taken all its input, and waits for more.
    pub fn is_ready(&self) -> bool {
        self.session.is_ready()
    }

    /// Clock cycles since the power came on. A native engine counts words.
    pub fn cycles(&self) -> u64 {
        self.session.machine().now().0
    }

    /// The machine as it stands, and how the latest run, frame or step has ended.
    ///
    /// To read the stack, a copy runs on until the guest is between two programs. So this takes too
    /// long for every frame, above all while the guest is busy.
    pub fn report(&self) -> Report {
        Report::of(report::Report::new(&self.session, self.ending.clone()))
    }
}

/// # Input
impl Emulator {
    /// Queues `source`, and runs nothing. As frames pass it is typed, or sent up by radio.
    ///
    /// # Errors
    /// The text cannot be entered at all, or the image holds no IPS.
    pub fn queue(&mut self, source: &str) -> Result<()> {
        self.session.enter(&Source::from_text("input", source)).map_err(Error)
    }

    /// Presses a key. Keys wait, in their order, until the guest asks for them.
    ///
    /// # Errors
    /// The machine has no keyboard, as a spacecraft has none, or the character is no ASCII.
    pub fn press(&mut self, key: Key) -> Result<()> {
        let machine = self.session.machine().description();
        machine.require::<KeyQueue>("keyboard", "queue its input instead").map_err(Error)?;
        key.codes().map(|codes| self.session.press(&codes)).map_err(Error)
    }

    /// The inputs that a scenario can set, such as a spacecraft's sensors, with the range of each.
    pub fn inputs(&self) -> Vec<(String, RangeInclusive<f32>)> {
        let inputs = self.session.named_inputs().into_iter();
        inputs.map(|(name, range)| (name.to_owned(), range)).collect()
    }

    /// Sets one of the [`Self::inputs`]. A scenario that sets it too overrides this in the next frame.
    ///
    /// # Errors
    /// The machine has no such input, or the value is out of its range.
    pub fn set_input(&mut self, name: &str, value: f32) -> Result<()> {
        self.session.set_input(name, value).map_err(Error)
    }

    /// Lets the inputs change as the RON text `scenario` says. It takes the place of any other.
    ///
    /// # Errors
    /// The scenario is faulty, or does not suit this machine.
    pub fn follow_scenario(&mut self, scenario: &str) -> Result<()> {
        let file = RonFile::from_bytes("the scenario", scenario.as_bytes());
        scenario::parse(&file).and_then(|found| self.session.follow(found)).map_err(Error)
    }
}

/// # Looking inside
impl Emulator {
    /// The screen's 16 lines as plain text, with `#` for the inverse blanks that pictures are made
    /// of. On a spacecraft they are the 8 lines of the last downlink block, if one has come.
    pub fn screen(&self) -> Vec<String> {
        report::lines(&self.session, &self.screen_bytes(), self.status())
    }

    /// The same as bytes, 64 to a line. Each is ASCII, and bit 7 makes it inverse, as at the cursor.
    pub fn screen_bytes(&self) -> Vec<u8> {
        report::display(&self.session, self.session.guest())
    }

    /// The blocks that the beacon has sent since this was last called: the latest 1024, oldest first.
    pub fn take_downlink(&mut self) -> Vec<Block> {
        std::mem::take(&mut self.downlink.blocks).into()
    }

    /// Fills `bytes` from RAM and ROM. No device notices, and where there is no memory it reads `0xFF`.
    pub fn read_memory(&self, address: u32, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.session.machine().memory().load(address, bytes.len()));
    }

    /// Writes to RAM or ROM, as a debugger would. No device notices.
    ///
    /// # Errors
    /// One of the addresses has no memory. Nothing is written then.
    pub fn write_memory(&mut self, address: u32, bytes: &[u8]) -> Result<()> {
        self.session.machine_mut().patch(address, bytes).map_err(Error)
    }

    /// The processor's registers. A native engine has only IPS's three: `PPC`, `PS` and `RS`.
    pub fn registers(&self) -> Vec<Register> {
        let registers = self.session.machine().registers().into_iter();
        registers.map(|own| Register { name: own.name, value: own.value, bits: own.bits }).collect()
    }

    /// Sets one of the [`Self::registers`].
    ///
    /// # Errors
    /// The processor has no such register, or the value does not fit into it.
    pub fn set_register(&mut self, name: &str, value: u32) -> Result<()> {
        self.session.machine_mut().set_register(name, value).map_err(Error)
    }
}
