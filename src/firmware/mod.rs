//! Our own IPS and the boot ROMs. The profiles' images are built in; a machine that is wired
//! differently gets its own, compiled on the spot from the same sources.

mod recipe;

use crate::cross::{self, Output};
use crate::description::{self, Boot, Contents, Description, Region};
use crate::devices::files::Folder;
use crate::error::{Error, Result};
use crate::ips::english;
use crate::media::block::BLOCK_LEN;
use crate::media::image::{Dialect, Image};
use crate::media::source::Source;
use recipe::{Piece, Recipe};
use std::collections::{BTreeMap, BTreeSet};

/// Words that the assemblers use, and that some archived systems lack.
const MISSING_FROM_ARCHIVE: [(&str, &str); 2] = [
    (",", ": , HIER !B $H INCR ;\n"),
    (">=U", ": >=U PDUP EXO <0 JA? WEG NEIN: - NICHT DANN <0 ;\n"),
];

struct Prebuilt {
    profile: &'static str,
    piece: Piece,
    #[cfg(test)]
    file: &'static str,
    bytes: &'static [u8],
}

macro_rules! prebuilt {
    ($($profile:literal $piece:ident $suffix:literal),* $(,)?) => {
        &[$(Prebuilt {
            profile: $profile,
            piece: Piece::$piece,
            #[cfg(test)]
            file: concat!("firmware/images/", $profile, $suffix),
            bytes: include_bytes!(concat!("../../firmware/images/", $profile, $suffix)),
        }),*]
    };
}

/// The Z80 machines are wired like the 8080 ones, and so share their images.
const PREBUILT: &[Prebuilt] = prebuilt! {
    "m9097" German ".bin", "m9097" English "-english.bin", "m9097-8080" PrimitivesRom "-rom.bin",
    "ihu-ao40" German ".bin", "ihu-ao40" English "-english.bin",
    "ihu-ao10" German ".bin", "ihu-ao10" English "-english.bin",
    "ground-1802" German ".bin", "ground-1802" English "-english.bin",
    "ground-8080" German ".bin", "ground-8080" English "-english.bin", "ground-8080" LoaderRom "-rom.bin",
    "ground-6502" German ".bin", "ground-6502" English "-english.bin", "ground-6502" LoaderRom "-rom.bin",
};

fn recipe(machine: &Description, piece: Piece) -> Result<Recipe> {
    let missing = || {
        Error::at(&machine.origin, "there is no built-in firmware for this processor and system")
    };
    Recipe::new(machine, piece).ok_or_else(missing)
}

fn compile(machine: &Description, piece: Piece) -> Result<Output> {
    let recipe = recipe(machine, piece)?;
    let files = recipe.files.iter().map(|(name, text)| Source::from_text(name, text));
    let sources: Vec<_> =
        [Source::from_text("board", &recipe.board)].into_iter().chain(files).collect();
    cross::compile(&sources, Folder::default())
        .and_then(|mut output| output.warnings.pop().map_or(Ok(output), Err))
        .map_err(|cause| {
            Error::at(
                &machine.origin,
                format!("the built-in firmware does not fit this wiring ({cause})"),
            )
        })
}

fn build(machine: &Description, piece: Piece) -> Result<Vec<u8>> {
    Ok(compile(machine, piece)?.image().unwrap_or_default())
}

fn bytes(machine: &Description, piece: Piece) -> Result<Vec<u8>> {
    let wanted = Some(recipe(machine, piece)?);
    let suits = |image: &&Prebuilt| {
        image.piece == piece
            && description::builtin(image.profile).and_then(|profile| Recipe::new(&profile, piece))
                == wanted
    };
    PREBUILT
        .iter()
        .find(suits)
        .map_or_else(|| build(machine, piece), |image| Ok(image.bytes.to_vec()))
}

/// Our IPS for this machine.
pub fn system(machine: &Description, english: bool) -> Result<Image> {
    Ok(Image::new("the built-in IPS", bytes(machine, Piece::system(english))?))
}

