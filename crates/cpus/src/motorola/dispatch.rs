//! One jump an instruction, though the cores decode an opcode by its fields.

pub struct ConstantOpcode<const ROW: u8, const COLUMN: u8>;

impl<const ROW: u8, const COLUMN: u8> ConstantOpcode<ROW, COLUMN> {
    pub const VALUE: u8 = 16 * ROW + COLUMN;
}

/// Fetches an opcode and calls `$run.execute::<OPCODE>()`, in which the compiler has done the
/// decoding.
macro_rules! dispatch {
    ($run:ident) => {
        dispatch!($run, digits [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15])
    };
    ($run:ident, digits $digits:tt) => {
        dispatch!($run, rows $digits, columns $digits)
    };
    ($run:ident, rows [$($row:literal)*], columns $columns:tt) => {
        dispatch!($run, map $($row $columns)*)
    };
    ($run:ident, map $($row:literal [$($column:literal)*])*) => {
        match $run.fetch() {
            $($(ConstantOpcode::<$row, $column>::VALUE => {
                $run.execute::<{ ConstantOpcode::<$row, $column>::VALUE }>()
            })*)*
        }
    };
}

pub(super) use dispatch;
