//! Checks that take too long on all machines for a plain `cargo test`.

/// One of each kind, on the fastest cores.
pub const QUICK_MACHINES: [&str; 3] = ["m9097", "ihu-ao10", "ground-1802"];

/// Makes two tests of `fn $check(machine: &str)`: one on the quick among `$machines`, and a `slow_`
/// one on the others. A check may name its own quick machines.
macro_rules! test_on {
    ($machines:expr, $check:ident) => {
        test_on!($machines, $check, $crate::machine_by_machine::QUICK_MACHINES);
    };
    ($machines:expr, $check:ident, $quick:expr) => {
        mod $check {
            use super::*;

            fn run(quick: bool) {
                let is_chosen = |machine: &&str| $quick.contains(machine) == quick;
                assert!($machines.into_iter().filter(is_chosen).map($check).count() > 0);
            }

            #[test]
            fn on_the_quick_machines() {
                run(true);
            }

            #[test]
            #[ignore = "takes a while"]
            fn slow_on_the_other_machines() {
                run(false);
            }
        }
    };
}

pub(crate) use test_on;
