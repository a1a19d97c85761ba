//! `UHR` keeps emulated time, whatever the chain is doing.

use crate::support::*;

/// The longest primitives, over and over.
const BUSY: &str = "600 FELD F : BUSY F F 256 + 256 >>> F F 256 F-VERGL WEG -1 -2 -1 P/MOD P* PWEG $SUCH WEG ; \
    : ALSO 100 200 300 0 TR-LOOP PWEG WEG ; 1 EINH BUSY 2 EINH ALSO 3 EINH BUSY";

fn hundredths(folder: &Folder, snapshot: &str) -> u32 {
    let registers = folder.run(&format!("debug --load-state {snapshot} -c \"dump UHR 4\"")).stdout;
    let bytes =
        registers.split_whitespace().skip(1).map(|byte| u32::from_str_radix(byte, 16).unwrap());
    bytes.zip([1, 100, 6000, 360_000]).take(4).map(|(count, weight)| count * weight).sum()
}

/// A snapshot is taken on a tick, and the tick before it may still wait for a long word to end.
fn assert_keeps_time(machine: &str, seconds: u32) {
    let folder = Folder::new();
    folder
        .run(&format!("run -m {machine} -e \"{BUSY}\" --seconds 1 --save-state before"))
        .succeeded();
    folder
        .run(&format!("run --load-state before --seconds {seconds} --save-state after"))
        .succeeded();
    let error =
        (hundredths(&folder, "after") - hundredths(&folder, "before")).abs_diff(seconds * 100);
    // A tick of another length leaves up to two of IPS's uncounted, and its fraction has only 16 bits.
    let allowed = if REAL_WITH_IPS.contains(&machine) { 4 + seconds / 200 } else { 0 };
    assert!(error <= allowed, "{machine} is off by {error} hundredths");
}

test_on!(MACHINES, a_busy_minute_is_a_minute);
fn a_busy_minute_is_a_minute(machine: &str) {
    // One of IHU-2's seconds has as many cycles as a minute of the others.
    assert_keeps_time(machine, if machine == "ihu2" { 1 } else { 60 });
}

#[test]
#[ignore = "takes a minute or two"]
fn slow_busy_hour_is_an_hour_on_every_ground_station() {
    GROUND.into_iter().for_each(|machine| assert_keeps_time(machine, 3600));
}

#[test]
#[ignore = "takes some minutes"]
fn slow_busy_hour_is_an_hour_on_the_real_computers() {
    REAL_WITH_IPS.into_iter().for_each(|machine| assert_keeps_time(machine, 3600));
}
