//! The processors that a machine file can name.

use ipsemu_board::processor::CpuSpec;

ipsemu_base::catalogue! {
    /// The value of `cpu`.
    AnyCpu of CpuSpec {
        Native => ipsemu_native::M9097Spec,
        Native32 => ipsemu_native::M3205Spec,
        Cdp1802 => ipsemu_cpus::RcaSpec,
        I8080 => ipsemu_cpus::I8080Spec,
        Z80 => ipsemu_cpus::Z80Spec,
        Mos6502 => ipsemu_cpus::MosSpec,
        Mc6800 => ipsemu_cpus::Mc6800Spec,
        Mc6809 => ipsemu_cpus::Mc6809Spec,
        Am1601 => ipsemu_cpus::Am1601Spec,
        Sa1100 => ipsemu_cpus::ArmSpec,
    }
}
