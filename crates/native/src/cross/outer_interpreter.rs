//! What becomes of one word of a source: it is compiled, run or refused.

use super::found::{Found, Side};
use super::variables::*;
use super::{Job, vocabulary};
use crate::{Stop, system_page};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::ips::dictionary::Class;
use ipsemu_base::ips::{self, primitives};

const DIRECTIVE_COST: u64 = 50;
const MOST_WARNINGS: usize = 20;

impl Job<'_, '_> {
    pub(super) fn complaint(&self, cause: impl std::fmt::Display) -> Error {
        self.scanner.source.error(self.word.place, format_args!("{}: {cause}", self.word.text))
    }

    pub(super) fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        Err(self.complaint(cause))
    }

    pub(super) fn interpret(&mut self) -> Result<()> {
        let compiling = self.compiler.is_compiling();
        match self.compiler.find(&self.word.text) {
            None => self.number(compiling)?,
            Some(found) => match (found.class, compiling) {
                (Class::Normal, true) => self.compile_call(found),
                (_, true) if found.side == Side::Target && self.compiler.ignores_classes() => {
                    self.compile_call(found)
                }
                (Class::InsideDefinition, false) => {
                    return self.refuse("this belongs inside a definition");
                }
                (Class::OutsideDefinition, true) => {
                    return self.refuse("this cannot stand inside a definition");
                }
                _ if found.side == Side::Host => self.execute(found.code_field)?,
                _ => self.evaluate_target_word(found)?,
            },
        }
        if self.compiler.engine.pointers.stack.wrapping_sub(system_page::STACK_BASE.into()) as i16
            > 0
        {
            return self.refuse("the stack is empty");
        }
        self.spend(self.compiler.search_cost())
    }

    fn number(&mut self, compiling: bool) -> Result<()> {
        match ips::number(&self.word.text) {
            Some(value) if compiling => self.compiler.compile_number(value),
            Some(value) => self.compiler.push(value),
            None => return self.refuse(self.compiler.why_unknown(&self.word.text)),
        }
        Ok(())
    }

    /// A host word in a target definition is a slip, but a surviving source has one.
    fn compile_call(&mut self, found: Found) {
        let mut address = found.code_field;
        if found.side != self.compiler.side() {
            address = address.wrapping_sub(self.compiler.offset());
            let warning = self.complaint(
                "this is a word of the compiler, so the target's definition will not work",
            );
            if self.compiler.warnings.len() < MOST_WARNINGS {
                self.compiler.warnings.push(warning);
            }
        }
        self.compiler.deposit(address);
    }

    /// Target code cannot run here, but a constant has its value and a variable its address.
    fn evaluate_target_word(&mut self, found: Found) -> Result<()> {
        let compiler = &mut *self.compiler;
        let (code, parameters) =
            (compiler.fetch(found.code_field), found.code_field.wrapping_add(2));
        match code {
            _ if code == compiler.code(CONSEX_CODE) => compiler.push(compiler.fetch(parameters)),
            _ if code == compiler.code(VAREX_CODE) => compiler.push(parameters),
            _ => {
                return self
                    .refuse("this is a word of the target, which cannot run in the compiler");
            }
        }
        Ok(())
    }

    pub(super) fn spend(&mut self, words: u64) -> Result<()> {
        match self.compiler.words_left.checked_sub(words) {
            Some(left @ 1..) => self.compiler.words_left = left,
            _ => return self.refuse("the compilation does not finish"),
        }
        Ok(())
    }

    pub(super) fn execute(&mut self, code_field: u16) -> Result<()> {
        self.compiler.memory.set_cell(CALL, code_field);
        self.compiler.engine.pointers.pseudo_pc = CALL.into();
        loop {
            let compiler = &mut *self.compiler;
            let (used, stop) =
                compiler.engine.run(compiler.memory.contents_mut(), compiler.words_left);
            self.spend(used + DIRECTIVE_COST)?;
            match stop {
                Stop::Foreign { index: RETURN_INDEX, .. } => return Ok(()),
                Stop::Foreign { index, .. } => match vocabulary::directive(index) {
                    Some(directive) => directive(self)?,
                    None if primitives::host_arguments(index).is_some() => {
                        return self.refuse("the cross-compiler has no such device");
                    }
                    None => return self.refuse("this has run into something that is no word"),
                },
                Stop::Endless(cause) => return self.refuse(cause),
                // No address is beyond a 16-bit memory.
                Stop::OutOfWords | Stop::Overrun(_) => {}
            }
        }
    }
}
