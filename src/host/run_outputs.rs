//! The one owner of all that a run writes. It refuses a clash before the run starts, writes whatever
//! can be written however the run ends, and makes every loss an error.

use super::disk::{self, FileKind};
use super::flash_file::FlashFile;
use super::interruption::Interruption;
use super::live_sound::LiveSound;
use super::output;
use super::output_log::OutputLog;
use super::serial_port::HostPort;
use crate::host::recording::Recording;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::signal::Signal;
use ipsemu_board::peripherals::files::Files;
use ipsemu_board::peripherals::{Downlink, GuestFiles, SerialLine};
use ipsemu_session::machine::Machine;
use ipsemu_session::operator::{Bookmarks, Session, Signals};
use ipsemu_session::run::report;
use ipsemu_session::snapshot;
use ipsemu_ui::picture;
use ipsemu_ui::picture::animation::{Animation, MOST_PICTURES};
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "What to record")]
pub struct Destinations {
    /// Record the cassette: blocks, or sound if FILE ends in .wav, or on sol-20 and trs-80 every byte
    /// if it ends in .cas
    #[arg(long, value_name = "FILE")]
    tape_out: Option<PathBuf>,
    /// Record an IHU's beacon: blocks, or sound if FILE ends in .wav
    #[arg(long, value_name = "FILE")]
    downlink: Option<PathBuf>,
    /// Log each change of a named output, as a line of JSON
    #[arg(long, value_name = "FILE")]
    outputs: Option<PathBuf>,
    /// Write a picture of the screen when the run ends
    #[arg(long, value_name = "FILE.png")]
    screenshot: Option<PathBuf>,
    /// Record the screen as an animated picture
    #[arg(long, value_name = "FILE.png")]
    animation: Option<PathBuf>,
    /// Write a snapshot of the whole machine when the run ends
    #[arg(long, value_name = "FILE")]
    save_state: Option<PathBuf>,
}

#[derive(Default)]
pub struct RunOutputs {
    destinations: Destinations,
    tape_out: Option<Recording>,
    downlink: Option<Recording>,
    outputs: Option<OutputLog>,
    animation: Option<Animation>,
    flash: Option<FlashFile>,
    serial: Option<HostPort>,
    /// No output, but like the port it has to be served at every frame.
    pub live: Vec<LiveSound>,
    /// The guest's folder, for whichever machine is running.
    folder: Option<Arc<dyn Files>>,
    /// The guest's files that could not be written, and the warnings, of machines that have given way.
    unwritten: BTreeSet<String>,
    warnings: Vec<Error>,
    pub interruption: Interruption,
    losses: Vec<Error>,
}

/// Closes the guest's files. One that could not be written is an error.
pub fn close_guest_files(machine: &mut Machine) -> Result<()> {
    let unwritten = machine.close_files();
    machine.take_warnings().into_iter().for_each(output::warn);
    refuse_losses(unwritten)
}

fn refuse_losses(unwritten: BTreeSet<String>) -> Result<()> {
    let names = Vec::from_iter(unwritten).join(", ");
    if names.is_empty() {
        Ok(())
    } else {
        Err(Error::io(names, "what the guest wrote to it is lost"))
    }
}

/// An output that fails is given up, so that the run and the others can go on.
fn feed<T>(
    output: &mut Option<T>,
    losses: &mut Vec<Error>,
    write: impl FnOnce(&mut T) -> Result<()>,
) {
    if let Some(Err(error)) = output.as_mut().map(write) {
        losses.push(error);
        *output = None;
    }
}

