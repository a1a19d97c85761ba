//! The controller's front end. It waits for nothing, and only notes what the page is to do.

use ipsemu_base::error::{ErrorKind, Result};
use ipsemu_base::ips::COLUMNS;
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_radio::audio::Modulator;
use ipsemu_ui::grid::{Grid, Room};
use ipsemu_ui::{Event, Frontend, PANEL_ROWS};
use std::cell::RefCell;
use std::time::Duration;

#[derive(Default)]
pub struct Screen {
    pub events: Vec<Event>,
    /// Until the next turn is due.
    pub wait: Duration,
    pub is_narrow: bool,
    /// Without the status line and the notices, which the page shows as text.
    pub grid: Option<Grid>,
    pub is_new: bool,
    pub copied: Option<String>,
    pub switches_full_screen: bool,
    pub samples: Vec<i16>,
    modulator: Option<(Signal, Modulator)>,
}

pub struct SharedScreen(pub &'static RefCell<Screen>);

impl Frontend for SharedScreen {
    fn events(&mut self, wait: Duration) -> Result<Vec<Event>> {
        let mut screen = self.0.borrow_mut();
        screen.wait = if screen.events.is_empty() { wait } else { Duration::ZERO };
        Ok(std::mem::take(&mut screen.events))
    }

    fn room(&self) -> Room {
        Room {
            columns: if self.0.borrow().is_narrow { COLUMNS } else { usize::MAX },
            ..Room::UNLIMITED
        }
    }

    fn show(&mut self, grid: &Grid) -> Result<()> {
        let grid = Some(grid.clone().enlarged(grid.columns(), grid.rows().len() - PANEL_ROWS));
        let mut screen = self.0.borrow_mut();
        screen.is_new |= screen.grid != grid;
        screen.grid = grid;
        Ok(())
    }

    fn clipboard(&mut self) -> Result<String> {
        Err(ErrorKind::Usage.because("In a browser, Ctrl-V pastes."))
    }

    fn copy(&mut self, text: &str) -> Result<()> {
        self.0.borrow_mut().copied = Some(text.to_owned());
        Ok(())
    }

    fn switch_full_screen(&mut self) -> Result<()> {
        self.0.borrow_mut().switches_full_screen ^= true;
        Ok(())
    }

    fn switch_sound(&mut self, _: bool) -> Result<()> {
        Ok(())
    }

    fn play(&mut self, signal: Signal, emission: Emission, bytes: &[u8]) {
        let Screen { modulator, samples, .. } = &mut *self.0.borrow_mut();
        modulator.take_if(|playing| playing.0 != signal);
        let (_, modulator) = modulator.get_or_insert_with(|| (signal, Modulator::new(signal)));
        bytes.iter().for_each(|&byte| modulator.push(byte, emission, samples));
    }
}
