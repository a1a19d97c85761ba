//! What one block holds. Most files keep no CRC, so a block has to be consistent in itself.

use super::files::FilePart;
use super::page::{Layout, ReportedPage};
use super::stamp::Stamp;
use ipsemu_base::block::{self, BLOCK_LEN, Block, Check};
use ipsemu_base::ips::{self, COLUMNS, INVERSE, MESSAGE_OFFSET};

const DATE_COLUMN: usize = 36;
const TIME_COLUMN: usize = 48;
/// AO-10 and AO-13 print the day here, and AO-40 its count of commands.
const LAST_COLUMN: usize = 58;
const HEADER_LEN: usize = 4 * COLUMNS;
/// The width of a printed count.
const FIELD_LEN: usize = 4;
/// A Q block's page is copied a second or two after its first line is written.
const LONGEST_COMPOSING_SECONDS: u64 = 60;
const AO_40_ALARMS: u16 = 0x1ED;
const AO_40_COMMANDS: u16 = 0x1E0;
/// From AO-40's launch to the end of 2004, in which it fell silent.
const AO_40_DAYS: std::ops::Range<u64> = 8355..9862;

/// A block of sensor readings: Q, Y, A, E or H.
#[derive(Debug, Clone, PartialEq)]
pub struct Readings {
    pub letter: char,
    /// The words of the first line, which name the spacecraft.
    pub greeting: String,
    /// The text that AO-40 sends with its readings.
    pub message: Vec<String>,
    /// The application's own alarms.
    pub flags: Option<u8>,
    pub commands: Option<u16>,
    /// Its time is that of the first line.
    pub page: ReportedPage,
    /// A page from the spacecraft's log.
    pub event: Option<Box<ReportedPage>>,
}

impl Readings {
    fn of(letter: char, greeting: String, page: ReportedPage) -> Self {
        let message = Vec::new();
        Self { letter, greeting, message, flags: None, commands: None, page, event: None }
    }

    /// An E block has nothing but an event, which may be long past.
    pub fn is_present(&self) -> bool {
        self.letter != 'E'
    }

    pub fn logged(&self) -> Option<&ReportedPage> {
        if self.is_present() { self.event.as_deref() } else { Some(&self.page) }
    }
}

/// IHU-2's Q block, which has a piece of its memory in place of channels.
#[derive(Debug, Clone, PartialEq)]
pub struct MemoryDump {
    pub stamp: Stamp,
    pub commands: Option<u16>,
    pub lines: Vec<String>,
    pub bytes: Vec<u8>,
}

/// One of AO-40's channels through an orbit, in a K or L block.
#[derive(Debug, Clone, PartialEq)]
pub struct WholeOrbit {
    pub letter: char,
    pub cell: u16,
    pub counts: Vec<u8>,
    /// All eight. The first and the last tell the samples' interval and times.
    pub lines: Vec<String>,
}

