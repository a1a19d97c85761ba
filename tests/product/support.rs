//! Runs the program in a folder of its own.

pub(crate) use crate::machine_by_machine::test_on;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const MACHINES: [&str; 20] = include!("../data/machines.rs");
pub const GROUND: [&str; 6] =
    ["ground-1802", "ground-8080", "ground-z80", "ground-6502", "ground-6800", "ground-6809"];
pub const REAL_WITH_IPS: [&str; 4] = ["atari-800xl", "sol-20", "trs-80", "swtpc-6800"];
pub const FIRST_CPUS: [&str; 5] = ["m9097", "ihu-ao10", "ground-8080", "ground-z80", "ground-6502"];
/// For the checks that every plain `cargo test` makes on the 8080, Z80 and 6502 too.
pub const QUICK_AND_FIRST_CPUS: [&str; 6] =
    ["m9097", "ihu-ao10", "ground-1802", "ground-8080", "ground-z80", "ground-6502"];
pub const ONE_OF_EACH_CPU: [&str; 7] =
    ["m9097", "ihu-ao10", "ground-8080", "ground-z80", "ground-6502", "ground-6800", "ground-6809"];

/// One machine for each real processor.
pub const WITH_ASSEMBLERS: [&str; 8] = [
    "ground-1802",
    "ground-8080",
    "ground-z80",
    "ground-6502",
    "ground-6800",
    "ground-6809",
    "am1601",
    "ihu2",
];

/// It never ends, and no pass of its loop can be skipped.
pub const BUSY: &str = "0 VAR N : X ANFANG N @ 1 + N ! 0 ENDE? ; X";

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub fn project_text(name: &str) -> String {
    std::fs::read_to_string(project_file(name)).unwrap()
}

pub fn supplied(variable: &str) -> PathBuf {
    std::env::var_os(variable)
        .unwrap_or_else(|| panic!("{variable} must name the files for this test"))
        .into()
}

/// German source with the English names of its words.
pub fn in_english(german: &str) -> String {
    let renamings = project_text("firmware/kernel/english.ipx");
    let pairs: Vec<Vec<_>> = renamings
        .lines()
        .filter_map(|line| Some(line.strip_prefix("rename ")?.split_whitespace().collect()))
        .collect();
    let translate = |word| pairs.iter().find(|pair| pair[0] == word).map_or(word, |pair| pair[1]);
    german.split(' ').map(translate).collect::<Vec<_>>().join(" ")
}

/// Hexadecimal bytes. What follows a semicolon is a remark.
pub fn code(listing: &str) -> Vec<u8> {
    let digits =
        listing.lines().flat_map(|line| line.split(';').next().unwrap().split_whitespace());
    hex::decode(String::from_iter(digits)).unwrap()
}

pub fn numbers(text: &str) -> Vec<i16> {
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

/// Splits a command line at its blanks, except between quotes.
pub fn split_arguments(line: &str) -> Vec<String> {
    let (mut arguments, mut current, mut quote) = (Vec::new(), None::<String>, None);
    for c in line.chars() {
        match (c, quote) {
            ('"' | '`', None) => (quote, current) = (Some(c), current.or(Some(String::new()))),
            (_, Some(open)) if c == open => quote = None,
            (' ', None) => arguments.extend(current.take()),
            _ => current.get_or_insert_default().push(c),
        }
    }
    arguments.extend(current);
    arguments
}

#[derive(Debug)]
pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }

    /// The stack of a `--json` run that went well.
    #[track_caller]
    pub fn stack(&self) -> Vec<i16> {
        serde_json::from_value(self.succeeded().json()["stack"].clone()).unwrap()
    }

    /// The same for a system of either width.
    #[track_caller]
    pub fn cells(&self) -> Vec<i32> {
        serde_json::from_value(self.succeeded().json()["stack"].clone()).unwrap()
    }

    #[track_caller]
    pub fn screen(&self) -> Vec<String> {
        serde_json::from_value(self.json()["screen"].clone()).unwrap()
    }

    #[track_caller]
    pub fn succeeded(&self) -> &Self {
        assert_eq!(self.code, 0, "{self:?}");
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in {self:#?}");
        self
    }

    #[track_caller]
    pub fn complains(&self, code: i32, text: &str) -> &Self {
        assert!(
            self.code == code && self.stderr.contains(text),
            "no {text:?} with status {code} in {self:?}"
        );
        self
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would, with `"` or a backtick as the quote.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ipsemu"));
        command.args(split_arguments(line)).current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        outcome(&mut self.command(line))
    }

    /// Writes a profile, with each first text replaced by its second, to `name`.
    pub fn rewire(&self, profile: &str, name: &str, changes: &[(&str, &str)]) {
        let mut text = self.run(&format!("machines {profile}")).stdout;
        for (old, new) in changes {
            assert!(text.contains(old), "{profile} has no {old}");
            text = text.replace(old, new);
        }
        self.write(name, text);
    }
}

