//! Which machines take part in a comparison, and what each is given.

use crate::cli::actions::Action;
use crate::cli::launch::Input;
use crate::cli::start::{Media, Start};
use crate::host::{disk, output};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::{Deck, GuestFiles};
use ipsemu_description::firmware;
use ipsemu_description::image::{Dialect, Image};
use ipsemu_description::machine_file::{self, Description};
use ipsemu_inspect::compare::files::OwnFiles;
use ipsemu_inspect::compare::{Contestant, Measure, lockstep};
use ipsemu_session::operator::{Session, machines_for};
use ipsemu_session::run::Span;
use std::collections::BTreeSet;
use std::path::Path;

const NATIVE: &str = "m9097";

struct Entrant {
    label: String,
    /// Its `machine` or its `snapshot` is set.
    media: Media,
    /// Nobody has asked for it by name, so it can be left out.
    is_optional: bool,
}

pub struct Field {
    pub contestants: Vec<Contestant>,
    /// All hold the same bytes as their IPS, and are given the same input. Only lockstep asks.
    pub has_one_image: bool,
}

/// What the command line says of a comparison's machines.
pub struct Entry<'a> {
    pub start: &'a Start,
    pub input: &'a Input,
    pub actions: &'a [Action],
    /// The values of `-m`.
    pub named: &'a [String],
    pub is_lockstep: bool,
}

fn on(machine: Description, media: &Media, is_optional: bool) -> Entrant {
    let label = machine.name.clone();
    Entrant { label, media: Media { machine: Some(machine), ..media.clone() }, is_optional }
}

fn named(choice: &str, media: &Media) -> Result<Entrant> {
    let (machine, own_image) = choice.split_once('=').map_or((choice, None), |(a, b)| (a, Some(b)));
    let mut entrant = on(disk::find_machine(machine)?, media, false);
    entrant.label = choice.trim_end_matches('=').to_owned();
    if let Some(path) = own_image {
        entrant.media.image =
            (!path.is_empty()).then(|| disk::image(Path::new(path))).transpose()?;
    }
    Ok(entrant)
}

