//! An output replaces only a file of its own kind.

use crate::support::*;

/// Each writes the file `out`, and has the kind that is named first.
const WRITERS: [(&str, &str); 10] = [
    ("snapshot", "run --save-state out"),
    ("snapshot", "debug -c \"save out\""),
    ("picture", "run --screenshot out"),
    ("picture", "run --animation out"),
    ("trace", "debug -c \"trace out 0.001\""),
    ("log", "run -m ihu-ao13 --outputs out"),
    ("data", "run -m ground-1802 -e AUFNAHME --tape-out out"),
    ("data", "run -m ihu2 --limit 0 --flash out"),
    ("data", "tape encode six.ips -o out"),
    ("data", "cross -m m9097 -o out"),
];

#[test]
#[ignore = "takes a while"]
fn slow_every_output_replaces_its_own_kind_and_no_other() {
    let folder = Folder::new();
    folder.write("six.ips", "6 7 *\n");
    let write = |(kind, line)| {
        std::fs::remove_file(folder.path("out")).ok();
        folder.run(line);
        (kind, folder.read("out"))
    };
    let mut samples = Vec::from(WRITERS.map(write));
    samples.dedup_by_key(|sample| sample.0);
    samples.extend([("source", b": MINE 1 ;\n".to_vec()), ("source", b"1 2 +".to_vec())]);
    for (kind, line) in WRITERS {
        for (other, bytes) in &samples {
            let outcome = folder.write("out", bytes).run(line);
            if kind == *other {
                assert!([0, 3].contains(&outcome.code), "{line}: {outcome:?}");
            } else {
                outcome.complains(2, "is not replaced by");
                assert!(folder.read("out") == *bytes, "{line} over {other}");
            }
        }
    }
}

#[test]
fn a_forgotten_file_name_does_not_turn_a_source_into_a_snapshot() {
    let folder = Folder::new();
    folder
        .write("mine.ips", "6 7 *\n")
        .run("run --save-state mine.ips")
        .complains(2, "mine.ips: this is text");
    assert_eq!(folder.read("mine.ips"), b"6 7 *\n");
}

#[test]
fn a_write_protected_file_is_refused() {
    let folder = Folder::new();
    folder.run("run --save-state s").succeeded();
    let mut permissions = folder.path("s").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("s"), permissions).unwrap();
    folder.run("run -e 1 --save-state s").complains(2, "s: the file is write-protected");
    assert!(folder.run("run s --json").stack().is_empty());
}

#[test]
fn a_guest_replaces_neither_an_output_nor_a_snapshot() {
    let folder = Folder::new();
    let save = "-e `0 4 \" s \" $SAVE`";
    folder
        .run(&format!("run -e 7 {save} --save-state s"))
        .complains(1, "the run is writing this file");
    let snapshot = folder.read("s");
    folder.run(&format!("run {save}")).complains(1, "this is a snapshot, and is not replaced");
    assert!(folder.read("s") == snapshot);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_its_target_is_written() {
    let (folder, outside) = (Folder::new(), Folder::new());
    let link = |target: std::path::PathBuf, name| {
        std::os::unix::fs::symlink(target, folder.path(name)).unwrap()
    };
    folder.write("near", "old").write("far", "old");
    outside.write("secret", "old");
    link("near".into(), "relative");
    link(folder.path("far"), "absolute");
    link("new".into(), "dangling");
    link(outside.path("secret"), "out");
    link(outside.path("new"), "out-dangling");
    link(outside.path(""), "out-folder");
    link("state".into(), "mine");
    for (name, target) in [("relative", "near"), ("ABSOLUTE", "far"), ("dangling", "new")] {
        folder.run(&format!("run -e `0 4 \" {name} \" $SAVE`")).succeeded();
        assert!(
            folder.path(&name.to_lowercase()).is_symlink() && folder.read(target).len() == 4,
            "{name}"
        );
    }
    for name in ["out", "out-dangling", "out-folder/secret", "OUT-FOLDER/new"] {
        assert_eq!(folder.run(&format!("run -e `0 4 \" {name} \" $SAVE`")).code, 1, "{name}");
    }
    assert_eq!(
        (files_in(&outside), outside.read("secret")),
        (vec!["secret".into()], b"old".to_vec())
    );
    folder.run("run --save-state mine").succeeded();
    assert!(folder.path("mine").is_symlink() && folder.path("state").is_file());
}
