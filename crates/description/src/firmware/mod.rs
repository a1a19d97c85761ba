//! Our own IPS and the boot ROMs. The profiles' images are built in; a machine that is wired
//! differently gets its own, compiled on the spot from the same sources.

mod constants;
mod drivers;
mod recipe;

use crate::image::{Dialect, Image};
use crate::machine_file::{self, Boot, Description, Rom};
use crate::system::{Answers, System};
use crate::{embedded, english};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::ips::dictionary::Width;
use ipsemu_base::program::{Program, ProgramFormat, Segment};
use ipsemu_base::remedy::Remedy;
use ipsemu_base::source::Source;
use ipsemu_board::devices::FlashChips;
use ipsemu_board::peripherals::files::Folder;
use ipsemu_board::{RomContents, Usage};
use ipsemu_native::cross::{self, Output};
use recipe::{Build, Product, Recipes, Text, recipes};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// Words that the assemblers use, and that some archived systems lack.
const MISSING_FROM_ARCHIVE: [(&str, &str); 2] = [
    (",", ": , HIER !B $H INCR ;\n"),
    (">=U", ": >=U PDUP EXO <0 JA? WEG NEIN: - NICHT DANN <0 ;\n"),
];

/// One piece of firmware.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Artefact {
    German,
    English,
    Loader,
    Primitives,
    PrimitivesInRam,
}

impl Artefact {
    fn system(english: bool) -> Self {
        if english { Self::English } else { Self::German }
    }

    fn image_name(self, profile: &str) -> String {
        let suffix = match self {
            Self::German => "",
            Self::English => "-english",
            Self::Loader | Self::Primitives => "-rom",
            Self::PrimitivesInRam => "-primitives",
        };
        format!("{profile}{suffix}.bin")
    }
}

/// Everything that goes into one piece for one machine.
struct Plan {
    build: &'static Build,
    /// The names of the board's facts, and `english` for that word set.
    known: BTreeSet<&'static str>,
    board: String,
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.build, other.build)
            && (&self.known, &self.board) == (&other.known, &other.board)
    }
}

/// Says in a machine file's own terms what it lacks, with a profile's line as the example.
fn missing_device(machine: &Description, kind: &str) -> Error {
    let alike =
        machine_file::builtins().filter(|other| other.datasheet.family == machine.datasheet.family);
    let example = alike.into_iter().find_map(|other| {
        let mut lines = other.text.lines().map(|line| line.trim().trim_end_matches(','));
        let line = lines.find(|line| line.split('(').next() == Some(kind))?;
        Some(format!("; {} has {line}", other.name))
    });
    let example = example.unwrap_or_default();
    Error::unsupported(
        &machine.origin,
        format!("the built-in firmware needs a {kind} in `devices`{example}"),
    )
}

impl Plan {
    fn new(machine: &Description, piece: Artefact) -> Result<Self> {
        let cpu = &machine.datasheet;
        let system = match piece {
            Artefact::Loader => machine
                .usual_system()
                .filter(|usual| !usual.any_wiring)
                .or_else(|| machine.systems().find(|system| !system.any_wiring)),
            Artefact::PrimitivesInRam => {
                machine.systems().find(|system| system.any_wiring && system.is_port())
            }
            _ => machine.usual_system().filter(|_| machine.boot != Boot::Reset),
        };
        let product = match piece {
            Artefact::Loader => Some(Product::Loader),
            Artefact::Primitives => Some(Product::Primitives),
            Artefact::PrimitivesInRam => Some(Product::PrimitivesInRam),
            _ => system.map(|system| Product::System(system.original().to_owned())),
        };
        let recipes = recipes()?;
        let (Some(build), Some(system)) =
            (product.and_then(|product| recipes.find(&product, cpu.family)), system)
        else {
            let cause = match piece {
                Artefact::Loader => format!("there is no built-in Loader for the {}", cpu.name),
                Artefact::Primitives | Artefact::PrimitivesInRam => {
                    format!("there are no built-in Primitives for the {}", cpu.name)
                }
                _ => {
                    let example = system.and_then(|system| system.found_in.as_ref());
                    let example =
                        example.map_or(String::new(), |image| format!(", such as {image}"));
                    format!("this machine has no built-in IPS; name an image to boot{example}")
                }
            };
            return Err(Error::unsupported(&machine.origin, cause));
        };
        if piece != Artefact::Loader {
            machine.check_fit_for(system)?;
        }
        if let Some(kind) = build.needs.iter().find(|kind| !machine.has_device(kind)) {
            return Err(missing_device(machine, kind));
        }
        let unusual = machine.devices.iter().find_map(|device| device.unusual());
        if let Some(need) = unusual.filter(|_| !system.any_wiring && piece != Artefact::Loader) {
            let cause = format!("the built-in firmware for this {} needs {need}", cpu.name);
            return Err(Error::unsupported(&machine.origin, cause));
        }
        let mut facts =
            if build.portable { Vec::new() } else { constants::for_board(machine, system) };
        if system.any_wiring && !build.portable {
            facts.extend(
                drivers::choose(machine, system)
                    .map_err(|cause| Error::unsupported(&machine.origin, cause))?,
            );
        }
        let known = facts
            .iter()
            .map(|fact| fact.0)
            .chain((piece == Artefact::English).then_some("english"));
        Ok(Self {
            build,
            known: known.collect(),
            board: constants::as_source(&facts, cpu.address_bits),
        })
    }

