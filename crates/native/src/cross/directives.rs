//! The words that define other words, build control structures and switch sides.

use super::Job;
use super::found::{Found, Side};
use super::variables::*;
use crate::system_page::HERE;
use ipsemu_base::error::Result;
use ipsemu_base::ips::dictionary::Class;
use ipsemu_base::ips::{INPUT_OFFSET, SCREEN_LEN};
use ipsemu_base::packer::LONGEST_TEXT;

impl Job<'_, '_> {
    /// Takes the next word as a name. From here on, complaints are about that name.
    fn name(&mut self) -> Result<String> {
        match self.scanner.word()? {
            Some(word) => self.word = word,
            None => return self.refuse("a name must follow"),
        }
        Ok(self.word.text.clone())
    }

    fn existing(&mut self) -> Result<Found> {
        let name = self.name()?;
        self.compiler.find(&name).map_or_else(|| self.refuse(self.compiler.why_unknown(&name)), Ok)
    }

    fn new_name(&mut self) -> Result<String> {
        let name = self.name()?;
        let compiler = &self.compiler;
        if compiler.memory.cell(REFUSE_DUPLICATES) & 1 == 1
            && compiler.find_on(compiler.side(), &name).is_some()
        {
            return self.refuse("this name, or one with the same hash, is already defined");
        }
        Ok(name)
    }

    fn define(&mut self, class: Class, which_code: u16) -> Result<()> {
        let name = self.new_name()?;
        self.compiler.define(&name, class, self.compiler.code(which_code));
        Ok(())
    }

    pub(super) fn entry_setup(&mut self) -> Result<()> {
        let name = self.new_name()?;
        let code_field = self.compiler.create(&name, Class::Normal);
        self.give(&[code_field, 1])
    }

    pub(super) fn colon(&mut self, class: Class) -> Result<()> {
        self.define(class, DEFEX_CODE)?;
        self.compiler.unfinished = Some(self.complaint("this definition is never closed"));
        self.compiler.memory.set_byte(COMPILING, 1);
        self.give(&[STRUCTURE_MARK])
    }

    pub(super) fn semicolon(&mut self) -> Result<()> {
        self.compiler.deposit_code(RETEX_CODE);
        self.compiler.memory.set_byte(COMPILING, 0);
        self.compiler.unfinished = None;
        match self.compiler.take() {
            [STRUCTURE_MARK] => Ok(()),
            _ => self.refuse("the control structures of this definition do not match"),
        }
    }

    pub(super) fn valued(&mut self, which_code: u16) -> Result<()> {
        self.define(Class::Normal, which_code)?;
        let [value] = self.compiler.take();
        self.compiler.deposit(value);
        Ok(())
    }

    pub(super) fn field(&mut self) -> Result<()> {
        self.define(Class::Normal, VAREX_CODE)?;
        let [length] = self.compiler.take();
        self.compiler.allot(length);
        Ok(())
    }

    /// A second host name for a primitive or a directive.
    pub(super) fn alias(&mut self) -> Result<()> {
        let (name, original) = (self.new_name()?, self.existing()?);
        let index = self.compiler.memory.cell(original.code_field);
        if self.compiler.side() == Side::Target || (1..=3).contains(&index) {
            return self.refuse("only the compiler's own words can have an alias");
        }
        self.compiler.define(&name, original.class, index);
        Ok(())
    }

    pub(super) fn rename(&mut self) -> Result<()> {
        let (old, new) = (self.name()?, self.name()?);
        self.compiler.rename(&old, &new);
        Ok(())
    }

    pub(super) fn is_known(&mut self) -> Result<()> {
        let name = self.name()?;
        self.give(&[self.compiler.find(&name).is_some().into()])
    }

    /// Passes over the source up to the `[nein:]` or `[dann]` that ends this branch.
    pub(super) fn skip_branch(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        while let Some(word) = self.scanner.word()? {
            match (word.text.as_str(), depth) {
                ("[nein:]" | "[dann]", 0) => return Ok(()),
                ("[dann]", _) => depth -= 1,
                ("[ja?]", _) => depth += 1,
                _ => {}
            }
        }
        self.refuse("no [dann] follows in this file")
    }

    pub(super) fn forget(&mut self) -> Result<()> {
        let found = self.existing()?;
        if found.side != self.compiler.side() {
            return self.refuse("a host word can be deleted only after <X");
        }
        self.compiler.forget(found);
        Ok(())
    }

    /// The physical address of the named word's code field.
    pub(super) fn physical_address(&mut self) -> Result<u16> {
        let found = self.existing()?;
        Ok(if found.side == Side::Target {
            self.compiler.physical(found.code_field)
        } else {
            found.code_field
        })
    }

