//! Surveys an image that has an IPS dictionary. Its processor is the one on which its chain runs.

use super::bench::Tally;
use super::laboratory::Laboratory;
use super::wiring::{Cpu, Wiring};
use super::{Confidence, Dictionary, Register, Survey};
use ipsemu_base::source::Source;
use ipsemu_board::PAGE;
use ipsemu_board::peripherals::KeyQueue;
use ipsemu_description::image::{Image, Kind};
use ipsemu_description::machine_file::{self, Description};
use ipsemu_description::system::Mark;
use ipsemu_session::discovery::{self, Vocabulary};
use ipsemu_session::operator::Setup;
use ipsemu_session::run::report::Report;
use ipsemu_session::run::{self, Span};
use std::sync::Arc;

/// An interrupt may find the stack a little too empty.
const ROOM_ABOVE_STACK: u32 = 32;
/// Below an origin this low, there is RAM down to 0.
const LOW_ORIGIN: u32 = 0x1000;
const INSTRUCTIONS_IN_FLIGHT: usize = 60_000;
const SECONDS_BY_RADIO: f64 = 1000.0;
const SECONDS_TO_ANSWER: f64 = 20.0;

pub fn survey(image: &Image, words: &Vocabulary) -> Survey {
    let (origin, links) = words.origin.unwrap_or_default();
    let dictionary = Dictionary {
        known_words: words.known_words(),
        is_cut_off: words.is_cut_off(),
        missing: words.missing(),
    };
    let is_whole = !dictionary.is_cut_off && dictionary.missing.is_empty();
    let mut survey = Survey {
        confidence: Confidence::Partial,
        origin: Some(origin.into()),
        video: words.screen().filter(|_| !words.answers_by_radio()).map(u32::from),
        evidence: vec![format!(
            "It has the headers of {} known IPS words. The links of {links} lead to another of them if the image lies at #{origin:04X}.",
            dictionary.known_words
        )],
        dictionary: Some(dictionary),
        ..Survey::default()
    };
    let image = &Image { kind: Kind::Foreign, ..image.clone() };
    if !is_whole {
        survey
            .evidence
            .push("A part of the dictionary is missing, so the image was not run.".into());
    } else if words.answers_by_radio() {
        in_flight(image, &mut survey);
    } else {
        on_the_ground(image, words, origin.into(), &mut survey);
    }
    survey
}

/// A spacecraft's loader depends on its whole radio, so only the spacecraft that we know are tried.
fn in_flight(image: &Image, survey: &mut Survey) {
    let is_arm = Mark::ArmCode.is_in(&image.bytes, Default::default());
    let suits = |machine: &Description| {
        machine.boots_by_uplink() && machine.datasheet.has_narrow_bus() != is_arm
    };
    let mut machines = Vec::from_iter(machine_file::builtins().filter(suits));
    machines.sort_by_key(|machine| std::cmp::Reverse(machine.memory.ram_top()));
    for machine in machines.into_iter().map(Arc::new) {
        let Ok((finding, mut running)) = discovery::trial(&machine, image) else { continue };
        if finding.shortfall.is_some() {
            continue;
        }
        let mut tally = Tally::default();
        tally.watch(&mut running, INSTRUCTIONS_IN_FLIGHT, |_, _| true);
        let registers = tally.registers(|page| !machine.memory.has_memory_at(page * PAGE));
        let role = |place| {
            discovery::is_answered(&machine, place)
                .then(|| format!("a register of {}", machine.name))
        };
        survey.registers = registers
            .into_iter()
            .map(|(place, uses)| Register::new(place, uses, role(place).as_deref()))
            .collect();
        survey.evidence.push(format!(
            "It has a key for commands by radio. Sent to {}, it boots and runs its chain.",
            machine.name
        ));
        (survey.processor, survey.layout) = (Some(finding.processor), Some(finding.layout));
        survey.draft = Some(machine.text.clone());
        return judge(Ok(machine), image, survey);
    }
    survey.evidence.push(
        "It has a key for commands by radio, but boots on no spacecraft that ipsemu knows.".into(),
    );
}

