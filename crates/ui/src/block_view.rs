//! One downlink block in the eight lines that it would fill as text: decoded, or raw.

use crate::grid::{Grid, Ink};
use crate::pager::wrapped_to;
use crate::telemetry_text::describe::Described;
use ipsemu_base::block::{BLOCK_LEN, Block};
use ipsemu_base::ips::{self, COLUMNS};
use ipsemu_radio::telemetry::{Calibration, Content};

pub const ROWS: usize = BLOCK_LEN / COLUMNS;
pub const NO_ALARMS: &str = "No alarms.";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    /// A block of text is shown as it is.
    #[default]
    Decoded,
    Characters,
    /// Of the second half, which is where telemetry has its binary part.
    Hexadecimal,
}

/// The alarms, and the other topics of which there is something to say.
pub fn states(described: &Described) -> Vec<(Ink, String)> {
    let line = |(topic, words): (&str, Vec<String>)| match (topic, words.is_empty()) {
        ("Alarms", true) => Some((Ink::Phosphor, NO_ALARMS.to_owned())),
        ("Alarms", false) => Some((Ink::Alarm, format!("Alarms: {}.", words.join(", ")))),
        (_, false) => Some((Ink::Phosphor, format!("{topic}: {}.", words.join(", ")))),
        (_, true) => None,
    };
    described.states().into_iter().filter_map(line).collect()
}

/// `None` for a block that is text anyway.
pub fn decoded(block: &Block, calibration: &Calibration) -> Option<Vec<(Ink, String)>> {
    let plain =
        |lines: &[String]| Vec::from_iter(lines.iter().map(|it| (Ink::Phosphor, it.clone())));
    let first_line = || plain(&ips::lines(block.data.get(..COLUMNS).unwrap_or_default()));
    Some(match Content::received(block) {
        Content::Readings(readings) if readings.letter != 'Y' => {
            let states = states(&Described::new(&readings, calibration));
            [first_line(), plain(&readings.message), states].concat()
        }
        Content::Memory(dump) => {
            let text = format!("It carries {} bytes of the computer's memory.", dump.bytes.len());
            [first_line(), plain(&[text])].concat()
        }
        Content::FilePart(part) => {
            plain(&[format!("D  Part {} of {} of file {}", part.index + 1, part.blocks, part.id())])
        }
        _ => return None,
    })
}

impl Form {
    pub fn next(self) -> Self {
        match self {
            Self::Decoded => Self::Characters,
            Self::Characters => Self::Hexadecimal,
            Self::Hexadecimal => Self::Decoded,
        }
    }

    /// From `top` on. Returns what the title should say of the form.
    pub fn draw(
        self,
        grid: &mut Grid,
        top: usize,
        block: &Block,
        calibration: &Calibration,
    ) -> &'static str {
        match (self, decoded(block, calibration)) {
            (Self::Decoded, Some(lines)) => {
                let columns = grid.columns();
                let lines = lines.iter().flat_map(|(ink, text)| {
                    wrapped_to(columns, text, "  ").into_iter().map(move |line| (*ink, line))
                });
                (top..top + ROWS)
                    .zip(lines)
                    .for_each(|(row, (ink, line))| grid.write(row, 0, ink, &line));
                " (Ctrl-X: raw)"
            }
            (Self::Hexadecimal, _) => {
                for (at, byte) in block.data.iter().take(BLOCK_LEN).skip(BLOCK_LEN / 2).enumerate()
                {
                    let ink = if at % 2 == 0 { Ink::Phosphor } else { Ink::Label };
                    grid.write(
                        top + 2 * at / COLUMNS,
                        2 * at % COLUMNS,
                        ink,
                        &format!("{byte:02X}"),
                    );
                }
                ", bytes 256-511"
            }
            _ => {
                grid.write_display(top, &block.data);
                if self == Self::Characters { " (Ctrl-X: hex)" } else { "" }
            }
        }
    }
}
