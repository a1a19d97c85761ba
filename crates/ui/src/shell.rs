//! What the controller needs of its host, besides a front end and a clock.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::Wording;
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::{Session, Signals};

pub trait Shell {
    fn files(&self) -> &dyn UserFiles;

    fn wording(&self) -> Wording;

    /// Saves a picture or a snapshot under a name of the shell's choosing, and returns that name.
    fn keep(&mut self, extension: &str, bytes: &[u8]) -> Result<String>;

    /// The name of the last file of this kind that was kept.
    fn newest(&self, extension: &str) -> Option<String>;

    /// Records what has left the machine during one frame, and returns the new warnings.
    fn collect(&mut self, session: &mut Session, signals: &Signals) -> Vec<Error>;

    /// `new` is about to take the place of `old`, and so its folder and whatever else is connected.
    fn hand_over(&mut self, old: &mut Session, new: &mut Session);

    /// The run's first session, made again from its files as they are now, and the warnings about
    /// them. `None` if they cannot be read twice.
    fn start_again(&mut self) -> Result<Option<(Session, Vec<String>)>>;

    /// Flash chips keep their contents when a machine is switched off and on, though not over an undo.
    fn keep_flash(&mut self, old: &Session, new: &mut Session);

    /// Whether something outside is waiting for the machine, which must then not be hurried.
    fn needs_real_time(&self, session: &Session) -> bool;

    fn is_interrupted(&self) -> bool;
}