impl RunOutputs {
    /// To be called once all the inputs have been opened.
    pub fn open(
        destinations: Destinations,
        flash: Option<FlashFile>,
        folder: Arc<dyn Files>,
        session: &Session,
        resumed: bool,
    ) -> Result<Self> {
        let Destinations { tape_out, downlink, outputs, screenshot, animation, save_state } =
            &destinations;
        let machine = session.machine().description();
        if let Some(path) = tape_out {
            machine.require_cassette()?;
            if disk::has_extension(path, "wav") && !machine.tape_has_sound() {
                let cause = "only a cassette of 400 bits a second has a sound; any other name records its blocks";
                return Err(Error::unsupported(path.display(), cause));
            }
        }
        if downlink.is_some() {
            machine.require::<Downlink>("beacon", "the IHUs do")?;
        }
        flash.iter().try_for_each(FlashFile::claim)?;
        for path in [tape_out, downlink].into_iter().flatten() {
            disk::claim(path, Recording::kind_for(path))?;
        }
        let picture = FileKind::PICTURE;
        for (path, kind) in [
            (outputs, FileKind::Log),
            (screenshot, picture),
            (animation, picture),
            (save_state, FileKind::SNAPSHOT),
        ] {
            path.iter().try_for_each(|path| disk::claim(path, kind))?;
        }
        if let Some(path) = animation.as_ref().filter(|path| resumed && path.is_file()) {
            let cause = "a resumed run cannot add to an animation; name another file";
            return Err(Error::usage(path.display(), cause));
        }
        let record = |path: &Option<PathBuf>, signal, earlier: &[u8], bookmark| {
            let is_raw = |path| {
                machine.takes_raw_tapes()
                    && disk::has_extension(path, "cas")
                    && signal == Signal::Cassette
            };
            let create = |path| match resumed {
                _ if is_raw(path) => Recording::of_bytes(path, resumed),
                true => Recording::resume(path, signal, earlier, bookmark),
                false => Recording::create(path, signal),
            };
            path.as_deref().map(create).transpose()
        };
        let incoming =
            session.station().map(|station| station.incoming_frame()).unwrap_or_default();
        Ok(Self {
            tape_out: record(
                tape_out,
                Signal::Cassette,
                session.unsaved_recording(),
                session.bookmarks.tape,
            )?,
            downlink: record(downlink, Signal::Radio, &incoming, session.bookmarks.downlink)?,
            outputs: outputs
                .as_deref()
                .map(|path| OutputLog::create(path, session.machine(), resumed))
                .transpose()?,
            animation: animation.as_ref().map(|_| Animation::default()),
            interruption: Interruption::watch()?,
            destinations,
            flash,
            folder: Some(folder),
            ..Self::default()
        })
    }

    pub fn connect(&mut self, port: HostPort, session: &mut Session) {
        if let Some(line) = session.machine_mut().peripheral_mut::<SerialLine>() {
            line.is_connected = true;
        }
        self.serial = Some(port);
    }

    /// A front end hides what has been printed, so it must name a new pty itself.
    pub fn announce_port(&mut self) {
        self.serial.iter_mut().for_each(HostPort::announce_again);
    }

    /// `new` is about to take the place of `old`, whose open files are closed.
    pub fn hand_over(&mut self, old: &mut Machine, new: &mut Machine) {
        self.unwritten.append(&mut old.close_files());
        self.warnings.append(&mut old.take_warnings());
        old.connect_folder(None);
        new.connect_folder(self.folder.clone());
        // The new guest may yet write those files.
        if let Some(files) = new.peripheral_mut::<GuestFiles>() {
            files.unwritten = std::mem::take(&mut self.unwritten);
        }
    }

    pub fn keep_flash(&mut self, old: &Machine, new: &mut Machine) {
        self.flash.iter_mut().for_each(|file| file.hand_over(old, new));
    }

    pub fn has_port(&self) -> bool {
        self.serial.is_some()
    }

    /// Whatever is at the port's other end cannot be hurried, so once the guest runs, time is real.
    pub fn needs_real_time(&self, session: &Session) -> bool {
        self.has_port() && session.has_booted() || self.is_listening() && !session.is_transferring()
    }

