//! The 6800 and the 6809.

use super::{Instruction, NEVER, Site};

/// What a mode adds to an opcode.
const IMMEDIATE: u32 = 0x00;
const PAGE_ZERO: u32 = 0x10;
const INDEXED: u32 = 0x20;
const EXTENDED: u32 = 0x30;

const REGISTERS: [&str; 12] = ["D", "X", "Y", "U", "S", "PC", "", "", "A", "B", "CC", "DP"];

fn condition(opcode: u8) -> Option<String> {
    let name = [NEVER, "LS", "C", "Z", "OF", "NEG", "LZ", "LEZ"][usize::from(opcode >> 1 & 7)];
    if opcode & 1 == 0 {
        Some(name.to_owned())
    } else {
        (name != NEVER).then(|| format!("{name} NOT"))
    }
}

/// The mnemonic and mode of an opcode, which may have a prefix as its high byte.
fn operation<'a>(site: Site<'a>, opcode: u32) -> Option<(&'a str, u32)> {
    let (mode, base, mnemonics) = (opcode & 0x30, opcode & !0x30, site.mnemonics);
    let stores = || mnemonics.name("$STORE", base).filter(|_| mode != IMMEDIATE);
    let changes = || mnemonics.name("$MEMORY", base).or((base == 0x40).then_some("NEG"));
    let name = mnemonics
        .name("$ANY", base)
        .or_else(stores)
        .or_else(|| changes().filter(|_| mode >= INDEXED));
    Some((name?, mode))
}

/// `site` is at the opcode's last byte, and the length counts from there.
fn with_mode(site: Site, name: &str, mode: u32, is_wide: bool) -> Option<Instruction> {
    let (byte, cell) = (site.byte(1), site.high_first(1));
    match mode {
        IMMEDIATE if is_wide => {
            Instruction::with_operand(3, site.address(cell), format!("IM {name}"))
        }
        IMMEDIATE => Instruction::plain(2, format!("#{byte:02X} IM {name}")),
        PAGE_ZERO => Instruction::plain(2, format!("#{byte:02X} P0 {name}")),
        EXTENDED => Instruction::with_operand(3, site.address(cell), format!("ABS {name}")),
        _ => Instruction::plain(2, format!("{byte} IX {name}")),
    }
}

fn common(site: Site) -> Option<Instruction> {
    match site.byte(0) {
        opcode @ 0x20..=0x2F => Instruction::branch(2, &condition(opcode)?, site.relative(2)),
        opcode => Instruction::plain(1, site.mnemonics.name("$PLAIN", opcode)?),
    }
}

pub fn decode_6800(site: Site) -> Option<Instruction> {
    let opcode = site.byte(0);
    if opcode == 0x7E && site.high_first(1) == 0 {
        return Instruction::plain(3, "NEXT");
    }
    common(site).or_else(|| {
        let (name, mode) = operation(site, opcode.into())?;
        with_mode(site, name, mode, opcode & 15 >= 12)
    })
}

