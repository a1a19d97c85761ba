//! What the program says about the language, and about input that went wrong.

use crate::support::*;

#[test]
fn a_word_is_explained_under_each_of_its_names() {
    for name in ["ZWO", "sot", "OVER"] {
        let outcome = ipsemu(&format!("words {name}"));
        outcome.succeeded().prints("ZWO  ( a b -- a b a )  Copies").prints("English:  SOT");
        outcome.prints("Forth:    OVER");
    }
    ipsemu("words --english JA?").prints("flag YES? ... NO: ... THEN");
    ipsemu("words -").prints("Subtracts");
    ipsemu("words $EBU").prints("Machines: ihu-ao10");
    ipsemu("words VRET").complains(2, "did you mean VERT?");
}

#[test]
fn every_word_of_every_built_in_system_is_in_the_reference() {
    for machine in MACHINES {
        let listed = ipsemu(&format!("words -m {machine}")).stdout;
        let listed: Vec<_> =
            listed.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
        let present = ipsemu(&format!("debug -m {machine} -c words")).stdout;
        let mut present: Vec<_> =
            present.lines().filter_map(|line| line.split(' ').nth(1)).collect();
        assert_eq!(
            present.iter().filter(|name| !listed.contains(name)).collect::<Vec<_>>(),
            [&""; 0],
            "{machine}"
        );
        present.sort_unstable();
        present.dedup();
        assert_eq!(listed.len(), present.len(), "{machine}");
    }
}

#[test]
fn an_open_definition_is_reported() {
    for machine in ["m9097", "ihu-ao10"] {
        let open = ipsemu(&format!("run -m {machine} -e \": A 1 2\" --json"));
        assert_eq!(
            open.complains(0, "the definition of A was left open").json()["compiling"],
            true
        );
        let closed = ipsemu(&format!("run -m {machine} -e \": A 1 2 ;\" --json"));
        assert_eq!((&closed.json()["compiling"], &*closed.stderr), (&false.into(), ""));
    }
}

#[test]
fn a_message_is_named_again_only_if_it_was_written_again() {
    for machine in ["m9097", "ground-z80"] {
        let mut emulator = booted(machine, false);
        let mut refusal = |text| emulator.enter(text).unwrap().error.unwrap();
        assert_eq!(refusal("WEG").message, "STAPEL LEER !");
        assert_eq!(refusal("WEG").message, "STAPEL LEER !");
        assert_eq!(refusal("WEG/AB DUP").message, "refused");
        let problem = refusal(": DUP");
        assert_eq!(problem.message, "UNZUL. NAME !");
        assert!(problem.advice.unwrap().contains("WEG/AB"));
    }
    ipsemu("run -e $EBU --json").complains(1, "it belongs to the built-in IPS of ihu-ao10");
}

#[test]
fn each_example_shows_a_picture_at_once() {
    for (example, part) in
        [("clock", "######  ######"), ("automaton", "## ####"), ("orbit", "####")]
    {
        let file = project_file(&format!("examples/{example}.ips"));
        let outcome = ipsemu(&format!("run -f \"{}\" --headless", file.display()));
        assert_eq!(outcome.succeeded().prints(part).stdout.lines().nth(8), Some(""));
    }
    let beacon = project_file("examples/beacon.ips");
    let outcome = ipsemu(&format!("run -m ihu-ao40 -f \"{}\" --headless", beacon.display()));
    outcome.succeeded().prints("HEIGHT  30000 KM");
}

#[test]
fn an_animation_holds_each_change_of_the_screen() {
    let folder = Folder::new();
    folder.write("clock.ips", project_text("examples/clock.ips"));
    folder
        .run("run -f clock.ips --seconds 4.5 --animation film.png --screenshot end.png --json")
        .succeeded();
    let [(film, still), (_, end)] = ["film.png", "end.png"].map(|name| {
        let mut file =
            png::Decoder::new(std::io::Cursor::new(folder.read(name))).read_info().unwrap();
        let mut first = vec![0; file.output_buffer_size().unwrap()];
        file.next_frame(&mut first).unwrap();
        (file.info().animation_control, first)
    });
    let pictures = film.unwrap().num_frames;
    assert!((6..10).contains(&pictures), "{pictures}");
    assert!(still == end, "a viewer that plays no animation must show the last picture");
}

#[test]
fn the_debugger_takes_numbers_and_names_as_people_write_them() {
    let shown =
        ["#400", "0x400", "$400", "1024"].map(|at| ipsemu(&format!("debug -c \"dump {at} #a\"")));
    assert!(shown.iter().all(|dump| dump.succeeded().stdout == shown[0].stdout));
    ipsemu("debug -c \"dump #ff 1\" -c \"see pdup\" -c \"break dup\"")
        .prints("#00FF")
        .prints("break on DUP");
    ipsemu("debug -c \"dump x9\"").complains(2, "such as 1024, #400 or 0x400");
    ipsemu("debug -c dump").complains(2, "dump ADDRESS [N]");
    ipsemu("debug -c \"setb #3000 256\"").complains(2, "does not fit into 8 bits");
    ipsemu("debug -m ground-z80 -c \"set #8000 1\"").complains(2, "no memory at #8000");
    let overview = ipsemu("debug -c help").stdout;
    for command in overview.lines().filter_map(|line| line.split(' ').next()) {
        ipsemu(&format!("debug -c \"help {command}\"")).succeeded().prints(command);
    }
}

test_on!(MACHINES, the_debugger_sets_every_register_that_it_shows);
fn the_debugger_sets_every_register_that_it_shows(machine: &str) {
    let registers = |text: &str| -> Vec<(String, String)> {
        let pairs = text.split_whitespace().filter_map(|word| word.split_once('='));
        pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    };
    let before = registers(&ipsemu(&format!("debug -m {machine} --from-reset -c regs")).stdout);
    assert!(before.len() >= 3, "{machine}");
    let changed = |(name, value): &(String, String)| {
        let old = u32::from_str_radix(value, 16).unwrap();
        // The top bits of the 6800's flags are always set.
        let bit = if name == "CC" { 0x01 } else { 0x80 };
        if value.len() == 1 { u32::from(old == 0) } else { old ^ bit }
    };
    let set =
        |register: &(String, String)| format!(" -c \"set {} {}\"", register.0, changed(register));
    let commands: String = before.iter().map(set).collect();
    // Each `set` shows all the registers.
    let shown = registers(
        &ipsemu(&format!("debug -m {machine} --from-reset{commands}")).succeeded().stdout,
    );
    for (index, register) in before.iter().enumerate() {
        let after = u32::from_str_radix(&shown[index * before.len() + index].1, 16);
        assert_eq!(after, Ok(changed(register)), "{machine} {}", register.0);
    }
}

#[test]
fn a_trace_has_each_word_with_its_stack() {
    let folder = Folder::new();
    folder
        .run("debug -m ground-8080 -e \": A 6 7 * ; A\" -c \"break A\" -c c -c \"trace words.txt\"")
        .succeeded();
    let trace = String::from_utf8(folder.read("words.txt")).unwrap();
    let words: Vec<_> =
        trace.lines().take(3).map(|line| line.splitn(3, ' ').nth(2).unwrap()).collect();
    assert_eq!(words, ["1BLITERAL (empty)", "1BLITERAL 6", "* 6 7"]);
}
