use super::*;
use ipsemu_base::ron_file::RonFile;

#[test]
fn the_profiles_are_valid_and_named_after_their_files() {
    for name in profile_names() {
        assert_eq!(find(name).unwrap_or_else(|error| panic!("{error}")).name, name);
    }
}

#[test]
fn a_mistake_is_refused_with_its_line_and_cause() {
    let mistakes = [
        ("ground-8080", "clock_hz:", "clock_mhz:", "clock_mhz"),
        ("ground-8080", "format: 1", "format: 2", "format 2"),
        ("ground-8080", "start: 0xCC00", "start: 0x3C00", "overlaps"),
        ("ground-8080", "start: 0xCC00", "start: 0xCC10", "multiples"),
        ("ground-8080", "signal: Interrupt", "signal: Flag(1)", "clear"),
        ("ground-8080", "signal: Interrupt", "signal: Nmi", "NMI"),
        ("ground-8080", "data: Port(0x21)", "data: Port(0x11)", "already answers at port 17"),
        ("ground-8080", "data: Port(0x21)", "data: Memory(0x1000)", "in a memory region"),
        ("ground-8080", "Rst(7)", "Rst(9)", "Rst(7)"),
        ("ground-6502", "data: Memory(0xD011)", "data: Port(1)", "no ports"),
        ("ground-1802", "flag: 4", "flag: 1", "already drives EF1"),
        ("ihu-ao40", "Receiver(data: Port(4))", "Receiver(data: Port(8))", "ports 1 to 7"),
        ("ihu-ao40", "clock_hz: 1_638_400", "clock_hz: 0", "10 kHz"),
        ("ground-8080", "Preloaded(at: 0x0000)", "Preloaded(at: 0x9000)", "none at #9000"),
        ("trs-80", "every: 1)", "every: 0)", "at least 1"),
        ("trs-80", "(at: Memory(0x37E0), size", "(at: Memory(0x3C00), size", "in a memory region"),
        (
            "trs-80",
            "high: {Tick: 7}",
            "high: {TapeCanSend: 7}",
            "no device of this machine knows TapeCanSend",
        ),
        ("sol-20", "low: {KeyWaits: 0}", "low: {KeyWaits: 6}", "bit 6 is given two meanings"),
        ("sol-20", "'↑': 0x97", "'ä': 0x97", "is no key"),
        ("sol-20", "primitives_at: 0xD000", "primitives_at: 0xF000", "0x2000 bytes of RAM"),
        (
            "atari-800xl",
            "(output: \"portb\", mask: 0x02",
            "(output: \"porta\", mask: 0x02",
            "\"porta\"",
        ),
        ("atari-800xl", "mask: 0x81, is: 0x01", "mask: 0x81, is: 0x02", "`mask` lacks"),
        ("swtpc-6800", "columns: 80", "columns: 8", "16 to 132"),
        ("elf-2", "Sensor(at: Port(4)", "Sensor(at: Q", "cannot be read"),
        ("sbc-6809", "Acia(at: Memory(0xA000)", "Acia(at: Memory(0x7FFF)", "in a memory region"),
        ("m9097", "signal: Interrupt", "signal: Nmi", "native engine"),
    ];
    for (profile, right, wrong, cause) in mistakes {
        let text = find(profile).unwrap().text;
        let line = text.lines().position(|line| line.contains(right)).unwrap() + 1;
        let error = parse(&RonFile::new("my.ron", &text.replacen(right, wrong, 1))).err().unwrap();
        let message = error.to_string();
        assert!(message.starts_with(&format!("my.ron:{line}:")), "{wrong}: {message}");
        assert!(message.contains(cause), "{wrong}: {message}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    for opening in ["[", "(", "Some("] {
        let text = format!("Machine(format: 1, extra: {})", opening.repeat(100_000));
        assert!(parse(&RonFile::new("deep.ron", &text)).is_err());
    }
}
