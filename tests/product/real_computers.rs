//! The real computers, with our IPS and with their own software. `IPSEMU_PERIOD` names a folder with the
//! files that `docs/guide/real-computers.md` lists.

use crate::support::*;

fn with_software(line: &str) -> Outcome {
    in_folder(&Folder::new(), line)
}

fn in_folder(folder: &Folder, line: &str) -> Outcome {
    folder.run(&format!(
        "run {} --limit 400",
        line.replace('~', &supplied("IPSEMU_PERIOD").display().to_string())
    ))
}

#[test]
fn each_display_comes_to_show_what_ips_has() {
    let folder = Folder::new();
    for (machine, banner) in
        [("trs-80", "IPS (IPSEMU)"), ("swtpc-6800", "IPS (ipsemu)"), ("sol-20", "IPS (ipsemu)")]
    {
        // As a program of its own, it is seen only through the machine's display.
        folder.run(&format!("cross -m {machine} -o ips.hex")).succeeded();
        let keys = r"--wait IPS --type `125 -21\b0 \e2A\r` --wait -2500 --seconds 1";
        let keys = if machine == "trs-80" { keys.replace(r"\b", "←") } else { keys.into() };
        let screen = folder
            .run(&format!("run -m {machine} --load ips.hex --start entry {keys} --json"))
            .succeeded()
            .screen();
        assert_eq!((&*screen[0], screen[7].trim()), ("-2500", banner), "{machine}");
    }
}

#[test]
fn the_atari_draws_its_characters_as_dots() {
    let folder = Folder::new();
    folder.run("run -m atari-800xl -e 17 --seconds 1 --save-state s").succeeded();
    let rows = (0..8).map(|row| format!("-c \"dump #{:X} 1\"", 0xE000 + 32 * row));
    let dump =
        folder.run(&format!("debug --load-state s {}", Vec::from_iter(rows).join(" "))).stdout;
    let bytes = Vec::from_iter(dump.lines().filter_map(|line| line.split_whitespace().nth(1)));
    assert_eq!(bytes, ["00", "4E", "C2", "44", "44", "E4", "00", "00"]);
}

