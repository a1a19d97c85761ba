//! For a front end that has controls of its own around the screen, as a web page does.

use super::{Controller, Key};
use crate::caption::Caption;
use crate::help_view::HelpView;
use crate::view::{Focus, Panel};
use ipsemu_base::error::Result;
use ipsemu_base::source::Source;
use ipsemu_session::operator::Session;

impl Controller<'_> {
    pub fn session(&self) -> &Session {
        self.runner.session
    }

    pub fn caption(&self) -> Caption {
        Caption::of(&self.runner, &self.panel)
    }

    /// Puts another machine in the place of this one. That can be undone.
    pub fn start(&mut self, session: Session, resumed: bool) {
        self.runner.replace(session, resumed);
        let calibration = std::mem::take(&mut self.panel.station.calibration);
        (self.panel, self.dropped_machine) = (Panel::welcoming(&self.runner, false), None);
        self.calibrate(calibration);
    }

    /// Does something to the running machine, such as putting a tape in. That can be undone.
    pub fn change(&mut self, change: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
        self.runner.recovery.before_input(self.runner.session, false, None);
        change(self.runner.session)
    }

    /// The help, a menu or the debugger gives way to the machine.
    pub fn enter_program(&mut self, source: Source) {
        self.panel.focus = Focus::Machine;
        self.enter(source);
    }

    /// A whole line for whatever takes the keys: IPS, another program, the help or the debugger.
    pub fn enter_line(&mut self, line: &str) -> Result<()> {
        let is_for_ips = self.session().dialect().is_some() && !line.trim().is_empty();
        match self.panel.focus {
            Focus::Machine | Focus::Orders(_) if is_for_ips => {
                self.enter_program(Source::from_text("line", line));
                Ok(())
            }
            // Pasted keys wait in a queue, which a pressed Enter would overtake.
            Focus::Machine if self.session().dialect().is_none() => {
                self.paste(&format!("{line}\n"))
            }
            // The help searches as the line is typed.
            Focus::Help(_) => {
                self.panel.focus = Focus::Help(Box::new(HelpView::open(self.runner.session)));
                self.paste(line)
            }
            _ => self.paste(line).and_then(|()| self.press(Key::Enter)),
        }
    }
}
