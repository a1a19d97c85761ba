//! The machine that is on show, for the worker that keeps it running.

use crate::keys::key_named;
use crate::launch::{Launch, Part, Role};
use crate::recorder::LOGS;
use crate::screen::{Screen, SharedScreen};
use crate::shelf::Shelf;
use crate::shell::{BrowserClock, BrowserShell, Notes};
use crate::workbench::Workbench;
use crate::{Answer, from_json, to_json, worded};
use ipsemu_base::error::{Error, Result};
use ipsemu_board::devices::FlashChips;
use ipsemu_board::peripherals::{Deck, Downlink};
use ipsemu_description::image::Dialect;
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::load::UserFiles;
use ipsemu_session::run::report;
use ipsemu_session::snapshot;
use ipsemu_ui::{Caption, Controller, Event, Options, picture};
use serde::Serialize;
use std::cell::RefCell;
use wasm_bindgen::prelude::wasm_bindgen;

const FLASH_FILE: &str = "recorded/flash.bin";

/// The caption, and what else decides which controls the page offers.
#[derive(Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
struct Status {
    #[serde(flatten)]
    caption: Caption,
    /// Whole emulated seconds since the power came on.
    seconds: u64,
    has_ips: bool,
    is_german: bool,
    is_spacecraft: bool,
    is_mission: bool,
    has_orbit: bool,
    has_cassette: bool,
    has_sound: bool,
}

#[derive(Serialize)]
struct View {
    width: usize,
    height: usize,
    text: String,
}

/// `view` and `status` are there only if they have changed.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Turn {
    /// In milliseconds.
    wait: f64,
    view: Option<View>,
    status: Option<Status>,
    copied: Option<String>,
    switches_full_screen: bool,
    kept: Vec<String>,
    has_new_files: bool,
}

#[wasm_bindgen]
pub struct Console {
    controller: Controller<'static>,
    shelf: Shelf,
    screen: &'static RefCell<Screen>,
    notes: &'static RefCell<Notes>,
    status: Option<Status>,
    warnings: Vec<Error>,
}

/// A worker makes one console, and ends with it.
fn for_good<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

#[wasm_bindgen]
impl Console {
    /// With `saved`, it resumes that snapshot, and `launch` is only what a reset goes back to.
    #[wasm_bindgen(constructor)]
    pub fn new(files: &Workbench, launch: &str, saved: Option<Vec<u8>>) -> Answer<Self> {
        Self::open(files.shelf(), launch, saved).map_err(worded)
    }

    /// Puts another machine in the place of this one.
    pub fn start(&mut self, launch: &str) -> Answer<()> {
        self.after_the_keys(|console| {
            let launch: Launch = from_json(launch)?;
            let (session, _) = launch.session(&console.shelf, &mut console.warnings)?;
            launch.named(Role::Calibration).try_for_each(|name| console.calibrate(name))?;
            let resumed = session.has_booted();
            console.controller.start(session, resumed);
            console.notes.borrow_mut().launch = launch;
            Ok(())
        })
    }

    /// Gives the running machine a program, a tape or the like.
    pub fn give(&mut self, part: &str) -> Answer<()> {
        self.after_the_keys(|console| {
            let (part, shelf) = (from_json::<Part>(part)?, &console.shelf);
            match part.source(shelf) {
                Some(source) => console.controller.enter_program(source?),
                None if part.role == Role::Calibration => console.calibrate(&part.name)?,
                None => {
                    let warnings = &mut console.warnings;
                    console.controller.change(|session| part.fit(session, shelf, warnings))?
                }
            }
            Ok(())
        })
    }

    pub fn enter_line(&mut self, line: &str) -> Answer<()> {
        self.after_the_keys(|console| console.controller.enter_line(line))
    }

    pub fn press(&mut self, key: &str) {
        self.screen.borrow_mut().events.extend(key_named(key).map(Event::Key));
    }

    pub fn paste(&mut self, text: String) {
        self.screen.borrow_mut().events.push(Event::Paste(text));
    }