fn on_the_ground(image: &Image, words: &Vocabulary, origin: u32, survey: &mut Survey) {
    let value = |name| words.value(name).map(u32::from);
    let last = [
        Some(origin + image.bytes.len() as u32),
        value("$ML"),
        value("$SL").map(|base| base + ROOM_ABOVE_STACK),
    ];
    let first = if origin < LOW_ORIGIN { 0 } else { origin.min(value("UHR").unwrap_or(origin)) };
    let ram_pages =
        first / PAGE..last.into_iter().flatten().max().unwrap_or(0).div_ceil(PAGE).min(PAGE);
    let start = image.program.as_ref().and_then(|program| program.start).unwrap_or(origin);
    let bare = |(cpu, start)| Wiring {
        origin: Some(origin),
        video: survey.video.filter(|at| at % PAGE == 0),
        ..Wiring::bare(cpu, start)
    };
    // With vectors, the reset may lead to any entry of a table of jumps.
    let entries = |cpu: Cpu| cpu.jumps(&image.bytes, origin).into_iter().map(move |at| (cpu, at));
    let mut guesses = (Cpu::all().map(|cpu| (cpu, start)))
        .chain(Cpu::all().filter(|cpu| cpu.has_vectors()).flat_map(entries));
    let Some(mut laboratory) =
        guesses.find_map(|guess| Laboratory::open(bare(guess), image, words, ram_pages.clone()))
    else {
        survey
            .evidence
            .push(format!("Started at #{start:04X}, it runs its chain on no processor."));
        return;
    };
    let Wiring { cpu: Cpu { name, .. }, start, .. } = laboratory.wiring;
    survey.processor = Some(name.into());
    survey.evidence.push(format!(
        "Started at #{start:04X} on the {name}, it runs through its chain again and again."
    ));
    let before_ticks = Vec::from_iter(laboratory.registers.keys().copied());
    laboratory.find_resting_levels();
    survey.interrupt = laboratory.find_timer();
    survey.evidence.push(match &survey.interrupt {
        Some(tick) => format!("With {tick}, its clock UHR keeps time."),
        None => "No tick was found that makes its clock UHR keep time.".into(),
    });
    let devices = laboratory.find_devices(&before_ticks, &mut survey.evidence);
    laboratory.find_timer_clear();
    survey.registers = laboratory.report();
    let draft = laboratory.draft(devices);
    survey.ram = draft.ram().iter().map(|area| [area.start, area.end - 1]).collect();
    survey.draft = Some(draft.text());
    judge(draft.description().map_err(|error| error.to_string()), image, survey);
    if survey.interrupt.is_none() {
        survey.confidence = Confidence::Partial;
    }
}

fn judge(draft: Result<Arc<Description>, String>, image: &Image, survey: &mut Survey) {
    match draft.and_then(|machine| try_out(&machine, image, survey)) {
        Ok(()) => {
            survey.confidence = Confidence::Certain;
            survey
                .evidence
                .push("On the drafted machine it boots, and answers 6 7 * with 42.".into());
        }
        Err(cause) => {
            survey.evidence.push(format!("The drafted machine does not work yet: {cause}."))
        }
    }
}

fn try_out(machine: &Description, image: &Image, survey: &mut Survey) -> Result<(), String> {
    let setup =
        Setup { machine: Some(machine.clone()), image: Some(image.clone()), ..Setup::default() };
    let mut session = setup.start().map_err(|error| error.to_string())?;
    if let Some(shortfall) =
        session.guest().system().finding.as_ref().and_then(|it| it.shortfall.clone())
    {
        return Err(shortfall);
    }
    survey.layout = Some(session.guest().layout().clone());
    if !machine.boots_by_uplink() && !machine.offers::<KeyQueue>() {
        return Err("no keyboard was found".into());
    }
    let span = Span {
        extra: 0.0,
        limit: if machine.boots_by_uplink() { SECONDS_BY_RADIO } else { SECONDS_TO_ANSWER },
    };
    let ending = session
        .enter(&Source::from_text("the survey", "6 7 *"))
        .and_then(|()| run::run(&mut session, span, |_, _| Ok(true)))
        .map_err(|error| error.to_string())?;
    let is_right = ending.is_none() && Report::new(&session, ending).cells == Some(vec![42]);
    is_right.then_some(()).ok_or("6 7 * did not give 42".into())
}
