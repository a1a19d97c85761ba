//! A flight as a snapshot holds it. Fields may only be added, each with a default.

use super::{Agenda, Cargo};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Opened;
use ipsemu_base::ron_file::RonFile;
use ipsemu_description::mission::{self};
use ipsemu_flight::Utc;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
struct Bytes(#[serde(with = "hex")] Vec<u8>);

/// A number with a fraction is kept as its bits, since JSON's digits may not give it back exactly.
#[derive(Serialize, Deserialize)]
pub struct StoredAgenda {
    /// The file's name and text.
    mission: (String, String),
    files: BTreeMap<String, Bytes>,
    date: Utc,
    epoch: Option<u64>,
    has_begun: bool,
    next: usize,
    again: Range<usize>,
    waiting_since: Option<u64>,
    resets: u32,
    sensors: Option<(usize, usize)>,
    said: Option<usize>,
}

impl StoredAgenda {
    pub fn of(agenda: &Agenda) -> Self {
        let Agenda {
            mission,
            cargo,
            date,
            epoch,
            has_begun,
            next,
            again,
            waiting_since,
            resets,
            sensors,
            said,
        } = agenda.clone();
        let files = cargo.files.iter().map(|(name, bytes)| (name.clone(), Bytes(bytes.clone())));
        Self {
            mission: (mission.origin.clone(), mission.text.clone()),
            files: files.collect(),
            date,

            epoch: epoch.map(f64::to_bits),
            has_begun,
            next,
            again,
            waiting_since: waiting_since.map(f64::to_bits),
            resets,
            sensors,
            said,
        }
    }

    pub fn resume(self) -> Result<Agenda> {
        let Self {
            mission,
            files,
            date,
            epoch,
            has_begun,
            next,
            again,
            waiting_since,
            resets,
            sensors,
            said,
        } = self;
        let mission = mission::parse(&RonFile::new(&mission.0, &mission.1))?;
        let open = |name: &str| match files.get(name) {
            Some(bytes) => Opened::of_bytes(name, bytes.0.clone()),
            None => Err(Error::malformed(name, "this file of the mission is missing")),
        };

        let epoch = epoch.map(f64::from_bits);
        let is_in_time = epoch.is_none_or(|epoch| epoch.abs() < 1e10);
        if !is_in_time || next.max(again.end) > mission.places.len() {
            return Err(Error::malformed(&mission.origin, "the flight does not fit its mission"));
        }
        Ok(Agenda {
            cargo: Arc::new(Cargo::gather(&mission, open)?),
            date,

            mission: Arc::new(mission),
            epoch,
            has_begun,
            next,
            again,
            waiting_since: waiting_since.map(f64::from_bits),
            resets,
            sensors,
            said,
        })
    }
}
