//! A frame: the operator's move, 20 ms of the machine, and the operator's look.

use super::diagnosis;
use super::link::Link;
use super::session::Session;
use crate::operator::message_probe::MessageProbe;
use ipsemu_base::error::Error;
use ipsemu_base::signal::Emission;
use ipsemu_base::time::{Beat, Cycles, FRAMES_PER_SECOND};
use ipsemu_board::OutputChange;
use ipsemu_board::peripherals::{Deck, Downlink, GuestFiles, KeyQueue};
use ipsemu_description::image::Dialect;
use ipsemu_radio::tape::LONGEST_RECORDING;

/// What left the machine during one frame.
#[derive(Clone, Default)]
pub struct Signals {
    /// As the station received it.
    pub downlink: Vec<u8>,
    pub emission: Emission,
    pub recorded: Vec<u8>,
    pub outputs: Vec<OutputChange>,
    pub warning: Option<Error>,
}

impl Signals {
    pub fn is_empty(&self) -> bool {
        let Self { downlink, emission: _, recorded, outputs, warning } = self;
        downlink.is_empty() && recorded.is_empty() && outputs.is_empty() && warning.is_none()
    }
}

impl Session {
    /// Runs to the end of the frame.
    pub fn advance(&mut self) -> Signals {
        self.advance_until(Cycles::NEVER)
    }

    /// Runs to `end` or to the end of the frame, whichever comes first.
    pub fn advance_until(&mut self, end: Cycles) -> Signals {
        let frame_end = self.open_frame();
        self.machine_mut().run_until(end.min(frame_end));
        self.frame_end = Some(frame_end).filter(|&end| self.machine().now() < end);
        if self.frame_end.is_some() { Signals::default() } else { self.end_frame() }
    }

    /// Begins a frame unless one is under way, and returns its end. The machine may be stepped
    /// directly up to there.
    pub fn open_frame(&mut self) -> Cycles {
        let end = self.frame_end.unwrap_or_else(|| {
            self.begin_frame();
            let period_us = (1_000_000 / FRAMES_PER_SECOND) as u32;
            Beat { hertz: self.machine().hertz(), period_us, first_us: 0 }
                .first_after(self.machine().now())
        });
        *self.frame_end.insert(end)
    }

    /// The operator's move. Lockstep, which keeps its own time, makes these two calls itself.
    pub fn begin_frame(&mut self) {
        self.play_frame();
        self.show_flight();
        self.take_steps();
        let (tape_is_due, is_ready) = (self.tape_is_due(), self.link_is_ready());
        let machine = &mut self.guest.machine;
        if let Some(keys) = machine.peripheral_mut::<KeyQueue>() {
            keys.starved = false;
        }
        if tape_is_due
            && let (Link::Keys(console), Some(deck)) = (&mut self.link, machine.peripheral_mut())
        {
            console.press_play(deck);
        } else if let Some(entry) = is_ready.then(|| self.input.next()).flatten() {
            self.link.send(&mut self.guest, entry);
            self.message_probe = MessageProbe::if_needed(&self.guest);
        }
    }

    /// The operator's look.
    pub fn end_frame(&mut self) -> Signals {
        self.follow_flight();
        let runs_ips = self.dialect.is_some() && self.has_booted();
        let guest = &mut self.guest;
        let mut signals =
            Signals { outputs: guest.machine.take_output_changes(), ..Signals::default() };
        if let Some(Downlink { bytes, emission }) = guest.machine.peripheral_mut() {
            (signals.downlink, signals.emission) = (std::mem::take(bytes), *emission);
        }
        if let Some(deck) = guest.machine.peripheral_mut::<Deck>() {
            signals.recorded = std::mem::take(&mut deck.recorded);
        }
        if self.unsaved_recording.len() < LONGEST_RECORDING / 2 {
            self.unsaved_recording.extend(&signals.recorded);
        }
        let outcome =
            match &mut self.link {
                Link::Radio(station) => {
                    signals.warning = station.give_up_on_answer(guest);
                    station.observe(guest, &mut signals.downlink)
                }
                Link::Keys(_) if self.dialect.is_none() => Ok(()),
                Link::Keys(console) => console
                    .observe(guest, self.message_probe.as_ref())
                    .and_then(|()| match console.is_ready(&guest.machine) {
                        true => self.input.follow_scripts(&mut guest.machine),
                        false => Ok(()),
                    }),
            };
        if let Err(mut problem) = outcome {
            let dialect = self.dialect.unwrap_or(Dialect::German);
            diagnosis::complete(guest, dialect, self.input.packer.names(), &mut problem);
            self.input.clear();
            if let Some(files) = guest.machine.peripheral_mut::<GuestFiles>() {
                files.reading = false;
            }
            self.refusal = Some(problem);
        }
        self.watchdog.watch(guest, runs_ips);
        self.follow_mission();
        signals
    }
}
