//! The ARM's branches, arithmetic, loads and stores.

use super::{Instruction, NEVER, Site};

const CONDITIONS: [&str; 16] = [
    "Z", "NZ", "C", "NC", "NEG", "NNEG", "OF", "NOF", "HI", "LS", "GE", "LT", "GT", "LE", "ALWAYS",
    NEVER,
];
const ALWAYS: usize = 14;
const NEXT: u32 = 0xE1A0_F00E;

#[derive(Clone, Copy)]
struct Bits(u32);

impl Bits {
    fn field(self, lowest: u32, count: u32) -> u32 {
        self.0 >> lowest & ((1 << count) - 1)
    }

    fn has(self, bit: u32) -> bool {
        self.field(bit, 1) == 1
    }

    fn register(self, lowest: u32) -> String {
        match self.field(lowest, 4) {
            number @ 9..=12 => ["RS", "PS", "HP", "PPC"][number as usize - 9].to_owned(),
            number => format!("r{number}"),
        }
    }
}

pub fn decode(site: Site) -> Option<Instruction> {
    if !site.at.is_multiple_of(4) {
        return Instruction::plain(1, format!("#{:02X} ,", site.byte(0)));
    }
    let bits = Bits(site.low_first(0) | site.low_first(2) << 16);
    let condition = bits.field(28, 4) as usize;
    let prefix = if condition == ALWAYS {
        String::new()
    } else {
        format!("{} Y?-> ", CONDITIONS[condition])
    };
    let text = match bits.field(25, 3) {
        _ if bits.0 == NEXT => "NEXT".to_owned(),
        _ if condition > ALWAYS => return None,
        5 => {
            let target = (site.at + 8).wrapping_add_signed(((bits.0 << 8) as i32) >> 6);
            return match bits.has(24) {
                _ if target > 0xFFFF => None,
                true => {
                    Instruction::with_operand(4, site.address(target), format!("{prefix}JMP/L"))
                }
                false => Instruction::branch(4, CONDITIONS[condition ^ 1], target),
            };
        }
        0 if bits.has(7) && bits.has(4) => half_transfer(site, bits)?,
        0 | 1 => arithmetic(site, bits)?,
        2 | 3 => transfer(site, bits)?,
        4 => {
            let order =
                site.mnemonics.name("$ORDER", bits.0 >> 16 & 0x1A0).filter(|_| !bits.has(22))?;
            let name = if bits.has(20) { "LDM" } else { "STM" };
            format!("{} #{:04X} {order} {name}", bits.register(16), bits.field(0, 16))
        }
        _ => return None,
    };
    Instruction::plain(4, prefix + &text)
}

fn shifted(site: Site, bits: Bits) -> Option<String> {
    let (register, shift) = (bits.register(0), site.mnemonics.name("$SHIFT", bits.0 & 0x60)?);
    Some(match bits.field(4, 8) {
        0 => format!("{register} NS"),
        _ if bits.has(4) => format!("{register} {} RSS {shift}", bits.register(8)),
        _ => format!("{register} {} {shift}", bits.field(7, 5)),
    })
}

fn arithmetic(site: Site, bits: Bits) -> Option<String> {
    let operand = match (bits.has(25), bits.field(8, 4)) {
        (true, 0) => format!("{} IM", bits.field(0, 8)),
        (true, rotation) => format!("#{:02X} {} R.IM", bits.field(0, 8), 2 * rotation),
        (false, _) => shifted(site, bits)?,
    };
    let (first, result, opcode) = (bits.register(16), bits.register(12), bits.0 >> 16 & 0x1F0);
    let flags = if bits.has(20) { "~F " } else { "" };
    match (opcode & !0x10, bits.field(16, 4), bits.field(12, 4)) {
        (0x1A0, 0, _) => Some(format!("{flags}{operand} {result} MOV")),
        (0x1E0, 0, _) => Some(format!("{flags}{operand} {result} MVN")),
        (0x100..=0x160, _, 0) => {
            Some(format!("{first} {operand} {}", site.mnemonics.name("$TEST", opcode)?))
        }
        (opcode, ..) => Some(format!(
            "{flags}{first} {operand} {result} {}",
            site.mnemonics.name("$DATA", opcode)?
        )),
    }
}

fn by_number(site: Site, bits: Bits, offset: u32) -> Option<String> {
    match site.mnemonics.name("$NUMBER", bits.0 >> 16 & 0x1A0)? {
        "[+]" if offset == 0 => Some("[]".to_owned()),
        mode => Some(format!("{offset} {mode}")),
    }
}

fn by_register(site: Site, bits: Bits, register: String) -> Option<String> {
    Some(format!("{register} {}", site.mnemonics.name("$INDEX", 0x200 | bits.0 >> 16 & 0x1A0)?))
}

fn transfer(site: Site, bits: Bits) -> Option<String> {
    let address = match bits.has(25) {
        true => by_register(site, bits, shifted(site, bits).filter(|_| !bits.has(4))?)?,
        false => by_number(site, bits, bits.field(0, 12))?,
    };
    let name = site.mnemonics.name("$WHOLE", bits.0 >> 16 & 0x450)?;
    Some(format!("{} {address} {} {name}", bits.register(16), bits.register(12)))
}

fn half_transfer(site: Site, bits: Bits) -> Option<String> {
    let address = match (bits.has(22), bits.field(8, 4)) {
        (true, high) => by_number(site, bits, high << 4 | bits.field(0, 4))?,
        (false, 0) => by_register(site, bits, format!("{} NS", bits.register(0)))?,
        _ => return None,
    };
    let name = site.mnemonics.name("$HALF", bits.0 & 0xF0 | bits.field(20, 1))?;
    Some(format!("{} {address} {} {name}", bits.register(16), bits.register(12)))
}
