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
use crate::operator::{Setup, StationActivity};
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::Result;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::Description;
use ipsemu_description::system::Finding;
use std::sync::Arc;

const SECONDS_TO_START: f64 = 2.0;
/// A block with its gap, at 400 bit/s.
const SECONDS_TO_SEND_A_BLOCK: f64 = 14.0;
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
    let blocks = if finding.by_radio { image.bytes.len() / BLOCK_LEN + 4 } else { 0 };
    let seconds = SECONDS_TO_START + blocks.min(MOST_BLOCKS) as f64 * SECONDS_TO_SEND_A_BLOCK;
    let end = session.machine().time_after(seconds);
    while session.machine().now() < end && !session.machine().has_stopped() {
        session.advance();
        let activity = session.station().map(|station| station.activity(session.machine()));
        // The station cannot tell that IPS has started until its interpreter is known.
        if matches!(activity, Some(StationActivity::WaitingForStart)) {
            let machine = session.machine_mut();
            machine.run_until(machine.time_after(SECONDS_TO_START));
            break;
        }
    }
    let running = session.machine().clone();
    let is_spelt_out = machine.ips.whole().is_some_and(|layout| layout.interpreter.is_some());
    if is_spelt_out && machine.quoted_system().is_none() {
        finding.shortfall = None;
    } else if finding.shortfall.is_none() {
        finding.shortfall = interpreter::watch(&running, &words, &mut finding.layout).err();
    }
    if let Some((shortfall, wait)) = finding.shortfall.as_mut().zip(waiting_on(&running)) {
        *shortfall += &format!("; {wait}");
    }
    Ok((finding, running))
}
