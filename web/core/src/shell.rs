//! Gives the controller the page's files and the browser's clock.

use crate::launch::{Launch, Role};
use crate::recorder::Recorder;
use crate::shelf::Shelf;
use crate::{worded, wording};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::Wording;
use ipsemu_board::devices::FlashChips;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};
use ipsemu_ui::{Clock, Shell};
use std::cell::RefCell;
use std::time::Duration;
use wasm_bindgen::prelude::wasm_bindgen;

const KEPT_STEM: &str = "ipsemu";

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn milliseconds_elapsed() -> f64;
    #[wasm_bindgen(js_namespace = Date, js_name = now)]
    fn milliseconds_since_1970() -> f64;
}

pub struct BrowserClock;

fn of_milliseconds(milliseconds: f64) -> Duration {
    Duration::try_from_secs_f64(milliseconds / 1000.0).unwrap_or_default()
}

impl Clock for BrowserClock {
    fn elapsed(&self) -> Duration {
        of_milliseconds(milliseconds_elapsed())
    }

    fn utc(&self) -> Duration {
        of_milliseconds(milliseconds_since_1970())
    }
}

/// What the console can still reach while the controller has the shell.
#[derive(Default)]
pub struct Notes {
    /// What a reset starts again.
    pub launch: Launch,
    /// The pictures and snapshots that a key has saved, which the page downloads.
    pub kept: Vec<String>,
}

pub struct BrowserShell {
    shelf: Shelf,
    notes: &'static RefCell<Notes>,
    recorder: Recorder,
    warnings: Vec<Error>,
    is_restarting: bool,
}

impl BrowserShell {
    pub fn new(shelf: Shelf, notes: &'static RefCell<Notes>, session: &Session) -> Self {
        let recorder = Recorder::new(shelf.clone(), session);
        Self { shelf, notes, recorder, warnings: Vec::new(), is_restarting: false }
    }
}

impl Shell for BrowserShell {
    fn files(&self) -> &dyn UserFiles {
        &self.shelf
    }

    fn wording(&self) -> Wording {
        wording::wording
    }

    fn keep(&mut self, extension: &str, bytes: &[u8]) -> Result<String> {
        let name = self.shelf.next_name(KEPT_STEM, extension);
        self.shelf.write(&name, bytes)?;
        self.notes.borrow_mut().kept.push(name.clone());
        Ok(name)
    }

    fn newest(&self, extension: &str) -> Option<String> {
        self.shelf.newest(KEPT_STEM, extension).map(|file| file.1)
    }

    fn collect(&mut self, session: &mut Session, signals: &Signals) -> Vec<Error> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.recorder.collect(session, signals));
        warnings.extend(session.machine_mut().take_warnings());
        warnings.extend(signals.warning.clone());
        warnings
    }

    fn hand_over(&mut self, old: &mut Session, new: &mut Session) {
        let unwritten = old.machine_mut().close_files().into_iter();
        self.warnings.extend(unwritten.map(|name| Error::io(name, "what the guest wrote is lost")));
        old.machine_mut().connect_folder(None);
        new.machine_mut().connect_folder(self.shelf.as_folder());
        self.recorder = Recorder::new(self.shelf.clone(), new);
    }

    fn start_again(&mut self) -> Result<Option<(Session, Vec<String>)>> {
        let (launch, mut warnings) = (&self.notes.borrow().launch, Vec::new());
        let (session, _) = launch.session(&self.shelf, &mut warnings)?;
        self.is_restarting = launch.named(Role::Flash).next().is_some();
        Ok(Some((session, warnings.into_iter().map(worded).collect())))
    }

    fn keep_flash(&mut self, old: &Session, new: &mut Session) {
        if std::mem::take(&mut self.is_restarting)
            && let Some(FlashChips(latest)) = old.machine().peripheral()
            && let Some(FlashChips(flash)) = new.machine_mut().peripheral_mut()
            && flash.len() == latest.len()
        {
            *flash = latest.clone();
        }
    }

    fn needs_real_time(&self, _: &Session) -> bool {
        false
    }

    fn is_interrupted(&self) -> bool {
        false
    }
}
