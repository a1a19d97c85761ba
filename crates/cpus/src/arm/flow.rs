//! Which instructions call and return. The ARM has no return of its own, so these are the idioms.

use ipsemu_board::processor::Flow;

/// Each is a mask, and the value under it.
type Pattern = (u32, u32);

const CALLS: [Pattern; 2] = [
    (0x0F00_0000, 0x0B00_0000), // BL
    (0x0F00_0000, 0x0F00_0000), // SWI
];
const RETURNS: [Pattern; 4] = [
    (0x0FEF_FFFF, 0x01A0_F00E), // MOV PC,R14
    (0x0C0F_F000, 0x000E_F000), // SUBS PC,R14,#4 and its kin
    (0x0E10_8000, 0x0810_8000), // LDM with PC
    (0x0C1F_F000, 0x041D_F000), // LDR PC,[R13]
];
const JUMPS: [Pattern; 2] = [
    (0x0C00_F000, 0x0000_F000), // A calculation into PC
    (0x0C10_F000, 0x0410_F000), // LDR PC
];

/// `is_linked` says that R14 points behind the instruction, as after `MOV R14,PC`.
pub fn of(word: u32, is_linked: bool) -> Flow {
    let is_among =
        |patterns: &[Pattern]| patterns.iter().any(|(mask, value)| word & mask == *value);
    if is_among(&RETURNS) {
        Flow::Return
    } else if is_among(&CALLS) || is_linked && is_among(&JUMPS) {
        Flow::Call
    } else {
        Flow::Onward
    }
}
