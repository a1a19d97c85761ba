//! `ipsemu cross`

use crate::host::{disk, output};
use clap::Args;
use ipsemu_base::error::{Error, Result, counted};
use ipsemu_description::firmware;
use ipsemu_description::image::Image;
use ipsemu_description::machine_file::Description;
use ipsemu_native::cross;
use ipsemu_session::load;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  ipsemu cross IPS-D3A.SRC -o d3.bin
  ipsemu cross IPS_C4E.IPS O10_META.IPS -o c4.bin
  ipsemu cross -m ground-8080 -o ips.bin
  ipsemu cross -m atari-800xl -o ips.xex";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// IPS-X sources, compiled in turn
    #[arg(required_unless_present = "machine")]
    sources: Vec<PathBuf>,
    /// Where the image goes [default: the names that the source gives to $save, in this folder]
    #[arg(short, long, value_name = "IMAGE")]
    output: Option<PathBuf>,
    /// Write the built-in IPS for this machine instead. If IMAGE ends in .xex, .cmd, .cas, .ent, .hex
    /// or .s19, it gets that format
    #[arg(
        short,
        long,
        value_name = "NAME|FILE.ron",
        conflicts_with = "sources",
        requires = "output"
    )]
    machine: Option<String>,
    /// With -m: the English word set
    #[arg(long, requires = "machine")]
    english: bool,
}

/// A source may name a file, but not choose its folder.
fn plain_name(name: &str) -> Result<PathBuf> {
    let last = name
        .rsplit(['/', '\\', ':'])
        .next()
        .filter(|last| !last.is_empty() && !last.starts_with('.'));
    last.map(PathBuf::from)
        .ok_or(Error::usage(name, "the source saves to no usable file name; name one with -o"))
}

fn compile(arguments: &Arguments) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let sources =
        arguments.sources.iter().map(|path| disk::source(path)).collect::<Result<Vec<_>>>()?;
    sources.iter().try_for_each(load::refuse_wide_source)?;
    let first = arguments.sources.first().map_or(Path::new(""), PathBuf::as_path);
    let built = cross::compile(&firmware::completed(sources)?, disk::folder_beside(first))?;
    built.warnings.iter().for_each(output::warn);
    let nothing = |cause| Error::usage(first.display(), cause);
    match &arguments.output {
        Some(path) => {
            for saved in built.saved.iter().rev().skip(1) {
                output::warn(format!(
                    "{} is not written: -o takes only the last file that the source saves",
                    saved.name
                ));
            }
            Ok(vec![(
                path.clone(),
                built.image().ok_or_else(|| nothing("this source builds no image"))?,
            )])
        }
        None if built.saved.is_empty() => {
            Err(nothing("this source has no $save; -o writes its target from address 0"))
        }
        None => built
            .saved
            .into_iter()
            .map(|saved| Ok((plain_name(&saved.name)?, saved.bytes)))
            .collect(),
    }
}

fn built_in(machine: &Description, english: bool, path: &Path) -> Result<Vec<u8>> {
    let in_a_format = firmware::system_as_file(machine, english, &path.to_string_lossy())?;
    in_a_format.map_or_else(|| Ok(firmware::system(machine, english)?.bytes), Ok)
}

pub fn run(arguments: Arguments) -> Result<()> {
    let images = match (&arguments.machine, &arguments.output) {
        (Some(machine), Some(path)) => {
            vec![(path.clone(), built_in(&disk::find_machine(machine)?, arguments.english, path)?)]
        }
        _ => compile(&arguments)?,
    };
    for (path, bytes) in images {
        if arguments.output.is_none() && path.is_symlink() {
            return Err(Error::usage(
                path.display(),
                "the source would save through a link; name the file with -o",
            ));
        }
        disk::write(&path, &bytes)?;
        output::complain(format!("wrote {}, {}", path.display(), counted(bytes.len(), "byte")));
        output::note(Image::new("", bytes).system());
    }
    Ok(())
}
