//! Single-instruction cases in the format of SingleStepTests.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};

use flate2::read::GzDecoder;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{Board, path_from};
use crate::cpu::Bus;

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub initial: State,
    #[serde(rename = "final")]
    pub expected: State,
    cycles: Vec<IgnoredAny>,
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

    /// Checks all of memory, so that a stray write shows.
    pub fn assert_memory(&self, board: &Board) {
        let mut expected = board.clone();
        expected.memory.fill(0);
        self.expected.load_into(&mut expected);
        assert!(*board == expected, "memory after {}", self.name);
    }
}

impl State {
    pub fn word(&self, name: &str) -> u16 {
        self.registers[name]
    }

    pub fn byte(&self, name: &str) -> u8 {
        self.word(name).try_into().expect(name)
    }

    pub fn load_into(&self, board: &mut Board) {
        for &(address, value) in &self.ram {
            board.write(address, value);
        }
    }
}

pub fn cases(processor: &str) -> impl Iterator<Item = Case> {
    let path = path_from("IPSEMU_SHARED").join(format!("vectors/{processor}/cases.jsonl.gz"));
    let file = File::open(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let lines = BufReader::new(GzDecoder::new(file)).lines();
    lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap())
}