    fn compile(&self, origin: &str) -> Result<Output> {
        let texts = recipes()?.sources(self.build, &|fact| Some(self.known.contains(fact)))?;
        let files = texts.iter().map(|(name, text)| Source::from_text(name, text));
        let sources: Vec<_> =
            [Source::from_text("board", &self.board)].into_iter().chain(files).collect();
        cross::compile(&sources, Folder::default())
            .and_then(|mut output| output.warnings.pop().map_or(Ok(output), Err))
            .map_err(|cause| {
                let cause = format!("the built-in firmware does not fit this wiring ({cause})");
                Error::unsupported(origin, cause)
            })
    }
}

/// The address that the recipe gives the piece, if any, and its bytes.
fn bytes(machine: &Description, piece: Artefact) -> Result<(Option<u32>, Vec<u8>)> {
    let plan = Plan::new(machine, piece)?;
    let prebuilt_for = |profile: &str| {
        let image = embedded::firmware_image(&piece.image_name(profile))?;
        let other = machine_file::find(profile).ok()?;
        let is_alike = other.datasheet.family == machine.datasheet.family;
        (is_alike && Plan::new(&other, piece).ok()? == plan).then_some(image)
    };
    let prebuilt = prebuilt_for(&machine.name)
        .or_else(|| machine_file::profile_names().into_iter().find_map(prebuilt_for));
    let bytes = match prebuilt {
        Some(image) => image.to_vec(),
        None => plan.compile(&machine.origin)?.image().unwrap_or_default(),
    };
    Ok((plan.build.at, bytes))
}

pub fn has_system(machine: &Description) -> bool {
    Plan::new(machine, Artefact::German).is_ok()
}

/// Our IPS for this machine.
pub fn system(machine: &Description, english: bool) -> Result<Image> {
    Ok(Image::new("the built-in IPS", bytes(machine, Artefact::system(english))?.1))
}

/// The same in one of the machine's own formats, for a file of this name. `None` if the name's ending
/// is that of no format.
pub fn system_as_file(machine: &Description, english: bool, name: &str) -> Result<Option<Vec<u8>>> {
    let named = ProgramFormat::of_name(name);
    let format = match (&named[..], named.iter().find(|format| machine.formats.contains(format))) {
        ([], _) => return Ok(None),
        ([format], _) | (_, Some(format)) => *format,
        _ => {
            let cause = format!(
                "a .cas file is a Sol's tape or a TRS-80's, and the `formats` of {} name neither",
                machine.name
            );
            return Err(Error::usage(name, cause));
        }
    };
    let bytes = system(machine, english)?.bytes;
    let usual = machine.usual_system();
    let at = usual.map_or(0, |system| machine.origin_of(system));
    // The other systems are started by their machine's ROM.
    let start = usual.is_some_and(|system| system.any_wiring).then_some(at);
    let start_word =
        machine.ips.start_word.map(|word| Segment::new(word, (at as u16).to_be_bytes()));
    let segments = [Segment::new(at, bytes)].into_iter().chain(start_word).collect();
    Ok(Some(Program { format, segments, start }.write("IPS")))
}

