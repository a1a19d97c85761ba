//! What one block holds. Files keep no CRC, so a block has to be consistent in itself.

use super::stamp::Stamp;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::ips::{self, COLUMNS, INVERSE, MESSAGE_OFFSET};

/// The converter's channels are the first cells of the system page.
pub const CHANNELS: usize = 64;
pub const PAGE_LEN: usize = 128;
const LATCHES: std::ops::Range<usize> = 0x40..0x47;
pub const STATUS: u8 = 0x56;
pub const TRANSPONDER: u8 = 0x5E;
/// The place in the orbit, in 256ths from perigee.
pub const Z: u8 = 0x65;
const CLOCK: usize = 0x68;
const EVENT_NUMBER: usize = 0x7E;

const TIME_COLUMN: usize = 48;
const DAY_COLUMN: usize = 58;
const HEADER_LEN: usize = 4 * COLUMNS;
/// The width of a printed count.
const FIELD_LEN: usize = 4;
/// A Q block's page is copied a second or two after its first line is written.
const LONGEST_COMPOSING_SECONDS: u64 = 60;

/// The cells of the system page that a block reports, and when they were read.
#[derive(Debug, Clone, PartialEq)]
pub struct ReportedPage {
    pub stamp: Stamp,
    cells: [Option<u8>; PAGE_LEN],
}

impl ReportedPage {
    fn copied(bytes: &[u8]) -> Option<Self> {
        let stamp = Stamp::from_clock(*bytes.get(CLOCK..)?.first_chunk()?)?;
        Some(Self { stamp, cells: std::array::from_fn(|cell| bytes.get(cell).copied()) })
    }

    pub fn cell(&self, number: u8) -> Option<u8> {
        *self.cells.get(usize::from(number))?
    }

    pub fn channels(&self) -> Vec<u8> {
        self.cells[..CHANNELS].iter().flatten().copied().collect()
    }

    pub fn latches(&self) -> Option<Vec<u8>> {
        self.cells[LATCHES].iter().copied().collect()
    }

    pub fn event_number(&self) -> Option<u16> {
        Some(u16::from_le_bytes([self.cells[EVENT_NUMBER]?, self.cells[EVENT_NUMBER + 1]?]))
    }
}

/// A Q or Y block.
#[derive(Debug, Clone, PartialEq)]
pub struct Readings {
    pub letter: char,
    /// The words of the first line, which name the spacecraft.
    pub greeting: String,
    /// The application's own alarms.
    pub flags: Option<u8>,
    pub commands: Option<u16>,
    /// Its time is that of the first line.
    pub page: ReportedPage,
    /// A page from the spacecraft's log.
    pub event: Option<Box<ReportedPage>>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Readings(Box<Readings>),
    /// Its kind is a letter, `answer`, `text` or `empty`.
    Text {
        kind: String,
        lines: Vec<String>,
    },
    Damaged(&'static str),
}

impl Content {
    pub fn of(block: &[u8]) -> Self {
        let is_text = |bytes: &[u8]| {
            let controls = bytes.iter().filter(|&byte| byte & !INVERSE < b' ').count();
            controls * 20 < bytes.len()
        };
        let text = |kind: &str| Self::Text { kind: kind.to_owned(), lines: ips::lines(block) };
        match block {
            _ if block.len() != BLOCK_LEN => Self::Damaged("it is cut short"),
            _ if is_text(block) && block[MESSAGE_OFFSET..].starts_with(b"( IPS") => text("answer"),
            [b'Q' | b'Y', b' ', ..] => {
                readings(block).map_or_else(Self::Damaged, |found| Self::Readings(found.into()))
            }
            // AO-40's blocks, and the loaders', have binary data behind their first line.
            [letter @ b'A'..=b'Z', b' ', ..] if is_text(&block[..COLUMNS]) => {
                text(&char::from(*letter).to_string())
            }
            _ if is_text(block) => text("text"),
            // A message that nobody has written yet.
            _ if block.iter().all(|&byte| byte == 0) => text("empty"),
            _ => Self::Damaged("it is neither telemetry nor text"),
        }
    }

    pub fn kind(&self) -> String {
        match self {
            Self::Readings(readings) => readings.letter.to_string(),
            Self::Text { kind, .. } => kind.clone(),
            Self::Damaged(_) => "damaged".to_owned(),
        }
    }

    pub fn readings(&self) -> Option<&Readings> {
        match self {
            Self::Readings(readings) => Some(readings),
            _ => None,
        }
    }
}

/// Whether `bytes` start with the first line of a Q or Y block.
pub fn starts_readings(bytes: &[u8]) -> bool {
    matches!(bytes, [b'Q' | b'Y', b' ', ..]) && printed_stamp(bytes).is_some()
}

fn number<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.trim().parse().ok()
}

fn printed_stamp(block: &[u8]) -> Option<Stamp> {
    let &[h0, h1, b':', m0, m1, b':', s0, s1] = block.get(TIME_COLUMN..)?.first_chunk()? else {
        return None;
    };
    let [low, high] = number::<u16>(block.get(DAY_COLUMN..COLUMNS)?)?.to_le_bytes();
    Stamp::from_clock([0, number(&[s0, s1])?, number(&[m0, m1])?, number(&[h0, h1])?, low, high])
}

/// One of the three hexadecimal words in the second line.
fn printed_word(block: &[u8], index: usize) -> Option<u16> {
    let digits = block[COLUMNS + 8 * index..][..5].strip_prefix(b"#")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

fn printed_page(block: &[u8], stamp: Stamp) -> Option<ReportedPage> {
    let mut cells = [None; PAGE_LEN];
    for (cell, field) in cells.iter_mut().zip(block[HEADER_LEN..].chunks(FIELD_LEN)) {
        *cell = Some(number(field)?);
    }
    for (cell, field) in cells[LATCHES].iter_mut().zip(block[2 * COLUMNS..].chunks(FIELD_LEN)) {
        *cell = number(field);
    }
    for (index, cell) in [STATUS, TRANSPONDER].into_iter().enumerate() {
        cells[usize::from(cell)] = printed_word(block, index).map(|word| word as u8);
    }
    Some(ReportedPage { stamp, cells })
}

fn readings(block: &[u8]) -> Result<Readings, &'static str> {
    let stamp = printed_stamp(block).ok_or("its first line has no valid time and day")?;
    let letter = char::from(block[0]);
    let (page, event) = if letter == 'Y' {
        (printed_page(block, stamp).ok_or("one of its channels is no number up to 255")?, None)
    } else {
        let (logged, present) = block[HEADER_LEN..].split_at(PAGE_LEN);
        let present = ReportedPage::copied(present)
            .filter(|page| {
                page.stamp.seconds().abs_diff(stamp.seconds()) <= LONGEST_COMPOSING_SECONDS
            })
            .ok_or("the clock in its page differs from its first line")?;
        // A place in the log that was never used holds zeros, or what the loader left there.
        let event = ReportedPage::copied(logged)
            .filter(|event| (1..=present.stamp.0).contains(&event.stamp.0));
        (ReportedPage { stamp, ..present }, event.map(Box::new))
    };
    Ok(Readings {
        letter,
        greeting: ips::as_text(&block[2..TIME_COLUMN]).trim().to_owned(),
        flags: printed_word(block, 0).map(|word| word.to_be_bytes()[0]),
        commands: printed_word(block, 2),
        page,
        event,
    })
}
