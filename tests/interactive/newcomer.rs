//! A newcomer's mistakes, and the way out that the screen shows for each. Every scene is played in
//! the terminal and in the window.

use crate::interactive::signal;
use crate::seat::{BLOCK, Seat};

pub const A_SCREEN_AND_A_SPACECRAFT: [&str; 3] = ["-m m9097", "-m ground-6502", "-m ihu-ao40"];
const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

/// Makes a test of each scene, with these attributes.
macro_rules! play_at {
    ($seat:ty $(, $attribute:meta)?) => {
        $crate::newcomer::play_at! {
            @scenes $seat, [$($attribute)?],
            on any system:
                a_typo_in_a_definition_is_shown_and_escape_gets_out_of_it
                a_definition_of_several_lines_survives_escape_on_a_half_typed_one
                a_definition_that_the_command_line_leaves_open_is_shown
                a_refused_word_is_mended_by_the_keys_that_the_hint_names
                every_refusal_has_its_reason_each_time
                an_endless_loop_costs_no_work
                a_stopped_program_goes_on_where_it_was
                the_menu_reaches_help_capitals_and_snapshots_without_function_keys
                a_paste_may_hold_latin_1
                a_program_among_the_arguments_is_entered
                the_debugger_opens_on_the_running_machine_and_returns;
            once:
                a_crash_costs_no_work
                a_word_of_another_machine_is_placed
                a_machine_file_or_a_recording_among_the_arguments_runs
                the_clock_shows_its_picture
                the_tutorial_typed_in_order_shows_what_it_says
        }
    };
    (@scenes $seat:ty, $attributes:tt, on any system: $($any:ident)*; once: $($once:ident)*) => {
        $($crate::newcomer::play_at!(@test $attributes $any {
            for start in $crate::newcomer::A_SCREEN_AND_A_SPACECRAFT {
                $crate::newcomer::$any::<$seat>(start);
            }
        });)*
        $($crate::newcomer::play_at!(@test $attributes $once {
            $crate::newcomer::$once::<$seat>()
        });)*

        #[test]
        #[ignore = "needs a German 16-bit IPS, named by IPSEMU_IMAGE"]
        fn supplied_image_shows_a_newcomer_the_way_out() {
            let image = std::env::var("IPSEMU_IMAGE").expect("IPSEMU_IMAGE must name an image");
            let start = format!("'{}'", std::path::absolute(image).unwrap().display());
            $($crate::newcomer::$any::<$seat>(&start);)*
        }
    };
    (@test [$($attribute:meta)?] $name:ident $body:block) => {
        #[test]
        $(#[$attribute])?
        fn $name() $body
    };
}

pub(crate) use play_at;

pub fn a_typo_in_a_definition_is_shown_and_escape_gets_out_of_it<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter("7 : FOO 1 JA? 2 BAR + ;");
    seat.says("Esc abandons FOO.");
    seat.escapes("defining FOO");
    seat.says("The definition of FOO is abandoned.");
    seat.enter(": FOO 125 -20 * ; FOO");
    seat.has_stack("7 -2500");
}

pub fn a_definition_of_several_lines_survives_escape_on_a_half_typed_one<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter(": TWICE DUP");
    seat.says("TWICE is being defined");
    seat.write("RUBBISH");
    seat.escapes("RUBBISH");
    seat.enter("+ ; 21 TWICE");
    seat.has_stack("42");
    seat.loses("defining");
}

pub fn a_definition_that_the_command_line_leaves_open_is_shown<S: Seat>(start: &str) {
    let mut seat = S::sit_at(&format!("{start} -e ': THREE 1 2'"));
    seat.says("defining THREE");
    seat.enter("+ ; THREE 10 *");
    seat.has_stack("30");
}

pub fn a_refused_word_is_mended_by_the_keys_that_the_hint_names<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter("2 dup + 10 *");
    if seat.text().contains("Command>") {
        seat.says("Up recalls the command. F9 undoes it.");
        seat.press("F9");
        seat.says("Command> 2 dup + 10 *");
        seat.press("Home Right Right Delete Delete Delete");
        seat.enter("DUP");
        return seat.has_stack("40");
    }
    seat.says("Type over the marked word, then End and Enter.");
    seat.write("DUP");
    seat.press("End Return");
    seat.has_stack("40");
    seat.press("Up Home 3 End");
    seat.enter(" +");
    seat.has_stack("100");
}

pub fn every_refusal_has_its_reason_each_time<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    for (line, reason) in [
        ("WEG", "STAPEL LEER ! The word took more than the stack held"),
        ("WEG", "STAPEL LEER ! The word took more than the stack held"),
        (": A ; : A", "first delete the old word with WEG/AB NAME"),
        (": A", "UNZUL. NAME ! That name is taken"),
        ("DROP", "IPS calls it WEG"),
        ("OVER", "IPS calls it ZWO"),
        ("IF", "IPS calls it JA? It tests bit 0 alone"),
        (".", "IPS calls it WAND"),
        ("HELP", "F1 and the command ipsemu words"),
        ("WORDS", "F1 and the command ipsemu words"),
        ("VRET", "Did you mean VERT?"),
    ] {
        seat.enter(line);
        seat.says(reason);
        seat.escapes("it.");
    }
}

pub fn a_word_of_another_machine_is_placed<S: Seat>() {
    for (start, word, owners) in [("", "$EBU", "ihu-ao10"), ("-m ihu-ao40", "AUFNAHME", "ground-")]
    {
        let mut seat = S::sit_at(start);
        seat.enter(word);
        seat.says(&format!("it belongs to the built-in IPS of {owners}"));
    }
}

