//! Decides what each key, paste and dropped file does.

mod controls;

use super::completion;
use super::debug_view::{DebugReply, DebugView};
use super::dropped::{self, Dropped};
use super::event::{Event, Frontend, Key};
use super::help_view::HelpView;
use super::jump::{Goal, Jump};
use super::orders_menu::{Choice, OrdersMenu};
use super::pacer::Clock;
use super::runner::{LONGEST_WAIT, News, Options, Runner};
use super::shortcuts::{MENU_KEY, Order};
use super::view::{self, Focus, Panel};
use crate::grid::{Ink, Room};
use crate::picture;
use crate::shell::Shell;
use ipsemu_base::display::Display;
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::remedy::Remedy;
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::Downlink;
use ipsemu_radio::telemetry::Calibration;
use ipsemu_session::operator::{Problem, Session};
use ipsemu_session::run::report;
use ipsemu_session::snapshot;
use std::time::Duration;

/// A longer paste is entered in blocks, since it might overrun the input area.
const LONGEST_TYPED_PASTE: usize = 256;
const READ_ONLY_ONCE: &str = "Some input came from a pipe, so no file was read again.";
/// After so many turns with no key and a still screen, frames run in batches.
const TURNS_TO_DOZE: u32 = 25;
const SNAPSHOT: &str = "snapshot";
const ORDERS_KEY: Key = Key::Control(b'O' & 0x1F);
const PERIGEE_KEY: Key = Key::Control(b'P' & 0x1F);
const ECLIPSE_KEY: Key = Key::Control(b'E' & 0x1F);
const RADIO_RESET_KEY: Key = Key::Control(b'R' & 0x1F);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Departure {
    Quit,
    Interrupted,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reset {
    OffAndOn,
    ByRadio,
}

pub struct Controller<'a> {
    frontend: &'a mut dyn Frontend,
    runner: Runner<'a>,
    panel: Panel,
    /// The last order was a reset, which takes two.
    armed_reset: Option<Reset>,
    /// The file that has replaced the run's first machine.
    dropped_machine: Option<String>,
    last_screen: Option<Display>,
    quiet_turns: u32,
}

impl<'a> Controller<'a> {
    pub fn new(
        frontend: &'a mut dyn Frontend,
        session: &'a mut Session,
        shell: &'a mut dyn Shell,
        clock: &'a dyn Clock,
        options: Options,
    ) -> Self {
        let runner = Runner::new(session, shell, clock, options);
        Self {
            frontend,
            panel: Panel::welcoming(&runner, options.capitals),
            runner,
            armed_reset: None,
            dropped_machine: None,
            last_screen: None,
            quiet_turns: 0,
        }
    }

    pub fn calibrate(&mut self, calibration: Calibration) {
        self.panel.station.calibration = calibration;
    }

    /// Runs the machine for a moment, shows it, and waits for the user or the next frame.
    pub fn turn(&mut self) -> Result<Option<Departure>> {
        let mut news = Vec::new();
        self.runner.is_held = matches!(self.panel.focus, Focus::Debugger);
        let wait = self.runner.run_slice(self.panel.debugger.as_deref_mut(), &mut news)?;
        let wait = self.longer_if_quiet(wait);
        for item in news {
            match item {
                News::Refusal(problem) => self.explain(&problem),
                News::Warning(warning) => self.complain(&warning),
                News::Remark(text) => self.panel.tell(Ink::Notice, text),
                News::Stop => (self.panel.focus, self.panel.notice) = (Focus::Debugger, None),
                News::Sound(signal, emission, bytes) => {
                    self.frontend.play(signal, emission, &bytes)
                }
            }
        }
        let shown =
            self.frontend.show(&view::draw(&self.runner, &self.panel, self.frontend.room()));
        let events = shown.and_then(|()| self.frontend.events(wait));
        // A terminal that has hung up fails as well, which is then not worth a message.
        if self.runner.shell.is_interrupted() {
            return Ok(Some(Departure::Interrupted));
        }
        for event in events? {
            self.quiet_turns = 0;
            let outcome = match event {
                Event::Interrupt => return Ok(Some(Departure::Interrupted)),
                Event::Close => return Ok(Some(Departure::Quit)),
                Event::Key(key) => match self.order_of(key) {
                    Ok(Order::Quit) => return Ok(Some(Departure::Quit)),
                    Ok(order) => self.obey(order),
                    Err(key) => key.map_or(Ok(()), |key| self.press(key)),
                },
                Event::PasteClipboard => self.obey(Order::Paste),
                Event::Copy => self.obey(Order::Copy),
                Event::Paste(text) => self.paste(&text),
                Event::Drop(path) => self.load(&path),
                Event::Trouble(error) => Err(error),
            };
            if let Err(error) = outcome {
                self.complain(&error);
            }
        }
        Ok(None)
    }

