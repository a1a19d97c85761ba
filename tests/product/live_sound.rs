//! A pipe that stays open: each block counts as it is heard, and a signal loses none.

use crate::interactive::signal;
use crate::made_up_blocks::q_block;
use crate::support::*;
use std::io::Write;
use std::process::{Child, Stdio};

struct Listener<'a> {
    folder: &'a Folder,
    child: Child,
}

impl<'a> Listener<'a> {
    fn start(folder: &'a Folder, line: &str) -> Self {
        let file = |name| std::fs::File::create(folder.path(name)).unwrap();
        let mut command = folder.command(line);
        let child = command.stdin(Stdio::piped()).stdout(file("out")).stderr(file("err")).spawn();
        Self { folder, child: child.unwrap() }
    }

    /// Sends a file, and waits for `text` on either output.
    fn hears(&mut self, name: &str, text: &str) {
        // The program may end before it has read the last of it.
        self.child.stdin.as_mut().unwrap().write_all(&self.folder.read(name)).ok();
        let shows = |name| String::from_utf8_lossy(&self.folder.read(name)).contains(text);
        wait_until(|| shows("out") || shows("err"));
    }

    /// Returns standard output.
    fn interrupt(mut self) -> String {
        // Waiting would close the pipe.
        let _pipe = self.child.stdin.take();
        signal("TERM", self.child.id());
        assert_eq!(self.child.wait().unwrap().code(), Some(130));
        String::from_utf8(self.folder.read("out")).unwrap()
    }
}

/// `1.tlm`, `1.wav`, `2.tlm` and `2.wav`, of 12:40:01 and 12:40:02.
fn two_blocks() -> Folder {
    let folder = Folder::new();
    for number in [1, 2] {
        folder.write(&format!("{number}.tlm"), q_block(number, 10 * number));
        folder.run(&format!("tape encode {number}.tlm -o {number}.wav --signal radio")).succeeded();
    }
    folder
}

#[test]
#[ignore = "takes a while"]
fn slow_telemetry_follows_sound_or_blocks_and_draws_its_plot_at_a_signal() {
    let folder = two_blocks();
    for form in ["wav", "tlm"] {
        let mut listener = Listener::start(&folder, &format!("telemetry - --plot {form}.png -c 4"));
        listener.hears(&format!("1.{form}"), "0 Q 1988-06-15 12:40:01");
        listener.hears(&format!("2.{form}"), "1 Q 1988-06-15 12:40:02");
        let output = listener.interrupt();
        assert!(
            output.contains("Blocks: 2 (2 Q)") && output.contains("2 readings drawn"),
            "{output}"
        );
        assert!(folder.read(&format!("{form}.png")).starts_with(b"\x89PNG"));
    }
}

#[test]
fn decoding_keeps_the_last_block_before_a_signal() {
    let folder = two_blocks();
    let mut listener = Listener::start(&folder, "tape decode - -o heard.tlm");
    listener.hears("1.wav", "CRC good");
    assert!(listener.interrupt().contains("1 block, 1 with a good CRC"));
    assert_eq!(folder.read("heard.tlm"), folder.read("1.tlm"));
}

#[test]
#[ignore = "takes a while"]
fn slow_a_machine_plays_its_tape_as_it_is_heard() {
    let folder = with_sound();
    folder.write("more.ips", "100 + NONSENSE\n").run("tape encode more.ips -o more.wav");
    let start = || {
        let mut listener = Listener::start(&folder, "run -m ground-z80 --tape-in - --json");
        listener.hears("six.wav", "blocks heard: 1");
        listener
    };
    // The guest's refusal ends the run, though the pipe is open.
    let mut listener = start();
    listener.hears("more.wav", "NONSENSE: unknown word");
    listener.child.wait().unwrap();
    assert!(String::from_utf8(folder.read("out")).unwrap().contains("[142]"));
    assert!(start().interrupt().contains("IPS"));
}

#[test]
#[ignore = "takes a while"]
fn slow_a_replay_follows_telemetry_as_it_is_heard() {
    let folder = two_blocks();
    // The transponder word shows channel 4, which is 24 in the second block.
    let show = "-e `: SHOW A/D 4 + @B #45E !B ; 0 EINH SHOW`";
    let line = format!("run -m ihu-ao13 --replay - {show} --outputs log --headless");
    let mut listener = Listener::start(&folder, &line);
    listener.hears("1.wav", "blocks heard: 1");
    listener.hears("2.wav", "blocks heard: 2");
    wait_until(|| {
        String::from_utf8_lossy(&folder.read("log")).contains("\"transponder\",\"value\":24")
    });
    listener.interrupt();
}