    pub(super) fn tick(&mut self) -> Result<()> {
        let address = self.physical_address()?.wrapping_sub(self.compiler.offset());
        if !self.compiler.is_compiling() {
            return self.give(&[address]);
        }
        self.compiler.deposit_code(CELL_LITERAL_CODE);
        self.compiler.deposit(address);
        Ok(())
    }

    /// Compiles a branch, and leaves the address of its empty target field.
    pub(super) fn branch_forward(&mut self, which_code: u16) -> Result<()> {
        self.compiler.deposit_code(which_code);
        self.compiler.push(self.compiler.here());
        self.compiler.allot(2);
        Ok(())
    }

    pub(super) fn resolve(&mut self) -> Result<()> {
        let [field] = self.compiler.take();
        self.compiler.store(field, self.compiler.here());
        Ok(())
    }

    pub(super) fn otherwise(&mut self) -> Result<()> {
        let [field] = self.compiler.take();
        self.branch_forward(JUMP_CODE)?;
        self.compiler.push(field);
        self.resolve()
    }

    pub(super) fn branch_back(&mut self, which_code: u16) -> Result<()> {
        let [start] = self.compiler.take();
        self.compiler.deposit_code(which_code);
        self.compiler.deposit(start);
        Ok(())
    }

    pub(super) fn repeat(&mut self) -> Result<()> {
        let [start, field] = self.compiler.take();
        self.give(&[field, start])?;
        self.branch_back(JUMP_CODE)?;
        self.resolve()
    }

    /// The loop's entry points at the operand of its end, which points back at the body.
    pub(super) fn end_loop(&mut self, which_code: u16) -> Result<()> {
        let [field] = self.compiler.take();
        self.compiler.deposit_code(which_code);
        self.compiler.store(field, self.compiler.here());
        self.compiler.deposit(field.wrapping_add(2));
        Ok(())
    }

    /// The word itself is the quote that closes the text.
    pub(super) fn text(&mut self) -> Result<()> {
        let quote = self.word.text.chars().next().unwrap_or('~');
        let text = self.scanner.text(quote, LONGEST_TEXT)?.filter(|text| text.len() > 2);
        let Some(text) = text.as_ref().map(|text| &text.as_bytes()[1..text.len() - 1]) else {
            return self
                .refuse("a text has 1 to 256 characters, and ends in a blank and its quote");
        };
        let compiler = &mut *self.compiler;
        if compiler.is_compiling() {
            let name = if compiler.side() == Side::Host { "tliteral" } else { "TLITERAL" };
            let Some(literal) = compiler.find_on(compiler.side(), name) else {
                return self.refuse("a text in a target definition needs TLITERAL");
            };
            compiler.deposit(literal.code_field);
            compiler.deposit_bytes(&[&[text.len() as u8], text].concat());
            return Ok(());
        }
        // Texts take turns in the input area, so that two can be on the stack at once.
        let fits = usize::from(compiler.next_text) + text.len() <= SCREEN_LEN;
        let address = if fits { compiler.next_text } else { INPUT_OFFSET };
        compiler.memory.store(address, text);
        compiler.next_text = address + text.len() as u16;
        self.give(&[address, text.len() as u16])
    }

    fn copy_cells(&mut self, moves: &[(u16, u16)]) {
        let memory = &mut self.compiler.memory;
        for &(from, to) in moves {
            memory.set_cell(to, memory.cell(from));
        }
    }

    pub(super) fn enter_target(&mut self) -> Result<()> {
        if self.compiler.side() == Side::Target {
            return self.refuse("the target is being built already");
        }
        self.copy_cells(&[
            (HERE, PARKED_HOST_HERE),
            (PARKED_TARGET_HERE, HERE),
            (PARKED_OFFSET, OFFSET),
        ]);
        Ok(())
    }

    pub(super) fn leave_target(&mut self) -> Result<()> {
        if self.compiler.side() == Side::Host {
            return self.refuse("the target is not being built");
        }
        self.copy_cells(&[
            (HERE, PARKED_TARGET_HERE),
            (PARKED_HOST_HERE, HERE),
            (OFFSET, PARKED_OFFSET),
        ]);
        self.compiler.memory.set_cell(OFFSET, 0);
        Ok(())
    }

    pub(super) fn start_target(&mut self) -> Result<()> {
        if self.compiler.side() == Side::Host {
            self.enter_target()?;
        }
        self.compiler.headless.clear();
        for (cell, value) in
            [(HERE, TARGET_START), (TARGET_CODES + LINK_CODE, 0), (OFFSET, DEFAULT_OFFSET)]
        {
            self.compiler.memory.set_cell(cell, value);
        }
        Ok(())
    }
}
