//! The cross-compiler for the IPS-X meta-language.
//!
//! Sources define their own assemblers and tools and then run them, so the compiler is a small
//! IPS: host words are threaded code for the native engine, and the target is built `$O` bytes
//! above its own addresses in the same 64 KiB.

mod dictionary;
mod directives;
mod found;
mod outer_interpreter;
mod utilities;
mod variables;
mod vocabulary;

use crate::{Engine, system_page};
use found::{Found, Side};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips;
use ipsemu_base::ips::dictionary::NameCode;
use ipsemu_base::ips::memory::{Contents, Memory};
use ipsemu_base::source::{Place, Scanner, Source, Word};
use ipsemu_board::peripherals::files::Folder;
use std::collections::{BTreeMap, HashMap};
use variables::*;

/// The longest surviving source takes less than a hundredth of this.
const MOST_WORDS: u64 = 200_000_000;
const DEEPEST_READ: usize = 16;

/// A file that a source has asked to be written.
#[derive(Debug, Clone)]
pub struct Saved {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Debug, Clone)]
pub struct Output {
    pub saved: Vec<Saved>,
    /// The target from its address 0 up to `hier`, for sources that save nothing.
    pub target: Vec<u8>,
    /// The names of the target's words, by their code fields.
    pub symbols: BTreeMap<u16, String>,
    pub warnings: Vec<Error>,
}

impl Output {
    /// The file that was saved last, or else the target, if there is one.
    pub fn image(mut self) -> Option<Vec<u8>> {
        Some(self.saved.pop().map_or(self.target, |saved| saved.bytes))
            .filter(|bytes| !bytes.is_empty())
    }
}

/// Compiles the sources in turn. They may read files from `folder`.
pub fn compile(sources: &[Source], folder: Folder) -> Result<Output> {
    let mut compiler = Compiler::new(folder);
    for source in sources {
        // A definition that one source leaves open is the likely cause of the next one's error.
        let left_open = compiler.unfinished.clone();
        if let Err(error) = compiler.compile_source(source, 0) {
            return Err(left_open.filter(|_| compiler.unfinished.is_some()).unwrap_or(error));
        }
    }
    if let Some(error) = compiler.unfinished.take() {
        return Err(error);
    }
    Ok(Output {
        target: compiler.target(),
        saved: compiler.saved,
        symbols: compiler.symbols,
        warnings: compiler.warnings,
    })
}

struct Compiler {
    engine: Engine<Contents>,
    memory: Memory,
    folder: Folder,
    saved: Vec<Saved>,
    symbols: BTreeMap<u16, String>,
    warnings: Vec<Error>,
    /// Target words that were defined without a header.
    headless: HashMap<NameCode, Found>,
    /// The complaint to make if the open definition is never closed.
    unfinished: Option<Error>,
    next_text: u16,
    to_read: Option<Source>,
    words_left: u64,
}

/// A compiler at work on one word of a source.
struct Job<'a, 's> {
    compiler: &'a mut Compiler,
    scanner: &'a mut Scanner<'s>,
    word: Word,
}

impl Compiler {
    fn new(folder: Folder) -> Self {
        let mut memory = Memory::filled(0);
        let mut compiler = Self {
            engine: Engine::power_on(memory.contents_mut()),
            memory,
            folder,
            saved: Vec::new(),
            symbols: BTreeMap::new(),
            warnings: Vec::new(),
            headless: HashMap::new(),
            unfinished: None,
            next_text: ips::INPUT_OFFSET,
            to_read: None,
            words_left: MOST_WORDS,
        };
        compiler.install_vocabulary();
        compiler
    }

    fn compile_source(&mut self, source: &Source, depth: usize) -> Result<()> {
        let mut scanner = source.scanner();
        while let Some(word) = scanner.word()? {
            let place = word.place;
            Job { compiler: self, scanner: &mut scanner, word }.interpret()?;
            if let Some(inner) = self.to_read.take() {
                self.compile_inner(source, place, &inner, depth)?;
            }
        }
        Ok(())
    }

    fn compile_inner(
        &mut self,
        outer: &Source,
        place: Place,
        inner: &Source,
        depth: usize,
    ) -> Result<()> {
        self.words_left = self.words_left.saturating_sub(inner.len() as u64);
        if depth == DEEPEST_READ {
            return Err(outer.error(place, "files read each other without end"));
        }
        self.compile_source(inner, depth + 1)
    }

    fn target(&self) -> Vec<u8> {
        let (offset, end) = match self.side() {
            Side::Target => (OFFSET, system_page::HERE),
            Side::Host => (PARKED_OFFSET, PARKED_TARGET_HERE),
        };
        self.memory.load(self.memory.cell(offset), self.memory.cell(end).into())
    }
}

#[cfg(test)]
mod tests;