/// Our primitives for IPS-M, on a machine that keeps them in RAM.
pub fn primitives_in_ram(machine: &Description) -> Result<Vec<u8>> {
    Ok(bytes(machine, Artefact::PrimitivesInRam)?.1)
}

/// The profiles whose built-in IPS has this German word, and whether that is all that have an IPS.
pub fn machines_with(word: &str) -> (Vec<String>, bool) {
    let has_word =
        |machine: Description| Some((system(&machine, false).ok()?.defines(word), machine.name));
    let (with, without): (Vec<_>, Vec<_>) =
        machine_file::builtins().filter_map(has_word).partition(|found| found.0);
    (with.into_iter().map(|found| found.1).collect(), without.is_empty())
}

/// The sources, between ours if they are what survives of a system, or lack their assembler.
pub fn completed(sources: Vec<Source>) -> Result<Vec<Source>> {
    let recipes = recipes()?;
    let Some(completion) = recipes.completions().iter().find(|known| known.when.is_in(&sources))
    else {
        return Ok(sources);
    };
    let [before, after] = (recipes.around(completion)?)
        .map(|texts| texts.into_iter().map(|(name, text)| Source::from_text(&name, &text)));
    Ok(before.chain(sources).chain(after).collect())
}

/// Our first block that starts the IPS in a spacecraft's flash.
pub fn flash_starter(machine: &Description) -> Result<Image> {
    if !machine.boots_by_uplink() || !machine.offers::<FlashChips>() {
        return Err(Error::unsupported(&machine.name, "this machine cannot start from flash"));
    }
    Ok(Image::new("the built-in flash starter", bytes(machine, Artefact::Loader)?.1))
}

pub fn roms(machine: &Description) -> Result<Vec<Rom>> {
    let mut roms = machine.rom_files()?;
    for (index, region) in machine.memory.regions.iter().enumerate() {
        let (at, bytes) = match &region.usage {
            Usage::Rom(RomContents::Bytes(bytes)) => (None, bytes.clone()),
            Usage::Rom(RomContents::Primitives) => bytes(machine, Artefact::Primitives)?,
            Usage::Rom(RomContents::Loader) => bytes(machine, Artefact::Loader)?,
            _ => continue,
        };
        roms.push(Rom { region: index, at: at.unwrap_or(region.start), bytes });
    }
    Ok(roms)
}

/// Our IPS for this machine as it lies in memory: its address, its bytes, and the names of its
/// words by their code fields, including those without a header.
pub fn symbols(
    machine: &Description,
    english: bool,
) -> Option<(u32, Vec<u8>, BTreeMap<u16, String>)> {
    let mut output = Plan::new(machine, Artefact::system(english)).ok()?.compile("").ok()?;
    let system = machine.usual_system()?;
    let start = match system.answers {
        Answers::ByRadio { displacement, .. } => displacement,
        Answers::OnScreen => machine.origin_of(system),
    };
    Some((start, output.saved.pop()?.bytes, output.symbols))
}

/// Every word in the firmware's sources.
pub fn vocabulary() -> impl DoubleEndedIterator<Item = &'static str> {
    static TEXTS: LazyLock<BTreeSet<Text>> =
        LazyLock::new(|| recipes().into_iter().flat_map(Recipes::all_sources).collect());
    TEXTS.iter().flat_map(|(_, text)| text.split_whitespace())
}

