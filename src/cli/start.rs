//! The options that say what to switch on or resume, and the session that they make.

use super::actions::Action;
use super::launch::Input;
use crate::cli::flash_and_camera::FlashAndCamera;
use crate::host::flash_file::FlashFile;
use crate::host::live_sound::{LiveSound, Purpose};
use crate::host::{disk, output};
use clap::{ArgMatches, Args};
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::{Error, Result, counted};
use ipsemu_base::file::{Format, Opened};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::Deck;
use ipsemu_description::image::{Image, Kind};
use ipsemu_description::machine_file::{self, Description};
use ipsemu_description::scenario::{self, Replay, Scenario};
use ipsemu_radio::telemetry::Log;
use ipsemu_session::load::{self, Recognised};
use ipsemu_session::operator::{Session, Setup, Tape, machines_for};
use ipsemu_session::snapshot;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Args)]
#[command(next_help_heading = "The machine")]
pub struct Start {
    /// An image, or IPS-X sources to compile in order [default: the built-in IPS]. A program, a
    /// machine file, a recording, a scenario or a snapshot can stand here too
    #[arg(help_heading = None)]
    image: Vec<PathBuf>,
    /// A profile's name or a RON file [default: recognised from IMAGE, else m9097]
    #[arg(short, long, value_name = "NAME|FILE.ron")]
    pub machine: Option<String>,
    /// Fill the machine's ROM socket; repeatable. It starts there, and no IPS is loaded
    #[arg(long, value_name = "FILE", conflicts_with_all = ["boot_tape", "english", "load_state"])]
    rom: Vec<PathBuf>,
    /// Play this tape: blocks, source text, sound, or a .cas file
    #[arg(long, value_name = "FILE")]
    tape_in: Option<PathBuf>,
    /// Load the system from tape, through the boot ROM or LOAD mode
    #[arg(long)]
    boot_tape: bool,
    /// Boot only the Nth block of IMAGE, for files that hold one program a block
    #[arg(long, value_name = "N", requires = "image", value_parser = clap::value_parser!(u16).range(1..))]
    block: Option<u16>,
    /// Let the machine's inputs change as this scenario says
    #[arg(long, value_name = "FILE.ron")]
    scenario: Option<PathBuf>,
    /// Let the A/D channels and the status input follow this telemetry: blocks or sound
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    /// Set the guest's clock, Z and orbit number to those of that telemetry too
    #[arg(long, requires = "replay")]
    replay_clock: bool,
    /// Resume a snapshot
    #[arg(long, value_name = "FILE", conflicts_with_all = ["image", "machine", "boot_tape", "english"])]
    load_state: Option<PathBuf>,
    #[command(flatten)]
    flash_and_camera: FlashAndCamera,
}

/// The files among the arguments and behind the options. Each is opened once, since it may be a pipe.
#[derive(Default)]
pub struct SortedFiles {
    programs: Vec<Source>,
    /// An image, or a system's sources.
    system: Vec<Recognised>,
    first_of_system: Option<PathBuf>,
    recording: Option<Opened>,
    replay: Option<Opened>,
    /// What has been heard so far, if those two are sound on a pipe.
    heard_tape: Option<Tape>,
    heard_replay: Option<Log>,
    description: Option<Opened>,
    scenario: Option<Opened>,
    snapshot: Option<Opened>,
}

/// The files as they have been read, for one machine or for several.
#[derive(Clone, Default)]
pub struct Media {
    pub snapshot: Option<Session>,
    /// Of a description among the arguments, or of `-m`.
    pub machine: Option<Description>,
    pub image: Option<Image>,
    pub tape: Option<Tape>,
    pub boot_tape: bool,
    pub replay: Option<Arc<Log>>,
    pub scenario: Option<Scenario>,
}

impl SortedFiles {
    /// The programs among the arguments, and then what the options ask for.
    pub fn actions(&self, input: &Input, matches: &ArgMatches) -> Result<Vec<Action>> {
        Ok(self
            .programs
            .iter()
            .cloned()
            .map(Action::Enter)
            .chain(input.actions(matches)?)
            .collect())
    }

