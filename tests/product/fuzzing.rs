//! Damaged files, given straight to the core. That is far quicker than a process for each, and
//! `IPSEMU_CASES` sets how many. Any panic fails a test, and so does a run that passes its limit.

use crate::small_ips32;
use crate::support::*;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::Opened;
use ipsemu_base::program::{Program, ProgramFormat, Segment};
use ipsemu_base::source::Source;
use ipsemu_board::peripherals::files::Folder as GuestFolder;
use ipsemu_description::image::Image;
use ipsemu_description::{firmware, machine_file};
use ipsemu_inspect::debugger::{Debugger, Services};
use ipsemu_radio::audio::{self, Sound};
use ipsemu_session::load::UserFiles;
use ipsemu_session::operator::Setup;
use ipsemu_session::run::report::Report;
use ipsemu_session::run::{self, Span};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::cell::{Cell, RefCell};

#[derive(Debug, Clone)]
enum Damage {
    Byte(Index, u8),
    /// Headers and code that runs first lie near the start.
    EarlyByte(u8, u8),
    Extreme(Index, [u8; 4]),
    Remove(Index, u8),
    Repeat(Index, Index),
    Cut(Index),
}

fn damage() -> impl Strategy<Value = Vec<Damage>> {
    let extremes =
        select(&[[0; 4], [0xFF; 4], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80], [1, 0, 0, 0]][..]);
    let one = prop_oneof![
        8 => any::<(Index, u8)>().prop_map(|(place, byte)| Damage::Byte(place, byte)),
        4 => any::<(u8, u8)>().prop_map(|(place, byte)| Damage::EarlyByte(place, byte)),
        2 => (any::<Index>(), extremes).prop_map(|(place, bytes)| Damage::Extreme(place, bytes)),
        1 => any::<(Index, u8)>().prop_map(|(place, len)| Damage::Remove(place, len)),
        1 => any::<(Index, Index)>().prop_map(|(from, to)| Damage::Repeat(from, to)),
        1 => any::<Index>().prop_map(Damage::Cut),
    ];
    prop::collection::vec(one, 1..8)
}

fn damaged(whole: &[u8], damage: &[Damage]) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for one in damage {
        let len = bytes.len();
        let stretch =
            |place: &Index, most: usize| place.index(len)..len.min(place.index(len) + most);
        match one {
            _ if len == 0 => {}
            Damage::Byte(place, byte) => *place.get_mut(&mut bytes) = *byte,
            Damage::EarlyByte(place, byte) => bytes[usize::from(*place) % len] = *byte,
            Damage::Extreme(place, new) => drop(bytes.splice(stretch(place, 4), *new)),
            Damage::Remove(place, most) => drop(bytes.drain(stretch(place, usize::from(*most)))),
            Damage::Repeat(from, to) => {
                drop(bytes.splice(stretch(to, 0), whole[..from.index(whole.len())].to_vec()))
            }
            Damage::Cut(place) => bytes.truncate(place.index(len)),
        }
    }
    bytes
}

/// Stops a look ahead or a debugger's command after it has asked so many times.
fn patience(questions: u32) -> impl Fn() -> bool {
    let asked = Cell::new(0);
    move || asked.replace(asked.get() + 1) > questions
}

#[test]
#[ignore = "takes a while"]
fn slow_images() {
    let with_image = |machine| Some((firmware::system(&machine, false).ok()?.bytes, machine));
    let wide = [(small_ips32::threaded(), "m3205"), (small_ips32::in_arm_code(), "m3205-arm")];
    let wide = wide.map(|(image, name)| (image, machine_file::find(name).unwrap()));
    let machines: Vec<_> = machine_file::builtins().filter_map(with_image).chain(wide).collect();
    proptest!(cases(40), |(choice: Index, damage in damage())| {
        let (whole, machine) = choice.get(&machines);
        let Ok(Some(image)) = Image::from_file("image", &damaged(whole, &damage)) else { return Ok(()) };
        let _ = (image.banner(), image.dialect());
        let setup = Setup { machine: Some(machine.clone()), image: Some(image), ..Setup::default() };
        let Ok(mut session) = setup.start() else { return Ok(()) };
        session.enter(&Source::from_text("input", ": A 1 2 + ; A")).ok();
        let limit = 4e5 / session.machine().hertz() as f64;
        let ending = run::run(&mut session, Span { extra: 0.0, limit }, |_, _| Ok(true)).unwrap();
        prop_assert!(Report::unless(&session, ending, &patience(2000)).seconds < limit + 1.0);
    });
}

/// A checksum would stop nearly all damage, so the records are made right again after it.
fn with_checksums(text: &str) -> String {
    let mend = |line: &str| {
        let (mark, total) = if line.starts_with(':') { (1, 0_u8) } else { (2, 0xFF) };
        let mut bytes = hex::decode(line.get(mark..)?).ok()?;
        bytes.pop()?;
        *bytes.first_mut()? = (bytes.len() as u8).wrapping_sub(if mark == 1 { 4 } else { 0 });
        bytes.push(bytes.iter().fold(total, |rest, &byte| rest.wrapping_sub(byte)));
        Some(format!("{}{}", line.get(..mark)?, hex::encode_upper(bytes)))
    };
    text.lines().map(|line| mend(line).unwrap_or(line.to_owned()) + "\n").collect()
}

