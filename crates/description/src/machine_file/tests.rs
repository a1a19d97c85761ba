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
        ("ihu-ao40", "Uplink(gap_bytes: 130)", "Preloaded(at: 0)", "Uplink"),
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