    /// Waking up costs about as much as running a frame.
    fn longer_if_quiet(&mut self, wait: Duration) -> Duration {
        let screen = Some(report::picture(self.runner.session));
        let is_quiet = screen == self.last_screen && !self.runner.audible && !wait.is_zero();
        self.last_screen = screen;
        self.quiet_turns = match is_quiet {
            true => self.quiet_turns.saturating_add(1),
            false => 0,
        };
        match self.quiet_turns {
            ..TURNS_TO_DOZE => wait,
            _ => LONGEST_WAIT,
        }
    }

    fn complain(&mut self, error: &Error) {
        self.panel.tell(Ink::Alarm, error.worded(self.runner.shell.wording()));
    }

    fn explain(&mut self, problem: &Problem) {
        let mend = match self.runner.session.station() {
            Some(_) => "Up recalls the command.",
            None => "Type over the marked word, then End and Enter.",
        };
        let escape = match (&self.runner.recovery.open_definition, self.runner.session.station()) {
            (Some(name), _) => format!("Esc abandons {name}."),
            (None, Some(_)) => "F9 undoes it.".to_owned(),
            (None, None) => "Esc drops it.".to_owned(),
        };
        self.panel.tell(
            Ink::Alarm,
            format!("{}\n{mend} {escape}", problem.in_full(self.runner.shell.wording())),
        );
    }

    /// Otherwise the key, unless the menu has swallowed it.
    fn order_of(&mut self, key: Key) -> std::result::Result<Order, Option<Key>> {
        if std::mem::take(&mut self.panel.shows_menu) {
            return Order::after_menu_key(key).or(Order::of_key(key)).ok_or(None);
        }
        self.panel.shows_menu = key == MENU_KEY;
        Order::of_key(key).ok_or((key != MENU_KEY).then_some(key))
    }

    fn press(&mut self, key: Key) -> Result<()> {
        let armed_reset = self.armed_reset.take();
        if armed_reset.is_some() || matches!(key, Key::Enter | Key::Escape) {
            (self.panel.notice, self.panel.note) = (None, None);
        }
        let at_station =
            self.runner.session.station().is_some() && matches!(self.panel.focus, Focus::Machine);
        match key {
            ORDERS_KEY if at_station => return self.open_orders(),
            PERIGEE_KEY if at_station => return self.jump(Goal::Perigee),
            ECLIPSE_KEY if at_station => return self.jump(Goal::Eclipse),
            RADIO_RESET_KEY if at_station => return self.reset_by_radio(armed_reset),
            Key::Escape if at_station && self.runner.jump.take().is_some() => return Ok(()),
            _ => {}
        }
        let key =
            if let Key::Character(typed) = key { Key::Character(checked(typed)?) } else { key };
        match (&mut self.panel.focus, &mut self.panel.debugger) {
            (Focus::Help(_), _) if key == Key::Escape => self.panel.focus = Focus::Machine,
            (Focus::Help(help), _) => help.press(key),
            (Focus::Orders(menu), _) => {
                let choice = menu.press(key, self.runner.session);
                self.follow_choice(choice);
            }
            (Focus::Debugger, Some(debugger)) => match debugger.press(key, &mut self.runner) {
                DebugReply::Nothing => {}
                DebugReply::Leave => self.panel.focus = Focus::Machine,
                DebugReply::Ran(signals) => self.runner.catch_up(&signals)?,
            },
            _ => match key {
                Key::Character(typed) if self.panel.types_capitals => {
                    self.type_key(Key::Character(typed.to_ascii_uppercase()));
                }
                _ => self.type_key(key),
            },
        }
        Ok(())
    }

    fn open_orders(&mut self) -> Result<()> {
        let none = ErrorKind::Usage.because("There is no menu of orders here");
        let menu =
            OrdersMenu::open(self.runner.session).ok_or(none.with_remedy(Remedy::FlyDemo))?;
        (self.panel.focus, self.panel.notice, self.panel.note) = (Focus::Orders(menu), None, None);
        Ok(())
    }

    fn follow_choice(&mut self, choice: Choice) {
        match choice {
            Choice::Undecided => return,
            Choice::Nothing => {}
            Choice::Edit(command) => self.panel.station.command_line.set(command),
            Choice::Send(command) => {
                self.panel.station.command_line.remember(&command);
                self.enter(Source::from_text("command", &command));
                self.panel.tell(Ink::Label, format!("Sent: {command}"));
            }
        }
        self.panel.focus = Focus::Machine;
    }

