//! `--serial`, with a pty of the test's own at the other end.

use crate::support::*;
use portable_pty::{PtyPair, PtySize, native_pty_system};
use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::process::{Child, ChildStderr, Stdio};

/// The built-in M-9097 image has no names for these primitives.
const AUX_WORDS: &str = ":INT PRIMITIVE ENTRYSETUP JA? ! DANN ; #88 PRIMITIVE AUXOUTB
    #89 PRIMITIVE AUXINB #8A PRIMITIVE AUXINCOUNT #8B PRIMITIVE AUXOUTCOUNT #97 PRIMITIVE AUXREAD
    #98 PRIMITIVE AUXWRITE #99 PRIMITIVE AUXCLRBUF 8 FELD F";

/// For each step the far end reads so many bytes, and then answers. Returns all that it has read.
pub fn converse(folder: &Folder, arguments: &str, steps: &[(usize, &[u8])]) -> (Outcome, Vec<u8>) {
    let PtyPair { master, slave } = native_pty_system().openpty(PtySize::default()).unwrap();
    let (mut reader, mut writer) =
        (master.try_clone_reader().unwrap(), master.take_writer().unwrap());
    let line = format!("run {arguments} --serial {}", master.tty_name().unwrap().display());
    std::thread::scope(|scope| {
        let far_end = scope.spawn(move || {
            let mut heard = Vec::new();
            for &(count, answer) in steps {
                reader.by_ref().take(count as u64).read_to_end(&mut heard).ok();
                writer.write_all(answer).ok();
            }
            reader.read_to_end(&mut heard).ok();
            heard
        });
        let outcome = folder.run(&line);
        // With that, the far end's last read ends.
        drop(slave);
        (outcome, far_end.join().unwrap())
    })
}

#[test]
fn the_aux_words_exchange_any_bytes_with_a_pty() {
    let program = ": WAIT ANFANG 2 AUXINCOUNT 5 = ENDE? ;
        : TALK #0D0A #FF03 F 2 !FK 4 F 2 AUXWRITE 17 1 AUXOUTB 2 AUXOUTCOUNT >0 WAIT
          2 AUXINB 2 F 2 AUXREAD F @ 2 AUXINCOUNT 2 AUXCLRBUF 8 F 2 AUXREAD 66 2 AUXOUTB ; TALK";
    for machine in ["m9097", "m9097-8080"] {
        let folder = Folder::new();
        folder.write("talk.ips", format!("{AUX_WORDS}\n{program}"));
        let arguments = format!("-m {machine} -f talk.ips --json --speed 20 --limit 600");
        let (outcome, heard) = converse(&folder, &arguments, &[(5, b"\x13\r\0xy")]);
        let mut stack = outcome.stack();
        // On a real processor the port may have taken the bytes before they are counted.
        assert!(stack.remove(1) == 1 || machine != "m9097");
        assert_eq!(stack, [4, 0x13, 2, 0x000D, 2, 0], "{machine}");
        assert_eq!(heard, b"\n\r\x03\xFF\x11B", "{machine}");
    }
}

/// The run ends while `LATE` waits. The report comes from a copy that goes on, and "sends" an A.
#[test]
fn a_copy_that_looks_ahead_sends_nothing() {
    let folder = Folder::new();
    let program = ": LATE UHR @B 30 > JA? 66 1 AUXOUTB ANFANG UHR @B 90 > ENDE?
        65 1 AUXOUTB 7 3 AUSH DANN ; 3 EINH LATE";
    folder.write("late.ips", format!("{AUX_WORDS}\n{program}"));
    let (outcome, heard) = converse(&folder, "-f late.ips --json --speed max --seconds 0.5", &[]);
    assert_eq!((outcome.stack(), heard), (vec![7], b"B".to_vec()));
}

