//! The one recogniser: what a file is, by its first bytes, and what to do with it.

use crate::error::Error;
use crate::remedy::Remedy;
use crate::{program, records, text};

pub const SNAPSHOT_MAGIC: &[u8; 16] = b"ipsemu snapshot\0";
/// Enough for two frames of MP3, and for a RON file's opening comment.
pub const HEAD_LEN: usize = 4096;
pub const CONVERT_SOUND: &str = "`ffmpeg -i IN OUT.wav` converts it";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// With the name of its container.
    Sound(&'static str),
    /// Sound in a container that is not read.
    ForeignSound(&'static str),
    Zip,
    Snapshot,
    Description,
    Scenario,
    Mission,
    Calibration,
    /// Intel HEX, S-records or an ENT file.
    Records,
    /// Nothing that IPS has a use for.
    Alien(&'static str),
    Picture(&'static str),
    /// A source, an image, or blocks. Only the whole of it can tell.
    Unmarked,
}

/// A mark, and where it stands.
const MARKS: &[(usize, &[u8], Format)] = &[
    (0, SNAPSHOT_MAGIC, Format::Snapshot),
    (0, b"PK\x03\x04", Format::Zip),
    (0, b"PK\x05\x06", Format::Zip),
    // PKZIP marks a file that it was ready to spread over several disks.
    (0, b"PK00PK\x03\x04", Format::Zip),
    (0, b"PK\x07\x08PK\x03\x04", Format::Zip),
    (0, b"fLaC\0", Format::Sound("FLAC")),
    (0, b"fLaC\x80", Format::Sound("FLAC")),
    (0, b"OggS\0", Format::Sound("Ogg")),
    (0, b"ID3\x02\0", Format::Sound("MP3")),
    (0, b"ID3\x03\0", Format::Sound("MP3")),
    (0, b"ID3\x04\0", Format::Sound("MP3")),
    (0, b"caff\0\x01", Format::ForeignSound("CAF")),
    (0, b".snd\0", Format::ForeignSound("AU")),
    (0, b"\x1A\x45\xDF\xA3", Format::ForeignSound("Matroska")),
    (0, b"\x30\x26\xB2\x75\x8E\x66", Format::ForeignSound("WMA")),
    (0, b"riff\x2E\x91\xCF\x11", Format::ForeignSound("Wave64")),
    (0, b"#!AMR", Format::ForeignSound("AMR")),
    (0, b"wvpk", Format::ForeignSound("WavPack")),
    (0, b"Creative Voice File\x1A", Format::ForeignSound("VOC")),
    (0, b".RMF\0", Format::ForeignSound("RealAudio")),
    (8, b"AVI LIST", Format::ForeignSound("AVI")),
    (0, b"\x89PNG\r\n", Format::Picture("PNG")),
    (0, b"\xFF\xD8\xFF\xE0", Format::Picture("JPEG")),
    (0, b"\xFF\xD8\xFF\xE1", Format::Picture("JPEG")),
    (0, b"GIF87a", Format::Picture("GIF")),
    (0, b"GIF89a", Format::Picture("GIF")),
    (0, b"II*\0", Format::Picture("TIFF")),
    (0, b"MM\0*", Format::Picture("TIFF")),
    (8, b"WEBPVP8", Format::Picture("WebP")),
    (0, b"%PDF-", Format::Alien("a PDF document")),
    (0, b"\xD0\xCF\x11\xE0", Format::Alien("an office document")),
    (0, b"{\\rtf", Format::Alien("an RTF document; save it as plain text")),
    (0, b"\x7FELF", Format::Alien("a program for the host")),
    (0, b"\x1F\x8B\x08", Format::Alien("a gzip file; unpack it first")),
    (0, b"\xFD7zXZ\0", Format::Alien("an xz file; unpack it first")),
    (0, b"\x28\xB5\x2F\xFD", Format::Alien("a zstd file; unpack it first")),
    (0, b"7z\xBC\xAF", Format::Alien("a 7z file; unpack it first")),
    (0, b"Rar!\x1A", Format::Alien("a RAR file; unpack it first")),
    (4, b"1AY&SY", Format::Alien("a bzip2 file; unpack it first")),
    (2, b"-lh5-", Format::Alien("an LZH file; unpack it first")),
    (2, b"-lh1-", Format::Alien("an LZH file; unpack it first")),
    (257, b"ustar", Format::Alien("a tar file; unpack it first")),
];

/// The format and the length of the ADTS or MPEG frame that starts here.
fn frame(bytes: &[u8]) -> Option<(Format, usize)> {
    const AAC: Format = Format::Sound("AAC");
    const MP2: Format = Format::ForeignSound("MP2");
    const MP3: Format = Format::Sound("MP3");
    const LOW_RATES: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
    const LAYER_2: [usize; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
    const LAYER_3: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    let &[0xFF, kind, rate, a, b, c] = bytes.first_chunk()? else {
        return None;
    };
    let (format, kilobits, samples, halvings) = match kind & 0xFE {
        0xF0 | 0xF8 => return Some((AAC, u32::from_be_bytes([0, a & 3, b, c]) as usize >> 5)),
        0xFC => (MP2, LAYER_2, 1152, 0),
        0xF4 => (MP2, LOW_RATES, 1152, 1),
        0xFA => (MP3, LAYER_3, 1152, 0),
        0xF2 => (MP3, LOW_RATES, 576, 1),
        0xE2 => (MP3, LOW_RATES, 576, 2),
        _ => return None,
    };
    let kilobits = kilobits.get(usize::from(rate >> 4).checked_sub(1)?)?;
    let hertz = [44_100, 48_000, 32_000].get(usize::from(rate >> 2 & 3))? >> halvings;
    Some((format, samples * 125 * kilobits / hertz + usize::from(rate >> 1 & 1)))
}

/// Where the first whole frame of MP3 or AAC starts. Such sound has no mark, and one frame's header
/// could be chance. A file whose start is lost must have frames of one kind up to the end of its head.
pub fn first_frame(head: &[u8]) -> Option<usize> {
    let head = &head[..head.len().min(HEAD_LEN)];
    let after = |at: usize| Some(at + frame(head.get(at..)?).filter(|found| found.1 > 6)?.1);
    let leads_to_the_end = |&start: &usize| {
        let (mut at, mut count) = (start, 0);
        while let Some(next) = after(at).filter(|_| head[at + 1] == head[start + 1]) {
            (at, count) = (next, count + 1);
        }
        count >= 3 && at + 6 > HEAD_LEN
    };
    let begins_whole = after(0).and_then(after).map(|_| 0);
    begins_whole.or_else(|| (1..head.len().min(HEAD_LEN / 2)).find(leads_to_the_end))
}

/// The name of the struct that a RON file starts with.
fn ron_name(text: &str) -> Option<&str> {
    let mut lines = text.lines().map(str::trim);
    let first = lines
        .find(|line| !(line.is_empty() || line.starts_with("//") || line.starts_with("#!")))?;
    Some(first.split_once('(')?.0.trim_end())
}

impl Format {
    pub fn of(head: &[u8]) -> Self {
        let has =
            |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some(known) = MARKS.iter().find(|(at, mark, _)| has(*at, mark)) {
            return known.2;
        }
        match head {
            [b'R' | b'B', ..] if has(8, b"WAVE") => return Self::Sound("WAV"),
            [0, ..] if has(4, b"ftyp") => return Self::Sound("M4A"),
            _ if has(0, b"FORM") && has(8, b"AIF") => return Self::Sound("AIFF"),
            [b'M', b'Z', _, 0 | 1, _, 0..=8, ..] => return Self::Alien("a DOS or Windows program"),
            _ => {}
        }
        if let Some((format, _)) = first_frame(head).and_then(|at| frame(&head[at..])) {
            return format;
        }
        let decoded = |bytes: &[u8]| text::decode(&bytes[..bytes.len().min(HEAD_LEN)]);
        match ron_name(&decoded(head)) {
            Some("Machine") => Self::Description,
            Some("Scenario") => Self::Scenario,
            Some("Mission") => Self::Mission,
            Some("Calibration") => Self::Calibration,
            _ if program::is_program_text(&decoded(records::without_leader(head))) => Self::Records,
            _ => Self::Unmarked,
        }
    }

    /// What a file of this format is, and what it is good for.
    pub fn meaning(self) -> (String, Option<Remedy>) {
        let (what, remedy) = match self {
            Self::Sound(name) => (&*format!("a recording ({name})"), Some(Remedy::PlayAsTape)),
            Self::ForeignSound(name) => (
                &*format!("a recording in a format that is not read ({name}); {CONVERT_SOUND}"),
                None,
            ),
            Self::Zip => ("a zip file", Some(Remedy::ChooseZipMember)),
            Self::Snapshot => ("a snapshot", Some(Remedy::ResumeSnapshot)),
            Self::Description => ("a machine description", Some(Remedy::UseAsDescription)),
            Self::Scenario => ("a scenario", Some(Remedy::UseAsScenario)),
            Self::Mission => ("a mission", Some(Remedy::FlyMission)),
            Self::Calibration => ("a calibration", Some(Remedy::UseAsCalibration)),
            Self::Records => ("an image in Intel HEX, S-records or ENT", Some(Remedy::BootAsImage)),
            Self::Alien(what) => (what, None),
            Self::Picture(name) => (&*format!("a picture ({name})"), None),
            // Of all readers, only that of snapshots refuses a file for having no mark.
            Self::Unmarked => ("no ipsemu snapshot", None),
        };
        (what.to_owned(), remedy)
    }

    /// The error for the file `name`, which has been offered where this format is of no use.
    pub fn misplaced(self, name: &str) -> Error {
        let (what, remedy) = self.meaning();
        Error::unsupported(name, format!("this is {what}")).with_remedy(remedy)
    }
}
