//! Register, memory, control and I/O instructions.

use crate::board::{Board, Event, Event::*, INPUT_BASE};
use cpu1802::Registers;

/// What every address holds, the opcode's apart.
const M: u8 = 0x9E;

/// Runs `opcode` with each register as P and as X, and with carries between the register halves.
/// `meaning` gets the registers as the fetch leaves them, and returns the execute cycle's traffic.
fn check(opcode: u8, meaning: impl Fn(&mut Registers) -> Vec<Event>) {
    let mut board = Board::running(0, &[]);
    board.bus.memory.fill(M);
    for (offset, flags) in [(0x0080, false), (0x0000, true), (0x0FFF, false), (0x00FE, true)] {
        for (p, x) in (0..16).flat_map(|p| (0..16).map(move |x| (p, x))) {
            let mut expected = Registers {
                r: std::array::from_fn(|n| (n as u16) << 12 | offset),
                d: 0x5A,
                t: 0xC7,
                p,
                x,
                df: flags,
                ie: flags,
                q: flags,
            };
            *board.registers() = expected;
            let address = board.cpu.pc();
            board.place(address, &[opcode]);
            assert_eq!(board.cycle(), [Read(address)]);
            board.place(address, &[M]);

            add(&mut expected, p, 1);
            let traffic = meaning(&mut expected);
            assert_eq!(board.cycle(), traffic, "{opcode:02X}, P={p} X={x}");
            assert_eq!(*board.registers(), expected, "{opcode:02X}, P={p} X={x}");
            assert!(board.cpu.at_fetch(), "{opcode:02X} takes two cycles");
            for event in traffic {
                if let Write(written, _) = event {
                    board.place(written, &[M]);
                }
            }
        }
    }
}

fn r(registers: &Registers, n: u8) -> u16 {
    registers.r[usize::from(n)]
}

/// Returns the register's old value.
fn add(registers: &mut Registers, n: u8, step: i16) -> u16 {
    let old = r(registers, n);
    registers.r[usize::from(n)] = old.wrapping_add_signed(step);
    old
}

/// For instructions whose execute cycle stays off the bus.
fn check_internal(opcode: u8, meaning: impl Fn(&mut Registers)) {
    check(opcode, |cpu| {
        meaning(cpu);
        vec![]
    });
}

#[test]
fn inc_dec_and_irx() {
    for n in 0..16 {
        check_internal(0x10 + n, |cpu| _ = add(cpu, n, 1));
        check_internal(0x20 + n, |cpu| _ = add(cpu, n, -1));
    }
    check_internal(0x60, |cpu| _ = add(cpu, cpu.x, 1));
}

#[test]
fn glo_ghi_plo_and_phi() {
    for n in 0..16 {
        let index = usize::from(n);
        check_internal(0x80 + n, |cpu| cpu.d = r(cpu, n).to_le_bytes()[0]);
        check_internal(0x90 + n, |cpu| cpu.d = r(cpu, n).to_le_bytes()[1]);
        check_internal(0xA0 + n, |cpu| cpu.r[index] = r(cpu, n) / 256 * 256 + 0x5A);
        check_internal(0xB0 + n, |cpu| cpu.r[index] = 0x5A00 + r(cpu, n) % 256);
    }
}

#[test]
fn sep_and_sex() {
    for n in 0..16 {
        check_internal(0xD0 + n, |cpu| cpu.p = n);
        check_internal(0xE0 + n, |cpu| cpu.x = n);
    }
}

#[test]
fn ldn() {
    for n in 1..16 {
        check(n, |cpu| {
            cpu.d = M;
            vec![Read(r(cpu, n))]
        });
    }
}

#[test]
fn lda_and_ldxa() {
    for n in 0..16 {
        check(0x40 + n, |cpu| {
            cpu.d = M;
            vec![Read(add(cpu, n, 1))]
        });
    }
    check(0x72, |cpu| {
        cpu.d = M;
        vec![Read(add(cpu, cpu.x, 1))]
    });
}

#[test]
fn str_stxd_and_sav() {
    for n in 0..16 {
        check(0x50 + n, |cpu| vec![Write(r(cpu, n), 0x5A)]);
    }
    check(0x73, |cpu| vec![Write(add(cpu, cpu.x, -1), 0x5A)]);
    check(0x78, |cpu| vec![Write(r(cpu, cpu.x), 0xC7)]);
}

#[test]
fn mark() {
    check(0x79, |cpu| {
        cpu.t = cpu.x * 16 + cpu.p;
        cpu.x = cpu.p;
        vec![Write(add(cpu, 2, -1), cpu.t)]
    });
}

#[test]
fn ret_and_dis() {
    for (opcode, ie) in [(0x70, true), (0x71, false)] {
        check(opcode, |cpu| {
            let address = add(cpu, cpu.x, 1);
            (cpu.x, cpu.p, cpu.ie) = (0x9, 0xE, ie);
            vec![Read(address)]
        });
    }
}

#[test]
fn req_and_seq_report_only_changes() {
    for (opcode, q) in [(0x7A, false), (0x7B, true)] {
        check(opcode, |cpu| {
            let traffic = if cpu.q == q { vec![] } else { vec![Q(q)] };
            cpu.q = q;
            traffic
        });
    }
}

#[test]
fn out() {
    for n in 1..=7 {
        check(0x60 + n, |cpu| vec![Read(add(cpu, cpu.x, 1)), Output(n, M)]);
    }
}

#[test]
fn inp_and_the_undefined_opcode_as_inp_0() {
    for n in 0..=7 {
        check(0x68 + n, |cpu| {
            cpu.d = INPUT_BASE + n;
            vec![Input(n), Write(r(cpu, cpu.x), cpu.d)]
        });
    }
}

#[test]
fn only_the_low_digits_of_p_and_x_count() {
    let mut board = Board::running(0x0100, &[0xF0]);
    (board.registers().p, board.registers().x) = (0xF3, 0xA5);
    assert_eq!(board.cpu.pc(), 0x0100);
    board.instruction();
    assert_eq!(board.bus.events, [Read(0x0100), Read(0x5080)]);
}