/// The assembler for this machine's processor, in the spelling of the IPS that will load it.
pub fn assembler(
    machine: &Description,
    system: &System,
    dialect: Dialect,
    defines: impl Fn(&str) -> bool,
    programs: &[&Source],
) -> Result<Vec<Source>> {
    if system.cells == Width::Bits32 {
        return Err(Error::unsupported(
            &machine.origin,
            "the built-in assemblers are for 16-bit IPS",
        ));
    }
    if let Some(cause) = &system.no_assembler {
        return Err(ErrorKind::Unsupported.because(cause));
    }
    let english = dialect == Dialect::English;
    // A processor with more instructions than its family has an assembler under its own name.
    let (recipes, cpu) = (recipes()?, &machine.datasheet);
    let own = recipes.assembler(cpu.name, english).filter(|_| cpu.family == system.assembler());
    let (own, family) =
        (own.transpose()?, recipes.assembler(system.assembler(), english).transpose()?);
    let is_wanted =
        |own: &Vec<_>| !family.as_ref().is_some_and(|family| takes_names_of(programs, own, family));
    let files = own.filter(is_wanted).or(family).ok_or(
        Error::unsupported(&machine.origin, "the native engine runs no machine code")
            .with_remedy(Remedy::ChooseRealProcessor),
    )?;
    if dialect == Dialect::Cross {
        return Err(ErrorKind::Unsupported
            .because("IPS-X takes its assembler from the source that it compiles"));
    }
    let constants = constants::for_assembler(machine, system).into_iter();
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
    let files = files.iter().map(|(name, text)| Source::from_text(name, &spelt(text)));
    Ok([Source::from_text("the assembler", &spelt(&start))].into_iter().chain(files).collect())
}

/// Whether the `larger` assembler has a name that the programs define for themselves, and that the
/// `smaller` one leaves to them. IPS would refuse such a definition.
fn takes_names_of(programs: &[&Source], larger: &[Text], smaller: &[Text]) -> bool {
    const DEFINERS: [&str; 9] =
        ["KON", "CON", "VAR", "FELD", "FIELD", "CODE", "$PLAIN", "$MNEMONIC", "$ALU"];
    let has = |files: &[Text], name: &str| {
        files.iter().any(|(_, text)| without_comments(text).any(|word| word == name))
    };
    programs.iter().any(|program| {
        let words = Vec::from_iter(program.loose_words());
        let defined = words
            .array_windows()
            .filter(|[word, _]| word.starts_with(':') || DEFINERS.contains(&&**word));
        defined.map(|[_, name]| name).any(|name| has(larger, name) && !has(smaller, name))
    })
}

fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.split(')').filter_map(|part| part.split('(').next()).flat_map(str::split_whitespace)
}

#[cfg(test)]
#[expect(clippy::disallowed_types, clippy::disallowed_methods, reason = "the images are files")]
mod tests {
    use super::*;
    use std::path::Path;

    /// With `IPSEMU_REBUILD=1`, stale images are written afresh, and pass from the next run on.
    #[test]
    fn the_built_in_images_match_their_sources() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../firmware/images");
        let (mut plans, mut fresh) = (Vec::new(), BTreeMap::new());
        for machine in machine_file::builtins() {
            let roms = [
                (RomContents::Loader, Artefact::Loader),
                (RomContents::Primitives, Artefact::Primitives),
            ];
            let roms = roms.into_iter().filter(|rom| machine.memory.rom(&rom.0).is_some());
            for piece in [Artefact::German, Artefact::English, Artefact::PrimitivesInRam]
                .into_iter()
                .chain(roms.map(|rom| rom.1))
            {
                // Machines that are wired alike share the first one's image.
                let Ok(plan) = Plan::new(&machine, piece) else {
                    continue;
                };
                if !plans.contains(&plan) {
                    let built =
                        plan.compile(&machine.name).unwrap_or_else(|error| panic!("{error}"));
                    fresh.insert(piece.image_name(&machine.name), built.image());
                    plans.push(plan);
                }
            }
        }
        for file in std::fs::read_dir(&folder).unwrap() {
            fresh.entry(file.unwrap().file_name().into_string().unwrap()).or_default();
        }
        fresh.retain(|name, bytes| std::fs::read(folder.join(name)).ok() != *bytes);
        if std::env::var_os("IPSEMU_REBUILD").is_some() {
            for (name, bytes) in &fresh {
                match bytes {
                    Some(bytes) => std::fs::write(folder.join(name), bytes).unwrap(),
                    None => std::fs::remove_file(folder.join(name)).unwrap(),
                }
            }
        }
        assert!(fresh.is_empty(), "stale; see docs/internals/firmware.md: {:?}", fresh.keys());
    }
}
