//! Works out an IPS that we do not know: its layout from its own words, and its inner interpreter
//! by watching it run.

mod interpreter;
mod source_needs;
mod tracing;
mod vocabulary;

pub use source_needs::needs_of;
pub use tracing::{Executed, Place, is_answered, trace_instruction, waiting_on};
pub use vocabulary::Vocabulary;

use crate::machine::Machine;
use crate::operator::{Session, Setup, StationActivity};
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::Result;
use ipsemu_base::time::Cycles;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::Description;
use ipsemu_description::system::Finding;
use std::sync::Arc;

const SECONDS_TO_START: f64 = 2.0;
/// A block with its gap, at 400 bit/s.
const SECONDS_TO_SEND_A_BLOCK: f64 = 14.0;
/// A fast processor that runs garbage for as long as an upload lasts would take minutes.
const MOST_BUSY_CYCLES: u64 = 200_000_000;
const MOST_BLOCKS: usize = 128;

/// What `image` shows of itself on this machine. An error is an image that cannot even be loaded.
pub fn discover(machine: &Arc<Description>, image: &Image) -> Result<Finding> {
    trial(machine, image).map(|(finding, _)| finding)
}

/// The same, with the machine as the trial has left it.
pub fn trial(machine: &Arc<Description>, image: &Image) -> Result<(Finding, Machine)> {
    let words = Vocabulary::of(&image.bytes);
    let mut finding = words.finding(machine);
    let mut session = Setup::default().start_found(machine.clone(), image, finding.clone())?;
    let blocks = if finding.by_radio && finding.shortfall.is_none() {
        image.bytes.len() / BLOCK_LEN + 4
    } else {
        0
    };
    let seconds = SECONDS_TO_START + blocks.min(MOST_BLOCKS) as f64 * SECONDS_TO_SEND_A_BLOCK;
    let end = session.machine().time_after(seconds);
    run_until_started(&mut session, end);
    let running = session.machine().clone();
    let is_spelt_out = machine.ips.whole().is_some_and(|layout| layout.interpreter.is_some());
    if is_spelt_out && machine.quoted_system().is_none() {
        finding.shortfall = None;
    } else if finding.shortfall.is_none() {
        finding.shortfall = interpreter::watch(&running, &words, &mut finding.layout).err();
    }
    if let Some(shortfall) = &mut finding.shortfall
        && let Some(wait) = waiting_on(&running)
    {
        *shortfall += &format!("; {wait}");
    }
    Ok((finding, running))
}

fn run_until_started(session: &mut Session, mut end: Cycles) {
    let busy = |machine: &Machine| machine.now().0.saturating_sub(machine.cycles_skipped());
    let is_fast = !session.machine().description().datasheet.has_narrow_bus();
    // The cycles for which the board holds the processor cost nothing.
    let (held_at, mut while_held) = (session.machine().core().map_or(0, |core| core.pc()), 0);
    while session.machine().now() < end
        && !session.machine().has_stopped()
        && session.guest().exception().is_none()
        && !(is_fast && busy(session.machine()).saturating_sub(while_held) > MOST_BUSY_CYCLES)
    {
        match session.station().map(|station| station.activity(session.machine())) {
            // The station cannot tell that IPS has started until its interpreter is known.
            Some(StationActivity::WaitingForStart) => {
                let machine = session.machine_mut();
                end = end.min(machine.time_after(SECONDS_TO_START));
                machine.run_until(machine.time_after(0.02));
            }
            _ => {
                session.advance();
                if session.machine().core().is_some_and(|core| core.pc() == held_at) {
                    while_held = busy(session.machine());
                }
            }
        }
    }
}
