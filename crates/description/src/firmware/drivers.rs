//! Chooses the drivers of the IPS that suits any wiring: what keeps its time, gives it keys, shows its
//! screen and works its tape. The firmware learns the choice as named facts.

use crate::machine_file::Description;
use crate::system::System;
use ipsemu_base::ips::{self, COLUMNS, SCREEN_LEN};
use ipsemu_base::require;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_board::driving::{Condition, Fact, Pace, StatusBit};
use ipsemu_board::{At, HighBit, Pin, Region, RomContents, Screen};
use std::collections::BTreeMap;

/// The longest primitive that does not poll takes a little less.
const FEWEST_CYCLES_BETWEEN_POLLS: f64 = 17_000.0;
/// The count of ticks that are due has eight bits.
const LONGEST_PERIOD: f64 = 1.0;
const ROWS: u32 = (SCREEN_LEN / COLUMNS) as u32;
const FEWEST_COLUMNS: u16 = 32;
const VECTORS: u32 = 0xFFF8;
/// Where the built-in loader sends an interrupt is in an image at this address.
const ORIGIN_FOR_LOADER: u32 = 0x200;
/// The cycles of one pass of the Z80's delay loop.
const DELAY_LOOP: u64 = 14;

type Chosen<T = ()> = Result<T, String>;

struct Choice<'a> {
    machine: &'a Description,
    system: &'a System,
    facts: BTreeMap<&'static str, Fact>,
}

/// An error says what the description lacks.
pub fn choose(machine: &Description, system: &System) -> Chosen<BTreeMap<&'static str, Fact>> {
    let facts = machine.devices.iter().flat_map(|device| device.facts()).collect();
    let mut choice = Choice { machine, system, facts };
    let layout = machine.layout(system);
    for (name, flag) in [("keyless-flag", layout.keyless), ("service-flag", layout.in_service)] {
        choice.number(name, flag.ok_or("the built-in IPS of this machine has a layout of its own, so `ips` cannot give a whole one")?);
    }
    let write = |&(at, value): &(At, u8)| {
        let (address, kind) = super::constants::address_and_kind(at);
        [value, address as u8, (address >> 8) as u8, kind]
    };
    choice
        .facts
        .insert("setup-writes", Fact::Table(machine.ips.setup.iter().flat_map(write).collect()));
    choice.screen()?;
    choice.keyboard()?;
    let pace = choice.clock()?;
    choice.tape(pace)?;
    Ok(choice.facts)
}

