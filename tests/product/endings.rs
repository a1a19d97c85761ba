//! However a run ends, no input is overwritten, no output is lost in silence, and no draft stays.

use crate::support::*;

#[test]
fn an_output_never_takes_the_place_of_an_input_or_of_another_output() {
    let folder = Folder::new();
    let machine = project_text("machines/m9097.ron");
    folder.write("m.ron", &machine).write("p.ips", "1 2 +\n").write("x.src", "~ p.ips ~ read\n");
    folder.write("outer.ips", "\" P.IPS \" READ\n");
    for line in [
        "cross -m m.ron -o m.ron",
        "debug -f p.ips -c \"save p.ips\"",
        "debug -f p.ips -c \"trace ./p.ips\"",
        "run -e `\" P.IPS \" READ` --save-state p.ips",
        "run -e `\" outer.ips \" READ` --screenshot p.ips",
        "run p.ips --animation p.ips",
        "tape encode p.ips -o p.ips",
    ] {
        folder.run(line).complains(2, "also an input");
    }
    folder
        .write("part.src", "1 $dep\n")
        .write("x.src", "X>> ~ part.src ~ read\n")
        .run("cross x.src -o part.src")
        .complains(2, "also an input");
    folder.run("run --save-state x --screenshot ./x").complains(2, "two outputs cannot share");
    assert_eq!(
        (folder.read("p.ips"), folder.read("m.ron")),
        (b"1 2 +\n".to_vec(), machine.into_bytes())
    );
    assert_eq!(files_in(&folder), ["m.ron", "outer.ips", "p.ips", "part.src", "x.src"]);
}

#[test]
fn a_name_must_not_promise_another_format_and_a_dash_is_standard_output() {
    let folder = Folder::new();
    folder.write("p.ips", "1 2 +\n").run("tape encode p.ips -o p.wav").succeeded();
    folder.run("tape encode p.ips -o out.mp3").complains(2, "only as WAV");
    folder.run("run --screenshot out.jpg").complains(2, "PNG");
    let piped = |line| folder.command(line).output().unwrap().stdout;
    assert!(piped("tape encode p.ips -o -") == folder.read("p.wav"));
    assert_eq!(piped("tape decode p.wav -o -"), format!("{:512}", " 1 2 +").as_bytes());
    assert!(
        piped("cross -m m9097 -o -")
            == std::fs::read(project_file("firmware/images/m9097.bin")).unwrap()
    );
    folder.write("long.tlm", vec![0x80; 1200 * 512]);
    folder.run("tape encode long.tlm -o long.wav").complains(2, "1200 blocks pass the limit");
    assert_eq!(files_in(&folder), ["long.tlm", "p.ips", "p.wav"]);
}

#[test]
fn a_guest_finds_folders_in_any_case() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("Sub2")).unwrap();
    folder.write("Sub2/a.ips", "42\n");
    assert_eq!(
        folder.run("run -e `\" SUB2/A.IPS \" READ` -e `0 4 \" SUB2/NEW \" $SAVE` --json").stack(),
        [42]
    );
    assert_eq!(folder.read("Sub2/NEW").len(), 4);
}

#[cfg(target_os = "linux")]
mod with_a_shell {
    use super::*;

    #[test]
    fn one_output_that_fails_costs_no_other() {
        let folder = Folder::new();
        let outcome = folder.run("run -m ground-8080 -e \"0 TRANSPORT AUFNAHME\" -e 7 --tape-out /dev/full --save-state s --screenshot p.png");
        outcome.complains(2, "/dev/full: No space left");
        assert_eq!(files_in(&folder), ["p.png", "s"]);
        assert_eq!(folder.run("run --load-state s --json").stack(), [7]);
    }

    #[test]
    fn a_pipe_among_the_arguments_is_recognised_like_a_file() {
        let folder = Folder::new();
        folder.write("six.ips", "6 7 *\n").run("tape encode six.ips -o six.wav").succeeded();
        folder.run("run six.ips --save-state six.snapshot").succeeded();
        for file in ["six.ips", "six.wav", "six.snapshot"] {
            let script = format!("cat {file} | \"$0\" /dev/stdin --json");
            assert_eq!(outcome(&mut shell(&folder, &script)).stack(), [42], "{file}");
        }
    }

    #[test]
    fn a_guests_file_that_cannot_be_written_is_an_error() {
        let folder = Folder::new();
        for command in ["run --json", "debug -c continue", "compare -m m9097 -m m9097-z80"] {
            let input = r#"-e '1 " log " FOPEN KON H  3000 0 H FWRITE'"#;
            let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {command} {input}");
            outcome(&mut shell(&folder, &script))
                .complains(2, "log: what the guest wrote to it is lost");
        }
    }

    #[test]
    fn a_stale_draft_does_not_stop_the_guest() {
        let folder = Folder::new();
        outcome(&mut shell(
            &folder,
            r#"touch .ipsemu$$ .ipsemu$$-0; exec "$0" -e '0 4 " A " $SAVE' --json"#,
        ))
        .succeeded();
        assert_eq!(folder.read("A").len(), 4);
    }

    #[test]
    fn limits_hold_under_a_cap_on_memory_and_time() {
        let folder = Folder::new();
        let mut writer =
            zip::ZipWriter::new(std::fs::File::create(folder.path("bomb.zip")).unwrap());
        writer.start_file("zeros", zip::write::SimpleFileOptions::default()).unwrap();
        std::io::copy(&mut std::io::Read::take(std::io::repeat(0), 65 << 20), &mut writer).unwrap();
        writer.finish().unwrap();
        folder.write("far.hex", ":010000005FA0\n:02000004F0000A\n:010000005FA0\n:00000001FF\n");
        for (line, cause) in [
            ("bomb.zip", "64 MiB"),
            ("far.hex", "4 MiB"),
            ("-f /dev/zero", "4 MiB"),
            ("tape decode /dev/zero", "not a WAV"),
        ] {
            let script = format!("ulimit -v 100000; ulimit -t 2; exec \"$0\" {line}");
            outcome(&mut shell(&folder, &script)).complains(2, cause);
        }
    }
}
