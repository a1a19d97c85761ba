//! The parts of the period's computers, each under a small program of ours.

use crate::support::*;
use ipsemu::Emulator;

/// An Atari's program file with these segments, which starts at the first.
fn xex(segments: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let start = [(0x2E0, segments[0].0.to_le_bytes().into())];
    let segment = |(at, bytes): &(u16, Vec<u8>)| {
        [&at.to_le_bytes(), &(at + bytes.len() as u16 - 1).to_le_bytes(), &bytes[..]].concat()
    };
    [0xFF, 0xFF].into_iter().chain(segments.iter().chain(&start).flat_map(segment)).collect()
}

/// Shows each of 64 rows twice. `delay` must take three machine cycles.
fn pixie_lines(delay: &str) -> Vec<String> {
    let mut program = code(&format!(
        "F800 B1 B2 B3 F820 A1 F8FF A2 F810 A3 D3 00 ; R1 is the interrupt, R2 the stack, R3 the program
        E2 69 3012 0000 0000 0000 0000 0000          ; picture on, and wait
        72 70                                        ; leaves the interrupt
        22 78 22 52 C4 C4 {delay} F801 B0 F800 A0    ; R0 points at the picture
        80 E2 E2 20 A0 3C2F 3436 301E                ; winds it back in every second line"
    ));
    program.resize(0x100, 0);
    program.extend((0..64).flat_map(|row| (1u64 << 63 >> (row / 4)).to_be_bytes()));
    Folder::new().write("p", program).run("run -m elf-2 --load p --seconds 0.2 --json").screen()
}

#[test]
fn the_cdp1861_draws_a_diagonal_that_one_cycle_wrecks() {
    let diagonal = Vec::from_iter((1..=15).map(|width| format!("{:>width$}", "#")));
    assert_eq!(pixie_lines("C00029")[..15], diagonal);
    assert_ne!(pixie_lines("E2 3029")[..15], diagonal);
}

#[test]
fn a_terminal_on_q_and_a_flag_echoes_and_q_lights_the_lamp() {
    let folder = Folder::new();
    folder.write("echo", code("3705 7B 3000 7A 3000 ; Q follows EF4"));
    let run =
        folder.run(r"run -m elf-2 --load echo@0 --start 0 --type Elf\r\x0A2 --outputs log --json");
    assert_eq!(run.screen()[..2], ["Elf", "2"]);
    assert!(String::from_utf8(folder.read("log")).unwrap().contains("lamp"));
}

#[test]
fn the_6850_interrupts_for_each_key_and_answers_at_its_mirror() {
    let mut rom = code(
        "10CE0100 8603 B7A000 8695 B7A000 1CEF 20FE ; reset it, and enable its interrupt
        B6BFFF 4C B7A001 3B                         ; answer with the next letter",
    );
    rom.resize(0x3FF8, 0xFF);
    rom.extend(code("C012 FFFF FFFF C000"));
    let folder = Folder::new();
    let run =
        folder.write("rom", rom).run("run -m sbc-6809 --rom rom --type HAL --wait IBM --json");
    assert_eq!((&*run.screen()[0], &run.json()["stack"]), ("IBM", &serde_json::Value::Null));
    let every_pass =
        folder.run("run -m sbc-6809 --rom rom --type HAL --wait IBM --json --no-idle-skip");
    assert_eq!(every_pass.stdout, run.stdout);
}

#[test]
fn a_pia_chooses_the_timers_period_and_interrupts() {
    let folder = Folder::new();
    let counted = |period: &str| {
        let mut rom = code(&format!(
            "8E0100 8603 B78004 8611 B78004          ; the terminal
            86FF B78012 8605 B78013 86{period} B78012 ; port B drives the timer
            0E 20FE
            B68012 862A B78007 3B                    ; a star for each tick, sent through the mirror"
        ));
        rom.resize(0x3F8, 0xFF);
        rom.extend(code("E01F FFFF FFFF E000"));
        folder.write("rom", rom).run("run -m swtpc-6800 --rom rom --seconds 1.05 --json").screen()
            [0]
        .len()
    };
    assert_eq!(["0E", "05", "06", "8E"].map(counted), [52, 10, 1, 0]);
}

