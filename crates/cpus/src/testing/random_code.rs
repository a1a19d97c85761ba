//! Random memory, run as a program under random interrupts.

use std::fmt::Debug;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::{Bench, LineChange, TestBoard};
use crate::intel::Intel;
use crate::mos::Mos6502;
use crate::motorola::{Mc6800, Mc6809};
use crate::rca::Cdp1802;
use crate::socketed::FitsSocket;
use crate::{Bus, Core};
use ipsemu_board::PageWaits;
use ipsemu_board::processor::Inspect;

/// No step of any of these processors takes longer without wait states.
const LONGEST_STEP: u64 = 25;
const SLOW: PageWaits = PageWaits { read: 2, write: 2, ..PageWaits::NONE };
const SLOW_FETCH: PageWaits = PageWaits { fetch: 1, ..SLOW };

/// One twin runs each span in one call, and on the fast path where it can. The other is traced,
/// which times every access, and goes step by step and through a snapshot.
fn twins_agree<C>(cpu: &C, slow: PageWaits)
where
    C: Core<TestBoard> + FitsSocket + Debug,
{
    for seed in 0..if cfg!(quick_build) { 50 } else { 200 } {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut fast = Bench::new(cpu.clone(), 0, &[]);
        random.fill_bytes(&mut fast.board.memory[..]);
        fast.board.wait_states = u64::from(seed % 3);
        // Memory is quick, slow, or slow in most pages.
        for (page, waits) in fast.board.slow_pages.iter_mut().enumerate() {
            let is_slow = [false, true, page < 2 || !random.next_u32().is_multiple_of(4)]
                [usize::from(seed / 3 % 3)];
            *waits = if is_slow { slow } else { PageWaits::NONE };
        }
        let mut timed = fast.clone();
        timed.board.trace = Some(Vec::new());
        for _ in 0..200 {
            let [event, delay, span, first, low, high, place, _] = random.next_u64().to_le_bytes();
            let stuck = fast.cpu.stuck().is_some();
            let mut fresh_code = [0; 32];
            random.fill_bytes(&mut fresh_code);
            // A device near the code, near what the code names, in the first pages, or none.
            let pages = [(fast.cpu.pc() >> 8) as u8, fresh_code[2], fresh_code[4], 1];
            let near = pages.get(usize::from(place % 8));
            let device_page = near.map(|page| page.wrapping_add(place / 8 % 5).wrapping_sub(2));
            for twin in [&mut fast, &mut timed] {
                let delay = u64::from(delay.min(span));
                match event {
                    _ if stuck && event % 2 == 0 => drop(twin.reset()),
                    0..16 => twin.schedule(delay, LineChange::Nmi),
                    16..96 => twin.schedule(delay, LineChange::Request(Some([first, low, high]))),
                    96..112 => twin.schedule(delay, LineChange::Request(None)),
                    _ => {}
                }
                twin.board.device_page = device_page;
                // Random code soon settles into a loop, unless it keeps changing.
                twin.board.load(twin.cpu.pc().min(0xFFE0), &fresh_code);
            }
            let span = u64::from(span);
            timed.cpu = C::Stored::from(timed.cpu).into();
            assert_eq!(fast.run(span), step_through(&mut timed, span), "seed {seed}");
            assert_eq!(fast.cpu, timed.cpu, "seed {seed}");
            fast.board.catch_up();
            timed.board.catch_up();
        }
        assert_eq!(fast.board.device_accesses, timed.board.device_accesses, "seed {seed}");
        (timed.board.trace, timed.board.lent_waits) = (None, fast.board.lent_waits);
        assert!(fast.board == timed.board, "seed {seed}");
    }
}

fn step_through<C: Core<TestBoard> + Inspect>(bench: &mut Bench<C>, span: u64) -> u64 {
    let longest = LONGEST_STEP * (1 + bench.board.wait_states.max(bench.board.longest_wait()));
    let mut elapsed = 0;
    while elapsed < span {
        let (text, length) = bench.next_instruction();
        assert!((1..=5).contains(&length), "{text} has {length} bytes");
        let cycles = bench.run(1);
        assert!((1..=longest).contains(&cycles), "{text} took {cycles}");
        elapsed += cycles;
    }
    elapsed
}

#[test]
fn an_8080_ends_the_same_on_either_path_however_time_is_cut() {
    twins_agree(&Intel::i8080(), SLOW_FETCH);
}

#[test]
fn a_z80_ends_the_same_on_either_path_however_time_is_cut() {
    twins_agree(&Intel::z80(), SLOW_FETCH);
}

#[test]
fn a_6502_ends_the_same_on_either_path_however_time_is_cut() {
    twins_agree(&Mos6502::new(), PageWaits { write: 0, ..SLOW });
}

#[test]
fn a_6800_ends_the_same_however_time_is_cut() {
    twins_agree(&Mc6800::default(), SLOW);
}

#[test]
fn a_6809_ends_the_same_however_time_is_cut() {
    twins_agree(&Mc6809::default(), SLOW);
}

#[test]
fn an_1802_ends_the_same_on_either_path_however_time_is_cut() {
    twins_agree(&Cdp1802::default(), SLOW);
}