pub fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        code: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        // Whether a run takes long enough for this line depends on the host's load.
        stderr: text(output.stderr)
            .split_inclusive('\n')
            .filter(|line| !line.contains("Ctrl-C stops it"))
            .collect(),
    }
}

pub fn ipsemu(line: &str) -> Outcome {
    Folder::new().run(line)
}

/// A machine that has booted, to be cloned for each case.
pub fn booted(machine: &str, english: bool) -> ipsemu::Emulator {
    let folder = Folder::new();
    folder
        .run(&format!("cross -m {machine} -o ips.bin {}", if english { "--english" } else { "" }))
        .succeeded();
    let mut emulator = ipsemu::Emulator::with_image(machine, &folder.read("ips.bin")).unwrap();
    emulator.run_for(0.0).unwrap();
    emulator
}

/// The rows of the shared conformance table that have a result in `column`.
pub fn conformance_cases(column: usize) -> Vec<(String, Vec<i16>)> {
    let table = std::fs::read_to_string(supplied("IPSEMU_SHARED").join("conformance.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let cases: Vec<_> = rows
        .filter(|row| row[column] != "-")
        .map(|row| (row[0].to_owned(), numbers(row[column])))
        .collect();
    assert!(cases.len() > 40);
    cases
}

pub fn assert_conforms(label: &str, fresh: &ipsemu::Emulator, column: usize, english: bool) {
    for (input, expected) in conformance_cases(column) {
        let input = if english { in_english(&input) } else { input };
        let report = fresh.clone().enter(&input).unwrap();
        assert_eq!((report.stack, report.error), (Some(expected), None), "{label}: {input}");
    }
}

/// Property tests that try the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1979);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Default::default()
    }
}

/// `IPSEMU_CASES` asks for a longer search than the quick, fixed one.
pub fn cases(usual: u32) -> proptest::test_runner::Config {
    seeded(std::env::var("IPSEMU_CASES").map_or(usual, |cases| cases.parse().unwrap()))
}

pub fn files_in(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// `$0` is the program.
#[cfg(unix)]
pub fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_ipsemu")]).current_dir(folder.path(""));
    command.stdin(Stdio::null());
    command
}

#[cfg(unix)]
#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    crate::interactive::eventually(|| holds().then_some(()).ok_or("it never came true".into()));
}

/// `six.wav` there has one block, with `6 7 *`.
pub fn with_sound() -> Folder {
    let folder = Folder::new();
    folder.write("six.ips", "6 7 *\n").run("tape encode six.ips -o six.wav").succeeded();
    folder
}

/// `six.wav` in another form, as ffmpeg writes it to a file or, with `-` as the target, to a pipe.
pub fn encoded(folder: &Folder, options: &str, target: &str) -> Vec<u8> {
    let mut ffmpeg = Command::new("ffmpeg");
    let arguments = format!("-v error -y -i six.wav {options} {target}");
    let output = ffmpeg.args(arguments.split(' ')).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    if target == "-" { output.stdout } else { folder.read(target) }
}