#[test]
fn hex_and_s_records() {
    let samples = [
        ":020000040000FA\n:020000020010EC\n:0401000001020304F1\n:02011000ABCD75\n:0400000300000100F8\n:00000001FF\n",
        "S00600004950530D\nS1050100ABCD81\nS206000200ABCD7F\nS30700000300ABCD7D\nS5030003F9\nS9030100FB\n",
    ];
    let digits = prop::collection::vec((any::<Index>(), select(&b"0000123456789FF"[..])), 0..6);
    proptest!(cases(200), |(sample in select(Vec::from(samples)), digits in digits, damage in prop::option::of(damage()))| {
        let mut text = sample.as_bytes().to_vec();
        digits.iter().for_each(|(place, digit)| *place.get_mut(&mut text) = *digit);
        let text = with_checksums(&String::from_utf8_lossy(&text));
        let bytes = damaged(text.as_bytes(), &damage.unwrap_or_default());
        Image::from_file("file", &bytes).ok();
        match Program::from_text("file", &bytes).map(|program| program.flattened()) {
            Ok(loaded) => prop_assert!((1..=4 << 20).contains(&loaded.bytes.len())),
            Err(error) => prop_assert!(error.to_string().starts_with("file:")),
        }
    });
}

#[test]
fn programs_of_the_period() {
    use ProgramFormat::*;
    let formats = vec![
        ("file.xex", Xex),
        ("file.cmd", Cmd),
        ("file.cas", TrsTape),
        ("file.cas", SolTape),
        ("file", Ent),
    ];
    proptest!(cases(200), |((name, format) in select(formats), at: u16, damage in damage())| {
        let segments = vec![Segment::new(at.into(), [7; 300]), Segment::new(0x2E2, [0, 6])];
        let bytes = damaged(&Program { format, segments, start: Some(1) }.write("IPS"), &damage);
        let start = |image| Setup { image, ..Setup::default() }.start();
        let error = Image::from_file(name, &bytes).and_then(start).err();
        prop_assert!(error.is_none_or(|error| error.to_string().starts_with(name)));
    });
}

struct NoFiles;

impl UserFiles for NoFiles {
    fn open(&self, name: &str) -> Result<Opened> {
        Opened::of_bytes(name, b": LOADED 1 2 + ;\n".to_vec())
    }

    fn open_beside(&self, _: &str, name: &str) -> Result<Opened> {
        Err(Error::not_found(name, "no such file"))
    }

    fn folder_beside(&self, _: &str) -> GuestFolder {
        GuestFolder::default()
    }

    fn check_room_for_trace(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn write(&self, _: &str, _: &[u8]) -> Result<()> {
        Ok(())
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_debugger_scripts() {
    let commands = "step word next finish continue back break watch delete regs stack chain words see dis dump set \
        setb bus profile trace itrace over out savemem symbols enter load screen help";
    let arguments = "0 1 7 -1 255 256 65535 65536 4294967295 4294967296 18446744073709551615 1e308 nan 0.001 #400 \
        #FFFF #FFFFFFFF 0x # DUP COMPILER UHR HIER ; : word if count port read top=1 [PC]<3 DUP+2 a:1 PC SP A R3 PPC PS RS ä \"";
    let [commands, arguments] =
        [commands, arguments].map(|words| select(Vec::from_iter(words.split_whitespace())));
    let script = prop::collection::vec((commands, prop::collection::vec(arguments, 0..3)), 1..4);
    let boot = |name| {
        let setup = Setup { machine: machine_file::find(name).ok(), ..Setup::default() };
        let mut session = setup.start().unwrap();
        Debugger::boot(&mut session, 3600.0);
        (session, RefCell::new(None), Cell::new(0))
    };
    let machines =
        ["m9097", "am1601", "ground-1802", "ground-z80", "ground-6502", "ground-6809"].map(boot);
    proptest!(cases(60), |(choice: Index, script in script)| {
        // Making a debugger takes longer than a script, so each lives through some of them.
        let (session, debugger, uses) = choice.get(&machines);
        if uses.replace(uses.get() + 1) % 20 == 0 {
            debugger.replace(Some(Debugger::new(session.clone(), Vec::new(), 0.002)));
        }
        for (command, arguments) in script {
            let services = Services { files: &NoFiles, wording: |_| "", should_stop: &patience(2) };
            let outcome = debugger.borrow_mut().as_mut().unwrap().execute(&format!("{command} {}", arguments.join(" ")), services);
            prop_assert!(outcome.is_ok() || !outcome.unwrap_err().to_string().is_empty());
        }
    });
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_recordings() {
    let folder = with_sound();
    let forms = "wav,wav -c:a pcm_u8 -ac 2,wav -c:a pcm_f32le -rf64 always,wav -c:a pcm_alaw,wav -c:a adpcm_ms,\
        wav -c:a adpcm_ima_wav,wav -c:a mp3,mp3,adts,flac,ogg,aiff,ipod,ipod -c:a alac";
    // A whole block takes ten times as long to decode as its start, so few inputs have one.
    let [starts, wholes] = ["-t 0.4", "-t 13"].map(|length| {
        Vec::from_iter(
            forms
                .split(',')
                .map(|form| encoded(&folder, &format!("{length} -ar 8000 -f {form}"), "part")),
        )
    });
    let part = (prop::bool::weighted(0.02), any::<Index>());
    proptest!(cases(100), |(parts in prop::collection::vec(part, 1..3), damage in damage(), is_piped: bool)| {
        let chosen = parts.iter().map(|(is_whole, choice)| choice.get(if *is_whole { &wholes } else { &starts }));
        let bytes = damaged(&Vec::from_iter(chosen.flatten().copied()), &damage);
        let file = if is_piped { Opened::of_pipe("sound", std::io::Cursor::new(bytes)) } else { Opened::of_bytes("sound", bytes) };
        let outcome = file.and_then(Sound::open).and_then(|sound| audio::decode(sound, &mut |_| {}, &mut |_, _| Ok(())));
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("sound: ")));
    });
}
