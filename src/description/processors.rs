//! The processors that a machine file can name.

use crate::cpu::processor::CpuSpec;
use crate::{cpu, native};

crate::notation::catalogue! {
    /// The value of `cpu`.
    AnyCpu of CpuSpec {
        Native => native::NativeSpec<false>,
        Native32 => native::NativeSpec<true>,
        Cdp1802 => cpu::rca::RcaSpec,
        I8080 => cpu::intel::spec::IntelSpec<false>,
        Z80 => cpu::intel::spec::IntelSpec<true>,
        Mos6502 => cpu::mos::spec::MosSpec,
        Mc6800 => cpu::motorola::MotorolaSpec<false>,
        Mc6809 => cpu::motorola::MotorolaSpec<true>,
        Am1601 => cpu::am1601::spec::Am1601Spec,
        Sa1100 => cpu::arm::ArmSpec,
    }
}
