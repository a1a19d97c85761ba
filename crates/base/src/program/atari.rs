//! The Atari's XEX files: `FF FF`, and then segments with their first and last address.

use super::{Flaw, Program, ProgramFormat, Reader, Segment};

const MARK: [u8; 2] = [0xFF, 0xFF];
/// A segment that loads an address there names the start, or a routine to call at once.
const RUN_ADDRESS: u32 = 0x2E0;
const INIT_ADDRESS: u32 = 0x2E2;

pub(super) fn read(mut file: Reader) -> Result<Program, Flaw> {
    let (mut segments, mut start) = (Vec::new(), None);
    while !file.rest().is_empty() {
        if file.rest().starts_with(&MARK) {
            file.take(MARK.len())?;
        }
        let (place, first, last) = (file.place, file.address()?, file.address()?);
        let reversed =
            || (place, format!("a segment runs backwards, from #{first:04X} to #{last:04X}"));
        let bytes = file.take(last.checked_sub(first).ok_or_else(reversed)? as usize + 1)?;
        let word_at = |at: u32| {
            Reader { bytes: bytes.get(at.checked_sub(first)? as usize..)?, place: 0 }.address().ok()
        };
        start = word_at(RUN_ADDRESS).or(start);
        let is_for_loader = first >= RUN_ADDRESS && last <= INIT_ADDRESS + 1;
        let segment = Segment::new(first, if is_for_loader { &[] } else { bytes });
        let then_call = word_at(INIT_ADDRESS).filter(|&routine| routine != 0);
        if !is_for_loader || then_call.is_some() {
            segments.push(Segment { then_call, ..segment });
        }
    }
    Ok(Program { format: ProgramFormat::Xex, segments, start })
}

pub(super) fn write(program: &Program, start: u16) -> Vec<u8> {
    let mut file = MARK.to_vec();
    for Segment { at, bytes, .. } in
        program.segments.iter().chain([&Segment::new(RUN_ADDRESS, start.to_le_bytes())])
    {
        let ends = [*at, at + bytes.len() as u32 - 1];
        file.extend(
            ends.into_iter()
                .flat_map(|address| (address as u16).to_le_bytes())
                .chain(bytes.iter().copied()),
        );
    }
    file
}