    /// Runs the frames that are due, and tells what the page must do about it.
    pub fn turn(&mut self, is_narrow: bool) -> Answer<String> {
        // A flight's view is made to fit. A machine's own screen keeps all its columns.
        self.screen.borrow_mut().is_narrow =
            is_narrow && self.controller.session().flight().is_some();
        // A page has nothing to quit.
        self.controller.turn().map_err(worded)?;
        let status = Some(self.current_status());
        let is_new = std::mem::replace(&mut self.status, status.clone()) != status;
        let screen = &mut *self.screen.borrow_mut();
        let grid = screen.grid.as_ref().filter(|_| screen.is_new);
        let view = grid.map(|grid| {
            let (width, height) = picture::size_of(grid);
            let text = match grid.dots {
                Some(_) => report::picture(self.controller.session()).lines().join("\n"),
                None => grid.text(),
            };
            View { width, height, text }
        });
        screen.is_new = false;
        Ok(to_json(&Turn {
            wait: screen.wait.as_secs_f64() * 1000.0,
            view,
            status: status.filter(|_| is_new),
            copied: screen.copied.take(),
            switches_full_screen: std::mem::take(&mut screen.switches_full_screen),
            kept: std::mem::take(&mut self.notes.borrow_mut().kept),
            has_new_files: self.shelf.has_changed(|name| !LOGS.contains(&name)),
        }))
    }

    /// The latest view, as red, green, blue and opacity.
    pub fn pixels(&self) -> Vec<u8> {
        let dots = self.screen.borrow().grid.as_ref().map(picture::draw).unwrap_or_default();
        let opaque = |[red, green, blue]: picture::Colour| [red, green, blue, u8::MAX];
        Vec::from_iter(dots.into_iter().map(opaque)).into_flattened()
    }

    pub fn take_samples(&mut self) -> Vec<i16> {
        std::mem::take(&mut self.screen.borrow_mut().samples)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).map(worded).collect()
    }

    /// It also brings the flash's file up to date.
    pub fn snapshot(&self) -> Answer<Vec<u8>> {
        let session = self.controller.session();
        if let Some(FlashChips(flash)) = session.machine().peripheral() {
            let launch = &self.notes.borrow().launch;
            let name = launch.named(Role::Flash).next().unwrap_or(FLASH_FILE);
            let is_written = session
                .machine()
                .description()
                .peripherals
                .get()
                .is_some_and(|FlashChips(new)| new != flash);
            if is_written && self.shelf.exactly(name).as_ref() != Some(flash) {
                self.shelf.write(name, flash).map_err(worded)?;
            }
        }
        snapshot::encode(session).map_err(worded)
    }
}

impl Console {
    fn open(shelf: Shelf, launch: &str, saved: Option<Vec<u8>>) -> Result<Self> {
        let (launch, mut warnings) = (from_json::<Launch>(launch)?, Vec::new());
        let mut session = match &saved {
            Some(bytes) => snapshot::decode("the saved machine", bytes)?,
            None => launch.session(&shelf, &mut warnings)?.0,
        };
        session.machine_mut().connect_folder(shelf.as_folder());
        let calibration = launch.named(Role::Calibration).next().map(str::to_owned);
        let notes = &*for_good(RefCell::new(Notes { launch, kept: Vec::new() }));
        let screen = &*for_good(RefCell::<Screen>::default());
        let shell = for_good(BrowserShell::new(shelf.clone(), notes, &session));
        let resumed = session.has_booted();
        let options = Options { speed: Some(1.0), authentic: false, resumed, capitals: false };
        let (frontend, session) = (for_good(SharedScreen(screen)), for_good(session));
        let controller = Controller::new(frontend, session, shell, &BrowserClock, options);
        let mut console = Self { controller, shelf, screen, notes, status: None, warnings };
        let failure = calibration.and_then(|name| console.calibrate(&name).err());
        console.warnings.extend(failure);
        Ok(console)
    }

    fn after_the_keys(&mut self, act: impl FnOnce(&mut Self) -> Result<()>) -> Answer<()> {
        if !self.screen.borrow().events.is_empty() {
            self.controller.turn().map_err(worded)?;
        }
        // The page must hear of a refusal even if it is the same as the last.
        self.status = None;
        act(self).map_err(worded)
    }

    fn calibrate(&mut self, name: &str) -> Result<()> {
        self.controller.calibrate(Calibration::read(self.shelf.open_unwrapped(name)?)?);
        Ok(())
    }

    fn current_status(&self) -> Status {
        let session = self.controller.session();
        let machine = session.machine().description();
        Status {
            caption: self.controller.caption(),
            seconds: session.machine().seconds() as u64,
            has_ips: session.dialect().is_some(),
            is_german: matches!(session.dialect(), Some(Dialect::German | Dialect::Mixed)),
            is_spacecraft: session.station().is_some(),
            is_mission: session.agenda().is_some(),
            has_orbit: session.flight().is_some(),
            has_cassette: machine.offers::<Deck>(),
            has_sound: machine.tape_has_sound() || machine.offers::<Downlink>(),
        }
    }
}
