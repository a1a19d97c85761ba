//! An address decoder between the 6502 and its board, for software that has other uses for the
//! places where the processor insists on its zero page, stack and vectors.
//!
//! A PROM on the upper address lines moves whole pages. A counter notes the three writes in a row
//! that only an interrupt makes, and sends the vector fetch that follows them elsewhere.

use super::Mos6502;
use crate::bus::PlainMemory;
use crate::socket::Socket;
use crate::socketed::Wiring;
use crate::{Bus, Core};
use ipsemu_board::{AccessKind, Board, PageWaits, Pin};
use serde::Deserialize;
use std::collections::BTreeMap;

const FIRST_VECTOR: u16 = 0xFFFA;
const WRITES_OF_AN_INTERRUPT: u8 = 3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DecoderSpec {
    /// The board's page for each of the processor's that is moved.
    #[serde(default)]
    pages: BTreeMap<u8, u8>,
    /// Where the processor finds its three vectors.
    vectors: Option<u16>,
}

impl DecoderSpec {
    pub fn decoder(&self) -> Decoder {
        let board_page = |page| *self.pages.get(&(page as u8)).unwrap_or(&(page as u8));
        Decoder {
            pages: std::array::from_fn(board_page),
            vectors: self.vectors.unwrap_or(FIRST_VECTOR),
        }
    }

    /// Where the processor's first two pages lie, and where it finds the board's first two.
    pub fn constants(&self) -> Vec<(&'static str, u32)> {
        let Decoder { pages, vectors } = self.decoder();
        let window = pages.windows(2).position(|pair| pair == [0, 1]);
        let places = [("zero-page", pages[0]), ("stack-page", pages[1])];
        let mut constants = Vec::from(places.map(|(name, page)| (name, u32::from(page) << 8)));
        constants.push(("vectors", vectors.into()));
        constants.extend(window.map(|page| ("window", page as u32)));
        constants
    }
}

#[derive(Clone)]
pub struct Decoder {
    pages: [u8; 256],
    vectors: u16,
}

impl Decoder {
    #[inline(always)]
    fn on_board(&self, address: u16) -> u16 {
        let [page, offset] = address.to_be_bytes();
        u16::from_be_bytes([self.pages[usize::from(page)], offset])
    }
}

/// The board as the processor sees it. The count of writes matters only within one step.
struct DecodedBus<'a> {
    board: Socket<'a, true>,
    decoder: &'a Decoder,
    writes: u8,
    vector_is_due: bool,
}

impl Bus for DecodedBus<'_> {
    fn now(&self) -> u64 {
        self.board.now()
    }

    fn pass(&mut self, cycles: u64) {
        self.board.pass(cycles);
    }

    fn next_event(&self) -> u64 {
        self.board.next_event()
    }

    fn read(&mut self, address: u16) -> u8 {
        self.writes = 0;
        if self.vector_is_due && address >= FIRST_VECTOR {
            self.vector_is_due = address.is_multiple_of(2);
            return self.board.read(self.decoder.vectors.wrapping_add(address - FIRST_VECTOR));
        }
        self.board.read(self.decoder.on_board(address))
    }

    fn write(&mut self, address: u16, value: u8) {
        self.writes = self.writes.saturating_add(1);
        self.vector_is_due |= self.writes == WRITES_OF_AN_INTERRUPT;
        self.board.write(self.decoder.on_board(address), value);
    }

    fn input(&mut self, port: u16) -> u8 {
        self.board.input(port)
    }

    fn output(&mut self, port: u16, value: u8) {
        self.board.output(port, value);
    }

    fn interrupt_requested(&mut self) -> bool {
        self.board.interrupt_requested()
    }

    fn take_edge(&mut self, pin: Pin) -> bool {
        self.board.take_edge(pin)
    }

    fn acknowledge_interrupt(&mut self) -> [u8; 3] {
        self.board.acknowledge_interrupt()
    }

    #[inline(always)]
    fn waits(&self, address: u16) -> PageWaits {
        self.board.waits(self.decoder.on_board(address))
    }

    fn plain_memory(&mut self) -> Option<PlainMemory<'_>> {
        Some(PlainMemory { on_board: &self.decoder.pages, ..self.board.plain_memory()? })
    }

    fn longest_wait(&self) -> u64 {
        self.board.longest_wait()
    }

    #[inline(always)]
    fn poke(&mut self, address: u16, value: u8) {
        self.board.poke(self.decoder.on_board(address), value);
    }

    #[inline(always)]
    fn peek(&self, address: u16) -> u8 {
        self.board.peek(self.decoder.on_board(address))
    }

    fn show(&mut self, kind: AccessKind, address: u16, data: u8) {
        self.board.show(kind, self.decoder.on_board(address), data);
    }
}

impl Wiring<Mos6502> for Decoder {
    fn run(&self, core: &mut Mos6502, board: &mut Board, cycles: u64) {
        let board = Socket(board);
        core.run(&mut DecodedBus { board, decoder: self, writes: 0, vector_is_due: false }, cycles);
    }

    fn reset(&self, core: &mut Mos6502, board: &mut Board) {
        let board = Socket(board);
        core.reset(&mut DecodedBus { board, decoder: self, writes: 0, vector_is_due: true });
    }
}
