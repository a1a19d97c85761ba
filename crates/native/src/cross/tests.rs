use super::*;

fn build(text: &str) -> Result<Output> {
    compile(&[Source::from_text("test.src", text)], Folder::default())
}

const TINY_TARGET: &str = ":int is entrysetup weg !O ;n  X>> #100 $h !n
    1 3 2 $ccodes 3 !fk  4 is RETEX  9 is BYTE  #B is BRONZ
    'n BYTE $ccodes 8 +n !n  'n BRONZ $ccodes 10 +n !n  'n RETEX $ccodes 20 +n !n\n";

#[test]
fn target_definitions_have_the_historical_layout() {
    let output = build(&format!("{TINY_TARGET} :n LOOP 7 ja? LOOP dann ;n")).unwrap();
    let header = [0x04, 0x5C, 0x89, 0x23, 0x10, 0x01];
    let body = [1, 0, 0x0E, 0x01, 7, 0x16, 0x01, 0x29, 0x01, 0x1E, 0x01, 0x06, 0x01];
    assert_eq!(output.target[0x118..], [&header[..], &body].concat());
}

#[test]
fn a_source_runs_its_own_tools_and_saves_a_range() {
    let source = ":n squares dup $h !n  1 vert je i i *n i 1 -n $OC !b nun ;n
        X>> 4 squares  0 $OC hier $OC ~ OUT.BIN ~ $save";
    let saved = &build(source).unwrap().saved[0];
    assert_eq!((saved.name.as_str(), &saved.bytes[..]), ("OUT.BIN", &[1, 4, 9, 16][..]));
}

#[test]
fn a_source_can_ask_what_is_defined_and_skip_a_part() {
    let source = ":n put hier $OC !b $h incr ;n  X>> 0 $h !n
        known? put [ja?] 1 put  known? nosuch [ja?] nosuch [nein:] 2 put [dann]
        [nein:] 1 [ja?] nosuch [nein:] nosuch [dann] [dann]  3 put";
    assert_eq!(build(source).unwrap().target, [1, 2, 3]);
    let unclosed = build("0 [ja?] 1").unwrap_err().to_string();
    assert!(unclosed.starts_with("test.src:1:3: [ja?]: no [dann]"), "{unclosed}");
}

#[test]
fn errors_give_file_line_column_and_word() {
    let mistakes = [
        ("1 2\n  DUP", "test.src:2:3: DUP: unknown word; there is one spelt dup"),
        ("weg", "test.src:1:1: weg: the stack is empty"),
        (":n a ja? ;n", "test.src:1:10: ;n: the control structures"),
        (":n a\n1", "test.src:1:4: a: this definition is never closed"),
        ("1 kon dup", "test.src:1:7: dup: this name"),
        ("16 feld m ~ OFF PAGE ~ m !t :n bad m syswrite ;n bad", "test.src:1:50: bad: OFF PAGE"),
        (":n a anfang 0 ende? ;n a", "test.src:1:24: a: the compilation does not finish"),
        ("~ open", "test.src:1:1: ~: a text has"),
        ("kon", "test.src:1:1: kon: a name must follow"),
    ];
    for (source, start) in mistakes {
        let message = build(source).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_host_word_in_a_target_definition_is_warned_of() {
    let warnings = build("X>> :n A dup ;n").unwrap().warnings;
    assert!(
        warnings[0].to_string().starts_with("test.src:1:10: dup: this is a word of the compiler")
    );
}

#[test]
fn the_acorns_habits_are_understood() {
    let source = "( a (b) ) #4000 #4201 ~ RAM:$.Core ~ $save  ~ SetType Core ~ oscli";
    let saved = &build(source).unwrap().saved[0];
    assert_eq!((saved.name.as_str(), saved.bytes.len()), ("Core", 1024));
}
