//! The ready-made images of AMSAT-DL's archive, from the copy that `IPSEMU_ARCHIVE` names.

use crate::support::*;
use ipsemu::Emulator;
use std::io::{Cursor, Read};

const GERMAN: [&str; 4] = [
    "Documentation/IPSDOC_JRM_2003-05-17.zip/IPS-M/M-bin",
    "IPS for Linux/IPS-Mu.bin",
    "IPS for DOS/Ips/IPS-MP.BIN",
    "IPS for Windows/Ips-MW.bin",
];
const ENGLISH: [&str; 3] =
    ["IPS for DOS/Ips/IPS-MPE.BIN", "IPS for DOS/ipse/IPS-MPE.BIN", "IPS for Windows/Ips-MWe.bin"];

fn m9097s() -> impl Iterator<Item = &'static str> {
    MACHINES.into_iter().filter(|&machine| machine.starts_with("m9097") || machine == "sol-20")
}

fn contents(name: &str) -> Vec<u8> {
    let read = |name: &str| std::fs::read(supplied("IPSEMU_ARCHIVE").join(name)).unwrap();
    let Some((archive, member)) = name.split_once(".zip/") else { return read(name) };
    let mut zip = zip::ZipArchive::new(Cursor::new(read(&format!("{archive}.zip")))).unwrap();
    let mut bytes = Vec::new();
    zip.by_name(member).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", supplied("IPSEMU_ARCHIVE").join(name).display())
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE and IPSEMU_SHARED"]
fn supplied_images_conform_on_every_m9097() {
    for name in GERMAN.into_iter().chain(ENGLISH) {
        let image = contents(name);
        for machine in m9097s() {
            assert_conforms(
                name,
                &Emulator::with_image(machine, &image).unwrap(),
                1,
                ENGLISH.contains(&name),
            );
        }
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_zip_files_boot_without_being_unpacked() {
    for name in [
        "Documentation/IPSDOC_JRM_2003-05-17.zip",
        "IPS for DOS/Ips/Ips.zip/IPS-MP.BIN",
        "IPS for DOS/ipse/IPSEDOS_2003-07-18.zip/ipse/IPS-MPE.BIN",
    ] {
        assert_eq!(ipsemu(&format!("run {} -e \"6 7 *\" --json", quoted(name))).stack(), [42]);
    }
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ips_x_and_the_recovery_block_run() {
    for machine in m9097s() {
        let image = quoted("IPS for DOS/Ips/IPS-XP.BIN");
        assert_eq!(
            ipsemu(&format!("run {image} -m {machine} -e \"125 -20 *n\" --json")).stack(),
            [-2500]
        );
    }
    ipsemu(&format!("run {}", quoted("AMSAT-OSCAR-10/RECOV_20.BIN"))).succeeded().prints("DB2OS");
}
