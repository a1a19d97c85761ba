//! A comparison's figures, as tables for a person and as CSV.

use super::costs::Cost;
use super::outcome::Outcome;
use ipsemu_base::text::csv_field;

const LONGEST_STACK_SHOWN: usize = 12;

/// The columns from `numbers.0` up to `numbers.1` stand to the right.
fn aligned<const N: usize>(
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    numbers: (usize, usize),
) -> Vec<String> {
    let rows: Vec<_> = [heading.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cell = |(column, (text, width)): (usize, (&String, usize))| match column {
            _ if (numbers.0..numbers.1).contains(&column) => format!("{text:>width$}"),
            _ => format!("{text:width$}"),
        };
        let cells: Vec<_> = row.iter().zip(widths).enumerate().map(cell).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

pub fn stack_text(stack: Option<&[i32]>) -> String {
    let Some(stack) = stack else {
        return "-".to_owned();
    };
    let hidden = stack.len().saturating_sub(LONGEST_STACK_SHOWN);
    let cells: Vec<_> = stack[hidden..].iter().map(i32::to_string).collect();
    match (hidden, cells.join(" ")) {
        (0, shown) if shown.is_empty() => "(empty)".to_owned(),
        (0, shown) => shown,
        (_, shown) => format!("({hidden} more) {shown}"),
    }
}

pub fn results(outcomes: &[Outcome]) -> Vec<String> {
    let row = |Outcome { label, report, work, .. }: &Outcome| {
        [
            label.clone(),
            stack_text(report.cells.as_deref()),
            work.map_or("-".to_owned(), |work| work.cycles.to_string()),
            work.map_or("-".to_owned(), |work| format!("{:.6}", work.seconds)),
            report.error.as_ref().map_or("-".to_owned(), ToString::to_string),
        ]
    };
    aligned(["machine", "stack", "cycles", "seconds", "error"], outcomes.iter().map(row), (2, 4))
}

pub fn timings(word: &str, outcomes: &[Outcome]) -> Vec<String> {
    let row = |outcome: &Outcome| {
        outcome.timing.map(|timing| {
            [
                outcome.label.clone(),
                timing.calls.to_string(),
                timing.cycles.to_string(),
                format!("{:.6}", timing.seconds),
                format!("{:.2}%", 100.0 * timing.tick_share),
            ]
        })
    };
    aligned([word, "calls", "cycles", "seconds", "tick"], outcomes.iter().filter_map(row), (1, 5))
}

fn cost_row(cost: &Cost, text: impl Fn(&str) -> String, decimals: usize) -> [String; 9] {
    [
        text(&cost.word),
        text(&cost.machine),
        cost.calls.to_string(),
        cost.least_cycles.to_string(),
        format!("{:.*}", decimals - 1, cost.mean_cycles),
        cost.greatest_cycles.to_string(),
        format!("{:.decimals$}", cost.least_microseconds),
        format!("{:.decimals$}", cost.mean_microseconds),
        format!("{:.decimals$}", cost.greatest_microseconds),
    ]
}

pub fn costs(costs: &[Cost]) -> Vec<String> {
    let heading = [
        "word",
        "machine",
        "calls",
        "least",
        "mean",
        "greatest",
        "least µs",
        "mean µs",
        "greatest µs",
    ];
    aligned(heading, costs.iter().map(|cost| cost_row(cost, str::to_owned, 2)), (2, 9))
}

pub fn costs_as_csv(costs: &[Cost]) -> Vec<String> {
    let heading = "word,machine,calls,least_cycles,mean_cycles,greatest_cycles,\
        least_microseconds,mean_microseconds,greatest_microseconds";
    let rows = costs.iter().map(|cost| cost_row(cost, csv_field, 4).join(","));
    [heading.to_owned()].into_iter().chain(rows).collect()
}
