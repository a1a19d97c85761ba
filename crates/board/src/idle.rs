//! Idle skipping. IPS never sleeps, but between two events a machine depends on nothing outside
//! itself. If it comes back to a state that it was in, it goes round that loop until the event, so
//! whole passes can be left out.
//!
//! Every skip rests on a pass that has just run. What is remembered between two skips only says
//! where to look, so it is in no snapshot and cannot change a result.

use crate::Board;
use crate::fault::Fault;
use crate::pins::Latched;
use ipsemu_base::time::Cycles;

/// A processor whose loops can be recognised.
pub trait Repeating {
    /// All that decides what it does next, without caches or anything that counts time.
    type State: PartialEq;

    /// How much of the memory from address 0 is compared. The processor must call
    /// `Backplane::disturb` for any other write, and for whatever it does past the board.
    const COMPARED_RAM: usize = 0x1_0000;

    /// A shorter span is simply run, which is quicker than looking for its loop.
    const SHORTEST_SPAN: u64 = 0;

    fn state(&self) -> Self::State;

    /// As `Processor::run`.
    fn run_every_pass(&mut self, board: &mut Board, cycles: u64) -> Result<(), Fault>;
}

/// A span is simply run unless it has a cycle for so many bytes that a proof must compare.
const BYTES_PER_CYCLE: usize = 16;
/// A search needs this many cycles at least.
const SHORTEST_SEARCH: u64 = 256;
/// The last instruction before an event really runs, because it samples the request lines.
const CYCLES_BEFORE_EVENT: u64 = 32;
/// One pass settles the loop, one proves it, and at least two must be left to gain.
const FEWEST_PASSES: u64 = 4;
/// An event's own work makes the first trials fail, although the loop is the same.
const TRIALS_BEFORE_SEARCH: u32 = 5;
/// A search gives the machine these many steps to come back, each time from where it then is.
const SEARCH_STEPS: [i32; 3] = [256, 1024, 4096];
/// What a look at the RAM counts as.
const STEPS_PER_COMPARISON: i32 = 128;
const MARKED_PIECE: usize = 0x1000;
/// With each failure the pause doubles, up to this power of two times the failure's length.
const MOST_DOUBLINGS: u32 = 10;

/// Spaces out attempts that keep failing.
#[derive(Clone, Copy, Default)]
struct Backoff {
    failures: u32,
    until: Cycles,
}

impl Backoff {
    fn fail(&mut self, now: Cycles, cycles_spent: u64) {
        self.until = now.after(cycles_spent.saturating_mul((1 << self.failures) - 1));
        self.failures = MOST_DOUBLINGS.min(self.failures + 1);
    }
}

#[derive(Default)]
pub struct Skipper {
    /// The length of the loop that was last found.
    period: Option<u64>,
    trials: Backoff,
    searches: Backoff,
    marked_ram: Vec<u8>,
    /// All the cycles that were left out.
    pub skipped: u64,
}

impl Clone for Skipper {
    fn clone(&self) -> Self {
        Self { marked_ram: Vec::new(), ..*self }
    }
}

/// A machine on its way to `end`.
struct Stretch<'a, P> {
    processor: &'a mut P,
    board: &'a mut Board,
    end: Cycles,
}

impl<P: Repeating> Stretch<'_, P> {
    fn now(&self) -> Cycles {
        self.board.backplane.now
    }

    /// A device may have brought its event forward.
    fn left(&self) -> u64 {
        self.now().until(self.end.min(self.board.next_event()))
    }

    /// Returns whether it took exactly `cycles`.
    fn run(&mut self, cycles: u64) -> Result<bool, Fault> {
        let (start, wanted) = (self.now(), cycles.min(self.left()));
        if wanted > 0 {
            self.processor.run_every_pass(self.board, wanted)?;
        }
        Ok(start.until(self.now()) == cycles)
    }

    fn ram(&self) -> &[u8] {
        let bottom = self.board.backplane.space.bottom();
        &bottom[..bottom.len().min(P::COMPARED_RAM)]
    }

    fn activity(&self) -> BoardActivity {
        let lines = &self.board.backplane;
        (lines.disturbances, lines.pins.latched())
    }
}

/// It stays the same for as long as the processor touches no device and takes nothing from its pins.
type BoardActivity = (u64, Latched);

/// A moment that the machine may come back to. Its RAM is in `Skipper::marked_ram`.
struct Sighting<State> {
    time: Cycles,
    state: State,
    activity: BoardActivity,
}