pub fn decode_6809(site: Site) -> Option<Instruction> {
    let (opcode, second) = (site.byte(0), site.byte(1));
    // The assembler makes a long branch only where a short one will not do.
    let far = |length: u32, rest: String| {
        let target = (site.at + length + site.high_first(length - 2)) & 0xFFFF;
        let is_near = (target.wrapping_sub(site.at + 2) as i16)
            == i16::from(target.wrapping_sub(site.at + 2) as i8);
        Instruction::with_operand(length, site.address(target), rest).filter(|_| !is_near)
    };
    match (opcode, second) {
        (0x0E, 0) => Instruction::plain(2, "NEXT"),
        (0x00..=0x0F, _) => {
            with_mode(site, operation(site, u32::from(opcode) + 0x70)?.0, PAGE_ZERO, false)
        }
        (0x10, 0x22..=0x2F) => far(4, format!("{} END", condition(second)?)),
        (0x10, 0x3F) => Instruction::plain(2, "SWI2"),
        (0x11, 0x3F) => Instruction::plain(2, "SWI3"),
        (0x10 | 0x11, _) => {
            let rest = of_6809(site.moved(1), site.high_first(0))?;
            Some(Instruction { length: rest.length + 1, ..rest })
        }
        (0x16, _) => far(3, format!("{NEVER} END")),
        (0x17, _) => far(3, "BSR".to_owned()),
        (0x8D, _) => Instruction::with_operand(2, site.address(site.relative(2)), "BSR"),
        (0x1A, _) => with_mode(site, "ORCC", IMMEDIATE, false),
        (0x1C, _) => with_mode(site, "ANCC", IMMEDIATE, false),
        (0x3C, _) => with_mode(site, "CWAI", IMMEDIATE, false),
        (0x1E | 0x1F, _) if second >> 7 == second >> 3 & 1 => {
            let register =
                |code: u8| REGISTERS.get(usize::from(code)).filter(|name| !name.is_empty());
            let name = if opcode == 0x1E { "EXG" } else { "TFR" };
            Instruction::plain(
                2,
                format!("{} {} {name}", register(second >> 4)?, register(second & 15)?),
            )
        }
        (0x30..=0x33, _) => indexed(site, site.mnemonics.name("$LEA", opcode)?),
        (0x34..=0x37, 1..) => {
            let other_stack = if opcode & 2 == 0 { "U" } else { "S" };
            let names = (0..).zip(["CC", "A", "B", "DP", "X", "Y", other_stack, "PC"]);
            let chosen =
                names.filter(|(bit, _)| second >> bit & 1 == 1).map(|found| found.1.to_owned());
            let or = site.decompiler.dialect.spell("ODER");
            let set = chosen.reduce(|set, name| format!("{set} {name} {or}"))?;
            let name = ["PSHS", "PULS", "PSHU", "PULU"][usize::from(opcode & 3)];
            Instruction::plain(2, format!("{set} {name}"))
        }
        _ => common(site).or_else(|| of_6809(site, opcode.into())),
    }
}

fn of_6809(site: Site, opcode: u32) -> Option<Instruction> {
    match operation(site, opcode)? {
        (name, INDEXED) => indexed(site, name),
        (name, mode) => with_mode(site, name, mode, matches!(opcode & 15, 3 | 12..)),
    }
}

/// The assembler takes the shortest offset that will do, so it cannot write a longer one.
fn indexed(site: Site, name: &str) -> Option<Instruction> {
    let postbyte = site.byte(1);
    let register = REGISTERS[usize::from(postbyte >> 5 & 3) + 1];
    if postbyte < 0x80 {
        let offset = ((postbyte << 3) as i8) >> 3;
        return Instruction::plain(2, format!("{offset} I{register} {name}"))
            .filter(|_| offset != 0);
    }
    let is_indirect = postbyte & 0x10 != 0;
    let rest = if is_indirect { format!("IND {name}") } else { name.to_owned() };
    let (short, long) = (site.byte(2) as i8, site.high_first(2));
    let form = match postbyte & 15 {
        0 if !is_indirect => "@+",
        1 => "@++",
        2 if !is_indirect => "-@",
        3 => "--@",
        4 => return Instruction::plain(2, format!("0 I{register} {rest}")),
        5 => "BY-B",
        6 => "BY-A",
        8 if short != 0 && (is_indirect || !(-16..16).contains(&short)) => {
            return Instruction::plain(3, format!("{short} I{register} {rest}"));
        }
        9 if i8::try_from(long as i16).is_err() => {
            return Instruction::with_operand(4, site.address(long), format!("I{register} {rest}"));
        }
        11 => "BY-D",
        12 if register == "X" => {
            return Instruction::with_operand(
                3,
                site.address(site.relative(3)),
                format!("PCR {rest}"),
            );
        }
        13 if register == "X" && i8::try_from((long as i16).wrapping_add(1)).is_err() => {
            let target = site.address((site.at + 4 + long) & 0xFFFF);
            return Instruction::with_operand(4, target, format!("PCR {rest}"));
        }
        15 if postbyte == 0x9F => {
            return Instruction::with_operand(4, site.address(long), format!("ABS {rest}"));
        }
        _ => return None,
    };
    Instruction::plain(2, format!("{register} {form} {rest}"))
}
