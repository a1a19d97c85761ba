//! `ipsemu info`

use crate::host::disk;
use crate::host::output::{self, Message};
use clap::Args;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::error::{ErrorKind, Result, counted};
use ipsemu_base::file::{self, Format, Opened};
use ipsemu_base::program::Program;
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::source::Source;
use ipsemu_description::image::{Dialect, Image, Kind};
use ipsemu_description::machine_file;
use ipsemu_radio::audio::{self, Sound};
use ipsemu_radio::telemetry::{Content, Log, Record};
use ipsemu_session::discovery::needs_of;
use ipsemu_session::operator::machines_for;
use ipsemu_session::zip::Zip;
use ipsemu_session::{load, snapshot};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Arguments {
    /// An image, source, tape, recording, snapshot or machine description
    file: PathBuf,
}

type Facts = Vec<(&'static str, String)>;

pub fn run(arguments: Arguments) -> Result<()> {
    let facts = describe(&arguments.file)?;
    output::print_line(arguments.file.display())?;
    facts.iter().try_for_each(|(label, fact)| {
        output::print_line(format!("  {:9}{fact}", format!("{label}:")))
    })
}

fn describe(path: &Path) -> Result<Facts> {
    let file = disk::open_exactly(path)?;
    let (name, format) = (file.name.clone(), file.format);
    match format {
        Format::Sound(container) => return recording(file, container),
        Format::Zip => return members(Zip::of(file)?),
        _ => {}
    }
    let bytes = file.read_whole(file::ANYTHING)?;
    let mut facts = match format {
        Format::Snapshot => {
            let session = snapshot::decode(&name, &bytes)?;
            let (machine, seconds) =
                (&session.machine().description().name, session.machine().seconds());
            let kind = format!("a snapshot of {machine} after {seconds:.2} emulated seconds");
            vec![("kind", kind), ("run", "ipsemu run --load-state FILE".into())]
        }
        _ if format == Format::Description
            || format == Format::Unmarked && disk::has_extension(path, "ron") =>
        {
            let machine = machine_file::parse(&RonFile::from_bytes(&name, &bytes))?;
            vec![
                ("kind", format!("a description of the machine {}", machine.name)),
                ("run", "ipsemu run -m FILE".into()),
            ]
        }
        Format::Unmarked if bytes.len() > file::TAPE.bytes => {
            vec![("kind", "too large for an image, a source or a tape".into())]
        }
        Format::Unmarked if let Some(blocks) = telemetry_blocks(&name, &bytes) => vec![
            ("kind", format!("telemetry, in {}", counted(blocks, "block"))),
            ("run", "ipsemu telemetry FILE".into()),
        ],
        Format::Unmarked | Format::Records => match Image::from_file(&name, &bytes)? {
            Some(found) => image(&found),
            None => source(path, Source::from_bytes(&name, &bytes)?),
        },
        _ => {
            let (what, remedy) = format.meaning();
            vec![("kind", ErrorKind::Unsupported.because(what).with_remedy(remedy).text())]
        }
    };
    facts.extend([
        ("bytes", bytes.len().to_string()),
        ("sha256", hex::encode(Sha256::digest(&bytes))),
    ]);
    Ok(facts)
}

/// A flight system holds the text that begins its blocks, and is no telemetry.
fn telemetry_blocks(name: &str, bytes: &[u8]) -> Option<usize> {
    let log = Log::from_bytes(bytes);
    let is_binary =
        |record: &Record| !matches!(record.content, Content::Text { .. } | Content::Damaged(_));
    let is_telemetry =
        log.records.iter().any(is_binary) && !Image::new(name, bytes.to_vec()).has_dictionary();
    is_telemetry.then_some(log.records.len())
}

fn members(zip: Zip) -> Result<Facts> {
    let mut facts =
        vec![("kind", "a zip file".to_owned()), ("run", "name a member as FILE.zip/MEMBER".into())];
    facts.extend(zip.members().into_iter().map(|member| ("member", member)));
    Ok(facts)
}

fn recording(file: Opened, container: &str) -> Result<Facts> {
    let sound = Sound::open(file)?;
    let article = if container.starts_with(['A', 'M', 'O']) { "an" } else { "a" };
    let mut facts =
        vec![("kind", format!("{article} {container} recording, {}", sound.describe()))];
    let (mut blocks, mut frames) = (0, 0);
    let count = &mut |_, heard: audio::Reception| {
        *(if heard.block.is_corrected_frame() { &mut frames } else { &mut blocks }) += 1;
        Ok(())
    };
    match audio::decode(sound, &mut |_| {}, count) {
        Ok(summary) => {
            let blocks = counted(blocks, "block");
            facts.push(("holds", format!("{blocks} in the {} signal", summary.signal)));
            facts.extend(summary.warnings.iter().map(|warning| ("warning", warning.text())));
            let corrected = format!("{} with error correction", counted(frames, "frame"));
            facts.extend((frames > 0).then_some(("and", corrected)));
            facts.push((
                "run",
                "a ground machine plays it with --tape-in; ipsemu tape decode reads it".into(),
            ));
        }
        Err(error) => facts.push(("holds", error.text())),
    }
    Ok(facts)
}

fn ranges(program: &Program) -> String {
    const MOST_LISTED: usize = 6;
    let filled = program.segments.iter().filter(|segment| !segment.bytes.is_empty());
    let mut ranges =
        Vec::from_iter(filled.map(|part| format!("#{:04X}-#{:04X}", part.at, part.end() - 1)));
    if ranges.len() > MOST_LISTED {
        let rest = format!("and {} more", ranges.len() - MOST_LISTED);
        ranges.splice(MOST_LISTED.., [rest]);
    }
    ranges.join(", ")
}

/// Nothing in a HEX file says which processor it is for.
fn program_facts(program: &Program, image: &Image) -> Facts {
    let run = match machines_for(image).next().filter(|_| program.format.is_of_one_machine()) {
        Some(machine) => {
            format!("ipsemu run -m {} FILE, with --rom if it needs the machine's ROM", machine.name)
        }
        None => "name its machine, as in ipsemu run -m MACHINE FILE".into(),
    };
    vec![
        ("kind", format!("a program with no IPS: {}", program.format.title())),
        ("loads", ranges(program)),
        ("start", program.start.map_or("none is given".into(), |start| format!("#{start:04X}"))),
        ("run", run),
    ]
}

fn image(image: &Image) -> Facts {
    let blocks = image.bytes.len() / BLOCK_LEN;
    if let Some(program) = image.program.as_ref().filter(|_| !image.has_dictionary()) {
        return program_facts(program, image);
    }
    let kind = match image.kind {
        Kind::Ips(system) if image.dialect() == Some(Dialect::Cross) => {
            system.title.replace("IPS-M", "IPS-X")
        }
        Kind::Ips(system) => system.title.clone(),
        Kind::Bare(processor) => {
            format!("{processor} machine code for a flight computer, with no IPS")
        }
        Kind::Foreign => {
            let kind = "an IPS that ipsemu does not know, or a part of one";
            return vec![
                ("kind", kind.into()),
                ("run", "ipsemu survey FILE drafts a machine for it".into()),
            ];
        }
        Kind::Unknown if image.bytes.len().is_multiple_of(BLOCK_LEN) => {
            let kind = format!("{} of data, such as telemetry or a tape", counted(blocks, "block"));
            return vec![
                ("kind", kind),
                ("run", "a ground machine reads it with --tape-in and LESEN".into()),
            ];
        }
        Kind::Unknown => {
            let kind = "binary data that is no known image";
            return vec![
                ("kind", kind.into()),
                ("run", "ipsemu survey FILE tries it on each processor".into()),
            ];
        }
    };
    let words = image.dialect().map(|dialect| match dialect {
        Dialect::German => "German",
        Dialect::English => "English",
        Dialect::Cross => "German, in lower case",
        Dialect::Mixed => "German, and the cross-compiler IPS-Y in lower case",
    });
    let machines: Vec<_> = machines_for(image).map(|machine| machine.name).collect();
    let facts = [
        ("kind", Some(kind)),
        ("note", image.system().and_then(|system| system.note.clone())),
        (
            "file",
            image
                .program
                .as_ref()
                .map(|program| format!("{}, for {}", program.format.title(), ranges(program))),
        ),
        ("banner", image.banner()),
        ("words", words.map(str::to_owned)),
        ("key", image.constant("SCHLUESSEL").map(|key| format!("#{key:04X}"))),
        ("runs on", Some(machines.join(", "))),
    ];
    facts.into_iter().filter_map(|(label, fact)| Some((label, fact?))).collect()
}

fn source(path: &Path, source: Source) -> Facts {
    let form = if source.in_block_form {
        format!("in {}", counted(source.len() / BLOCK_LEN, "block"))
    } else {
        "in lines".into()
    };
    if !load::is_cross_source(&source) {
        let defines = source
            .loose_words()
            .any(|word| [":", "KON", "CON", "VAR", "CODE"].contains(&word.as_str()));
        let kind = if defines {
            format!("IPS source, {form}")
        } else {
            format!("text {form}, which defines no IPS word")
        };
        let run = needs_of(&source).unwrap_or("any machine takes it with -f".into());
        return vec![("kind", kind), ("run", run)];
    }
    let mut facts = vec![("kind", format!("IPS-X source, {form}"))];
    match disk::image(path) {
        Ok(built) => facts.extend(
            image(&built)
                .into_iter()
                .map(|(label, fact)| (if label == "kind" { "builds" } else { label }, fact)),
        ),
        Err(error) => facts.push(("builds", format!("nothing on its own: {}", error.text()))),
    }
    facts
}