/// The start and the contents of each ROM.
pub fn roms(machine: &Description) -> Result<Vec<(u16, Vec<u8>)>> {
    let mut roms = Vec::new();
    for region in &machine.memory {
        if let Region::Rom { start, holds, .. } = region {
            roms.push(match holds {
                Contents::Bytes(bytes) => (*start, bytes.clone()),
                Contents::Primitives => (*start, bytes(machine, Piece::PrimitivesRom)?),
                Contents::Loader => {
                    // The 6502's loader lies with its vectors, in the last page.
                    let start = if machine.cpu.family() == 6502 { 0xFF00 } else { *start };
                    (start, bytes(machine, Piece::LoaderRom)?)
                }
            });
        }
    }
    Ok(roms)
}

/// Our IPS for this machine as it lies in memory: its address, its bytes, and the names of its
/// words by their code fields, including those without a header.
pub fn symbols(
    machine: &Description,
    english: bool,
) -> Option<(u16, Vec<u8>, BTreeMap<u16, String>)> {
    let mut output = compile(machine, Piece::system(english)).ok()?;
    let start = match machine.boot {
        Boot::Preloaded { at } => at,
        Boot::Uplink { .. } => BLOCK_LEN as u16,
    };
    Some((start, output.saved.pop()?.bytes, output.symbols))
}

/// Every word in the firmware's sources.
pub fn vocabulary() -> impl Iterator<Item = &'static str> {
    let recipes =
        description::builtins().filter_map(|machine| Recipe::new(&machine, Piece::English));
    let files: BTreeSet<_> = recipes.flat_map(|recipe| recipe.files).collect();
    files.into_iter().flat_map(|file| file.1.split_whitespace())
}

/// The assembler for this machine's processor, in the spelling of the IPS that will load it.
pub fn assembler(
    machine: &Description,
    dialect: Dialect,
    defines: impl Fn(&str) -> bool,
) -> Result<Vec<Source>> {
    let english = dialect == Dialect::English;
    let files = recipe::assembler(machine.cpu.family(), english).ok_or(Error::at(
        &machine.origin,
        "the native engine runs no machine code; try -m m9097-8080",
    ))?;
    if dialect == Dialect::Cross {
        return Err(Error::new("IPS-X takes its assembler from the source that it compiles"));
    }
    let constants = recipe::assembler_constants(machine).into_iter();
    let mut start: String =
        constants.map(|(name, value)| format!("#{value:X} KON {name}\n")).collect();
    start.extend(MISSING_FROM_ARCHIVE.iter().filter(|word| !defines(word.0)).map(|word| word.1));
    let spelt = |text: &str| -> String {
        let translate = |piece: &str| {
            let word = piece.trim_end();
            english::from_german(word).filter(|_| english).unwrap_or(word).to_owned()
                + &piece[word.len()..]
        };
        text.split_inclusive(char::is_whitespace).map(translate).collect()
    };
    let files = files.into_iter().map(|(name, text)| Source::from_text(name, &spelt(text)));
    Ok([Source::from_text("the assembler", &spelt(&start))].into_iter().chain(files).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `IPSEMU_REBUILD=1`, stale images are written afresh, and pass from the next run on.
    #[test]
    fn the_built_in_images_match_their_sources() {
        let mut stale = Vec::new();
        for image in PREBUILT {
            match build(&description::builtin(image.profile).unwrap(), image.piece) {
                Ok(fresh) if fresh == image.bytes => continue,
                Ok(fresh) if std::env::var_os("IPSEMU_REBUILD").is_some() => {
                    std::fs::write(format!("{}/{}", env!("CARGO_MANIFEST_DIR"), image.file), fresh)
                        .unwrap();
                }
                Ok(_) => {}
                Err(error) => panic!("{error}"),
            }
            stale.push(image.file);
        }
        assert!(stale.is_empty(), "stale; see docs/firmware.md: {stale:?}");
    }
}
