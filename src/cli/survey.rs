//! `ipsemu survey`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::{Error, Result, counted};
use ipsemu_base::file;
use ipsemu_base::source::Source;
use ipsemu_description::image::Image;
use ipsemu_description::system::{Holder, Layout};
use ipsemu_inspect::survey::{Confidence, Dictionary, Survey, survey};
use ipsemu_session::load::{self, Recognised};
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// An image or a ROM, raw or in a format with addresses, or a system's source
    image: PathBuf,
    /// Write a machine description in which each guess is marked
    #[arg(short, long, value_name = "DRAFT.ron")]
    output: Option<PathBuf>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let file = disk::open(&arguments.image)?;
    let name = file.name.clone();
    let bytes = file.read_whole(file::ANYTHING)?;
    let image = match Image::from_file(&name, &bytes)? {
        Some(image) => image,
        None => match Source::from_bytes(&name, &bytes).ok().filter(load::is_cross_source) {
            Some(source) => load::system(
                &name,
                vec![Recognised::Source(source)],
                disk::folder_beside(&arguments.image),
            )?,
            None => Image::new(&name, bytes),
        },
    };
    let found = survey(&image);
    if arguments.json {
        output::print_json(&found)?;
    } else {
        output::print_line(&name)?;
        lines(&found).iter().try_for_each(output::print_line)?;
    }
    let Some(path) = arguments.output else { return Ok(()) };
    let too_little = || Error::unsupported(&name, "too little was found to draft a machine");
    disk::write(&path, found.draft.ok_or_else(too_little)?.as_bytes())?;
    let option = if found.dictionary.is_some() { "" } else { "--rom " };
    output::complain(format!("wrote {0}; try ipsemu run -m {0} {option}{name}", path.display()));
    Ok(())
}

fn lines(found: &Survey) -> Vec<String> {
    let verdict = match found.confidence {
        Confidence::Unknown => "unknown",
        Confidence::Partial => "partial: the evidence below says what is missing",
        Confidence::Likely => "likely: it runs like a program, but nothing proves it",
        Confidence::Certain => "certain",
    };
    let address = |at: u32| format!("#{at:04X}");
    let ram = Vec::from_iter(found.ram.iter().map(|area| area.map(address).join("-")));
    let mut facts = vec![
        ("verdict", Some(verdict.to_owned())),
        ("processor", Some(found.processor.clone().unwrap_or("unknown".into()))),
        ("origin", found.origin.map(address)),
        ("dictionary", found.dictionary.as_ref().map(dictionary)),
        ("RAM", (!ram.is_empty()).then(|| ram.join(", "))),
        ("screen", found.video.map(address)),
        ("tick", found.interrupt.clone()),
    ];
    facts.extend(found.layout.iter().flat_map(layout).map(|(label, fact)| (label, Some(fact))));
    facts.extend(found.registers.iter().map(|it| {
        let (reads, writes) = (counted(it.reads, "read"), counted(it.writes, "write"));
        ("register", Some(format!("{}: {} ({reads}, {writes})", it.place, it.looks_like)))
    }));
    facts.extend(found.evidence.iter().map(|sentence| ("evidence", Some(sentence.clone()))));
    let line = |(label, fact): (&str, Option<String>)| {
        Some(format!("  {:12}{}", format!("{label}:"), fact?))
    };
    facts.into_iter().filter_map(line).collect()
}

fn dictionary(found: &Dictionary) -> String {
    let mut text = counted(found.known_words, "known word");
    if found.is_cut_off {
        text += "; its end is missing";
    }
    if !found.missing.is_empty() {
        text += &format!("; it has no {}", found.missing.join(", "));
    }
    text
}

fn layout(found: &Layout) -> Vec<(&'static str, String)> {
    let Layout { chain, clock, ready_flag, read_pointer, here, .. } = found;
    let places = format!(
        "chain #{chain:04X}, UHR #{clock:04X}, READYFLAG #{ready_flag:04X}, $PI #{read_pointer:04X}, $H #{here:04X}"
    );
    let held = |holder: &Holder| match holder {
        Holder::Register(name) => format!("in {name}"),
        Holder::Above(name, offset) => format!("in {name} + #{offset:X}"),
        Holder::Cell(at) | Holder::SwappedCell(at) => format!("in the cell at #{at:04X}"),
        Holder::OnChip(_) => "on the chip".into(),
    };
    let pointers = found.interpreter.iter().map(|it| {
        let [pseudo_pc, stack, returns] = [&it.pseudo_pc, &it.stack, &it.return_stack].map(held);
        ("pointers", format!("pseudo-PC {pseudo_pc}, stack {stack}, return stack {returns}"))
    });
    [("layout", places)].into_iter().chain(pointers).collect()
}
