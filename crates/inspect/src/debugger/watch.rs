//! Stops on the accesses to memory, a device's registers or ports.

use super::activity::Instruction;
use super::culprit::Culprit;
use super::stops::Scene;
use super::views;
use ipsemu_base::error::{ErrorKind, Result, counted};
use ipsemu_base::time::Cycles;
use ipsemu_board::{Access, AccessKind, At};
use ipsemu_session::guest::Guest;
use ipsemu_session::machine::Machine;
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Read,
    Write,
    Access,
    Change,
}

pub struct Watch {
    trigger: Trigger,
    is_port: bool,
    start: u32,
    length: u32,
    /// The same places as the board decodes them, so that an access through a mirror counts too.
    decoded: BTreeSet<u32>,
    /// What the memory held after the last instruction. It is empty for registers, which cannot be
    /// read without disturbing them.
    seen: Vec<u8>,
    /// The accesses that concern it and have yet to be judged.
    pending: Vec<Culprit>,
    last_step: Cycles,
}

pub fn decode(machine: &Machine, is_port: bool, address: u32) -> u32 {
    let lines = || machine.description().datasheet.ports.as_ref().map_or(0, |ports| *ports.end());
    let at = match is_port {
        true => At::Port(address as u16 & lines()),
        false => At::Memory(machine.memory().wrap(address)),
    };
    match machine.memory().map().unmirrored(at) {
        At::Port(port) => port.into(),
        At::Memory(address) => address,
        At::Q => address,
    }
}

impl Watch {
    /// By default memory is watched for writes, and a device, which notices reads too, for both.
    pub fn new(
        machine: &Machine,
        trigger: Option<Trigger>,
        is_port: bool,
        start: u32,
        length: u32,
    ) -> Result<Self> {
        let places = (0..length).map(|offset| decode(machine, is_port, start.wrapping_add(offset)));
        let decoded: BTreeSet<_> = places.collect();
        let is_memory =
            !is_port && decoded.iter().any(|&at| machine.memory().map().has_memory_at(at));
        let trigger = trigger.unwrap_or(if is_memory { Trigger::Write } else { Trigger::Access });
        if trigger == Trigger::Change && !is_memory {
            return Err(ErrorKind::Usage
                .because("there is no memory here that could change; watch its reads or writes"));
        }
        let seen = vec![0; if is_memory { length as usize } else { 0 }];
        Ok(Self {
            trigger,
            is_port,
            start,
            length,
            decoded,
            seen,
            pending: Vec::new(),
            last_step: Cycles::NEVER,
        })
    }

    pub fn arm(&mut self, guest: &Guest) {
        if self.pending.is_empty() || guest.machine.now() != self.last_step {
            (self.seen, self.pending) = (guest.load(self.start, self.seen.len()), Vec::new());
        }
    }

    fn concerns(&self, machine: &Machine, access: &Access) -> bool {
        let (is_port, is_write) = match access.kind {
            AccessKind::Read => (false, false),
            AccessKind::Write => (false, true),
            AccessKind::In => (true, false),
            AccessKind::Out => (true, true),
            AccessKind::Acknowledge | AccessKind::Refresh => return false,
        };
        let is_wanted =
            self.trigger == Trigger::Access || is_write == (self.trigger != Trigger::Read);
        let mut places = (0..access.bytes).map(|offset| access.address.wrapping_add(offset.into()));
        is_wanted
            && is_port == self.is_port
            && places.any(|at| self.decoded.contains(&decode(machine, is_port, at)))
    }

    /// The 6502's indexed STA reads its target first. A device notices that, but memory does not.
    fn is_idle_read(&self, scene: &Scene, access: &Access, of_step: &[Access]) -> bool {
        let is_overwritten =
            |other: &Access| other.kind == AccessKind::Write && other.address == access.address;
        let is_store = |it: Instruction| it.text(scene.session.machine()).starts_with("STA ");
        access.kind == AccessKind::Read
            && !self.seen.is_empty()
            && of_step.iter().any(is_overwritten)
            && scene.activity.instruction.is_some_and(is_store)
    }

    /// An 8-bit processor moves a cell in two halves. `!` and `@` count once on every machine.
    fn awaits_rest_of_cell(&self, Scene { session, words, activity, .. }: &Scene) -> bool {
        let moved: u32 = self.pending.iter().map(|part| u32::from(part.access.bytes)).sum();
        (1..session.guest().cell_len().min(self.length)).contains(&moved)
            && !activity.is_between_words
            && self.pending.iter().all(|part| part.is_in_cell_word(words))
    }

    /// Once an instruction that concerns it has ended: what has become of the memory, and who did
    /// it. `is_wanted` is asked about the value that was read or written.
    pub fn meet(
        &mut self,
        scene: &Scene,
        accesses: &[Access],
        is_wanted: impl Fn(u32) -> bool,
    ) -> Option<(String, String)> {
        let guest = scene.session.guest();
        self.last_step = guest.machine.now();
        for &access in accesses {
            if self.concerns(&guest.machine, &access)
                && !self.is_idle_read(scene, &access, accesses)
            {
                let part = Culprit::new(access, scene.activity);
                if !self.pending.last_mut().is_some_and(|last| last.join(&part, scene)) {
                    self.pending.push(part);
                }
            }
        }
        if scene.activity.is_within_instruction() || self.awaits_rest_of_cell(scene) {
            return None;
        }
        let differs =
            |(&byte, offset): (&u8, u32)| guest.byte(self.start.wrapping_add(offset)) != byte;
        let has_changed = self.trigger != Trigger::Read && self.seen.iter().zip(0..).any(differs);
        if !has_changed && self.pending.is_empty() {
            return None;
        }
        let now = guest.load(self.start, self.seen.len());
        let (old, pending) =
            (std::mem::replace(&mut self.seen, now), std::mem::take(&mut self.pending));
        // Of a read and a write by one instruction, the write comes last and says more.
        let culprit = pending.iter().rev().find(|culprit| is_wanted(culprit.access.data));
        let content = || guest.cell(self.start) & u32::MAX >> (32 - 8 * self.length.min(4));
        let is_met = match culprit {
            Some(_) => has_changed || self.trigger != Trigger::Change,
            None => pending.is_empty() && is_wanted(content()),
        };
        let hex = |bytes: &[u8]| views::joined(bytes, |byte| format!("{byte:02X}"));
        let outcome = || match culprit.map(|culprit| culprit.access.kind) {
            _ if has_changed => format!(": {} became {}", hex(&old), hex(&self.seen)),
            Some(AccessKind::Write) if !old.is_empty() => format!(": {} stays the same", hex(&old)),
            _ => String::new(),
        };
        let cause =
            || culprit.map_or_else(|| Culprit::unknown(scene), |culprit| culprit.text(scene));
        is_met.then(|| (outcome(), cause()))
    }
}

impl fmt::Display for Watch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { start, length, .. } = *self;
        f.write_str(match self.trigger {
            Trigger::Write if !self.seen.is_empty() => "watch ",
            Trigger::Write => "watch writes to ",
            Trigger::Read => "watch reads of ",
            Trigger::Access => "watch reads and writes of ",
            Trigger::Change => "watch changes of ",
        })?;
        match (self.is_port, length) {
            (true, 1) => write!(f, "port #{start:02X}"),
            (true, _) => write!(f, "{length} ports from #{start:02X}"),
            (false, _) => write!(f, "{} at #{start:04X}", counted(length as usize, "byte")),
        }
    }
}
