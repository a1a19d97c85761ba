//! The true state of a modelled flight, as a line of JSON every ten seconds.

use super::output_log::OutputLog;
use ipsemu_base::error::{Error, Result};
use ipsemu_session::operator::Session;
use ipsemu_ui::logs::TrackLine;
use std::path::Path;

pub struct Track(OutputLog);

impl Track {
    /// A resumed run adds to the file, which then has the line for this moment already.
    pub fn create(path: &Path, session: &Session, resumed: bool) -> Result<Self> {
        if session.flight().is_none() {
            let cause = "--track needs a model of the spacecraft, as fly ao10 and fly demo have";
            return Err(Error::unsupported(&session.machine().description().name, cause));
        }
        let has_begun = resumed && path.is_file();
        let mut track = Self(OutputLog::open(path, resumed)?);
        if !has_begun {
            track.follow(session)?;
        }
        Ok(track)
    }

    /// After each frame.
    pub fn follow(&mut self, session: &Session) -> Result<()> {
        TrackLine::due(session).map_or(Ok(()), |line| self.0.add([line]))
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish()
    }
}
