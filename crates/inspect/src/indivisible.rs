//! No tick falls inside a primitive, on any machine, but for the exceptions in the manual.

use ipsemu_base::ips::dictionary::name_code;
use ipsemu_base::source::Source;
use ipsemu_board::processor::Stack;
use ipsemu_description::machine_file;
use ipsemu_session::guest::Guest;
use ipsemu_session::operator::{Session, Setup};
use ipsemu_session::symbols::Words;
use std::collections::BTreeSet;
use std::ops::Range;

const MACHINES: &[&str] = &include!("../../../tests/data/machines.rs");
const MANUAL: &str = include_str!("../../../docs/reference/words.md");

/// `V`, `K` and `D` stand for `VAREX`, `CONSEX` and `DEFEX`.
const PRIMITIVES: &str = "\
    RUMPELSTILZCHEN V K D RETEX @ @B ! !B 1BLITERAL 2BLITERAL BRONZ JUMP WEG PWEG + - DUP PDUP VERT \
    ZWO RDU RDO I S>R R>S =0 >0 <0 >=U F-VERGL NICHT UND ODER EXO BIT CBIT SBIT TBIT $JEEX LOOPEX \
    +LOOPEX >>> P* P/MOD $TUE $POLYNAME $SCODE $CSCAN CHS CYC2 $PSHOLEN $PSSETZEN RP-LOOP TR-LOOP \
    3V3 P+ P-";

/// Runs each of them over and over. `CURSOR` is for the machines with a screen.
const PROGRAM: &str = "
    512 FELD F  0 VAR V  7 KON K  : D RUMPELSTILZCHEN ;
    : T ANFANG
        D  K V !  V @ V @B + 99 - 999 UND 5 ODER 6 EXO NICHT CHS BIT =0 >0 <0 K >=U V !B
        1 V SBIT 1 V TBIT V CBIT  K JA? 1 NEIN: 2 DANN  1 2 JE I S>R R>S WEG NUN  1 2 JE 2 +NUN
        DUP PDUP VERT ZWO RDU RDO ' DUP $TUE 3V3 P+ P- PWEG  $PSHOLEN $PSSETZEN
        V @ F !  F F 1 + 256 >>>  F F 256 + 256 F-VERGL 9999 P* 30000 P/MOD K $POLYNAME CYC2 WEG
        LINK @ $P3 ! $SCODE  2 $CSCAN PWEG
        999 3 4 0 TR-LOOP PWEG 3 4 0 RP-LOOP PWEG WEG  CURSOR
    0 ENDE? ;  T";

/// A tick is raised this many steps into a word at most, which is past the fetch of any of them.
const LATEST_TICK: usize = 8;

fn exceptions(processor: &str) -> BTreeSet<&'static str> {
    let section = MANUAL.split("## Primitives and the tick").nth(1).unwrap();
    let rows = section.lines().take_while(|line| !line.starts_with("## "));
    let listed =
        rows.filter_map(|row| row.strip_prefix(&format!("| {processor} | "))?.split('|').next());
    listed.flat_map(|cell| cell.split(['`', ' '])).collect()
}

fn step_word(guest: &mut Guest) {
    assert!(guest.step_word(guest.machine.time_after(5.0)));
}

/// A session between two words of the program, with its clocks held, and where the program lies.
fn running(machine: &str) -> (Session, Range<u32>) {
    let machine = machine_file::find(machine).ok();
    let mut session = Setup { machine, ..Setup::default() }.start().unwrap();
    let cursor = if session.guest().screen().is_some() { "TV8 $IPSETZEN" } else { "" };
    session.enter(&Source::from_text("test", &PROGRAM.replace("CURSOR", cursor))).unwrap();
    loop {
        let until = session.machine().seconds() + 2.0;
        while session.machine().seconds() < until {
            session.advance();
        }
        assert!(session.take_refusal().is_none() && until < 900.0);
        let (guest, dictionary) = (session.guest(), session.guest().dictionary());
        let find = |name| dictionary.iter().find(|entry| entry.name == name_code(name));
        let (Some(first), Some(last)) = (find("F"), find("T")) else {
            continue;
        };
        let is_called = |guest: Guest| {
            let mut callers = guest.return_stack().into_iter().flatten().chain([guest.pseudo_pc()]);
            callers.any(|address| (last.code_field..guest.here()).contains(&address))
        };
        if guest.after_this_word().is_some_and(is_called) {
            let program = first.code_field..guest.here();
            session.machine_mut().hold_clocks();
            (0..3).for_each(|_| step_word(session.guest_mut()));
            return (session, program);
        }
    }
}

/// Whether the next word is one pass of the interpreter, and has done all its work by the time
/// that a tick raised in its course changes the clock.
fn is_indivisible(start: &Guest, program: &Range<u32>) -> bool {
    let (mut done, mut steps) = (start.clone(), 0);
    while steps == 0 || !done.machine.is_between_instructions() || !done.is_at_fetch() {
        done.machine.step();
        steps += 1;
    }
    if !program.contains(&done.pseudo_pc()) || done.pseudo_pc() == start.pseudo_pc() {
        return false;
    }
    let results = |guest: &Guest| {
        let cells = (done.pointers().stack..done.base(Stack::Parameter)).step_by(2);
        let stack: Vec<_> = cells.map(|at| guest.stack_cell(Stack::Parameter, at)).collect();
        (stack, guest.load(program.start, program.len()))
    };
    let mut ticking = start.clone();
    (0..(steps / 2).clamp(1, LATEST_TICK)).for_each(|_| ticking.machine.step());
    ticking.machine.pulse();
    let (deadline, mut has_ended) = (ticking.machine.time_after(1.0), false);
    while ticking.clock() == start.clock() {
        assert!(ticking.machine.now() < deadline, "the tick never comes");
        has_ended |= ticking.is_at_fetch() && ticking.pointers() == done.pointers();
        ticking.machine.step();
    }
    has_ended || results(&ticking) == results(&done)
}

#[test]
#[ignore = "takes a while"]
fn slow_no_tick_falls_inside_a_primitive() {
    let mut failures = Vec::new();
    // One pulse of these two is less than a tick. Their primitives are the ground stations'.
    for machine in MACHINES.iter().filter(|name| !["atari-800xl", "sol-20"].contains(name)) {
        let (session, program) = running(machine);
        let (words, mut guest) = (Words::of(&session), session.guest().clone());
        let with_screen = guest.screen().map(|_| "$IPSETZEN");
        let mut untried: BTreeSet<_> = PRIMITIVES.split(' ').chain(with_screen).collect();
        let mut divided = BTreeSet::new();
        while !untried.is_empty() {
            let name = words.name(guest.cell(guest.pseudo_pc()));
            if program.contains(&guest.pseudo_pc())
                && let Some(primitive) = untried.take(name.as_str())
                && !is_indivisible(&guest, &program)
            {
                divided.insert(primitive);
            }
            step_word(&mut guest);
            let spent = guest.machine.seconds() - session.machine().seconds();
            assert!(spent < 60.0, "{machine} never runs {untried:?}");
        }
        let allowed = exceptions(&guest.system().processor);
        failures.extend(divided.difference(&allowed).map(|word| format!("{machine} {word}")));
    }
    assert!(failures.is_empty(), "{failures:?}");
}