    pub fn is_listening(&self) -> bool {
        self.live.iter().any(|sound| !sound.has_ended)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interruption.has_come()
    }

    /// Records one frame's signals, and returns the new warnings.
    pub fn collect(&mut self, session: &mut Session, signals: &Signals) -> Vec<Error> {
        let Signals { downlink, emission, recorded, outputs, warning } = signals;
        let known_losses = self.losses.len();
        feed(&mut self.tape_out, &mut self.losses, |tape| {
            tape.push(recorded)?;
            session.keep_unsaved_recording(tape.unfinished_bytes());
            Ok(())
        });
        feed(&mut self.downlink, &mut self.losses, |beacon| beacon.push_as(downlink, *emission));
        feed(&mut self.outputs, &mut self.losses, |log| log.push(session.machine(), outputs));
        self.leave_bookmarks(session);
        if let Some(animation) = &mut self.animation {
            animation.watch(session.machine().seconds(), || report::picture(session));
        }
        self.warnings.extend(self.live.iter_mut().flat_map(|sound| sound.feed(session)));
        let (machine, mut warnings) = (session.machine_mut(), std::mem::take(&mut self.warnings));
        warnings.extend(machine.take_warnings().into_iter().chain(warning.clone()));
        warnings
            .extend(self.serial.as_mut().and_then(|port| port.exchange(machine.peripheral_mut()?)));
        let given_up =
            |loss: &Error| loss.kind.because(format!("{loss}; the run goes on without it"));
        warnings.extend(self.losses[known_losses..].iter().map(given_up));
        warnings
    }

    fn leave_bookmarks(&self, session: &mut Session) {
        let [tape, downlink] =
            [&self.tape_out, &self.downlink].map(|file| file.as_ref().map(Recording::bookmark));
        session.bookmarks = Bookmarks { tape, downlink };
    }

    /// `display` is what the screenshot shows. The error has a line for each loss.
    pub fn finish(mut self, session: &mut Session, display: &[u8]) -> Result<()> {
        self.warnings.iter().for_each(output::warn);
        self.leave_bookmarks(session);
        let mut results =
            vec![refuse_losses(self.unwritten), close_guest_files(session.machine_mut())];
        results.extend(self.flash.map(|file| file.finish(session.machine())));
        let (line, is_urgent) =
            (session.machine_mut().peripheral_mut(), self.interruption.has_come());
        self.serial
            .and_then(|port| port.close(line?, is_urgent))
            .into_iter()
            .for_each(output::warn);
        results.extend(self.outputs.map(|mut log| {
            let last = session.machine_mut().take_output_changes();
            log.push(session.machine(), &last).and(log.finish())
        }));
        for mut recording in [self.tape_out, self.downlink].into_iter().flatten() {
            if self.destinations.save_state.is_some() {
                recording.keep_unfinished_sound();
            }
            results
                .push(recording.finish().map(|warning| warning.into_iter().for_each(output::warn)));
        }
        let Destinations { screenshot, animation, save_state, .. } = &self.destinations;
        let last = LazyCell::new(|| report::last_picture(session, display));
        results
            .extend(save_state.as_ref().map(|path| disk::write(path, &snapshot::encode(session)?)));
        results.extend(
            screenshot.as_ref().map(|path| disk::write(path, &picture::png_of_display(&last)?)),
        );
        results.extend(animation.as_ref().zip(self.animation).map(|(path, film)| {
            if film.is_cut_short {
                output::warn(format!(
                    "{} holds only the first {MOST_PICTURES} changes",
                    path.display()
                ));
            }
            disk::write(path, &film.encode(&last)?)
        }));
        self.losses.extend(results.into_iter().filter_map(Result::err));
        let lines: Vec<_> = self.losses.iter().map(Error::to_string).collect();
        if lines.is_empty() { Ok(()) } else { Err(ErrorKind::Io.because(lines.join("\nipsemu: "))) }
    }
}