pub fn an_endless_loop_costs_no_work<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter(": KEPT 42 ; 1");
    seat.has_stack("1");
    seat.enter(": L ANFANG 0 ENDE? ; L");
    seat.says("IPS is busy.");
    seat.says(" busy ");
    seat.press("F9");
    seat.says("back where it was");
    seat.escapes("ENDE?");
    seat.enter("KEPT");
    seat.has_stack("1 42");
}

pub fn a_crash_costs_no_work<S: Seat>() {
    let mut seat = S::sit_at("-e ': KEPT 42 ;'");
    seat.enter("#7777 #3000 ! #3000 $TUE");
    seat.says("The machine has crashed");
    seat.press("ctrl+k u");
    seat.says("back where it was");
    seat.escapes("#7777");
    seat.enter("KEPT");
    seat.has_stack("42");
}

pub fn a_stopped_program_goes_on_where_it_was<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter("6 7 *");
    seat.has_stack("42");
    signal("STOP", seat.process_id());
    seat.enter("1 +");
    signal("CONT", seat.process_id());
    seat.has_stack("43");
}

pub fn the_menu_reaches_help_capitals_and_snapshots_without_function_keys<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.says("Ctrl-K");
    seat.press("ctrl+k l");
    seat.says("no snapshot yet");
    seat.press("ctrl+k");
    seat.says("S save L load");
    seat.write("k: square dup * ; 12 squ");
    seat.press("Tab Return");
    seat.has_stack("144");
    seat.press("ctrl+k s");
    seat.says("Saved ipsemu-001.snapshot.");
    assert!(seat.file("ipsemu-001.snapshot").exists());
    seat.enter("1 +");
    seat.has_stack("145");
    seat.press("ctrl+k l");
    seat.has_stack("144");
    seat.press("ctrl+k h o v e r");
    seat.says("Forth's OVER is ZWO. ZWO ( a b -- a b a ) Copies the second cell");
    seat.press("F1 z e Tab space p Tab");
    seat.says("P/ P/MOD PDUP");
    seat.says("ZEIG-STAPEL P");
}

pub fn a_paste_may_hold_latin_1<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.paste(b"1200 34 + ( Gr\xFC\xDFe )");
    seat.has_stack("1234");
}

pub fn a_program_among_the_arguments_is_entered<S: Seat>(start: &str) {
    S::after(&format!("echo '6 7 *' >six.ips; exec \"$0\" {start} six.ips")).has_stack("42");
}

pub fn a_machine_file_or_a_recording_among_the_arguments_runs<S: Seat>() {
    let script = r#""$0" machines ground-8080 | sed s/ground-8080/shack/ >shack.ron
        grep -v Cassette shack.ron >bare.ron; "$0" bare.ron 2>complaint; exec "$0" shack.ron"#;
    let mut seat = S::after(script);
    let complaint = std::fs::read_to_string(seat.file("complaint")).unwrap();
    assert!(complaint.contains("bare.ron: the built-in firmware needs a Cassette in `devices`"));
    seat.says("shack 1x");
    seat.enter("6 7 *");
    seat.has_stack("42");

    let script = r#"echo '6 7 *' | "$0" tape encode - -o six.wav; exec "$0" six.wav"#;
    S::after(script).has_stack("42");
}

pub fn the_debugger_opens_on_the_running_machine_and_returns<S: Seat>(start: &str) {
    let mut seat = S::sit_at(start);
    seat.enter("5 VAR V : GET V @ ; GET");
    seat.has_stack("5");
    seat.press("F12");
    for (command, answer) in [
        ("see get", ": GET V @ ;"),
        ("set v 0x2a", "2A 00"),
        ("dump 0x400 1", "#0400"),
        ("dump $410 1", "#0410"),
        ("dump #ff 1", "#00FF"),
        ("help set", "set PLACE VALUE...: set cells or a register"),
    ] {
        seat.enter(command);
        seat.says(answer);
    }
    seat.press("F12");
    seat.enter("GET");
    seat.has_stack("5 42");
}

pub fn the_clock_shows_its_picture<S: Seat>() {
    let seat = S::sit_at(&format!("'{EXAMPLES}/clock.ips'"));
    seat.comes_to("two colons and six digits", |rows| {
        let is_dark = |row: usize, column| rows[row].chars().nth(column) == Some(BLOCK);
        let has_digit = |left: usize| (left..left + 6).any(|column| is_dark(6, column));
        [21, 41].into_iter().all(|column| is_dark(3, column) && !is_dark(4, column))
            && [5, 13, 25, 33, 45, 53].into_iter().all(has_digit)
    });
}

/// Each line is first typed with a slip in its first word, which the screen must show the way out of.
pub fn the_tutorial_typed_in_order_shows_what_it_says<S: Seat>() {
    let manual = include_str!("../../docs/guide/tutorial.md");
    let lessons = manual.split("```ips\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (mut seat, mut checked) = (S::sit_at(""), 0);
    for line in lessons.flat_map(str::lines) {
        seat.enter(&format!("Q{line}"));
        seat.escapes("Esc drops it.");
        seat.enter(line);
        if let Some((_, stack)) = line.split_once("( => ") {
            seat.has_stack(stack.trim_end_matches(')').trim());
            checked += 1;
        }
    }
    assert!(checked > 15);
}
