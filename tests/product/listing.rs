//! `ipsemu list`: source that compiles to the same bytes, and the changes between two images.

use crate::support::*;

const PROGRAM: &str = r#"
7 KON FIRST   #1234 VAR COUNTER   -5 KON BELOW
40 FELD TABLE   #55 TABLE !B  TABLE DUP 1 + 39 L>>>  1 2 300 TABLE 3 !FK
21 FELD GREETING   " HELLO (THERE) WORLD ! " GREETING !T
: SIGNUM  DUP <0 JA? WEG -1 NEIN: >0 JA? #1 NEIN: 0 DANN DANN ;
: NESTED  0 9 JE I JA? ANFANG DUP JA? ANFANG 9 ENDE? DANN/NOCHMAL RETEX DANN 2 +NUN 1 3 JE NUN ;
: TEXTS  "  A ( B  " ' SIGNUM ;   #85 ' TEXTS 5 + !B
:INT CHAINED  3 EINH SIGNUM  3 AUSH ;
:PRIOR EARLY  I> ' JA? $DEP <I ;
: CROSSED  ANFANG 5 JA? 6 I> VERT <I ENDE? DANN ;
: PAIR  ERZ> $DEP $DEP MACHT> DUP @ VERT 2 + @ ;   3 4 PAIR THREE-FOUR
: GAPPED  SIGNUM I> #D5 , <I TEXTS ;
0 $RS !  7 VAR COUNTER  1 $RS !
: LAST  COUNTER @ THREE-FOUR TABLE @ ;
"#;

/// The dictionary from the header of `first` on, after `options` have been acted on.
fn dictionary(folder: &Folder, options: &str, first: &str) -> String {
    let here = if options.contains("--english") { "HERE" } else { "HIER" };
    let ends = folder.run(&format!("run {options} -e `' {first} {here}` --json")).stack();
    let &[.., start, end] = &ends[..] else { panic!("{ends:?}") };
    let dump = format!("dump #{:X} {}", start - 6, end.wrapping_sub(start) + 6);
    let shown = folder.run(&format!("debug {options} -c continue -c `{dump}`"));
    let rows = shown
        .succeeded()
        .stdout
        .lines()
        .skip_while(|row| !row.starts_with(&format!("#{:04X}  ", start - 6)));
    let rows: Vec<_> = rows.collect();
    assert!(rows.len() > 2, "{shown:?}");
    rows.join("\n")
}

/// The listing of what `input` adds to `system`, once it has been found to compile to the same bytes.
fn round_trip(folder: &Folder, system: &str, input: &str, first: &str) -> String {
    let listed = folder.run(&format!("list {system} {input} --from {first}"));
    assert_eq!(listed.code, 0, "{}", listed.stderr);
    folder.write("listing.ips", &listed.stdout);
    let again = dictionary(folder, &format!("{system} -f listing.ips"), first);
    let original = dictionary(folder, &format!("{system} {input}"), first);
    let difference = original.lines().zip(again.lines()).find(|(one, other)| one != other);
    assert!(original == again, "{difference:#?} in\n{}", listed.stdout);
    listed.stdout
}

test_on!(MACHINES, a_program_compiles_again);
fn a_program_compiles_again(machine: &str) {
    let folder = Folder::new();
    folder.write("program.ips", PROGRAM);
    let listing = round_trip(&folder, &format!("-m {machine}"), "-f program.ips", "FIRST");
    for phrase in [
        ": SIGNUM\n   DUP <0 JA?\n      WEG -1\n   NEIN:\n      >0 JA?\n         #1\n",
        "21 FELD GREETING\n   \" HELLO (THERE) WORLD ! \" GREETING !T",
        ":INT CHAINED 3 EINH SIGNUM 3 AUSH ;",
        "( made by PAIR )",
        ": GAPPED SIGNUM I> #D5 , <I TEXTS ;",
    ] {
        assert!(listing.contains(phrase), "no {phrase} in\n{listing}");
    }
    assert!(listing.lines().all(|line| line.len() <= 64), "{listing}");
}

#[test]
fn a_word_of_the_system_compiles_again_beside_itself() {
    let listing = ipsemu("list").stdout;
    let word = listing.lines().find(|line| line.starts_with(": HIER ")).unwrap();
    assert!(listing.starts_with("( The system's own words, from #") && listing.contains("0 $RS !"));
    assert_eq!(ipsemu(&format!("run -e `0 $RS ! {word} HIER $H @ -` --json")).stack(), [0]);
}

#[test]
fn a_32_bit_definition_is_listed() {
    let folder = crate::wide::with_image();
    let source = "-e `70000 VAR V : SUM 1 VERT JE I #12345 > JA? I + DANN NUN ;`";
    let listing = folder.run(&format!("list small.bin {source} --from V"));
    listing.prints("#11170 VAR V").prints(": SUM\n   1 VERT JE\n      I #12345 > JA?\n");
}

