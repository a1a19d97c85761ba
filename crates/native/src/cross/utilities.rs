//! The host words for fields, messages and files.

use super::variables::*;
use super::{Job, Saved};
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::Result;
use ipsemu_base::ips;
use ipsemu_base::source::Source;

const MESSAGE_LEN: usize = 16;
const MOST_SAVED_FILES: usize = 64;
/// How the Acorn's sources name a file.
const RAM_DISC: &str = "RAM:$.";

impl Job<'_, '_> {
    pub(super) fn give(&mut self, cells: &[u16]) -> Result<()> {
        self.compiler.engine.give(&mut self.compiler.memory, cells);
        Ok(())
    }

    /// Replaces the top `N` cells by `M` others.
    pub(super) fn apply<const N: usize, const M: usize>(
        &mut self,
        effect: impl FnOnce([u16; N]) -> [u16; M],
    ) -> Result<()> {
        let results = effect(self.compiler.take());
        self.give(&results)
    }

    pub(super) fn taking<const N: usize>(
        &mut self,
        action: impl FnOnce(&mut Self, [u16; N]) -> Result<()>,
    ) -> Result<()> {
        let cells = self.compiler.take();
        action(self, cells)
    }

    pub(super) fn deposit(&mut self) -> Result<()> {
        let [value] = self.compiler.take();
        self.compiler.deposit(value);
        Ok(())
    }

    pub(super) fn store_in_target(&mut self) -> Result<()> {
        let [value, address] = self.compiler.take();
        self.compiler.store(address, value);
        Ok(())
    }

    pub(super) fn shift_address(&mut self, distance: u16) -> Result<()> {
        self.apply(|[address]| [address.wrapping_add(distance)])
    }

    /// `a b -` tested by its sign, with the results that the historical words leave.
    pub(super) fn compare(&mut self, test: fn(i16) -> bool, inverted: bool) -> Result<()> {
        self.apply(|[a, b]| {
            let flag = u16::from(test(a.wrapping_sub(b) as i16));
            [if inverted { !flag } else { flag }]
        })
    }

    pub(super) fn add_to_cell(&mut self, amount: u16, address: u16) -> Result<()> {
        let memory = &mut self.compiler.memory;
        memory.set_cell(address, memory.cell(address).wrapping_add(amount));
        Ok(())
    }

    /// Byte by byte and upwards, which sources use to fill memory.
    pub(super) fn copy(&mut self, from: u16, to: u16, length: u16) -> Result<()> {
        let memory = &mut self.compiler.memory;
        for offset in 0..(length as i16).max(0) as u16 {
            memory.set_byte(to.wrapping_add(offset), memory.byte(from.wrapping_add(offset)));
        }
        self.spend(length.into())
    }

    pub(super) fn store_cells(&mut self) -> Result<()> {
        let [field, count] = self.compiler.take();
        for index in (0..count).rev() {
            let [value] = self.compiler.take();
            self.compiler.memory.set_cell(field.wrapping_add(index.wrapping_mul(2)), value);
        }
        self.spend(count.into())
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let memory = &mut self.compiler.memory;
        memory.store(memory.cell(SCREEN_POINTER), bytes);
        self.add_to_cell(bytes.len() as u16, SCREEN_POINTER)?;
        self.spend(bytes.len() as u64)
    }

    pub(super) fn write_number(&mut self) -> Result<()> {
        let [number] = self.compiler.take();
        match self.compiler.memory.cell(BASE) {
            10 => self.write((number as i16).to_string().as_bytes()),
            _ => self.write(format!("#{number:04X}").as_bytes()),
        }
    }

    pub(super) fn write_inline_text(&mut self) -> Result<()> {
        let (engine, memory) = (&mut self.compiler.engine, &self.compiler.memory);
        let start = engine.pointers.pseudo_pc as u16;
        let length = u16::from(memory.byte(start).wrapping_sub(1)) + 1;
        let text = memory.load(start.wrapping_add(1), length.into());
        engine.pointers.pseudo_pc = start.wrapping_add(1 + length).into();
        self.write(&text)
    }

    pub(super) fn take_bytes(&mut self) -> Vec<u8> {
        let [address, length] = self.compiler.take();
        self.compiler.memory.load(address, length.into())
    }

    fn take_text(&mut self) -> String {
        ips::as_text(&self.take_bytes()).trim().to_owned()
    }

    pub(super) fn complain(&mut self) -> Result<()> {
        let [message] = self.compiler.take();
        self.refuse(ips::as_text(&self.compiler.memory.load(message, MESSAGE_LEN)).trim())
    }

    pub(super) fn insist(&mut self) -> Result<()> {
        let (cause, [flag]) = (self.take_text(), self.compiler.take());
        if flag & 1 == 1 { Ok(()) } else { self.refuse(cause) }
    }

    pub(super) fn save(&mut self) -> Result<()> {
        let (name, [start, end]) = (self.take_text(), self.compiler.take());
        // The Acorn saved whole blocks.
        let (name, unit) =
            name.strip_prefix(RAM_DISC).map_or((&*name, 1), |name| (name, BLOCK_LEN));
        let (name, length) = (name.to_owned(), usize::from(end.saturating_sub(start)));
        let range = usize::from(start)..usize::from(start) + length.next_multiple_of(unit);
        let compiler = &mut *self.compiler;
        compiler.saved.retain(|saved| saved.name != name);
        match compiler.memory.all().get(range) {
            None | Some([]) => return self.refuse("the range to save is empty"),
            Some(_) if compiler.saved.len() == MOST_SAVED_FILES => {
                return self.refuse("too many files are saved");
            }
            Some(bytes) => compiler.saved.push(Saved { name, bytes: bytes.to_vec() }),
        }
        self.spend(length as u64)
    }

    fn named_file(&mut self) -> Result<(String, Vec<u8>)> {
        let name = self.take_text();
        let name = name.strip_prefix(RAM_DISC).unwrap_or(&name).to_owned();
        match self.compiler.folder.read(&name) {
            Ok(bytes) => Ok((name, bytes)),
            Err(cause) => self.refuse(format_args!("{name}: {cause}")),
        }
    }

    pub(super) fn load(&mut self) -> Result<()> {
        let ((name, bytes), [address]) = (self.named_file()?, self.compiler.take());
        if usize::from(address) + bytes.len() > ips::memory::SIZE {
            return self.refuse(format_args!("{name} does not fit at #{address:04X}"));
        }
        self.compiler.memory.store(address, &bytes);
        self.spend(bytes.len() as u64)
    }

    pub(super) fn read(&mut self) -> Result<()> {
        let (name, bytes) = self.named_file()?;
        self.compiler.to_read = Some(Source::from_bytes(&name, &bytes)?);
        Ok(())
    }
}
