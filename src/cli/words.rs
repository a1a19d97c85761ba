//! `ipsemu words`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::{Error, Result};
use ipsemu_description::firmware;
use ipsemu_description::image::{Dialect, Image};
use ipsemu_description::word_help::{self, Gloss};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  ipsemu words
  ipsemu words VERT
  ipsemu words over
  ipsemu words -m ground-8080 --english";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// One word, by its German, English or Forth name [default: all the words of a system]
    #[arg(allow_hyphen_values = true)]
    name: Option<String>,
    /// The machine whose built-in IPS is listed
    #[arg(short, long, value_name = "NAME|FILE.ron", default_value = "m9097")]
    machine: String,
    /// List the words of this image or system source instead
    #[arg(long, value_name = "FILE", conflicts_with_all = ["machine", "english"])]
    image: Option<PathBuf>,
    /// Use the English word set
    #[arg(long)]
    english: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let image = match &arguments.image {
        Some(path) => disk::image(path)?,
        None => firmware::system(&disk::find_machine(&arguments.machine)?, arguments.english)?,
    };
    output::note(image.system());
    let dialect =
        image.dialect().ok_or(Error::unsupported(&image.name, "this image holds no IPS"))?;
    let lines = match &arguments.name {
        Some(name) => explain(name, dialect)?,
        None => list(&image, dialect),
    };
    lines.into_iter().try_for_each(output::print_line)
}

fn list(image: &Image, dialect: Dialect) -> Vec<String> {
    let present = word_help::of_system(dialect, |name| image.defines(name));
    let topic = |glosses: &[&Gloss]| {
        let lines = glosses.iter().map(|gloss| format!("  {}", gloss.line(dialect)));
        [glosses[0].topic.to_owned()].into_iter().chain(lines).collect::<Vec<_>>()
    };
    present.chunk_by(|a, b| a.topic == b.topic).flat_map(topic).collect()
}

fn explain(name: &str, dialect: Dialect) -> Result<Vec<String>> {
    let forth = word_help::from_forth(name);
    let mut found: Vec<_> = word_help::look_up(name).collect();
    if found.is_empty() {
        found.extend(forth.into_iter().flat_map(|word| word_help::look_up(word.german)));
    }
    if found.is_empty() {
        let known = word_help::glosses().iter().flat_map(|gloss| [gloss.german, gloss.english]);
        let hint = word_help::nearest(name, known.map(str::to_owned))
            .map_or("ipsemu words lists them".to_owned(), |near| format!("did you mean {near}?"));
        return Err(Error::not_found(name, format!("this is no word of IPS; {hint}")));
    }
    let mut lines = Vec::new();
    for gloss in found {
        let forth_names: Vec<_> = gloss.forth_names().collect();
        let (machines, all) = firmware::machines_with(gloss.german);
        lines.push(gloss.line(dialect));
        let english = Vec::from_iter([gloss.english].into_iter().chain(gloss.synonym)).join(" ");
        lines.push(format!("  German:   {}\n  English:  {english}", gloss.german));
        lines.extend(
            (!forth_names.is_empty()).then(|| format!("  Forth:    {}", forth_names.join(" "))),
        );
        lines.extend((!all).then(|| format!("  Machines: {}", machines.join(", "))));
    }
    lines.extend(
        forth.and_then(|word| word.trap(dialect)).map(|trap| format!("  Unlike Forth: {trap}")),
    );
    Ok(lines)
}