#[test]
fn an_english_program_is_listed_in_english() {
    let folder = Folder::new();
    folder.write("program.ips", in_english(&PROGRAM.replace('\n', " \n ")));
    let listing = round_trip(&folder, "--english", "-f program.ips", "FIRST");
    assert!(listing.contains("THEN/REPEAT") && listing.contains("7 CON FIRST"), "{listing}");
}

test_on!(WITH_ASSEMBLERS, code_words_compile_again);
fn code_words_compile_again(machine: &str) {
    let folder = Folder::new();
    folder.write("code.ips", crate::assemblers::program(machine));
    let listing = round_trip(
        &folder,
        &format!("-m {machine} --assembler"),
        "-e `0 KON FIRST` -f code.ips",
        "FIRST",
    );
    for word in ["CODE", "RCODE", "NEXT", "Y?", "N:", "TH", "BEGIN", "TH/AGAIN", "MACHT/CODE>"] {
        assert!(listing.split_whitespace().any(|found| found == word), "no {word} in\n{listing}");
    }
}

/// Each opcode in a word of its own, followed by bytes that serve as any operand.
fn every_opcode(machine: &str) -> Vec<Vec<u8>> {
    let after = |prefix: &[u8], rest: &[u8]| -> Vec<_> {
        (0..=255).map(|opcode| [prefix, &[opcode], rest].concat()).collect()
    };
    let mut noise = std::iter::successors(Some(1979u32), |n| {
        Some(n.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    let mut arm = |mask: u32| {
        noise.next().map(|n| ((n.rotate_left(13) & mask) | 0xE000_0000).to_le_bytes().to_vec())
    };
    match machine {
        "ground-z80" => [
            after(&[], &[0xF3, 0x12]),
            after(&[0xCB], &[]),
            after(&[0xED], &[0x34, 0x12]),
            after(&[0xDD], &[0xFB, 0x12]),
            after(&[0xFD, 0xCB, 5], &[]),
        ]
        .concat(),
        "ground-6809" => [
            after(&[], &[0x12, 0x34]),
            after(&[0x10], &[0x12, 0x34]),
            after(&[0xA6], &[0x92, 0x34]),
            after(&[0x1F], &[]),
            after(&[0x36], &[]),
        ]
        .concat(),
        "am1601" => {
            [after(&[], &[0x00, 0x34, 0x12]), after(&[], &[0x90]), after(&[0xC0], &[])].concat()
        }
        "ihu2" => [u32::MAX, 0x01F0_00FF, 0x03F0_0FFF]
            .repeat(200)
            .into_iter()
            .filter_map(&mut arm)
            .collect(),
        _ => after(&[], &[0xF3, 0x12]),
    }
}

test_on!(WITH_ASSEMBLERS, every_opcode_compiles_again);
fn every_opcode_compiles_again(machine: &str) {
    let (folder, opcodes) = (Folder::new(), every_opcode(machine));
    let word = |(index, code): (usize, &Vec<u8>)| {
        format!(
            "CODE W{index} {}\n",
            String::from_iter(code.iter().map(|byte| format!("{byte} , ")))
        )
    };
    let mut as_mnemonics = 0;
    for batch in opcodes.chunks(256) {
        folder.write("code.ips", String::from_iter(batch.iter().enumerate().map(word)));
        let listing =
            round_trip(&folder, &format!("-m {machine} --assembler"), "-f code.ips", "W0");
        let starts = listing.split("CODE W").skip(1).map(|word| word.split_whitespace().nth(2));
        as_mnemonics += starts.filter(|&second| second != Some(",")).count();
    }
    // The documented opcodes among those tried. The 6800's assembler has no BSR.
    let documented = match machine {
        "ground-1802" => 256,
        "ground-8080" => 244,
        "ground-z80" => 252 + 248 + 56 + 40 + 31,
        "ground-6502" => 151,
        "ground-6800" => 197 - 1,
        _ => opcodes.len() / 3,
    };
    assert!(as_mnemonics >= documented, "{machine}: {as_mnemonics} of {}", opcodes.len());
}

#[test]
fn a_lost_name_gets_a_stand_in_with_its_hash_or_comes_from_a_file() {
    let folder = Folder::new();
    folder.write(
        "lost.ips",
        ": QUADRATWURZEL 5 ; : Q7 QUADRATWURZEL QUADRATWURZEL + 100 * 1 + DUP WEG ;",
    );
    folder.run("run -f lost.ips -e `0 HIER \" lost.bin \" $SAVE` --headless").succeeded();
    let listing = folder.run("list lost.bin --from QUADRATWURZEL --names /dev/null");
    listing.prints(": QUADRATWURZEL 5 ;");
    let whole = folder.run("list lost.bin").succeeded().stdout.clone();
    let end: Vec<_> =
        whole.lines().skip_while(|line| !line.contains("( stand-in name )")).collect();
    assert!(
        !whole.contains("QUADRATWURZEL") && end.iter().any(|line| line.starts_with(": Q7 ")),
        "{end:?}"
    );
    folder.write("listing.ips", end.join("\n"));
    assert_eq!(folder.run("run -f listing.ips -e `Q7 QUADRATWURZEL` --json").stack(), [1001, 5]);
    folder.run("list lost.bin --names lost.ips").prints(": QUADRATWURZEL 5 ;");
}

#[test]
fn only_the_words_that_changed_are_shown() {
    let folder = Folder::new();
    let common =
        "0 VAR V  ' V KON AT-V  : USES V @ JA? ' V DANN ;  CODE FETCH V LHLD Z Y? H,L PUSH TH NEXT";
    let start = "-m ground-8080 --assembler";
    let old = format!("-e `: GROWS 3 ; : GOES ; {common} 5 KON LIMIT`");
    folder.run(&format!("run {start} {old} --save-state old.state --headless")).succeeded();
    let new = format!("-e `: GROWS 3 DUP * 7 + ; {common} 6 KON LIMIT : COMES ;`");
    let changes = folder.run(&format!("list {start} {new} --against old.state --from GROWS"));
    let headings: Vec<_> =
        changes.stdout.lines().filter(|line| line.starts_with(char::is_alphabetic)).collect();
    assert_eq!(headings, ["changed GROWS", "changed LIMIT", "added COMES", "removed GOES"]);
    changes
        .prints("- 5 KON LIMIT\n+ 6 KON LIMIT")
        .prints("2 words changed, 1 added, 1 removed, 4 the same");
    assert_eq!(changes.code, 1);
    folder.run(&format!("list {start} {old} --against old.state --from GROWS")).succeeded();
}

#[test]
fn a_constant_with_a_wrong_code_field_is_shown_as_such() {
    ipsemu(
        "debug -m ground-8080 -e `#1234 ? CONSEX ! 5 KON K` -c continue -c `see K` -c `see UHR`",
    )
    .prints("5 KON K\nits code field is wrong: #1234, where the system's constants have #")
    .prints("KON UHR");
}

#[test]
fn bad_input_is_named() {
    ipsemu("list --from NOSUCH").complains(2, "no word NOSUCH");
    ipsemu("list --against nosuch.bin").complains(2, "nosuch.bin");
    ipsemu("list -e `: GOOD ; BAD` --from GOOD").complains(1, "BAD").prints(": GOOD ;");
    ipsemu("list -e `0 LINK !`").complains(2, "no dictionary");
}

test_on!(
    ["m9097", "ground-z80", "ground-6809", "ihu2"],
    a_dictionary_full_of_noise_is_listed_as_plain_text
);
fn a_dictionary_full_of_noise_is_listed_as_plain_text(machine: &str) {
    let words = ": NOISE 1 VERT DUP 598 + JE 25173 * 13849 + DUP I ! 2 +NUN WEG ;
        600 FELD A  600 FELD B  A NOISE  B NOISE  DEFEX ' A !  B ' B !  0 ' NOISE 6 - !";
    let listed = ipsemu(&format!("list -m {machine} -e `{words}`"));
    listed.succeeded().prints("( no name has this header )");
    assert!(listed.stdout.chars().all(|c| c == '\n' || (' '..='~').contains(&c)));
}

fn archived(name: &str) -> String {
    format!("\"{}\"", supplied("IPSEMU_ARCHIVE").join(name).display())
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_programs_on_ips_mu_compile_again() {
    let (tracking, trigonometry) = (
        archived("IPS for Linux/gs2003.ips"),
        archived("IPS for DOS/Ips/EXAMPLES/TRIG.ZIP/TRIG.IPS"),
    );
    // Both define the same first words. LAUF would go on changing the variables.
    let input = format!("-f {tracking} -e `1 AUSH 0 $RS !` -f {trigonometry}");
    round_trip(&Folder::new(), &archived("IPS for Linux/IPS-Mu.bin"), &input, "*F");
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ips_d1_and_d3_differ_in_the_words_that_their_sources_do() {
    let [d1, d3] = ["D1", "D3A"].map(|name| archived(&format!("AMSAT-OSCAR-40/IPS-{name}.SRC")));
    let changes = ipsemu(&format!("list {d3} --against {d1}")).stdout;
    let headings: Vec<_> =
        changes.lines().filter(|line| line.starts_with(char::is_alphabetic)).collect();
    let expected = "added M-OFFSET, changed SCHLUESSEL, changed ACKNMESSAGE, changed ETRANSMIT, \
        added 1L/DECODE, added 3L/DECODE, changed COMPILER, removed TH/DECODE";
    assert_eq!(headings.join(", "), expected);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_ips_f1g_makes_constants_with_a_wrong_code_field() {
    let image = archived("Am1601 Emulator/IPS-F1G.BIN");
    let shown = ipsemu(&format!("debug {image} -e `5 KON K` -c continue -c `see K` -c `see UHR`"));
    assert_eq!(shown.prints("KON UHR").stdout.matches("its code field is wrong").count(), 1);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_names_are_all_recovered_from_a_systems_source() {
    let [image, source] =
        ["BIN", "txt"].map(|end| archived(&format!("Am1601 Emulator/IPS-F1G/IPS-F1G.{end}")));
    ipsemu(&format!("list {image}")).prints("( stand-in name )");
    assert!(
        !ipsemu(&format!("list {image} --names {source}")).succeeded().stdout.contains("stand-in")
    );
}
