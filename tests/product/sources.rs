//! Source files, however they were saved.

use crate::support::*;

const PROGRAM: &str =
    "( Größe der Fläche )\n: AREA\t* ;\n4 FELD F  \" A(B \" F !T\n6 7 AREA F 1 + @B\n";
const META: &str = "( Größe )\n:n pair,\t256 *n +n $dep ;n\nX>> 0 $h !n\n42 40 pair,\n";

fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let single_bytes = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let block: String = text.lines().map(|line| format!("{line:64}")).collect();
    vec![
        ("utf-8", text.into()),
        ("bom", format!("\u{FEFF}{text}").into()),
        ("utf-16le", utf16("\u{FEFF}", u16::to_le_bytes)),
        ("utf-16be", utf16("\u{FEFF}", u16::to_be_bytes)),
        ("utf-16-unmarked", utf16("", u16::to_le_bytes)),
        ("latin-1", single_bytes(text)),
        (
            "dos",
            single_bytes(
                &(text.replace('ö', "\u{94}").replace('ß', "\u{E1}").replace('\n', "\r\n")
                    + "\x1A"),
            ),
        ),
        ("cr", text.replace('\n', "\r").into()),
        ("no-newline", text.trim_end().into()),
        ("long-lines", text.replace('\n', &" ".repeat(70_000)).into()),
        ("blocks", single_bytes(&format!("{block:1024}"))),
    ]
}

test_on!(MACHINES, every_form_gives_the_same_result_through_f);
fn every_form_gives_the_same_result_through_f(machine: &str) {
    let folder = Folder::new();
    for (form, bytes) in saved_forms(PROGRAM) {
        let outcome = folder.write(form, bytes).run(&format!("run -m {machine} -f {form} --json"));
        assert_eq!(outcome.stack(), [42, 40], "{form} on {machine}");
    }
}

#[test]
fn every_form_gives_the_same_result_through_read_and_cross() {
    let folder = Folder::new();
    for (form, bytes) in saved_forms(PROGRAM) {
        folder.write(form, bytes);
        assert_eq!(
            folder.run(&format!("run -e `\" {form} \" READ` --json")).stack(),
            [42, 40],
            "{form}"
        );
    }
    for (form, bytes) in saved_forms(META) {
        folder.write(form, bytes).run(&format!("cross {form} -o out")).succeeded();
        assert_eq!(folder.read("out"), [42, 40], "{form}");
    }
}

#[test]
fn a_description_gets_the_same_care() {
    let folder = Folder::new();
    let text = format!("// Größe\n{}", folder.run("machines ground-z80").stdout);
    for (form, bytes) in
        saved_forms(&text).into_iter().filter(|form| !["long-lines", "blocks"].contains(&form.0))
    {
        assert_eq!(
            folder.write("my.ron", bytes).run("run -m my.ron -e 5 --json").stack(),
            [5],
            "{form}"
        );
    }
}

test_on!(MACHINES, a_long_source_loses_no_character);
fn a_long_source_loses_no_character(machine: &str) {
    let source: String = (1..=900)
        .map(|n| format!("{n} + ( {n} ){}", if n % 7 == 0 { '\n' } else { ' ' }))
        .collect();
    let folder = Folder::new();
    folder.write("sum.ips", format!("0 {source}"));
    assert_eq!(
        folder.run(&format!("run -m {machine} -f sum.ips --json")).stack(),
        [(900 * 901 / 2) as i16],
        "{machine}"
    );
}

test_on!(MACHINES, an_error_names_its_word_file_and_line_and_stops_the_input);
fn an_error_names_its_word_file_and_line_and_stops_the_input(machine: &str) {
    let folder = Folder::new();
    folder.write("long.ips", format!("{}1 OOPS 2\n3\n", "1 WEG ( filler )\n".repeat(300)));
    let outcome = folder.run(&format!("run -m {machine} -f long.ips -e 4 --json"));
    let report = outcome.complains(1, "long.ips:301: OOPS: unknown word").json();
    assert_eq!((&report["status"], &report["stack"]), (&"ips-error".into(), &[1].into()));
    assert_eq!(
        report["error"],
        serde_json::json!({"message": "unknown word", "word": "OOPS", "source": "long.ips", "line": 301})
    );
}

#[test]
fn a_word_that_is_nearly_right_gets_a_hint() {
    for machine in ["m9097", "ihu-ao10"] {
        let run = |options: &str| ipsemu(&format!("run -m {machine} {options}"));
        run("-e \"1 dup\"").complains(1, "spells it DUP");
        run("-e \"1 2 SWAP\"").complains(1, "it is English, and this German system says VERT");
        run("--english -e \"1 2 VERT\"")
            .complains(1, "it is German, and this English system says SWAP");
        run("-e #ff").complains(1, "#FF");
        run("-e \"1 GRÖSSE\"")
            .complains(2, "-e:1:5: IPS takes only ASCII outside a comment, and this is 'Ö'");
        run("-e \"1 ( 2\"").complains(2, "-e:1:3: this comment is never closed");
    }
}
