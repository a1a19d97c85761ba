use super::*;

fn read(name: &str, bytes: &[u8]) -> Result<Option<Program>> {
    match is_program_text(&crate::text::decode(bytes)) {
        true => Program::from_text(name, bytes).map(Some),
        false => Program::from_binary(name, bytes),
    }
}

fn sample(format: ProgramFormat, length: usize) -> Program {
    let bytes = Vec::from_iter((0..length).map(|index| (index * 7) as u8));
    Program { format, segments: vec![Segment::new(0x5200, bytes)], start: Some(0x5200) }
}

#[test]
fn every_format_comes_back_whatever_the_file_is_called() {
    for format in ProgramFormat::ALL {
        for length in [1, 253, 254, 255, 256, 257, 700] {
            let program = sample(format, length);
            assert_eq!(read("x", &program.write("IPS")).unwrap(), Some(program), "{format:?}");
        }
    }
}

#[test]
fn the_binary_formats_have_the_documented_bytes() {
    let file = |format| Program { start: Some(0x1234), ..sample(format, 2) }.write("AB");
    assert_eq!(
        file(ProgramFormat::Xex),
        b"\xFF\xFF\x00\x52\x01\x52\x00\x07\xE0\x02\xE1\x02\x34\x12"
    );
    assert_eq!(file(ProgramFormat::Cmd), b"\x01\x04\x00\x52\x00\x07\x02\x02\x34\x12");
    assert_eq!(
        &file(ProgramFormat::TrsTape)[254..],
        b"\0\xA5\x55AB    \x3C\x02\x00\x52\x00\x07\x59\x78\x34\x12"
    );
    assert_eq!(
        &file(ProgramFormat::SolTape)[49..],
        b"\0\x01AB\0\0\0\0P\x02\0\0\x52\x34\x12\0\0\0\x83\x00\x07\xF7"
    );
}

#[test]
fn a_file_that_is_cut_off_or_damaged_is_refused_with_the_place() {
    for format in ProgramFormat::ALL {
        let (bytes, name) = (sample(format, 300).write("IPS"), format!("x.{}", format.extension()));
        assert!(read(&name, &bytes[..bytes.len() - 20]).is_err(), "{format:?}");
    }
    for (format, place) in [(ProgramFormat::TrsTape, 263), (ProgramFormat::SolTape, 68)] {
        let mut bytes = sample(format, 300).write("IPS");
        bytes[300] ^= 1;
        assert!(
            read("x", &bytes).unwrap_err().to_string().starts_with(&format!("x: at byte {place}:"))
        );
    }
    assert_eq!(
        read("x", b"EN 0\n0: 12\n3G/").unwrap_err().to_string(),
        "x:3: 3G is no hexadecimal byte or address"
    );
}

#[test]
fn an_xex_may_repeat_its_mark_and_name_a_routine_to_call() {
    let program = read("x", b"\xFF\xFF\x00\x06\x00\x06\x60\xFF\xFF\xE2\x02\xE3\x02\x00\x06")
        .unwrap()
        .unwrap();
    assert_eq!((program.flattened(), program.start), (Segment::new(0x600, [0x60]), None));
    assert_eq!(program.segments[1].then_call, Some(0x600));
}

#[test]
fn other_bytes_are_no_program() {
    for bytes in [&[0xFF; 512][..], &[0; 512], &[1; 512], b"\xFF\xFF\x00\x06\x00\x07\x60"] {
        assert_eq!(read("x.bin", bytes).unwrap(), None);
    }
}