impl Choice<'_> {
    fn number(&mut self, name: &'static str, value: u32) {
        self.facts.insert(name, Fact::Number(value));
    }

    fn note(&mut self, name: &'static str) {
        self.number(name, 1);
    }

    fn has(&self, name: &str) -> bool {
        self.facts.contains_key(name)
    }

    fn bit(&self, condition: Condition) -> Option<StatusBit> {
        self.machine
            .devices
            .iter()
            .flat_map(|device| device.status_bits())
            .find(|bit| bit.condition == condition)
    }

    fn need_bit(&mut self, name: &'static str, condition: Condition) -> Chosen {
        let bit = self
            .bit(condition)
            .ok_or(format!("IPS needs a Status register that shows {condition:?}"))?;
        self.facts.insert(name, Fact::Bit(bit));
        Ok(())
    }

    fn register(&self, name: &str) -> Option<At> {
        let mut wires = self.machine.devices.iter().flat_map(|device| device.wires());
        wires.find(|wire| wire.label.name == name).map(|wire| wire.at)
    }

    fn screen(&mut self) -> Chosen {
        let has_terminal = self.has("terminal");
        let Some(shown) = self.machine.shown_screen(self.system) else { return Ok(()) };
        self.number("shown-screen", shown);
        match self.machine.memory.video() {
            _ if self.machine.has_device("Antic") => self.note("shows-on-antic"),
            Some((region, screen)) => self.video(region, screen)?,
            None => {
                require!(
                    has_terminal,
                    "IPS needs a Video region, an Antic, or a UART with a terminal of 64 columns and 16 rows"
                );
                self.note("shows-on-terminal");
                self.need_bit("terminal-can-send", Condition::SerialCanSend)?;
            }
        }
        Ok(())
    }

    fn video(&mut self, region: &Region, screen: &Screen) -> Chosen {
        require!(
            screen.columns >= FEWEST_COLUMNS && u32::from(screen.rows) >= ROWS,
            "IPS needs a screen of at least {FEWEST_COLUMNS} columns and {ROWS} rows"
        );
        let first_of = |characters: &[char]| {
            characters.iter().find_map(|&character| screen.code_of(character))
        };
        let code = |byte| {
            first_of(&[ips::glyph(byte), ips::glyph(byte).to_ascii_uppercase(), '?']).unwrap_or(0)
        };
        let row = |row| ((region.start + screen.row_offset(row)) as u16).to_le_bytes();
        self.facts.insert("glyph-codes", Fact::Table((0..0x80).map(code).collect()));
        self.facts.insert("row-addresses", Fact::Table((0..ROWS).flat_map(row).collect()));
        self.number("shows-on-video", region.start);
        self.number("video-bytes", screen.bytes());
        if usize::from(screen.columns) < COLUMNS {
            self.number("video-columns", screen.columns.into());
        }
        match screen.high_bit {
            HighBit::Inverse => {}
            HighBit::Blocks => self.number("solid-code", 0xBF),
            HighBit::Code => {
                self.number("solid-code", first_of(&['█', '_', '#']).unwrap_or(0).into())
            }
        }
        Ok(())
    }

    fn keyboard(&mut self) -> Chosen {
        // With these, any other character can be typed as its code.
        let missing = b"\x1B\r 0123456789ABCDEF".iter().find(|&&key| !self.machine.has_key(key));
        if let Some(&key) = missing {
            return Err(format!("IPS needs a key for {:?}", char::from(key)));
        }
        if self.has("key-rows") {
            return Ok(());
        }
        if self.machine.has_device("Keyboard") || self.machine.has_device("Pokey") {
            return self.need_bit("key-waits", Condition::KeyWaits);
        }
        let has_terminal = self.has("terminal");
        let data = self.register("serial-data").filter(|_| has_terminal);
        let data =
            data.ok_or("IPS needs a Keyboard, a KeyMatrix, a Pokey, or a UART with a terminal")?;
        self.facts.insert("key-data", Fact::Register(data));
        self.need_bit("key-waits", Condition::SerialReceived)
    }

    /// Whether an interrupt on this pin can reach IPS through no ROM but our own.
    fn take_interrupt(&mut self, pin: Pin) -> bool {
        let (machine, origin) = (self.machine, self.machine.origin_of(self.system));
        let is_ram = |address| machine.memory.is_ram(address);
        let entry = machine.cpu.constants().into_iter().find(|found| found.0 == "interrupt-entry");
        // The 8080's image keeps its first bytes free for the restarts.
        let is_free = |entry: u32| {
            is_ram(entry)
                && (entry + 3 <= origin
                    || (origin + 6..origin + 0x3E).contains(&entry)
                    || entry >= machine.ram_end(self.system))
        };
        let how = match (machine.datasheet.name, pin) {
            _ if self.system.is_port() => None,
            ("Z80", Pin::Interrupt) => Some("tick-by-table"),
            ("8080", Pin::Interrupt) => {
                entry.filter(|found| is_free(found.1)).map(|_| "tick-by-restart")
            }
            ("6502" | "6800", Pin::Interrupt) | ("6502", Pin::NonMaskable) => {
                let has_loader = machine.memory.rom(&RomContents::Loader).is_some()
                    && origin == ORIGIN_FOR_LOADER;
                is_ram(VECTORS)
                    .then_some("tick-by-vector")
                    .or(has_loader.then_some("tick-by-loader"))
            }
            _ => None,
        };
        how.inspect(|how| self.note(how)).is_some()
    }

    /// Returns whether IPS can keep time by it.
    fn keep_time_by(&mut self, pace: Pace) -> bool {
        let latch = |wire| self.machine.devices.iter().find_map(|device| device.latches(wire));
        let (bit, read) = match pace.wire.map(latch) {
            Some(latched) => latched.unzip(),
            None => (self.bit(pace.condition), None),
        };
        let can_be_cleared = read.is_some() || pace.answer.is_some() || pace.is_cleared_by_reading;
        let is_slow_enough =
            pace.seconds * self.machine.datasheet.hertz as f64 >= FEWEST_CYCLES_BETWEEN_POLLS;
        let read = if pace.pin.is_some_and(|pin| self.take_interrupt(pin)) {
            if pace.pin == Some(Pin::Interrupt) {
                self.note("tick-is-maskable");
            }
            bit.filter(|_| pace.is_cleared_by_reading).map(|bit| bit.at)
        } else if let Some(bit) = bit.filter(|_| can_be_cleared && is_slow_enough) {
            self.facts.insert("tick-polled", Fact::Bit(bit));
            read
        } else {
            return false;
        };
        self.facts.extend(read.map(|at| ("tick-read", Fact::Register(at))));
        self.facts.extend(pace.answer.map(|at| ("tick-write", Fact::Register(at))));
        let ticks = (pace.seconds * FRAMES_PER_SECOND as f64 * 65_536.0).round() as u32;
        self.number("tick-whole", ticks >> 16);
        self.number("tick-fraction", ticks & 0xFFFF);
        true
    }

    /// A tape's UART comes first, since its bytes must be polled for in any case.
    fn clock(&mut self) -> Chosen<Pace> {
        let hertz = self.machine.datasheet.hertz;
        let mut paces =
            Vec::from_iter(self.machine.devices.iter().filter_map(|device| device.pace(hertz)));
        paces.retain(|pace| pace.seconds <= LONGEST_PERIOD);
        paces.sort_by_key(|pace| {
            (pace.condition != Condition::TapeCanSend, pace.condition != Condition::Tick)
        });
        paces.into_iter().find(|&pace| self.keep_time_by(pace)).ok_or(format!(
            "IPS needs a tick, at least once a second: a Timer whose interrupt leads into RAM, or else a \
            Timer or a spare UART that it can poll in a Status register or a Pia, with at least \
            {FEWEST_CYCLES_BETWEEN_POLLS} cycles between ticks"
        ))
    }

    fn tape(&mut self, pace: Pace) -> Chosen {
        let is_8080 = self.machine.datasheet.family == "8080";
        let received = self.bit(Condition::TapeReceived);
        match (self.facts.get("tape-buffer-us"), self.facts.get("tick-polled"), received) {
            _ if self.system.is_port() => return Ok(()),
            (Some(&Fact::Number(buffered_us)), ..) => {
                require!(
                    pace.seconds * 1e6 < f64::from(buffered_us + 1),
                    "the Cassette's `buffer` must hold the bytes of one tick, which is {:.1} ms",
                    pace.seconds * 1e3
                );
                self.note("tape-in-blocks");
            }
            // One look at the status must tell both whether a tick is due and whether a byte has come.
            (_, Some(&Fact::Bit(can_send)), Some(received))
                if is_8080
                    && can_send.condition == Condition::TapeCanSend
                    && (received.at, received.is_high) == (can_send.at, can_send.is_high) =>
            {
                let either = StatusBit { mask: can_send.mask | received.mask, ..can_send };
                let bits = [
                    ("tape-can-send", can_send),
                    ("tape-received", received),
                    ("tick-polled", either),
                ];
                self.facts.extend(bits.map(|(name, bit)| (name, Fact::Bit(bit))));
            }
            (_, None, _) if is_8080 && self.machine.has_device("PulseTape") => {
                self.number(
                    "tape-delay-loops",
                    (self.machine.datasheet.hertz / 1000 / DELAY_LOOP) as u32,
                );
            }
            _ => return Ok(()),
        }
        self.note("tape");
        Ok(())
    }
}