impl Entry<'_> {
    /// The native engine with the built-in IPS, in the words of the system that it is held against.
    fn native(&self, media: &Media, dialect: Option<Dialect>) -> Result<Entrant> {
        let machine = disk::find_machine(NATIVE)?;
        let image = Some(firmware::system(
            &machine,
            self.input.english || dialect == Some(Dialect::English),
        )?);
        Ok(on(machine, &Media { snapshot: None, image, ..media.clone() }, false))
    }

    fn entrants(&self, media: &Media) -> Result<Vec<Entrant>> {
        if !self.named.is_empty() {
            return self.named.iter().map(|choice| named(choice, media)).collect();
        }
        let (mut entrants, dialect) = match media {
            Media { snapshot: Some(session), .. } => {
                let label = format!("{} (resumed)", session.machine().description().name);
                (
                    vec![Entrant { label, media: media.clone(), is_optional: false }],
                    session.dialect(),
                )
            }
            Media { machine: Some(machine), image, .. } => {
                let dialect = image.as_ref().map_or(Some(Dialect::German), Image::dialect);
                (vec![on(machine.clone(), media, false)], dialect)
            }
            Media { image: Some(image), .. } => {
                let all: Vec<_> = machines_for(image).map(|it| on(it, media, true)).collect();
                if all.is_empty() {
                    let cause = "no machine runs this image; ipsemu info says what it is";
                    return Err(Error::unsupported(&image.name, cause));
                }
                (all, image.dialect())
            }
            // Lockstep goes deepest on one image, so it takes the machines that share the M-9097's.
            _ if self.is_lockstep && media.tape.is_none() && media.scenario.is_none() => {
                let image = firmware::system(&disk::find_machine(NATIVE)?, false)?;
                (machines_for(&image).map(|it| on(it, media, true)).collect(), None)
            }
            _ => {
                let machines = machine_file::builtins().filter(firmware::has_system);
                (machines.map(|it| on(it, media, true)).collect(), None)
            }
        };
        let is_native =
            |it: &Entrant| it.media.machine.as_ref().is_some_and(|it| it.datasheet.is_native);
        let needs_own_clock =
            |it: &Entrant| it.media.machine.as_ref().is_some_and(lockstep::needs_own_clock);
        if self.is_lockstep && entrants.iter().filter(|it| !needs_own_clock(it)).count() > 1 {
            entrants.retain(|it| !needs_own_clock(it));
        }
        if self.input.assembler {
            entrants.retain(|it| !is_native(it));
        } else if dialect.is_some() && !entrants.iter().any(is_native) {
            entrants.insert(0, self.native(media, dialect)?);
        }
        Ok(entrants)
    }

    /// The session, its own part of the input, and why it must do without some of the media.
    fn switch_on(&self, mut media: Media) -> Result<(Session, usize, Vec<Error>)> {
        let (replay, scenario) = (media.replay.take(), media.scenario.take());
        let deckless = media.machine.as_ref().filter(|machine| !machine.offers::<Deck>());
        let no_deck = deckless.and_then(|machine| machine.require_cassette().err());
        let tape = media.tape.take_if(|_| no_deck.is_some());
        media.boot_tape &= no_deck.is_none();
        let (mut session, _) = self.start.switch_on(media, self.input, self.actions)?;
        let mut lacks = Vec::new();
        lacks.extend(replay.and_then(|log| self.start.play(&log, &mut session).err()));
        lacks.extend(scenario.and_then(|scenario| session.follow(scenario).err()));
        // A tape of text is input like any other, so a machine with no player can be given that.
        let text = tape.as_ref().and_then(|tape| Source::from_bytes(&tape.name, &tape.blocks).ok());
        lacks.extend(no_deck.filter(|_| tape.is_some() && text.is_none()));
        let actions = [self.actions, &Vec::from_iter(text.map(Action::Enter))].concat();
        let own_input = self.input.queue(&mut session, &actions)?;
        Ok((session, own_input, lacks))
    }

    pub fn field(&self, media: &Media, span: Span, measure: &Measure) -> Result<Field> {
        let (mut contestants, mut images, mut warnings) = (Vec::new(), BTreeSet::new(), Vec::new());
        let (mut first_obstacle, mut left_out, mut whole) = (None, Vec::new(), 0);
        let mut views = OwnFiles::views(self.input.folder()?);
        for Entrant { label, media, is_optional } in self.entrants(media)? {
            let built_in = || firmware::system(media.machine.as_ref()?, self.input.english).ok();
            let image = self.is_lockstep.then(|| media.image.clone().or_else(built_in)).flatten();
            let (mut session, own_input, lacks) = match self.switch_on(media) {
                Ok((.., lacks)) if is_optional && !lacks.is_empty() => {
                    first_obstacle = first_obstacle.or(lacks.into_iter().next());
                    left_out.push(label);
                    continue;
                }
                Err(error) if is_optional => {
                    first_obstacle.get_or_insert(error);
                    left_out.push(label);
                    continue;
                }
                started => started?,
            };
            whole += usize::from(lacks.is_empty());
            for lack in lacks {
                warnings.push(format!("{label} does without some of the input: {lack}"));
                first_obstacle.get_or_insert(lack);
            }
            // Each processor is given its own assembler.
            let input = || Vec::from_iter(session.entries_to_come().map(|it| it.text.clone()));
            let image = image.filter(|_| session.dialect().is_some());
            images.insert(image.map(|image| (image.bytes, input())));
            let files = session.machine().peripheral::<GuestFiles>().and_then(|_| views.next());
            session.machine_mut().connect_folder(files.clone().map(|files| files as _));
            let mut contestant = Contestant::new(label, session, own_input, span, measure.clone());
            contestant.files = files;
            contestants.push(contestant);
        }
        if let Some(obstacle) = first_obstacle.filter(|_| whole == 0 || contestants.len() < 2) {
            return Err(obstacle);
        }
        if contestants.is_empty() || contestants.len() < 2 && !measure.needs_every_word() {
            return Err(ErrorKind::Usage.because(
                "a comparison needs two machines; name them with -m, or with -m NAME=IMAGE",
            ));
        }
        warnings.into_iter().for_each(output::warn);
        if !left_out.is_empty() {
            output::warn(format!(
                "these cannot take all the input, and are left out: {}",
                left_out.join(" ")
            ));
        }
        let mut notes = BTreeSet::new();
        let systems = contestants.iter().map(|it| it.session.guest().system());
        systems.filter(|system| notes.insert(&system.note)).for_each(|it| output::note(Some(it)));
        Ok(Field { contestants, has_one_image: images.len() == 1 && !images.contains(&None) })
    }
}