/// The figures are those of the emulator atari800.
#[test]
fn antic_leaves_the_processor_its_share_of_a_frame() {
    const FRAME: u64 = 35_568;
    let list = |rows: &[&[u8]]| [&[0x70; 3], &rows.concat()[..], &[0x41, 0x00, 0x30]].concat();
    let dots = list(&[&[0x4F, 0, 0x40], &[0x0F; 127]]);
    for (control, list, expected) in [
        (0x00, dots.clone(), 32_760),
        (0x21, dots.clone(), 28_528),
        (0x22, dots, 27_504),
        (0x22, list(&[&[0x4F, 0, 0x40], &[0x0F; 95], &[0x4F, 0, 0x60], &[0x0F; 95]]), 24_878),
        (0x22, list(&[&[0x42, 0, 0x40], &[0x02; 23]]), 24_280),
    ] {
        let counter = code(&format!("A930 8D03D4 A9{control:02X} 8D00D4  E8 D0FD C8 4C0A20"));
        let mut atari =
            Emulator::with_image("atari-800xl", &xex(&[(0x2000, counter), (0x3000, list)]))
                .unwrap();
        let mut spent_by = |frames| {
            while atari.cycles() < frames * FRAME + 50 {
                atari.step();
            }
            let value =
                |name| atari.registers().iter().find(|found| found.name == name).unwrap().value;
            5 * value("X") + (5 * 256 + 4) * value("Y")
        };
        let (before, after) = (spent_by(2), spent_by(7));
        assert!(
            (after - before).abs_diff(5 * expected) <= 8,
            "{expected}: {}",
            (after - before) / 5
        );
    }
}

#[test]
fn pokeys_keys_interrupt_a_program_whose_file_calls_a_routine_first() {
    let main = code(
        "A930 8D03D4 A922 8D00D4 A903 8D0FD2 A940 8D0ED2 A200 58 4C1720
        AD09D2 9D0040 E8 A900 8DFED2 A940 8D0ED2 40 ; each key's code goes onto the screen",
    );
    let without_os = code("A9FF 8D01D3 A904 8D03D3 A9FE 8D01D3 60");
    let file = xex(&[
        (0x2000, main),
        (0x0600, without_os),
        (0x02E2, code("0006")),
        // This reaches RAM only once that routine has run.
        (0xFFFD, code("00 1A")),
        (0x3000, code("70 420040 410030")),
    ]);
    let file = [file, code("FFFF FFFF FFFF 20")].concat();
    let run = Folder::new().write("keys", file).run("run keys --type ABB0 --json");
    assert_eq!(run.screen()[0], "_55R");
}

#[test]
fn banks_cover_ram_and_survive_a_snapshot() {
    let folder = Folder::new();
    let banks = r#"Ram(start: 0x4000, size: 0x100),
        Ram(start: 0x4000, size: 0x100, when: (output: "bank", mask: 1, is: 1)),
        Rom(start: 0x4000, size: 0x100, holds: Bytes([33]), when: (output: "bank", mask: 2, is: 2)), Video("#;
    let more = r#"mirrors: [(at: Memory(0x5000), size: 0x800, of: Memory(0x4000), every: 0x80)],
        ips: (stack_base: 0x3000), devices: [Latch(name: "bank", at: Memory(0x7000)),"#;
    folder.rewire("ground-z80", "my.ron", &[("Video(", banks), ("devices: [", more)]);
    let fill = "-e \": BANK #7000 !B ; 11 #4000 !B 1 BANK 22 #5080 !B 3 BANK 44 #4000 !B\"";
    folder.run(&format!("run -m my.ron {fill} --save-state s")).succeeded();
    let read = "-e \"#4000 @B 1 BANK #4000 @B 0 BANK #5780 @B\"";
    assert_eq!(folder.run(&format!("run --load-state s {read} --json")).stack(), [33, 22, 11]);
}

#[test]
fn a_screen_has_its_own_characters_blocks_width_and_scrolling() {
    let folder = Folder::new();
    let lines = |machine: &str, program: &str, at: &str| {
        folder.write("p", code(program));
        folder
            .run(&format!("run -m {machine} --load p@{at} --start {at} --seconds 0.1 --json"))
            .screen()
    };
    // The TRS-80 makes a capital of a control code, and loses bit 6 of a small letter.
    let writes = "21003C 3601 23 3661 23 365B 23 36BF";
    assert!(lines("trs-80", &format!("{writes} 18FE"), "5000")[0].starts_with("A!^#"));
    assert!(lines("trs-80", &format!("{writes} 3E08 D3FF 18FE"), "5000")[0].starts_with("A^"));
    // The Sol shows its third row first, below one dark row.
    assert_eq!(lines("sol-20", "3E53 3280CC 3E12 D3FE C30900", "0")[..2], ["", "S"]);
}

#[test]
fn a_wait_state_on_fetches_makes_a_nop_take_five_cycles() {
    let folder = Folder::new();
    let waits = "wait_states: [Fetch(start: 0, size: 0x4000, cycles: 1)], boot:";
    folder.rewire(
        "ground-z80",
        "my.ron",
        &[("boot:", waits), ("start: 0xF000, interrupt", "start: 0, interrupt")],
    );
    let path = folder.path("my.ron");
    let mut z80 = Emulator::with_image(path.to_str().unwrap(), &code("00 3A0010 CB07")).unwrap();
    let mut cycles_of_a_step = || {
        let before = z80.cycles();
        (z80.step(), z80.cycles() - before).1
    };
    assert_eq!([(); 3].map(|()| cycles_of_a_step()), [4 + 1, 13 + 1, 8 + 2]);
}
