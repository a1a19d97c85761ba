//! The M-9097's file words, on the native engine and through the host-file device.

use crate::support::*;

const WITH_FILES: [&str; 2] = ["m9097", "m9097-8080"];

#[test]
#[ignore = "takes a while"]
fn slow_read_enters_files_in_any_letter_case_and_errors_name_them() {
    let folder = Folder::new();
    folder
        .write("Outer.ips", "1\n\" inner.ips \" READ\nTHREE\n")
        .write("inner.ips", ": THREE 3 ; 2")
        .write("bad.ips", "1\n\n  OOPS\n2");
    folder.write("self.ips", "\" self.ips \" READ 1");
    for machine in WITH_FILES {
        assert_eq!(
            folder
                .run(&format!("run -m {machine} -e `\" OUTER.IPS \" READ 4 LOADFLAG @B` --json"))
                .stack(),
            [1, 2, 3, 4, 0]
        );
        folder
            .run(&format!("run -m {machine} -e `\" bad.ips \" READ`"))
            .complains(1, "bad.ips:3: OOPS");
        folder
            .run(&format!("run -m {machine} -e `\" none \" READ`"))
            .complains(1, "READ: none: No such file");
    }
    folder.run("run -e `\" self.ips \" READ`").complains(1, "without end");
}

#[test]
fn a_saved_range_has_its_exact_length_and_a_saved_system_boots() {
    let folder = Folder::new();
    for machine in WITH_FILES {
        let save =
            "-e `: KEPT 42 ; #1234 VAR V V V 2 + \" v \" $SAVE` -e `0 #FFFF \" mine \" $SAVE`";
        folder.run(&format!("run -m {machine} {save}")).succeeded();
        assert_eq!(folder.read("v"), [0x34, 0x12]);
        for other in WITH_FILES {
            assert_eq!(
                folder
                    .run(&format!(
                        "run mine -m {other} -e `KEPT #5000 \" v \" $LOAD #5000 @` --json"
                    ))
                    .stack(),
                [42, 0x1234]
            );
        }
    }
}

#[test]
fn the_dos_words_write_seek_and_read() {
    let program = "1 \" a \" FOPEN KON H  65 H FPUTB  \" BCD \" VERT H FWRITE  H FFLUSH  -2 -1 2 H FSEEK  H FGETB  H FEOF \
        9 #5000 H FREAD  #5000 @B  H FEOF  H FGETB  H FCLOSE  H FCLOSE  \" a \" \" b \" FRENAME  0 \" a \" FOPEN \
        2 \" b \" FOPEN KON G 69 G FPUTB  1 \" c \" FOPEN FCLOSE \" c \" FDELETE";
    for machine in WITH_FILES {
        let folder = Folder::new();
        let stack = folder
            .write("files.ips", program)
            .run(&format!("run -m {machine} -f files.ips --json"))
            .stack();
        assert_eq!(stack, [1, 3, 1, 2, 0, 1, 0x143, 0, 1, 68, 1, 0, 1, 0, 1, 0, 1, 1, 1]);
        assert_eq!(folder.read("b"), b"ABCDE", "a file left open is written when the run ends");
        assert!(!folder.path("c").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_guest_cannot_leave_its_folder() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("inside")).unwrap();
    folder.write("secret", "7").write("inside/mine", "8");
    std::os::unix::fs::symlink("../secret", folder.path("inside/link")).unwrap();
    std::os::unix::fs::symlink("..", folder.path("inside/up")).unwrap();
    let absolute = folder.path("secret").display().to_string();
    for machine in WITH_FILES {
        for name in ["../secret", "..\\secret", &absolute, "link", "up/secret"] {
            let run = |text: String| {
                folder.run(&format!("run -m {machine} --dir inside -e `{text}` --json"))
            };
            run(format!("\" {name} \" READ")).complains(1, "outside the guest's folder");
            run(format!("0 9 \" {name} \" $SAVE")).complains(1, "outside the guest's folder");
            let others = format!(
                "1 \" {name} \" FOPEN \" {name} \" FDELETE \" mine \" \" {name} \" FRENAME"
            );
            assert_eq!(run(others).stack(), [0, 0, 0]);
        }
    }
    assert_eq!(folder.read("secret"), b"7");
}

#[test]
fn a_guest_cannot_fill_the_disk() {
    let folder = Folder::new();
    let hog = "4 FELD NAME : GROW ANFANG #7000 0 H @ FWRITE =0 ENDE? ;";
    let program = format!(
        "0 VAR H {hog} : HOG 100 299 JE NAME SP ! 10 BASIS ! I WAND 1 NAME 3 FOPEN H ! GROW H @ FCLOSE WEG NUN ; HOG"
    );
    folder.run(&format!("run -e \"{program}\"")).complains(0, "limit of 64 MiB");
    let sizes = std::fs::read_dir(folder.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().metadata().unwrap().len());
    assert!((60 << 20..=64 << 20).contains(&sizes.sum::<u64>()));
}

#[test]
fn absent_hardware_warns_once_and_reads_as_nothing() {
    let define = ":INT PRIMITIVE ENTRYSETUP JA? ! DANN ; #9A PRIMITIVE @PCPORTB #88 PRIMITIVE AUXOUTB #35 PRIMITIVE SHELL";
    for machine in WITH_FILES {
        let folder = Folder::new();
        let outcome = folder.run(&format!("run -m {machine} -e \"{define}\" -e `1 @PCPORTB 2 @PCPORTB 3 4 AUXOUTB \" touch x \" SHELL` --json"));
        assert_eq!(outcome.stack(), [255, 255, 0]);
        assert_eq!(outcome.stderr.lines().count(), 3, "{outcome:?}");
        assert!(!folder.path("x").exists());
    }
}
