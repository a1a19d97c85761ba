//! The words that a source can use before it has defined any.

use super::variables::*;
use super::{Compiler, Job};
use crate::system_page::{HERE, STACK_BASE};
use ipsemu_base::error::Result;
use ipsemu_base::ips::MESSAGE_OFFSET;
use ipsemu_base::ips::dictionary::Class::{
    self, Always, InsideDefinition, Normal, OutsideDefinition,
};
use ipsemu_base::ips::primitives;
use ipsemu_base::ips::primitives::*;

const FIRST_DIRECTIVE: u16 = 0x100;

/// The M-9097's primitives from `RETEX` to `CYC2`, in the order of their indices.
const NUMBERED: &str = "\
    retex @n @b !n !b 1bliteral 2bliteral bronz jump weg pweg +n -n dup pdup vert zwo rdu rdo \
    i s>r r>s =0n >0n <0n >=u f-vergl nicht und oder exo bit cbit sbit tbit \
    $jeex loopex +loopex >>>n p* p/mod $tue $polyname $scode $cscan chs cyc2";

const OTHER_PRIMITIVES: [(&str, u16); 8] = [
    ("rumpelstilzchen", NO_OPERATION),
    ("$psholen", GET_STACK),
    ("$pssetzen", SET_STACK),
    ("rp-loop", TO_POLAR),
    ("tr-loop", ROTATE_VECTOR),
    ("3v3", SWAP_TRIPLES),
    ("p+", ADD_LONG),
    ("p-", SUBTRACT_LONG),
];

const CONSTANTS: [(&str, u16); 25] = [
    ("$h", HERE),
    ("$O", OFFSET),
    ("$Ot", PARKED_OFFSET),
    ("$OZ", DEFAULT_OFFSET),
    ("$nh", PARKED_TARGET_HERE),
    ("$Oh", PARKED_HOST_HERE),
    ("$ccodes", TARGET_CODES),
    ("link", HOST_LINK),
    ("compileflag", COMPILING),
    ("$rs", REFUSE_DUPLICATES),
    ("$heads", WITH_HEADERS),
    ("$anyclass", ANY_CLASS),
    ("$f2", STRUCTURE_MARK),
    ("$sl", STACK_BASE),
    ("align", ALIGNMENT),
    ("sp", SCREEN_POINTER),
    ("basis", BASE),
    ("sysline", MESSAGE_OFFSET as u16),
    ("tv0", 0),
    ("tv4", 0x100),
    ("tv8", 0x200),
    ("$tve", 0x3FF),
    ("defex", DEFEX),
    ("varex", VAREX),
    ("consex", CONSEX),
];

type Directive = fn(&mut Job) -> Result<()>;