    /// Lets the machine start while sound on a pipe is still arriving.
    pub fn listen(&mut self, start: &Start) -> Result<Vec<LiveSound>> {
        let mut all = Vec::new();
        if let Some(pipe) = self.recording.take_if(|file| LiveSound::suits(file)) {
            let purpose = if start.boot_tape { Purpose::BootTape } else { Purpose::Tape };
            let (blocks, live) = LiveSound::begin(pipe, purpose, output::warn)?;
            let blocks = blocks.into_iter().flat_map(|block| block.data).collect();
            self.heard_tape = Some(Tape { name: live.name.clone(), blocks, raw: None });
            all.push(live);
        }
        if let Some(pipe) = self.replay.take_if(|file| LiveSound::suits(file)) {
            let purpose = Purpose::Replay { sets_clock: start.replay_clock };
            let (blocks, live) = LiveSound::begin(pipe, purpose, output::warn)?;
            let log = self.heard_replay.insert(Log::default());
            blocks.iter().for_each(|block| log.add_received(block));
            if live.has_ended {
                Replay::of(&live.name, log, None)?;
            }
            all.push(live);
        }
        Ok(all)
    }

    pub fn has_snapshot(&self) -> bool {
        self.snapshot.is_some()
    }

    pub fn system_sources(&self) -> impl Iterator<Item = &Source> {
        self.system.iter().filter_map(|part| match part {
            Recognised::Source(source) => Some(source),
            _ => None,
        })
    }
}

impl Start {
    /// Each file among the arguments does what it would do if it were dropped on the machine.
    pub fn sort_files(&self) -> Result<SortedFiles> {
        let open = |option: &Option<PathBuf>| option.as_deref().map(disk::open).transpose();
        let mut files = SortedFiles {
            recording: open(&self.tape_in)?,
            scenario: open(&self.scenario)?,
            replay: open(&self.replay)?,
            snapshot: open(&self.load_state)?,
            ..SortedFiles::default()
        };
        for path in &self.image {
            let mut file = load::unzipped(disk::open_exactly(path)?)?;
            // A description with a mistake at its start must be told so.
            if file.format == Format::Unmarked && disk::has_extension(path, "ron") {
                file.format = Format::Description;
            }
            let (place, is_named) = match file.format {
                Format::Sound(_) => (&mut files.recording, false),
                Format::Snapshot => (&mut files.snapshot, false),
                Format::Scenario => (&mut files.scenario, false),
                Format::Description => (&mut files.description, self.machine.is_some()),
                _ => {
                    match load::recognise(file)? {
                        Recognised::Source(source) if !load::is_cross_source(&source) => {
                            files.programs.push(source);
                        }
                        part => {
                            files.first_of_system.get_or_insert(path.clone());
                            files.system.push(part);
                        }
                    }
                    continue;
                }
            };
            if place.replace(file).is_some() || is_named {
                return Err(Error::usage(path.display(), "a run takes only one file of this kind"));
            }
        }
        let has_machine = self.machine.is_some() || files.description.is_some();
        match &files.snapshot {
            Some(file) if has_machine || !files.system.is_empty() || self.boot_tape => {
                Err(Error::usage(&file.name, "a snapshot brings its own machine and system"))
            }
            _ => Ok(files),
        }
    }

    /// A machine that has just been switched on or resumed, with no input queued.
    pub fn session(
        &self,
        files: SortedFiles,
        input: &Input,
        actions: &[Action],
    ) -> Result<(Session, Option<FlashFile>)> {
        let media = self.read(files)?;
        let (session, flash) = self.switch_on(media, input, actions)?;
        output::note(Some(session.guest().system()));
        if input.key.is_some() && session.station().is_none() {
            output::warn("--key is ignored, because this machine takes no commands by radio");
        }
        Ok((session, flash))
    }