impl WholeOrbit {
    fn of(block: &[u8]) -> Option<Self> {
        let lines = ips::lines(block);
        let (_, channel) = lines[0].split_once("Whole Orbit Data")?.1.split_once("Channel:")?;
        let cell = hexadecimal(channel.trim().as_bytes())?;
        let mut counts = block[COLUMNS..BLOCK_LEN - COLUMNS].to_vec();
        // Until it is complete, blanks stand for the samples to come.
        if lines.last()?.contains("Last=") {
            counts.truncate(
                counts.iter().rposition(|&count| count != b' ').map_or(0, |last| last + 1),
            );
        }
        Some(Self { letter: block[0].into(), cell, counts, lines })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Readings(Box<Readings>),
    /// Its kind is a letter, `answer`, `text` or `empty`.
    Text {
        kind: String,
        lines: Vec<String>,
    },
    Memory(Box<MemoryDump>),
    WholeOrbit(Box<WholeOrbit>),
    /// A D block.
    FilePart(FilePart),
    Damaged(&'static str),
}

fn is_text(bytes: &[u8]) -> bool {
    let controls = bytes.iter().filter(|&byte| byte & !INVERSE < b' ').count();
    controls * 20 < bytes.len()
}

impl Content {
    /// Of a block that was stored without a CRC.
    pub fn of(block: &[u8]) -> Self {
        Self::judged(block, Check::Absent)
    }

    /// Of a block that has come with a CRC, or of an error-corrected frame.
    pub fn received(block: &Block) -> Self {
        match block.check {
            Check::Bad => Self::Damaged("its CRC is bad"),
            Check::Good if block.is_corrected_frame() => Self::of_frame(&block.data),
            check => Self::judged(&block.data, check),
        }
    }

    fn judged(block: &[u8], check: Check) -> Self {
        let checked = |found: Result<Readings, _>| {
            found.map_or_else(Self::Damaged, |found| Self::Readings(found.into()))
        };
        match block {
            _ if block.len() != BLOCK_LEN => Self::Damaged("it is cut short"),
            _ if block::is_endless_page(block) => checked(rescue_readings(block)),
            [(INVERSE..), ..] if check != Check::Good => {
                Self::Damaged("bit 7 of its first byte marks a bad CRC")
            }
            _ if is_text(block) && block[MESSAGE_OFFSET..].starts_with(b"( IPS") => {
                Self::text("answer", block)
            }
            [b'Q', b' ', ..] if let Some(stamp) = dated_stamp(block) => {
                let (head, bytes) = block.split_at(HEADER_LEN);
                let (commands, lines) = (hexadecimal(&head[LAST_COLUMN..]), ips::lines(head));
                Self::Memory(MemoryDump { stamp, commands, lines, bytes: bytes.into() }.into())
            }
            [b'Y', b' ', ..] if is_message(block) => Self::text("Y", block),
            [b'Q' | b'Y', b' ', ..] => checked(ips_c_readings(block)),
            [b'A' | b'E', b' ', ..] if has_form_of_ao_40(block) => checked(ao_40_readings(block)),
            [b'D', b' ', ..] if let Some(part) = FilePart::of(block, check) => {
                part.map_or_else(Self::Damaged, Self::FilePart)
            }
            [b'K' | b'L', b' ', ..] if let Some(orbit) = WholeOrbit::of(block) => {
                Self::WholeOrbit(orbit.into())
            }
            _ => Self::any_text(block),
        }
    }

    fn text(kind: &str, block: &[u8]) -> Self {
        Self::Text { kind: kind.to_owned(), lines: ips::lines(block) }
    }

    fn any_text(block: &[u8]) -> Self {
        match block {
            // The loaders' blocks are binary behind their first line.
            [letter @ b'A'..=b'Z', b' ', ..] if is_text(&block[..COLUMNS]) => {
                Self::text(&char::from(*letter).to_string(), block)
            }
            _ if is_text(block) => Self::text("text", block),
            // A message that nobody has written yet.
            _ if block.iter().all(|&byte| byte == 0) => Self::text("empty", block),
            _ => Self::Damaged("it is neither telemetry nor text"),
        }
    }

    /// It is a guess that AO-40's frames held the second half of an A block. So only a frame whose
    /// clock then shows a day of that mission is taken for one.
    fn of_frame(frame: &[u8]) -> Self {
        let page = ReportedPage::copied(Layout::IPS_D, frame);
        if is_text(frame) || !page.stamp.is_some_and(|stamp| AO_40_DAYS.contains(&stamp.day())) {
            return Self::any_text(frame);
        }
        let commands = page.cells(AO_40_COMMANDS..AO_40_COMMANDS + 2);
        let commands = commands.and_then(|bytes| Some(u16::from_le_bytes(bytes.try_into().ok()?)));
        let flags = page.cell(AO_40_ALARMS);
        Self::Readings(
            Readings { flags, commands, ..Readings::of('A', "OSCAR-40".into(), page) }.into(),
        )
    }

    pub fn kind(&self) -> String {
        match self {
            Self::Readings(readings) => readings.letter.to_string(),
            Self::Text { kind, .. } => kind.clone(),
            Self::Memory(_) => "Q".to_owned(),
            Self::WholeOrbit(orbit) => orbit.letter.to_string(),
            Self::FilePart(_) => "D".to_owned(),
            Self::Damaged(_) => "damaged".to_owned(),
        }
    }

    /// Whether it is a spacecraft's, as opposed to text of any kind.
    pub fn is_telemetry(&self) -> bool {
        match self {
            Self::Text { kind, .. } => !matches!(&**kind, "text" | "empty"),
            Self::Damaged(_) => false,
            _ => true,
        }
    }

    pub fn readings(&self) -> Option<&Readings> {
        match self {
            Self::Readings(readings) => Some(readings),
            _ => None,
        }
    }

    /// The time at which it was sent, if it tells.
    pub fn stamp(&self) -> Option<Stamp> {
        match self {
            Self::Readings(readings) if readings.is_present() => readings.page.stamp,
            Self::Memory(dump) => Some(dump.stamp),
            _ => None,
        }
    }
}

/// Whether `bytes` start in a way that only the start of a block does.
pub fn starts_block(bytes: &[u8]) -> bool {
    let [first, b' ', ..] = bytes else { return false };
    match first & !INVERSE {
        b'Q' => numbered_stamp(bytes).or_else(|| dated_stamp(bytes)).is_some(),
        b'Y' => numbered_stamp(bytes).is_some(),
        b'A' | b'E' => dated_stamp(bytes).is_some(),
        b'D' => FilePart::is_intact(bytes),
        _ => false,
    }
}

fn number<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.trim().parse().ok()
}

/// Such as `#00C6`.
fn hexadecimal(field: &[u8]) -> Option<u16> {
    let digits = field.get(..5)?.strip_prefix(b"#")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

fn printed_stamp(block: &[u8], day: impl FnOnce() -> Option<u16>) -> Option<Stamp> {
    let &[h0, h1, b':', m0, m1, b':', s0, s1] = block.get(TIME_COLUMN..)?.first_chunk()? else {
        return None;
    };
    let [low, high] = day()?.to_le_bytes();
    Stamp::from_clock([0, number(&[s0, s1])?, number(&[m0, m1])?, number(&[h0, h1])?, low, high])
}

/// From a first line that ends in the time and the day's number.
fn numbered_stamp(block: &[u8]) -> Option<Stamp> {
    printed_stamp(block, || number(block.get(LAST_COLUMN..COLUMNS)?))
}

/// From a first line with the date and the time.
fn dated_stamp(block: &[u8]) -> Option<Stamp> {
    let date = || str::from_utf8(&block[DATE_COLUMN..TIME_COLUMN]).ok();
    printed_stamp(block, || Stamp::from_date(date()?.trim())?.day().try_into().ok())
}

/// IHU-2's Y blocks are prose, where those of AO-10 and AO-13 end in 64 numbers.
fn is_message(block: &[u8]) -> bool {
    let counts = block[HEADER_LEN..].chunks(FIELD_LEN).filter_map(number::<u8>).count();
    numbered_stamp(block).is_none() && is_text(block) && counts < 32
}

fn ips_c_readings(block: &[u8]) -> Result<Readings, &'static str> {
    let stamp = numbered_stamp(block).ok_or("its first line has no valid time and day")?;
    let (letter, layout) = (char::from(block[0]), Layout::IPS_C);
    let word = |index: usize| hexadecimal(&block[COLUMNS + 8 * index..]);
    let (page, event) = if letter == 'Y' {
        let counts: Option<Vec<_>> = block[HEADER_LEN..].chunks(FIELD_LEN).map(number).collect();
        let counts = counts.ok_or("one of its channels is no number up to 255")?;
        let mut page = ReportedPage::copied(layout, &counts);
        page.set_latches(block[2 * COLUMNS..].chunks(FIELD_LEN).map(number));
        page.set(layout.status, word(0).map(|word| word as u8));
        page.set(layout.transponder, word(1).map(|word| word as u8));
        (page, None)
    } else {
        let (logged, present) = block[HEADER_LEN..].split_at(layout.cells.len());
        let [logged, present] = [logged, present].map(|bytes| ReportedPage::copied(layout, bytes));
        let now = (present.stamp)
            .filter(|now| now.seconds().abs_diff(stamp.seconds()) <= LONGEST_COMPOSING_SECONDS)
            .ok_or("the clock in its page differs from its first line")?;
        // A place in the log that was never used holds zeros, or what the loader left there.
        let is_used = logged.stamp.is_some_and(|then| (1..=now.0).contains(&then.0));
        (present, is_used.then(|| logged.into()))
    };
    let greeting = ips::as_text(&block[2..TIME_COLUMN]).trim().to_owned();
    let flags = word(0).map(|word| word.to_be_bytes()[0]);
    let readings = Readings::of(letter, greeting, page.at(stamp));
    Ok(Readings { flags, commands: word(2), event, ..readings })
}

/// It may be damaged in its date or in its name, but hardly in both.
fn has_form_of_ao_40(block: &[u8]) -> bool {
    let is_named = || ips::as_text(&block[..DATE_COLUMN]).contains("THIS IS AMSAT OSCAR-40");
    dated_stamp(block).is_some() || is_named() && block[LAST_COLUMN] == b'#'
}

fn ao_40_readings(block: &[u8]) -> Result<Readings, &'static str> {
    let stamp = dated_stamp(block).ok_or("its first line has no valid date and time")?;
    let mut page = ReportedPage::copied(Layout::IPS_D, &block[HEADER_LEN..]).at(stamp);
    let mut message = ips::lines(&block[COLUMNS..HEADER_LEN]);
    message.retain(|line| !line.is_empty());
    let event = block[2 * COLUMNS..].strip_prefix(b"EVENT ").and_then(hexadecimal);
    if let (b'E', Some(number)) = (block[0], event) {
        page.set_event_number(number);
        message.clear();
    }
    let greeting = ips::as_text(&block[2..DATE_COLUMN]).trim().to_owned();
    let (flags, commands) = (page.cell(AO_40_ALARMS), hexadecimal(&block[LAST_COLUMN..]));
    Ok(Readings { message, flags, commands, ..Readings::of(block[0].into(), greeting, page) })
}

/// After AO-10's memory had failed in 1986, a short loop sent one page over and over: a line of
/// text, the 64 channels, and its own code.
fn rescue_readings(block: &[u8]) -> Result<Readings, &'static str> {
    let (first, second) = block.split_at(BLOCK_LEN / 2);
    if first[..COLUMNS] != second[..COLUMNS] {
        return Err("its two halves differ");
    }
    let page = ReportedPage::copied(Layout::IPS_C, &first[COLUMNS..2 * COLUMNS]);
    let text = first[..COLUMNS].iter().any(u8::is_ascii_alphabetic);
    let message = if text { ips::lines(&first[..COLUMNS]) } else { Vec::new() };
    Ok(Readings { message, ..Readings::of('H', "OSCAR 10, without IPS".into(), page) })
}
