//! Reads a tape from a file: blocks, source text or sound.

use super::audio;
use ipsemu_base::block::{self, BLOCK_LEN, Check};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::ips::memory;
use ipsemu_base::packer::{LONGEST_ENTRY, Packer};
use ipsemu_base::program::Program;
use ipsemu_base::source::Source;
use ipsemu_base::text;

/// A recording stops here, so that a guest cannot fill the disk: over three hours as sound.
pub const LONGEST_RECORDING: usize = 600_000;

/// The blocks on a tape, and warnings if some are damaged.
pub fn read(file: Opened) -> Result<(Vec<u8>, Vec<Error>)> {
    let name = file.name.clone();
    if !file.is_sound() {
        let bytes = file.read_whole(file::TAPE)?;
        // A guest may well have recorded some of its empty memory.
        let blank = match file::refuse_blank(&name, &bytes) {
            Err(error) if bytes.len() > memory::SIZE => return Err(error),
            outcome => outcome.err(),
        };
        let blocks = match Format::of(&bytes) {
            Format::Records => {
                block::padded(&Program::from_text(&name, &bytes)?.flattened().bytes, 0)
            }
            _ => blocks_from(&name, &bytes)?,
        };
        return Ok((blocks, Vec::from_iter(blank)));
    }
    let (mut blocks, mut damaged) = (Vec::new(), 0);
    let summary = audio::decode(audio::Sound::open(file)?, &mut |_| {}, &mut |_, heard| {
        if heard.block.is_corrected_frame() {
            return Ok(());
        }
        damaged += usize::from(heard.block.check == Check::Bad);
        blocks.extend(heard.block.data);
        let is_full = blocks.len() > file::TAPE.bytes;
        if is_full {
            Err(Error::too_large(&name, "it holds more than 8 MiB, the limit for a tape"))
        } else {
            Ok(())
        }
    })?;
    let total = blocks.len() / BLOCK_LEN;
    if total == 0 {
        return Err(Error::malformed(
            name,
            "it holds only frames with error correction, which are no tape's blocks",
        ));
    }
    let warning =
        Error::malformed(&name, format!("{damaged} of its {total} blocks have a bad CRC"));
    Ok((blocks, (damaged > 0).then_some(warning).into_iter().chain(summary.warnings).collect()))
}

/// Text with line ends is cut into blocks; anything else is blocks already.
fn blocks_from(name: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    if bytes.is_empty() {
        return Err(Error::malformed(name, "the file is empty"));
    }
    let source = Source::from_bytes(name, bytes).ok();
    let whole_blocks = bytes.len().is_multiple_of(BLOCK_LEN);
    // Data may pass for text by chance, but then it does not scan.
    let packed = source.filter(|source| !(source.in_block_form && whole_blocks));
    match packed.map(|source| Packer::new('"', LONGEST_ENTRY).pack(&source)) {
        Some(Ok(entries)) if !whole_blocks || text::decode(bytes).contains('\n') => Ok(entries
            .iter()
            .flat_map(|entry| block::padded(entry.text.as_bytes(), b' '))
            .collect()),
        Some(Err(error)) if !whole_blocks => Err(error),
        _ => Ok(block::padded(bytes, 0)),
    }
}