#[test]
#[ignore = "takes a while"]
fn slow_tapes_go_between_the_sol_the_trs_80_and_a_ground_station() {
    let folder = Folder::new();
    let record = r#"-e `: FILL 0 511 JE I 3 * $BU I + !B NUN ; FILL AUFNAHME`"#;
    let play = "-e \"0 TEXTLESEN !B LESEN\" -e \"$BU 511 + @B\"";
    let text: String = (1..=60).map(|n| format!("K{} 1 + KON K{n}\n", n - 1)).collect();
    folder.write("text.ips", format!("0 KON K0\n{text}"));
    for machine in ["sol-20", "trs-80"] {
        for name in ["data.tape", "data.cas"] {
            folder.run(&format!("run -m {machine} {record} --tape-out {name}")).succeeded();
            assert_eq!(
                folder.run(&format!("run -m {machine} --tape-in {name} {play} --json")).stack(),
                [253]
            );
        }
        assert_eq!(
            folder.run(&format!("run -m ground-z80 --tape-in data.tape {play} --json")).stack(),
            [253]
        );
        let run = folder.run(&format!(
            "run -m {machine} --tape-in text.ips -e \"K60 UHR 2 + @B 60 * UHR 1 + @B +\" --json"
        ));
        let (stack, seconds) = (run.stack(), run.json()["seconds"].as_f64().unwrap());
        assert!(
            stack[0] == 60 && (0.0..3.0).contains(&(seconds - f64::from(stack[1]))),
            "{machine}: {stack:?} {seconds}"
        );
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_tak_on_the_atari_takes_about_as_long_as_on_the_real_one() {
    // Takeuchi's function, with its last call made by the loop.
    let call = "DUP S>R RDU PDUP R>S 1 - TAK S>R";
    let tak = format!(
        ": TAK ANFANG PDUP < JA? {call} {call} {call} PWEG WEG R>S R>S R>S DANN/NOCHMAL PWEG ;"
    );
    let timed = "0 UHR ! 6 12 18 TAK UHR 2 + @B 60 * UHR 1 + @B +";
    let stack = ipsemu(&format!("run -m atari-800xl -e \"{tak}\" -e \"{timed}\" --json")).stack();
    assert!(matches!(stack[..], [7, 65..=100]), "{stack:?}");
}

#[test]
fn our_ips_m_runs_on_the_sol_and_has_no_files() {
    let folder = Folder::new();
    folder.run("cross -m m9097 -o m.bin").succeeded();
    let run = folder.run("run m.bin -m sol-20 -e \"125 -20 *\" --seconds 1 -e `0 \" x \" FOPEN` --save-state s --json");
    assert_eq!(run.stack(), [-2500, 0]);
    folder.run("debug --load-state s -c \"dump #CC00 5\"").prints("-2500");
    folder
        .run("run m.bin -m sol-20 -e \"#B000 FELD F\" --seconds 1")
        .complains(3, "#C000, where there is no memory");
}

#[test]
#[ignore = "needs IPSEMU_PERIOD"]
fn supplied_solos_dumps_and_runs_basic_from_either_file() {
    let sol = "-m sol-20 --rom ~/SOLOS13.HEX";
    with_software(&format!(r"{sol} --type `DU C000 C00F\r`")).prints("C000  00 C3 AF C1");
    for loading in
        [r"--wait > --load ~/basic5.ent --type `EX 0\r`", r"--tape-in ~/basic5.cas --type XEQ\r"]
    {
        with_software(&format!(r"{sol} {loading} --wait READY --type `PRINT 6*7\r`"))
            .prints("SOL  BASIC5")
            .prints(" 42\n");
    }
}

#[test]
#[ignore = "needs IPSEMU_PERIOD"]
fn supplied_level_2_basic_counts_its_memory_and_works_its_tape() {
    let (folder, basic) =
        (Folder::new(), r"-m trs-80 --rom ~/model1-level2.rom --wait SIZE? --type \r --wait READY");
    in_folder(&folder, &format!(r"{basic} --type `PRINT MEM\r`"))
        .prints("RADIO SHACK LEVEL II BASIC")
        .prints("48340");
    in_folder(
        &folder,
        &format!(r#"{basic} --type `10 PRINT 6*7\rCSAVE "A"\r?9*9\r` --wait 81 --tape-out a.cas"#),
    )
    .succeeded();
    in_folder(
        &folder,
        &format!(r"{basic} --tape-in a.cas --type CLOAD\r --wait ** --type RUN\r --wait 42"),
    )
    .succeeded();
    folder.run("cross -m trs-80 -o ips.cas").succeeded();
    let system =
        r"--tape-in ips.cas --type SYSTEM\rIPS\r/\r --wait `IPS (` --type `6 7 *\r` --wait 42";
    in_folder(&folder, &format!("{basic} {system}")).succeeded();
}

#[test]
#[ignore = "needs IPSEMU_PERIOD"]
fn supplied_swtbug_and_assist09_answer() {
    with_software("-m swtpc-6800 --rom ~/swtbugv10.bin --wait $ --type R").prints("A042");
    let keys = r"--type `D F800 10\rG C000\r` --wait OK --type `PRINT 6*7\r`";
    let run = with_software(&format!("-m sbc-6809 --rom ~/combined.hex {keys}"));
    run.prints("ASSIST09").prints("30 8D 78 BE").prints("6809 EXTENDED BASIC").prints(" 42\n");
}

#[test]
#[ignore = "needs IPSEMU_PERIOD"]
fn supplied_elf_runs_tiny_basic_and_shows_its_own_memory_as_the_spaceship() {
    with_software(r"-m elf-2 --load ~/netronic.tinyBasic.hex --type \r\r --wait : --type `PRINT 6*7\r` --wait 42").succeeded();
    let memory = std::fs::read(supplied("IPSEMU_PERIOD").join("pixie1.bin")).unwrap();
    let line = |rows: &[u8]| {
        let bits = rows.as_chunks().0.iter().fold(0, |bits, &row| bits | u64::from_be_bytes(row));
        format!("{bits:064b}").replace('0', " ").replace('1', "#").trim_end().to_owned()
    };
    // Its stack lies among the code, in the first four lines.
    let screen = with_software("-m elf-2 --load ~/pixie1.bin --seconds 1 --json").screen();
    assert_eq!(screen[4..], Vec::from_iter(memory.chunks(16).skip(4).map(line)));
}

#[test]
#[ignore = "needs IPSEMU_PERIOD"]
fn supplied_altirra_basic_computes_and_its_os_gives_way_to_our_ips() {
    let (folder, roms) =
        (Folder::new(), "-m atari-800xl --rom ~/altirra_basic.rom --rom ~/altirraos_xl.rom");
    with_software(&format!(r"{roms} --wait Ready --type ?6*7\r"))
        .prints("Altirra 8K BASIC")
        .prints("  42\n");
    folder.run("cross -m atari-800xl -o ips.xex").succeeded();
    in_folder(&folder, &format!(r"ips.xex {roms} --type `17\r` --seconds 1 --save-state s"))
        .succeeded();
    folder.run("debug --load-state s -c \"dump #E020 1\"").prints("4E");
}

#[test]
fn lockstep_leaves_out_a_machine_whose_uart_must_run() {
    ipsemu("compare -m swtpc-6800 -m swtpc-6800 --lockstep -e 7").prints("each of 1 words");
    ipsemu("compare -m trs-80 -m trs-80 --lockstep -e 7").succeeded();
}
