//! The registers and lines through which each device meets the processor.

use super::model::{At, Device, Signal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

/// One direction of one device register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wire {
    TimerClear,
    KeyStatus,
    KeyData,
    KeyStrobe,
    TapeControl,
    TapeStatus,
    TapeIn,
    TapeOut,
    Uplink,
    ConverterSelect,
    ConverterData,
    Sensor(u8),
    FileCommand,
    FileStatus,
    FileArgument,
    FileResult,
}

/// What drives one of the 1802's EF lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Timer,
    Keyboard,
    Fixed(bool),
}

impl Wire {
    /// The name by which the firmware knows this register.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimerClear => "timer-clear",
            Self::KeyStatus => "key-status",
            Self::KeyData => "key-data",
            Self::KeyStrobe => "key-strobe",
            Self::TapeControl => "tape-control",
            Self::TapeStatus => "tape-status",
            Self::TapeIn | Self::Uplink => "data-in",
            Self::TapeOut => "data-out",
            Self::ConverterSelect => "converter-select",
            Self::ConverterData => "converter-data",
            Self::Sensor(_) => "sensor",
            Self::FileCommand => "file-command",
            Self::FileStatus => "file-status",
            Self::FileArgument => "file-argument",
            Self::FileResult => "file-result",
        }
    }
}

impl Device {
    pub fn wires(&self) -> Vec<(At, Direction, Wire)> {
        use Direction::{In, Out};
        match *self {
            Self::Timer { clear, .. } => {
                clear.map(|at| (at, Out, Wire::TimerClear)).into_iter().collect()
            }
            Self::Keyboard { status, data } => {
                vec![(status, In, Wire::KeyStatus), (data, In, Wire::KeyData)]
            }
            Self::SerialKeyboard { strobe, .. } => vec![(strobe, Out, Wire::KeyStrobe)],
            Self::Cassette { control, data } => vec![
                (control, Out, Wire::TapeControl),
                (control, In, Wire::TapeStatus),
                (data, In, Wire::TapeIn),
                (data, Out, Wire::TapeOut),
            ],
            Self::DmaCassette { control, data } => {
                vec![(control, Out, Wire::TapeControl), (data, In, Wire::TapeIn)]
            }
            Self::Receiver { data } => vec![(data, In, Wire::Uplink)],
            Self::Converter { select, data, .. } => {
                vec![(select, Out, Wire::ConverterSelect), (data, In, Wire::ConverterData)]
            }
            Self::Sensor { at, value } => vec![(at, In, Wire::Sensor(value))],
            Self::HostFiles { command, data } => vec![
                (command, Out, Wire::FileCommand),
                (command, In, Wire::FileStatus),
                (data, Out, Wire::FileArgument),
                (data, In, Wire::FileResult),
            ],
            Self::Beacon | Self::FlagSensor { .. } => Vec::new(),
        }
    }

    /// The EF line that this device drives.
    pub fn line(&self) -> Option<(u8, Line)> {
        match *self {
            Self::Timer { signal: Signal::Flag(flag), .. } => Some((flag, Line::Timer)),
            Self::SerialKeyboard { flag, .. } => Some((flag, Line::Keyboard)),
            Self::FlagSensor { flag, asserted } => Some((flag, Line::Fixed(asserted))),
            _ => None,
        }
    }

    /// The job that only one device of a machine can have.
    pub fn role(&self) -> Option<&'static str> {
        Some(match self {
            Self::Timer { .. } => "timer",
            Self::Keyboard { .. } | Self::SerialKeyboard { .. } => "keyboard",
            Self::Cassette { .. } | Self::DmaCassette { .. } => "cassette",
            Self::Receiver { .. } => "receiver",
            Self::Beacon => "beacon",
            Self::Converter { .. } => "converter",
            Self::HostFiles { .. } => "host-file device",
            Self::Sensor { .. } | Self::FlagSensor { .. } => return None,
        })
    }
}
