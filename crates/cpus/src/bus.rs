//! What a processor is wired to.

use ipsemu_board::{AccessKind, MappedPage, PageWaits, Pin};

pub static UNMOVED_PAGES: [u8; 0x100] = {
    let (mut pages, mut page) = ([0; 0x100], 0);
    while page < pages.len() {
        pages[page] = page as u8;
        page += 1;
    }
    pages
};

pub struct PlainMemory<'a> {
    /// The board's page for each of the processor's. Only a 6502 can have its pages moved.
    pub on_board: &'a [u8; 0x100],
    pub bytes: &'a mut [u8; 0x1_0000],
    pub pages: &'a [MappedPage; 0x100],
    pub waits: &'a [PageWaits; 0x100],
}

impl PlainMemory<'_> {
    /// Returns false if the board would take the write as a fault, and must be told of it.
    #[inline(always)]
    pub fn write(&mut self, address: u16, value: u8) -> bool {
        match self.pages[usize::from(address >> 8)] {
            MappedPage::Ram => self.bytes[usize::from(address)] = value,
            MappedPage::ReadOnly => {}
            _ => return false,
        }
        true
    }
}

/// Memory, ports and request lines, and the clock that they share with the processor.
///
/// The processor moves the clock on with [`pass`](Bus::pass), and whatever else it does happens in
/// the cycle [`now`](Bus::now). An access takes no time of its own, but its wait states go by first.
pub trait Bus {
    /// The clock cycle in progress, counted from power-on.
    fn now(&self) -> u64;
    fn pass(&mut self, cycles: u64);
    /// The cycle of the next device event. Until then, only an access can change a line.
    fn next_event(&self) -> u64;

    fn read(&mut self, address: u16) -> u8;
    fn write(&mut self, address: u16, value: u8);
    fn input(&mut self, port: u16) -> u8;
    fn output(&mut self, port: u16, value: u8);

    /// The level of the maskable interrupt line.
    fn interrupt_requested(&mut self) -> bool;
    /// The level of the 6809's FIRQ, which is never acknowledged.
    fn fast_interrupt_requested(&mut self) -> bool {
        false
    }
    /// Whether the pin has had an edge since the last call.
    fn take_edge(&mut self, pin: Pin) -> bool;

    #[inline(always)]
    fn take_nmi(&mut self) -> bool {
        self.take_edge(Pin::NonMaskable)
    }
    /// Called as an interrupt is taken. The result is what the board drives onto the data bus:
    /// an `RST` or a three-byte `CALL` for the 8080 and Z80 mode 0, or a vector for mode 2.
    fn acknowledge_interrupt(&mut self) -> [u8; 3];

    /// Memory as it is. No device and no trace notices.
    fn peek(&self, address: u16) -> u8;

    /// The read of an opcode, by a processor that marks it as such.
    fn fetch(&mut self, address: u16) -> u8 {
        self.read(address)
    }

    /// A read for a processor that works on while it waits. `address` is called as each cycle
    /// begins. Its first answer decides the wait states, and its last is read.
    fn read_busily(&mut self, mut address: impl FnMut(&mut Self) -> u16) -> u8 {
        let address = address(self);
        self.read(address)
    }

    /// Tells a trace of a cycle that selects neither memory nor a port.
    fn show(&mut self, _kind: AccessKind, _address: u16, _data: u8) {}

    /// Unless a page is timed, nothing can tell when or how often it is accessed. There a fast path may
    /// use [`peek`](Bus::peek) and [`poke`](Bus::poke), and add up the wait states itself.
    fn waits(&self, address: u16) -> PageWaits;

    #[inline(always)]
    fn is_unwatched(&self, address: u16) -> bool {
        self.waits(address) == PageWaits::NONE
    }

    fn is_all_unwatched(&self) -> bool {
        false
    }

    /// The most that one access can wait where it is not timed.
    fn longest_wait(&self) -> u64;

    /// Memory for a fast path that does without the bus.
    fn plain_memory(&mut self) -> Option<PlainMemory<'_>> {
        None
    }

    /// A write to unwatched memory, at no particular time.
    fn poke(&mut self, address: u16, value: u8) {
        self.write(address, value);
    }

    /// The cycles until `end` in which an instruction of at most `longest` cycles can start, and
    /// be over before the next event, even if it waits in each of them.
    fn quiet_cycles(&self, end: u64, longest: u64) -> u64 {
        let longest = longest * (1 + self.longest_wait());
        end.min(self.next_event().saturating_sub(longest)).saturating_sub(self.now())
    }

    /// The same in the processor's own cycles, which may reach past events that only steal cycles.
    fn own_quiet_cycles(&self, end: u64, longest: u64) -> u64 {
        self.quiet_cycles(end, longest)
    }

    /// Passes those, and the cycles that are stolen between them.
    fn pass_own(&mut self, cycles: u64) {
        self.pass(cycles);
    }
}

/// A processor on a bus of type `B`, whose clock it moves on by the cycles that it returns.
pub trait Core<B> {
    /// Pulls the reset line, and returns the clock cycles that this takes.
    fn reset(&mut self, bus: &mut B) -> u64;
    /// Runs for at least `cycles` clock cycles, and returns how many passed. With `cycles` 1 that
    /// is the smallest step: one instruction, one interrupt entry, or one beat of a halt.
    /// However a span of time is cut into calls, the processor ends in the same state.
    fn run(&mut self, bus: &mut B, cycles: u64) -> u64;
    /// Takes one step at least, and stops as soon as the program counter is `pc`, or after `cycles`.
    /// It may stop sooner. This is for a core whose single steps are dear.
    fn run_to(&mut self, bus: &mut B, _pc: u16, _cycles: u64) {
        self.run(bus, 1);
    }
}
