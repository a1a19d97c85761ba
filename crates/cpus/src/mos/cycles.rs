//! The bus cycles of one step. The 6502 makes an access, and samples its lines, in every one.

use crate::Bus;

#[derive(Clone, Copy, Default)]
pub struct Requests {
    pub irq: bool,
    pub nmi: bool,
}

impl Requests {
    pub fn or(self, other: Self) -> Self {
        Self { irq: self.irq || other.irq, nmi: self.nmi || other.nmi }
    }

    fn unless(self, masked: bool) -> Self {
        Self { irq: self.irq && !masked, ..self }
    }
}

pub struct BusCycles<'a, B> {
    pub bus: &'a mut B,
    /// The IRQ line in the latest cycle, and whether an NMI has been latched by then.
    pub sampled: Requests,
    /// What the latest access has seen of the samples, which reach the processor a cycle late.
    pub polled: Requests,
    /// The I flag as a poll sees it: in the first cycle of an access, and in any further one.
    pub masked: [bool; 2],
    pub last_read: u8,
    /// Whether the latest read had wait states.
    pub was_held: bool,
    /// A read-modify-write first writes back what it has read.
    pub modifying: bool,
}

impl<'a, B: Bus> BusCycles<'a, B> {
    pub fn new(bus: &'a mut B, nmi_pending: bool) -> Self {
        Self {
            bus,
            sampled: Requests { irq: false, nmi: nmi_pending },
            polled: Requests::default(),
            masked: [true; 2],
            last_read: 0,
            was_held: false,
            modifying: false,
        }
    }

    pub fn begin_instruction(&mut self) {
        self.sampled = Requests { irq: false, nmi: self.sampled.nmi | self.bus.take_nmi() };
        (self.masked, self.modifying) = ([true; 2], false);
    }

    pub fn read(&mut self, address: u16) -> u8 {
        self.read_while_mending(address, address)
    }

    /// A read while a carry is on its way to the address's high byte. In a wait state it arrives.
    pub fn read_while_mending(&mut self, unmended: u16, mended: u16) -> u8 {
        let start = self.bus.now();
        let Self { bus, sampled, polled, masked, .. } = self;
        *polled = Requests::default();
        self.last_read = bus.read_busily(|bus| {
            let is_held = bus.now() != start;
            *polled = polled.or(sampled.unless(masked[usize::from(is_held)]));
            sample(bus, sampled);
            if is_held { mended } else { unmended }
        });
        self.was_held = self.bus.now() != start;
        self.bus.pass(1);
        self.last_read
    }

    pub fn write(&mut self, address: u16, value: u8) {
        self.polled = self.sampled.unless(self.masked[0]);
        sample(self.bus, &mut self.sampled);
        self.bus.write(address, value);
        self.bus.pass(1);
    }
}

fn sample(bus: &mut impl Bus, sampled: &mut Requests) {
    sampled.irq = bus.interrupt_requested();
    sampled.nmi |= bus.take_nmi();
}

impl<B: Bus> mos6502::memory::Bus for BusCycles<'_, B> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.read(address)
    }

    fn set_byte(&mut self, address: u16, value: u8) {
        if self.modifying {
            self.write(address, self.last_read);
        }
        self.write(address, value);
    }
}