    fn jump(&mut self, goal: Goal) -> Result<()> {
        let jump = Jump::to(goal, self.runner.session)?;
        self.runner.recovery.before_input(self.runner.session, false, None);
        (self.runner.jump, self.runner.paused) = (Some(jump), false);
        (self.panel.notice, self.panel.note) = (None, None);
        self.panel.station.follow_the_beacon();
        Ok(())
    }

    fn reset_by_radio(&mut self, armed: Option<Reset>) -> Result<()> {
        if armed == Some(Reset::ByRadio) {
            self.panel.station.follow_the_beacon();
            return self.runner.reset_by_radio();
        }
        self.armed_reset = Some(Reset::ByRadio);
        let text = "Press Ctrl-R again to reset the computer by radio, and load it anew.";
        self.panel.tell(Ink::Notice, text);
        Ok(())
    }

    fn type_key(&mut self, key: Key) {
        let Some(station) = self.runner.session.station() else {
            return match self.runner.session.dialect() {
                Some(_) => self.runner.typist.press(key),
                None => self.runner.session.press(key.code().as_slice()),
            };
        };
        self.panel.station.browse(self.runner.session, station, key);
        let line = &mut self.panel.station.command_line;
        if key == Key::Escape && self.runner.recovery.escape_abandons(line.text().is_empty()) {
            self.runner.typist.abandon_definition();
        }
        if key == Key::Tab {
            let found = completion::complete(self.runner.session, line.before_cursor());
            line.replace(found.replaced, &found.text);
            self.panel.notice =
                (!found.choices.is_empty()).then(|| (Ink::Notice, found.choices.join(" ")));
        } else if let Some(command) = line.press(key) {
            self.enter(Source::from_text("command", &command));
        }
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        let armed_reset = self.armed_reset.take();
        if armed_reset.is_some() {
            self.panel.notice = None;
        }
        let keeps_focus =
            [Order::Paste, Order::Copy, Order::Screenshot, Order::FullScreen, Order::Save];
        let left = (!keeps_focus.contains(&order)).then(|| std::mem::take(&mut self.panel.focus));
        match order {
            Order::Help if matches!(left, Some(Focus::Help(_))) => {}
            Order::Help => {
                self.panel.focus = Focus::Help(Box::new(HelpView::open(self.runner.session)))
            }
            Order::Debug if matches!(left, Some(Focus::Debugger)) => {}
            Order::Debug => self.open_debugger()?,
            Order::Pause => self.runner.paused ^= true,
            Order::Turbo => self.runner.turbo ^= true,
            Order::Caps => self.panel.types_capitals ^= true,
            Order::Paste => {
                let text = self.frontend.clipboard()?;
                self.paste(&text)?;
            }
            Order::Copy => {
                self.frontend.copy(
                    &view::draw(
                        &self.runner,
                        &self.panel,
                        Room { draws_dots: false, ..Room::UNLIMITED },
                    )
                    .text(),
                )?;
                self.panel.tell(Ink::Notice, "The screen's text is on the clipboard.");
            }
            Order::FullScreen => self.frontend.switch_full_screen()?,
            Order::Screenshot => self.keep(
                "png",
                &picture::png(&view::draw(&self.runner, &self.panel, Room::UNLIMITED))?,
            )?,
            Order::Save => self.keep(SNAPSHOT, &snapshot::encode(self.runner.session)?)?,
            Order::Load => {
                let missing = "This folder has no snapshot yet. Ctrl-K and then S saves one.";
                self.load(
                    &self
                        .runner
                        .shell
                        .newest(SNAPSHOT)
                        .ok_or(ErrorKind::NotFound.because(missing))?,
                )?;
            }
            Order::Sound => self.switch_sound()?,
            Order::SetClock
                if self.runner.is_waiting_for_input() && self.runner.session.agenda().is_some() =>
            {
                self.runner.session.repeat_settings()
            }
            Order::SetClock if self.runner.is_waiting_for_input() => self.runner.set_time_of_day(),
            Order::SetClock => {
                return Err(
                    ErrorKind::Usage.because("UHR can be set only while IPS waits for input")
                );
            }
            Order::Reset if armed_reset == Some(Reset::OffAndOn) => {
                self.switch_off_and_on()?;
                self.panel.station.follow_the_beacon();
            }
            Order::Reset => {
                self.armed_reset = Some(Reset::OffAndOn);
                let text = "Press F8 again, or Ctrl-K and R, to switch it off and on.";
                self.panel.tell(Ink::Notice, text);
            }
            Order::Undo => {
                let command = self.runner.go_back()?;
                self.panel.station.follow_the_beacon();
                self.panel.station.command_line.set(command.unwrap_or_default());
                self.panel.tell(Ink::Notice, "The machine is back where it was before that input.");
            }
            Order::Abandon => self.runner.typist.abandon_definition(),
            Order::Quit => {}
        }
        Ok(())
    }