#[rustfmt::skip]
const DIRECTIVES: &[(&str, Class, Directive)] = &[
    (":n", OutsideDefinition, |job| job.colon(Normal)),
    (":prior", OutsideDefinition, |job| job.colon(InsideDefinition)),
    (":hpri", OutsideDefinition, |job| job.colon(Always)),
    (":int", OutsideDefinition, |job| job.colon(OutsideDefinition)),
    (";n", InsideDefinition, |job| job.semicolon()),
    ("kon", OutsideDefinition, |job| job.valued(CONSEX_CODE)),
    ("var", OutsideDefinition, |job| job.valued(VAREX_CODE)),
    ("feld", OutsideDefinition, |job| job.field()),
    ("entrysetup", Normal, |job| job.entry_setup()),
    ("alias", OutsideDefinition, |job| job.alias()),
    ("rename", OutsideDefinition, |job| job.rename()),
    ("weg/ab", OutsideDefinition, |job| job.forget()),
    ("'n", Always, |job| job.tick()),
    ("?n", OutsideDefinition, |job| job.physical_address().and_then(|at| job.give(&[at.wrapping_add(2)]))),
    ("$getadr", Normal, |job| job.physical_address().and_then(|at| job.give(&[at, 1]))),
    ("~", Always, |job| job.text()),
    ("X>>", OutsideDefinition, |job| job.start_target()),
    ("X>", OutsideDefinition, |job| job.enter_target()),
    ("<X", OutsideDefinition, |job| job.leave_target()),

    ("ja?", InsideDefinition, |job| job.branch_forward(BRANCH_CODE)),
    ("nein:", InsideDefinition, |job| job.otherwise()),
    ("dann", InsideDefinition, |job| job.resolve()),
    ("je", InsideDefinition, |job| job.branch_forward(LOOP_ENTRY_CODE)),
    ("nun", InsideDefinition, |job| job.end_loop(LOOP_CODE)),
    ("+nun", InsideDefinition, |job| job.end_loop(LOOP_BY_CODE)),
    ("anfang", InsideDefinition, |job| job.give(&[job.compiler.here()])),
    ("ende?", InsideDefinition, |job| job.branch_back(BRANCH_CODE)),
    ("dann/nochmal", InsideDefinition, |job| job.repeat()),

    ("hier", Normal, |job| job.give(&[job.compiler.here()])),
    ("h2inc", Normal, |job| job.add_to_cell(2, HERE)),
    ("$dep", Normal, |job| job.deposit()),
    ("!O", Normal, |job| job.store_in_target()),
    ("$OC", Normal, |job| job.shift_address(job.compiler.offset())),
    ("$OC-", Normal, |job| job.shift_address(job.compiler.offset().wrapping_neg())),

    ("=n", Normal, |job| job.compare(|difference| difference == 0, false)),
    ("<>n", Normal, |job| job.compare(|difference| difference == 0, true)),
    ("<n", Normal, |job| job.compare(i16::is_negative, false)),
    (">=n", Normal, |job| job.compare(i16::is_negative, true)),
    (">n", Normal, |job| job.compare(i16::is_positive, false)),
    ("<=n", Normal, |job| job.compare(i16::is_positive, true)),
    ("<>0n", Normal, |job| job.apply(|[a]| [!u16::from(a == 0)])),
    ("*n", Normal, |job| job.apply(|[a, b]| [a.wrapping_mul(b)])),
    ("/n", Normal, |job| job.apply(|[a, b]| [divide(a, 0, b)[0]])),
    ("mod", Normal, |job| job.apply(|[a, b]| [divide(a, 0, b)[1]])),
    ("/mod", Normal, |job| job.apply(|[a, b]| divide(a, 0, b))),
    ("p/", Normal, |job| job.apply(|[low, high, b]| [divide(low, high, b)[0]])),
    ("msby", Normal, |job| job.apply(|[a]| [a >> 8])),

    ("incr", Normal, |job| job.taking(|job, [at]| job.add_to_cell(1, at))),
    ("+!n", Normal, |job| job.taking(|job, [amount, at]| job.add_to_cell(amount, at))),
    ("l>>>", Normal, |job| job.taking(|job, [from, to, length]| job.copy(from, to, length))),
    ("!t", OutsideDefinition, |job| job.taking(|job, [from, n, to]| job.copy(from, to, n))),
    ("!fk", Normal, |job| job.store_cells()),
    ("!char", Normal, |job| job.taking(|job, [character]| job.write(&[character as u8]))),
    ("schreib", Normal, |job| { let text = job.take_bytes(); job.write(&text) }),
    ("tliteral", Normal, |job| job.write_inline_text()),
    ("wand", Normal, |job| job.write_number()),
    ("aweg", OutsideDefinition, |job| { job.compiler.engine.pointers.stack = STACK_BASE.into(); Ok(()) }),

    ("syswrite", Normal, |job| job.complain()),
    ("ie", Normal, |job| job.refuse("the source's own check has refused this")),
    ("insist", OutsideDefinition, |job| job.insist()),
    // The Acorn's compiler passed over a stray bracket, and could give its desktop a command.
    (")", Always, |_| Ok(())),
    ("oscli", OutsideDefinition, |job| job.apply(|[_, _]| [])),
    ("$save", OutsideDefinition, |job| job.save()),
    ("$load", OutsideDefinition, |job| job.load()),
    ("l/stop", OutsideDefinition, |job| { job.scanner.skip_the_rest(); Ok(()) }),
    ("read", OutsideDefinition, |job| job.read()),

    ("known?", Always, |job| job.is_known()),
    ("[ja?]", Always, |job| job.taking(|job, [flag]| if flag & 1 == 1 { Ok(()) } else { job.skip_branch() })),
    ("[nein:]", Always, |job| job.skip_branch()),
    ("[dann]", Always, |_| Ok(())),
];

pub fn directive(index: u16) -> Option<Directive> {
    Some(DIRECTIVES.get(usize::from(index.checked_sub(FIRST_DIRECTIVE)?))?.2)
}

impl Compiler {
    pub(super) fn install_vocabulary(&mut self) {
        let settings = [
            (HERE, HOST_DICTIONARY),
            (CALL + 2, RETURN_CODE_FIELD),
            (RETURN_CODE_FIELD, RETURN_INDEX),
            (PARKED_OFFSET, DEFAULT_OFFSET),
            (REFUSE_DUPLICATES, 1),
            (WITH_HEADERS, 1),
            (ALIGNMENT, 1),
            (SCREEN_POINTER, 0x100),
            (BASE, 10),
            (HOST_CODES + DEFEX_CODE, DEFEX),
            (HOST_CODES + VAREX_CODE, VAREX),
            (HOST_CODES + CONSEX_CODE, CONSEX),
        ];
        for (cell, value) in settings {
            self.memory.set_cell(cell, value);
        }
        let compiled =
            [CELL_LITERAL, BYTE_LITERAL, BRANCH_IF_EVEN, JUMP, LOOP_ENTRY, LOOP, LOOP_BY, RETEX];
        for (name, index) in
            NUMBERED.split_whitespace().zip(primitives::RETEX..).chain(OTHER_PRIMITIVES)
        {
            let code_field = self.define(name, Normal, index);
            if let Some(slot) = compiled.iter().position(|&wanted| wanted == index) {
                self.memory.set_cell(HOST_CODES + CELL_LITERAL_CODE + 2 * slot as u16, code_field);
            }
        }
        for (name, value) in CONSTANTS {
            self.define(name, Normal, CONSEX);
            self.deposit(value);
        }
        for (&(name, class, _), index) in DIRECTIVES.iter().zip(FIRST_DIRECTIVE..) {
            self.define(name, class, index);
        }
    }
}