#[test]
fn what_is_no_port_is_refused_and_left_alone() {
    let folder = Folder::new();
    folder.write("file", "mine");
    folder.run("run --headless --serial file").complains(2, "file: cannot open this as a serial");
    folder.run("run --headless --serial none").complains(2, "none: cannot open this as a serial");
    folder.run("run --headless -m ihu-ao10 --serial file").complains(2, "has no serial port");
    folder.run("run --serial file --serial-format 1200,N").complains(2, "1200,N,8,1");
    assert_eq!(folder.read("file"), b"mine");
    assert!(!folder.path("none").exists());
    folder.write("aux.ips", AUX_WORDS);
    let unconnected = folder.run("run -f aux.ips -e \"4 F 2 AUXWRITE\" --json");
    assert_eq!(unconnected.complains(0, "--serial PATH connects one").stack(), [0]);
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_civ_library_tunes_a_radio_and_reads_its_frequency() {
    let dos = supplied("IPSEMU_ARCHIVE").join("IPS for DOS/Ips");
    let (image, library) = (dos.join("IPS-MP.BIN"), dos.join("EXAMPLES/CIV.IPS"));
    let ask = ": ASK REQ-FREQ ANFANG 2 AUXINCOUNT 17 = ENDE? GET-FREQ ; ASK";
    let arguments = format!(
        "\"{}\" -f \"{}\" -e \"{ask}\" --json --limit 30",
        image.display(),
        library.display()
    );
    // CI-V is one wire, so the request comes back before the answer: 435.123450 MHz.
    let answer = b"\xFE\xFE\x2E\xE0\x03\xFD\xFE\xFE\xE0\x2E\x03\x50\x34\x12\x35\x04\xFD";
    let (outcome, heard) = converse(&Folder::new(), &arguments, &[(24, answer)]);
    outcome.succeeded().prints("0435123450");
    assert_eq!(heard[7..18], *b"\xFE\xFE\x2E\xE0\x05\x00\x30\x32\x45\x01\xFD");
    assert_eq!(heard[18..], answer[..6]);
}

#[test]
#[ignore = "takes a while"]
fn slow_ihu2s_uart_talks_both_ways() {
    let program = ": SET #8005 PUTB ; 8 0 SET 1 8 SET 3 12 SET 63 #14 SET \
        : KEY ANFANG #20 #8005 GETB 2 / ENDE? #14 #8005 GETB ; KEY KEY 33 #14 SET";
    let arguments = format!("-m ihu2 -e \"{program}\" --json");
    let (outcome, heard) = converse(&Folder::new(), &arguments, &[(1, b"OK")]);
    assert_eq!((outcome.stack(), heard), (vec![79, 75], b"?!".to_vec()));
}

/// It answers each byte with the next higher one, and ends after a `Z`.
const ECHO: &str =
    ": ECHO ANFANG ANFANG 2 AUXINCOUNT >0 ENDE? 2 AUXINB DUP 129 + 2 AUXOUTB 90 = ENDE? ; ECHO";

fn start_echo(
    folder: &Folder,
    greeting: &str,
    options: &str,
) -> (Child, Lines<BufReader<ChildStderr>>) {
    folder.write("echo.ips", format!("{AUX_WORDS}\n{greeting}\n{ECHO}"));
    let mut command = folder.command(&format!("run echo.ips --headless {options}"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let messages = BufReader::new(child.stderr.take().unwrap()).lines();
    (child, messages)
}

fn next_news(messages: &mut Lines<impl BufRead>) -> String {
    messages.map(Result::unwrap).find(|line| !line.contains("Ctrl-C")).unwrap_or_default()
}

#[test]
fn a_pty_of_its_own_takes_seven_bits_with_parity() {
    let folder = Folder::new();
    let (mut child, mut messages) =
        start_echo(&folder, "", "--serial pty --serial-format 1200,E,7,1");
    let announcement = next_news(&mut messages);
    let mut port =
        serial2::SerialPort::open(announcement.rsplit(' ').next().unwrap(), 1200).unwrap();
    port.set_read_timeout(std::time::Duration::from_secs(90)).unwrap();
    let mut answer = [0; 2];
    port.write_all(b"AZ").and_then(|()| port.read_exact(&mut answer)).unwrap();
    assert_eq!(
        (&answer, child.wait().unwrap().code(), next_news(&mut messages)),
        (b"B[", Some(0), String::new())
    );
}

#[test]
fn a_port_that_goes_away_is_opened_again() {
    let folder = Folder::new();
    let plug_in = || {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        std::os::unix::fs::symlink(pair.master.tty_name().unwrap(), folder.path("port")).unwrap();
        pair
    };

    let first = plug_in();
    let (mut child, mut messages) =
        start_echo(&folder, "63 2 AUXOUTB", "--serial port --serial-format 1200,E,7,1");
    // Only the guest's first byte shows that the emulator has finished opening the port.
    let mut greeting = [0];
    first.master.try_clone_reader().unwrap().read_exact(&mut greeting).unwrap();
    assert_eq!(&greeting, b"?");
    std::fs::remove_file(folder.path("port")).unwrap();
    drop(first);
    let news = next_news(&mut messages);
    assert!(news.ends_with("it will be opened again when it is back"), "{news}");
    let second = plug_in();
    assert!(next_news(&mut messages).ends_with("the port is back"));
    let (mut writer, mut answer) = (second.master.take_writer().unwrap(), [0]);
    writer.write_all(b"Z").unwrap();
    second.master.try_clone_reader().unwrap().read_exact(&mut answer).unwrap();
    assert_eq!(
        (&answer, child.wait().unwrap().code(), next_news(&mut messages)),
        (b"[", Some(0), String::new())
    );
}