    /// The files are read again, since the user may have mended them. If one is faulty, nothing changes.
    fn switch_off_and_on(&mut self) -> Result<()> {
        if let Some(path) = self.dropped_machine.clone() {
            return self.load(&path);
        }
        let remarks = match self.runner.shell.start_again()? {
            Some((session, remarks)) => {
                // A machine that has yet to boot has no clock to keep.
                let resumed = self.runner.is_resumed() && session.has_booted();
                (self.runner.replace(session, resumed), remarks).1
            }
            None => (self.runner.reset(), vec![READ_ONLY_ONCE.to_owned()]).1,
        };
        if !remarks.is_empty() {
            self.panel.tell(Ink::Notice, remarks.join("; "));
        }
        Ok(())
    }

    fn keep(&mut self, extension: &str, bytes: &[u8]) -> Result<()> {
        let name = self.runner.shell.keep(extension, bytes)?;
        self.panel.tell(Ink::Notice, format!("Saved {name}."));
        Ok(())
    }

    fn open_debugger(&mut self) -> Result<()> {
        let session = &*self.runner.session;
        let debugger = self.panel.debugger.get_or_insert_with(|| Box::new(DebugView::new(session)));
        let signals = debugger.visit(&mut self.runner);
        (self.panel.focus, self.panel.notice) = (Focus::Debugger, None);
        self.runner.catch_up(&signals)
    }

    fn switch_sound(&mut self) -> Result<()> {
        let (on, machine) = (!self.runner.audible, self.runner.session.machine().description());
        if on && !machine.tape_has_sound() && !machine.offers::<Downlink>() {
            let cause = "this machine has no cassette or beacon whose sound is known";
            return Err(Error::unsupported(&machine.name, cause));
        }
        self.frontend.switch_sound(on)?;
        self.runner.audible = on;
        let text = match on {
            true => "Sound is on. Tapes and commands now take their real time.",
            false => "Sound is off.",
        };
        self.panel.tell(Ink::Notice, text);
        Ok(())
    }

    /// What cannot be typed as it stands is entered like a file, whose comments may hold anything.
    fn paste(&mut self, text: &str) -> Result<()> {
        if self.runner.session.dialect().is_none() && matches!(self.panel.focus, Focus::Machine) {
            return self.runner.session.queue_keys(&text.replace("\r\n", "\r").replace('\n', "\r"));
        }
        let typed: Result<Vec<_>> = text.chars().map(checked).collect();
        match (&self.panel.focus, typed) {
            (Focus::Machine, Ok(typed)) if typed.len() <= LONGEST_TYPED_PASTE => {
                typed.into_iter().for_each(|character| self.type_key(Key::Character(character)));
            }
            (Focus::Machine, _) => self.enter(Source::from_text("paste", text)),
            _ => {
                let line =
                    text.lines().next().unwrap_or_default().chars().take(LONGEST_TYPED_PASTE);
                line.map(Key::Character).try_for_each(|key| self.press(key))?;
            }
        }
        Ok(())
    }

    fn enter(&mut self, source: Source) {
        (self.panel.notice, self.panel.note) = (None, None);
        self.panel.station.follow_the_beacon();
        self.runner.typist.enter(source);
    }

    fn load(&mut self, path: &str) -> Result<()> {
        self.panel.focus = Focus::Machine;
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let text = match dropped::open(path, self.runner.shell.files(), self.runner.session)? {
            Dropped::Source(source) => {
                self.enter(source);
                format!("Loading {name} as IPS source.")
            }
            Dropped::Tape { tape, warnings } => {
                self.runner.recovery.before_input(self.runner.session, false, None);
                self.runner.session.insert_tape(tape)?;
                let wording = self.runner.shell.wording();
                let warnings: Vec<_> =
                    warnings.iter().map(|warning| warning.worded(wording)).collect();
                if warnings.is_empty() {
                    format!("{name} is in the player.")
                } else {
                    warnings.join("; ")
                }
            }
            Dropped::Machine { session, resumed } => {
                self.runner.replace(*session, resumed);
                self.dropped_machine = Some(path.to_owned());
                self.panel.note = self.runner.session.guest().system().note.as_deref();
                self.panel.station.follow_the_beacon();
                format!("Started {name}.")
            }
        };
        self.panel.tell(Ink::Notice, text);
        Ok(())
    }
}

fn checked(character: char) -> Result<char> {
    match character {
        ' '..='~' => Ok(character),
        '\t' | '\u{A0}' => Ok(' '),
        _ => Err(ErrorKind::Usage.because(format!(
            "IPS takes only ASCII, so U+{:04X} cannot be typed",
            u32::from(character)
        ))),
    }
}