    pub fn read(&self, files: SortedFiles) -> Result<Media> {
        let tape = files.recording.map(|file| load::tape(file, output::warn)).transpose()?;
        let named = self.machine.as_deref().map(disk::find_machine);
        let machine = named.or(files.description.map(disk::read_machine)).transpose()?;
        let build = |first: &Path| {
            let name = first.display().to_string();
            let image = load::system(&name, files.system, disk::folder_beside(first))?;
            self.chosen_block(image, machine.as_ref().is_none_or(Description::boots_by_uplink))
        };
        let replay = files.replay.map(|file| load::replay(file, output::warn)).transpose()?;
        Ok(Media {
            snapshot: files.snapshot.map(snapshot::read).transpose()?,
            image: files.first_of_system.as_deref().map(build).transpose()?,
            replay: replay.or(files.heard_replay).map(Arc::new),
            scenario: files.scenario.map(scenario::read).transpose()?,
            boot_tape: self.boot_tape,
            machine,
            tape: tape.or(files.heard_tape),
        })
    }

    pub fn switch_on(
        &self,
        media: Media,
        input: &Input,
        actions: &[Action],
    ) -> Result<(Session, Option<FlashFile>)> {
        let Media { snapshot, mut machine, image, tape, boot_tape, replay, scenario } = media;
        let mut flash = self.flash_and_camera.flash.as_deref().map(FlashFile::read).transpose()?;
        let mut session = if let Some(mut session) = snapshot {
            tape.map_or(Ok(()), |tape| session.insert_tape(tape))?;
            input.key.into_iter().for_each(|key| session.set_key(key));
            session
        } else {
            // A recording that came with no option picks a machine that can play it.
            let is_data = |tape: &Tape| Image::new("", tape.blocks.clone()).system().is_none();
            let needs_player =
                self.tape_in.is_none() && image.is_none() && tape.iter().any(is_data);
            let player = || {
                needs_player.then(|| machine_file::builtins().find(Description::offers::<Deck>))?
            };
            if let Some(first) = self.rom.first() {
                machine = machine.or_else(|| machines_for(image.as_ref()?).next());
                let unnamed =
                    || Error::usage(first.display(), "a ROM needs its machine; name that with -m");
                let roms = self.rom.iter().map(|path| disk::open(path)).collect::<Result<_>>()?;
                machine.as_mut().ok_or_else(unnamed)?.supply_roms(roms)?;
            }
            Setup {
                tape,
                boot_tape,
                flash: flash.as_ref().map_or(Vec::new(), |file| file.contents().to_vec()),
                from_flash: self.flash_and_camera.from_flash,
                ..input.setup(machine.or_else(player), image, actions)?
            }
            .start()?
        };
        session.machine_mut().connect_folder(Some(input.folder()?));
        self.flash_and_camera.fit(session.machine_mut(), flash.as_mut())?;
        replay.map_or(Ok(()), |log| self.play(&log, &mut session))?;
        scenario.map_or(Ok(()), |scenario| session.follow(scenario))?;
        Ok((session, flash))
    }

    /// The first readings of a live pass may be still to come.
    pub fn play(&self, log: &Log, session: &mut Session) -> Result<()> {
        let clock = self.replay_clock.then(|| session.guest().clock_address());
        session.replay(Replay::of("", log, clock).unwrap_or(Replay(Vec::new())))
    }

    fn chosen_block(&self, image: Image, is_for_spacecraft: bool) -> Result<Image> {
        let count = image.bytes.len().div_ceil(BLOCK_LEN);
        let Some(number) = self.block else {
            if matches!(image.kind, Kind::Bare(_)) && count > 1 && is_for_spacecraft {
                output::warn(format!(
                    "{}: only the first of its {count} blocks is loaded; --block picks another",
                    image.name
                ));
            }
            return Ok(image);
        };
        let missing =
            || Error::usage(&image.name, format!("it has only {}", counted(count, "block")));
        image.block(usize::from(number) - 1).ok_or_else(missing)
    }
}
