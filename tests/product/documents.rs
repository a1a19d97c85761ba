//! The examples in the README, the manual and `examples/` do what they say.

use crate::support::*;
use ipsemu::Status;

fn code_blocks(name: &str, language: &str) -> Vec<String> {
    let (text, opening) = (project_text(name), format!("```{language}\n"));
    text.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

fn with_examples() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    for entry in std::fs::read_dir(project_file("examples")).unwrap() {
        let name = format!("examples/{}", entry.unwrap().file_name().display());
        folder.write(&name, project_text(&name));
    }
    folder
}

/// The `ipsemu` commands of a page, but for those that need the archive.
fn commands(name: &str) -> Vec<String> {
    let text = code_blocks(name, "sh").concat();
    let lines = text.lines().filter_map(|line| {
        line.strip_prefix("ipsemu ").or(line.strip_prefix("cargo run --release -- "))
    });
    let lines = lines.map(|line| line.split("  #").next().unwrap().trim().to_owned());
    lines.filter(|line| !line.contains("IPS/") && line != "fly ao10").collect()
}

#[test]
fn the_readmes_commands_run() {
    let (folder, commands) = (with_examples(), commands("README.md"));
    assert!(commands.len() > 3);
    for command in commands {
        folder.run(&command).succeeded();
    }
}

#[test]
fn the_way_from_a_recording_to_a_machine_works() {
    let (folder, page) = (Folder::new(), project_text("docs/guide/unknown-images.md"));
    let commands = page.lines().filter_map(|line| line.trim_start().strip_prefix("ipsemu "));
    let printed =
        Vec::from_iter(commands.map(|command| folder.run(command).succeeded().stdout.clone()));
    assert!(printed.iter().any(|text| text.starts_with("42")), "{printed:?}");
}

#[test]
fn printed_conversations_are_what_the_program_prints() {
    let folder = with_examples();
    let blocks =
        ["README.md", "docs/guide/comparing.md", "docs/guide/debugger.md", "docs/guide/listing.md"]
            .map(|name| code_blocks(name, "console"))
            .concat();
    assert!(blocks.len() >= 3);
    for block in blocks {
        let (command, output) = block.strip_prefix("$ ipsemu ").unwrap().split_once('\n').unwrap();
        assert_eq!(folder.run(command).stdout, output, "{command}");
    }
}

/// A line that ends in `( => 1 2 )` must leave that stack.
#[test]
fn the_tutorial_holds_on_a_native_a_ground_and_a_flight_machine() {
    let lessons = code_blocks("docs/guide/tutorial.md", "ips").concat();
    let cell = |text: &str| match text.strip_prefix('#') {
        Some(digits) => i16::from_str_radix(digits, 16).unwrap(),
        None => text.parse().unwrap(),
    };
    assert!(lessons.matches("( => ").count() > 15);
    for machine in ["m9097", "ground-6502", "ihu-ao10"] {
        let mut emulator = booted(machine, false);
        for line in lessons.lines().filter(|line| !line.is_empty()) {
            let report = emulator.enter(line).unwrap();
            assert_eq!(report.status, Status::Ok, "{machine}: {line}");
            if let Some((_, expected)) = line.split_once("( => ") {
                assert_eq!(
                    report.stack,
                    Some(expected.trim_end_matches(')').split_whitespace().map(cell).collect()),
                    "{machine}: {line}"
                );
            }
        }
    }
}

#[test]
fn the_clock_and_the_automaton_keep_drawing() {
    let folder = with_examples();
    for (example, machine) in [
        ("clock", "m9097"),
        ("clock", "ground-1802"),
        ("automaton", "m9097"),
        ("automaton", "ground-z80"),
    ] {
        let picture = |seconds| {
            folder.run(&format!("run -m {machine} -f examples/{example}.ips --seconds {seconds} --save-state state")).succeeded();
            folder.run("debug --load-state state -c \"dump TV0 448\"").prints("A0 ").stdout.clone()
        };
        assert_ne!(picture(2), picture(4), "{example} on {machine}");
    }
}

/// The manual's pages, by their paths from `docs/`.
fn pages() -> Vec<String> {
    let in_folder = |folder| {
        let entries = std::fs::read_dir(project_file(&format!("docs/{folder}"))).unwrap();
        entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
    };
    ["guide", "spacecraft", "reference", "internals"].into_iter().flat_map(in_folder).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim().chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let pages = pages().into_iter().map(|page| format!("docs/{page}"));
    for page in pages.chain(["README.md".into(), "docs/README.md".into()]) {
        let (text, path) = (project_text(&page), project_file(&page));
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{page}: {link}");
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|line| anchor(line.trim_start_matches('#')) == wanted)
            };
            assert!(wanted.is_empty() || has_heading(), "{page}: {link}");
        }
    }
}

#[test]
fn the_index_lists_every_page() {
    let index = project_text("docs/README.md");
    for page in pages() {
        assert!(index.contains(&format!("]({page})")), "{page}");
    }
}
