//! An output replaces only a file of its own kind, so that a forgotten file name costs nothing.

use ipsemu_base::block::FEC_FRAME_LEN;
use ipsemu_base::file::{Format, HEAD_LEN};
use ipsemu_base::text;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// Its first bytes say what it is.
    Marked(Format),
    /// As `--outputs` writes it.
    Log,
    /// As the debugger writes it.
    Trace,
    /// Any other text, such as a source.
    Text,
    /// Blocks, frames, an image or flash. Nothing tells them apart.
    Data,
}

impl FileKind {
    pub const SNAPSHOT: Self = Self::Marked(Format::Snapshot);
    pub const PICTURE: Self = Self::Marked(Format::Picture("PNG"));
    pub const SOUND: Self = Self::Marked(Format::Sound("WAV"));

    /// `head` is the start of a file that has `len` bytes.
    pub fn of(head: &[u8], len: u64) -> Self {
        let head = &head[..head.len().min(HEAD_LEN)];
        let text = text::decode(head);
        let legible =
            text.chars().filter(|c| c.is_ascii_graphic() || c.is_ascii_whitespace()).count();
        let is_text = text::is_text(head) && legible * 2 > text.chars().count();
        let is_in_blocks = len.is_multiple_of(FEC_FRAME_LEN as u64) && !text.contains('\n');
        let is_traced = |line: &str| {
            line.split_once(" #").is_some_and(|(cycles, _)| cycles.parse::<u64>().is_ok())
        };
        match Format::of(head) {
            Format::Unmarked if text.starts_with("{\"seconds\":") => Self::Log,
            Format::Unmarked
                if is_text
                    && text
                        .split_inclusive('\n')
                        .filter(|line| line.ends_with('\n'))
                        .map(is_traced)
                        .min()
                        == Some(true) =>
            {
                Self::Trace
            }
            Format::Unmarked if is_text && !is_in_blocks => Self::Text,
            Format::Unmarked => Self::Data,
            format => Self::Marked(format),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Marked(format) => {
                format.meaning().0.split(';').next().unwrap_or_default().to_owned()
            }
            Self::Log => "a log of outputs".into(),
            Self::Trace => "a trace".into(),
            Self::Text => "text".into(),
            Self::Data => "blocks or binary data".into(),
        }
    }

    /// The kind of an open file, which must not be write-protected. An empty one has none.
    pub fn of_writable(file: File) -> io::Result<Option<Self>> {
        let (facts, mut head) = (file.metadata()?, Vec::new());
        if facts.permissions().readonly() {
            return Err(io::Error::other("the file is write-protected"));
        }
        file.take(HEAD_LEN as u64).read_to_end(&mut head)?;
        Ok((facts.len() > 0).then(|| Self::of(&head, facts.len())))
    }

    pub fn refusal_to_replace(self, old: Self) -> io::Error {
        let (old, new) = (old.name(), self.name());
        io::Error::other(format!(
            "this is {old}, and is not replaced by {new}; name another file, or delete this one"
        ))
    }

    /// Fails unless a file of this kind may take the place of whatever is at `path`.
    pub fn may_replace(self, path: &Path) -> io::Result<()> {
        if path == Path::new("-") || !path.is_file() {
            return Ok(());
        }
        match Self::of_writable(File::open(path)?)? {
            Some(old) if old != self => Err(self.refusal_to_replace(old)),
            _ => Ok(()),
        }
    }
}
