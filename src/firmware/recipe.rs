//! Which source files make up each piece of firmware, and the constants that fit it to a board.

use crate::description::{
    At, Boot, Contents, Description, Device, Line, Pointer, Response, Signal, System,
};
use std::fmt::Write;

/// A source's name and text.
pub type File = (&'static str, &'static str);

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!("firmware/", $name), include_str!(concat!("../../firmware/", $name)))),*]
    };
}

const PRELUDE: &[File] = files!("tools/prelude.ipx");
const GUEST_WORDS: &[File] = files!("tools/guest-words.ipx");
const SYSTEM_PAGE: &[File] = files!("tools/system-page.ipx");
const GROUND_PAGE: &[File] = files!("tools/system-page.ipx" "tools/driver-page.ipx");
const SAVE: &[File] = files!("tools/save.ipx");
const BASICS: &[File] = files!("kernel/basics.ipx");
const DERIVED: &[File] = files!("kernel/derived.ipx");
const CORDIC: &[File] = files!("kernel/cordic.ipx");
const SYSTEM: &[File] = files!("kernel/system.ipx" "kernel/display.ipx");
const PLACES: &[File] = files!("kernel/screen-places.ipx");
const EDITOR: &[File] = files!("kernel/editor.ipx");
const SCREEN: &[File] = files!("kernel/screen.ipx");
const BLOCKS: &[File] = files!("kernel/blocks.ipx");
const CASSETTE: &[File] = files!("kernel/cassette.ipx" "kernel/text-mode.ipx");
const LANGUAGE: &[File] = files!(
    "kernel/compiler.ipx" "kernel/defining.ipx" "kernel/structures.ipx" "kernel/text.ipx" "kernel/chain.ipx"
);
const GROUND_START: &[File] = files!("kernel/ground-start.ipx");
const LINK: &[File] = files!("kernel/link.ipx");
const ENGLISH: &[File] = files!("kernel/english.ipx");
const M9097_PAGE: &[File] = files!("m9097/page.ipx");
const PAGE_1802: &[File] = files!("1802/page.ipx");
const CODE_1802: &[File] = files!("1802/primitives.ipx" "1802/search.ipx" "1802/drivers.ipx");
const LOADER_1802: &[File] = files!("1802/loader.ipx");
const MACROS_8080: &[File] = files!("8080/macros.ipx");
const PRIMITIVES_8080: &[File] = files!("8080/primitives.ipx");

/// One piece of firmware.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    German,
    English,
    LoaderRom,
    PrimitivesRom,
}

impl Piece {
    pub fn system(english: bool) -> Self {
        if english { Self::English } else { Self::German }
    }
}

#[derive(PartialEq, Eq)]
pub struct Recipe {
    /// IPS-X source that names the board's addresses and ports.
    pub board: String,
    pub files: Vec<File>,
}

/// The assembler for a processor family, as a guest loads it.
pub fn assembler(family: u16, english: bool) -> Option<Vec<File>> {
    let own: &[File] = match family {
        1802 if english => files!("1802/assembler.ips"),
        1802 => files!("1802/assembler.ips" "1802/assembler-german.ips"),
        8080 => files!("8080/assembler.ips"),
        6502 => files!("6502/assembler.ips"),
        _ => return None,
    };
    Some([files!("tools/assembler-base.ips"), own].concat())
}

/// The addresses that an assembler needs: where `NEXT` goes, and the return stack's pointer.
pub fn assembler_constants(machine: &Description) -> Vec<(&'static str, u16)> {
    let Some(interpreter) = &machine.ips.interpreter else {
        return Vec::new();
    };
    // NEXT tests for a tick before it fetches.
    match (machine.cpu.family(), &interpreter.return_stack) {
        (8080, &Pointer::Cell(cell)) => {
            vec![("$NEXT", interpreter.fetch.wrapping_sub(7)), ("$RSP", cell)]
        }
        (6502, _) => vec![("$NEXT", interpreter.fetch.wrapping_sub(4))],
        _ => Vec::new(),
    }
}

