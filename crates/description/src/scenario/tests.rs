use super::*;
use crate::made_up_blocks::q_block;
use ipsemu_base::error::Result;
use ipsemu_base::ron_file::RonFile;
use ipsemu_base::time::FRAMES_PER_SECOND;
use ipsemu_radio::telemetry::Log;

fn parse(settings: &str, timeline: &str) -> Result<Scenario> {
    let text = format!(
        "Scenario({settings}\ntimeline: [Step(at: 1, input: \"A\", to: 0x10),\n{timeline}])"
    );
    reading::parse(&RonFile::new("s.ron", &text))
}

#[test]
fn an_input_steps_ramps_and_repeats() {
    let timeline =
        "Step(at: 7, input: \"a\", to: 1.5), Ramp(at: 2, until: \"0:00:06\", input: \"a\", to: 8)";
    let scenario = parse("repeat: 10,", timeline).unwrap();
    let value = |second: u64| {
        scenario.values(second * FRAMES_PER_SECOND, |_| 0.0).pop().map(|input| input.1)
    };
    assert_eq!(value(0), None);
    assert_eq!(
        [1, 2, 3, 6, 7, 10, 13].map(value),
        [16.0, 16.0, 14.0, 8.0, 1.5, 1.5, 14.0].map(Some)
    );
}

#[test]
fn a_first_ramp_starts_from_the_value_that_it_finds() {
    let scenario = parse("repeat: 10,", "Ramp(at: 2, until: 6, input: \"b\", to: 8)").unwrap();
    let value =
        |second: u64| scenario.values(second * FRAMES_PER_SECOND, |_| 4.0).get(1).map(|b| b.1);
    assert_eq!([1, 2, 3, 6, 13].map(value), [None, Some(4.0), Some(5.0), Some(8.0), Some(8.0)]);
}

#[test]
fn an_action_is_due_in_its_frame_or_as_the_timeline_is_joined() {
    let scenario = parse("", "Reset(at: \"12:40:04.02\"), Command(at: 0.1, text: \"1\")").unwrap();
    let due = |frame, is_first| scenario.actions(frame, is_first).len();
    assert_eq!([due(4, true), due(5, false), due(6, false), due(6, true)], [0, 1, 0, 1]);
    assert_eq!((due(2_280_201, false), scenario.end()), (1, 2_280_201));
}

#[test]
fn a_bad_scenario_is_refused_at_its_line() {
    for (settings, entry, line, cause) in [
        ("", "Ramp(at: 5, until: 5, input: \"a\", to: 1)", 3, "end after it begins"),
        ("", "Step(at: 1,5, input: \"a\", to: 2)", 3, "1,5 has a decimal comma; write 1.5"),
        ("", "Step(at: 2, input: \"a\", to: -0,25)", 3, "-0,25 has a decimal comma; write -0.25"),
        ("", "Step(at: 1, input: \"a\", to: 2)", 3, "s.ron:2 changes a at this time too"),
        (
            "",
            "Ramp(at: 1, until: 3, input: \"a\", to: 1), Step(at: 2, input: \"a\", to: 2)",
            3,
            "too",
        ),
        ("", "Step(at: -1, input: \"a\", to: 2)", 3, "a time is seconds"),
        ("", "Reset(at: \"12:40\")", 3, "hours:minutes:seconds"),
        ("", "Reset(at: \"12:60:00\")", 3, "hours:minutes:seconds"),
        ("", "Jump(at: 1)", 3, "Step"),
        ("", "Step(at: 2, input: \"a\", value: 2)", 3, "`value`"),
        ("repeat: 2,", "Reset(at: 2)", 1, "cannot repeat before"),
        ("format: 2,", "", 1, "only format 1"),
    ] {
        let error = parse(settings, entry).unwrap_err().to_string();
        assert!(error.starts_with(&format!("s.ron:{line}:")) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_replay_keeps_its_blocks_intervals_and_survives_a_clock_that_goes_back() {
    let log = Log::from_bytes(&[q_block(10, 1), q_block(37, 2), q_block(5, 3)].concat());
    let replay = Replay::of("r", &log, None).unwrap();
    let channel = |frame| replay.news(None, frame)[0].1;
    assert_eq!([0, 1350].map(|last| replay.news(Some(last), 1351).len()), [65, 0]);
    assert_eq!([0, 1349, 1350, 1999, 2000, u64::MAX].map(channel), [1, 1, 2, 2, 3, 3]);
}
