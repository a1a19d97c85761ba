//! Single-instruction cases in the format of SingleStepTests.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};

use flate2::read::GzDecoder;
use serde::Deserialize;

use super::{TestBoard, path_from};
use crate::Bus;
use ipsemu_board::{Access, AccessKind};

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub initial: State,
    #[serde(rename = "final")]
    pub expected: State,
    /// Address, data, and the direction or the control lines.
    pub cycles: Vec<(u16, Option<u8>, String)>,
    /// Address, data, and `r` or `w`.
    #[serde(default)]
    pub ports: Vec<(u16, u8, char)>,
}

#[derive(Deserialize)]
pub struct State {
    ram: Vec<(u16, u8)>,
    #[serde(flatten)]
    registers: BTreeMap<String, u16>,
}

impl Case {
    pub fn cycles(&self) -> u64 {
        self.cycles.len() as u64
    }

    /// For a processor that reads or writes in every cycle.
    pub fn assert_accesses(&self, trace: &[Access]) {
        let expected = (0..).zip(&self.cycles).map(|(cycle, (address, data, direction))| {
            let kind = if direction == "write" { AccessKind::Write } else { AccessKind::Read };
            Access::of_byte(cycle, kind, *address, data.unwrap())
        });
        assert_eq!(trace, expected.collect::<Vec<_>>(), "{}", self.name);
    }

    /// Checks all of memory, so that a stray write shows.
    pub fn assert_memory(&self, board: &TestBoard) {
        let mut expected = board.clone();
        expected.memory.fill(0);
        self.expected.load_into(&mut expected);
        assert!(board.memory == expected.memory, "memory after {}", self.name);
    }
}

impl State {
    pub fn word(&self, name: &str) -> u16 {
        self.registers[name]
    }

    pub fn byte(&self, name: &str) -> u8 {
        self.word(name).try_into().expect(name)
    }

    pub fn load_into(&self, board: &mut TestBoard) {
        for &(address, value) in &self.ram {
            board.poke(address, value);
        }
    }
}

pub fn cases(processor: &str) -> impl Iterator<Item = Case> {
    let path = path_from("IPSEMU_SHARED").join(format!("vectors/{processor}/cases.jsonl.gz"));
    let file = File::open(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let lines = BufReader::new(GzDecoder::new(file)).lines();
    lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap())
}