impl Recipe {
    /// `None` if there is no such firmware for this machine's processor and system.
    pub fn new(machine: &Description, piece: Piece) -> Option<Self> {
        let family = machine.cpu.family();
        let names = if piece == Piece::English { ENGLISH } else { &[] };
        let is_system = matches!(piece, Piece::German | Piece::English);
        if is_system && machine.ips.system == System::M9097 {
            let start = [
                PRELUDE,
                M9097_PAGE,
                SYSTEM_PAGE,
                files!("m9097/primitives.ipx"),
                BASICS,
                SYSTEM,
                PLACES,
            ];
            let rest = [SCREEN, LANGUAGE, files!("m9097/files.ipx"), LINK, names, SAVE];
            let board = "0 kon screen  #FFF8 kon stack-base".to_owned();
            return Some(Self { board, files: [start.concat(), rest.concat()].concat() });
        }
        let ground_kernel =
            [SYSTEM, PLACES, EDITOR, SCREEN, BLOCKS, CASSETTE, LANGUAGE, GROUND_START].concat();
        let body: &[&[File]] = match (piece, machine.ips.system, family) {
            (Piece::LoaderRom, _, 8080) => &[
                files!("8080/ground-page.ipx"),
                GROUND_PAGE,
                MACROS_8080,
                files!("8080/loader.ipx"),
                SAVE,
            ],
            (Piece::LoaderRom, _, 6502) => &[files!("6502/loader.ipx"), SAVE],
            (Piece::PrimitivesRom, System::M9097, 8080) => &[
                M9097_PAGE,
                SYSTEM_PAGE,
                files!("8080/rom-page.ipx"),
                MACROS_8080,
                files!("8080/rom-interpreter.ipx"),
                PRIMITIVES_8080,
                BASICS,
                CORDIC,
                PLACES,
                files!("8080/rom-console.ipx"),
                EDITOR,
                files!("8080/rom-host.ipx" "8080/rom-table.ipx"),
                SAVE,
            ],
            _ if !is_system => return None,
            (_, System::Flight, 1802) => &[
                PAGE_1802,
                files!("1802/flight-map.ipx"),
                CODE_1802,
                BASICS,
                DERIVED,
                CORDIC,
                SYSTEM,
                BLOCKS,
                files!("kernel/radio.ipx"),
                LANGUAGE,
                files!("1802/flight-start.ipx"),
                LINK,
                names,
                LOADER_1802,
            ],
            (_, System::Ground, 1802) => &[
                PAGE_1802,
                files!("1802/ground-map.ipx"),
                CODE_1802,
                files!("1802/keyboard.ipx"),
                BASICS,
                DERIVED,
                CORDIC,
                SYSTEM,
                files!("1802/low-memory.ipx"),
                PLACES,
                BLOCKS,
                files!("1802/middle-memory.ipx"),
                EDITOR,
                files!("1802/upper-memory.ipx"),
                SCREEN,
                CASSETTE,
                LANGUAGE,
                GROUND_START,
                LINK,
                names,
                LOADER_1802,
            ],
            (_, System::Ground, 8080) => &[
                files!("8080/ground-page.ipx"),
                GROUND_PAGE,
                MACROS_8080,
                files!("8080/ground-interpreter.ipx"),
                PRIMITIVES_8080,
                files!("8080/ground-drivers.ipx"),
                BASICS,
                CORDIC,
                &ground_kernel,
                files!("8080/power-on.ipx"),
                LINK,
                names,
                files!("8080/ground-start.ipx"),
                SAVE,
            ],
            (_, System::Ground, 6502) => &[
                files!("6502/page.ipx"),
                GROUND_PAGE,
                files!("6502/interpreter.ipx" "6502/primitives.ipx" "6502/drivers.ipx"),
                BASICS,
                DERIVED,
                CORDIC,
                &ground_kernel,
                files!("6502/power-on.ipx"),
                LINK,
                names,
                files!("6502/start.ipx"),
            ],
            _ => return None,
        };
        let files = [PRELUDE, GUEST_WORDS, &assembler(family, false)?, &body.concat()].concat();
        Some(Self { board: board(machine), files })
    }
}

fn board(machine: &Description) -> String {
    let mut constants = assembler_constants(machine);
    constants.extend([
        ("processor", machine.cpu.family()),
        ("stack-base", machine.stack_base()),
        ("ram-end", machine.ram_top() as u16),
    ]);
    constants.extend(machine.screen().map(|start| ("screen", start)));
    constants.extend(machine.rom(&Contents::Loader).map(|rom| ("loader-rom", rom.start as u16)));
    if let Some(rom) = machine.rom(&Contents::Primitives) {
        constants.extend([
            ("primitives-rom", rom.start as u16),
            ("rom-scratch", (rom.end - 0x100) as u16),
        ]);
    }
    if let Boot::Preloaded { at } = machine.boot {
        constants.push(("load-address", at));
    }
    match machine.cpu.response() {
        Some(Response::Rst(number)) => constants.push(("interrupt-entry", 8 * u16::from(number))),
        Some(Response::Call(address)) => constants.push(("interrupt-entry", address)),
        _ => {}
    }
    let interrupts =
        |device: &Device| matches!(device, Device::Timer { signal: Signal::Interrupt, .. });
    constants.push(("timer-interrupts", machine.devices.iter().any(interrupts).into()));
    for (flag, line) in machine.devices.iter().filter_map(Device::line) {
        match line {
            Line::Timer => constants.push(("timer-flag", flag.into())),
            Line::Keyboard => constants.push(("key-flag", flag.into())),
            Line::Fixed(_) => {}
        }
    }
    // A later definition of a name replaces an earlier one.
    let mut text = "0 $rs !n  :n timer-clear 0 2 ;n\n".to_owned();
    for (at, _, wire) in machine.devices.iter().flat_map(Device::wires) {
        let (address, kind) = match at {
            At::Memory(address) => (address, 0),
            At::Port(port) => (port.into(), 1),
        };
        writeln!(text, ":n {} #{address:X} {kind} ;n", wire.name()).ok();
    }
    for (name, value) in constants {
        writeln!(text, "#{value:X} kon {name}").ok();
    }
    text + "1 $rs !n"
}