impl Skipper {
    /// Runs for `cycles`, or only up to the board's next event, and ends as a plain run would.
    pub fn run<P: Repeating>(
        &mut self,
        processor: &mut P,
        board: &mut Board,
        cycles: u64,
    ) -> Result<(), Fault> {
        let mut stretch = Stretch { end: board.backplane.now.after(cycles), processor, board };
        let shortest = P::SHORTEST_SPAN.max((stretch.ram().len() / BYTES_PER_CYCLE) as u64);
        if stretch.left() < shortest || stretch.board.watchers.is_traced() {
            return stretch.processor.run_every_pass(stretch.board, cycles);
        }
        if let Some(period) = self.prove_loop(&mut stretch)? {
            let passes = stretch.left().saturating_sub(CYCLES_BEFORE_EVENT) / period;
            stretch.board.backplane.now = stretch.now().after(passes * period);
            self.skipped += passes * period;
            (self.period, self.trials) = (Some(period), Backoff::default());
            // A loop that is too long to gain from must not be sought after every event.
            if passes >= FEWEST_PASSES {
                self.searches = Backoff::default();
            }
        }
        stretch.run(stretch.left()).map(drop)
    }

    /// Runs until a pass has changed nothing, and returns its length.
    fn prove_loop<P: Repeating>(&mut self, stretch: &mut Stretch<P>) -> Result<Option<u64>, Fault> {
        loop {
            let now = stretch.now();
            let fits = |due: Cycles, room: u64| stretch.left() >= now.until(due) + room;
            let trial =
                self.period.filter(|period| fits(self.trials.until, period * FEWEST_PASSES));
            let may_search = (self.period.is_none()
                || self.trials.failures >= TRIALS_BEFORE_SEARCH)
                && fits(self.searches.until, SHORTEST_SEARCH);
            let proven = match trial {
                Some(period) if !may_search || self.trials.until <= self.searches.until => {
                    stretch.run(now.until(self.trials.until))?;
                    self.try_period(stretch, period)?
                }
                _ if may_search => {
                    stretch.run(now.until(self.searches.until))?;
                    self.search(stretch)?
                }
                _ => return Ok(None),
            };
            if proven.is_some() {
                return Ok(proven);
            }
        }
    }

    /// Runs two passes of the last loop's length, at full speed.
    fn try_period<P: Repeating>(
        &mut self,
        stretch: &mut Stretch<P>,
        period: u64,
    ) -> Result<Option<u64>, Fault> {
        // The processor alone is cheap to compare, and tells a busy machine at once.
        let state = stretch.processor.state();
        if stretch.run(period)? && stretch.processor.state() == state {
            let moment = self.mark(stretch);
            if stretch.run(period)?
                && stretch.processor.state() == state
                && self.is_as_at(stretch, &moment)
            {
                return Ok(Some(period));
            }
        }
        self.trials.fail(stretch.now(), period);
        Ok(None)
    }

    /// Steps the machine until it is back where it was.
    fn search<P: Repeating>(&mut self, stretch: &mut Stretch<P>) -> Result<Option<u64>, Fault> {
        let (start, mut period) = (stretch.now(), None);
        for mut steps in SEARCH_STEPS {
            let moment = self.mark(stretch);
            while steps > 0 && stretch.left() > 0 && stretch.activity() == moment.activity {
                stretch.run(1)?;
                steps -= 1;
                if stretch.processor.state() == moment.state {
                    if self.is_as_at(stretch, &moment) {
                        period = Some(moment.time.until(stretch.now())).filter(|&found| found > 0);
                        break;
                    }
                    steps -= STEPS_PER_COMPARISON;
                }
            }
            if period.is_some() {
                break;
            }
        }
        // Even a success counts as a failure until it has brought a gain.
        self.searches.fail(stretch.now(), start.until(stretch.now()).max(SHORTEST_SEARCH));
        Ok(period)
    }

    fn mark<P: Repeating>(&mut self, stretch: &Stretch<P>) -> Sighting<P::State> {
        // Little has changed since the last mark, and comparing is several times quicker than copying.
        self.marked_ram.resize(stretch.ram().len(), 0);
        for (marked, now) in
            self.marked_ram.chunks_mut(MARKED_PIECE).zip(stretch.ram().chunks(MARKED_PIECE))
        {
            if marked != now {
                marked.copy_from_slice(now);
            }
        }
        Sighting {
            time: stretch.now(),
            state: stretch.processor.state(),
            activity: stretch.activity(),
        }
    }

    /// Whether all but the processor is as it was.
    fn is_as_at<P: Repeating>(&self, stretch: &Stretch<P>, moment: &Sighting<P::State>) -> bool {
        stretch.activity() == moment.activity && stretch.ram() == self.marked_ram
    }
}
