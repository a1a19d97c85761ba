//! `ipsemu compare --search`

use super::DIFFERENT;
use crate::cli::exit_code;
use crate::host::interruption::Interruption;
use crate::host::long_run::LongRun;
use crate::host::output;
use ipsemu_base::error::{Result, counted};
use ipsemu_inspect::compare::Contestant;
use ipsemu_inspect::compare::search::{self, Finding};
use serde::Serialize;

#[derive(Serialize)]
struct SearchJson<'a> {
    agree: bool,
    seed: u64,
    programs: u32,
    findings: &'a [Finding],
}

fn print(Finding { program, machines, results }: &Finding) -> Result<()> {
    output::print_line(program)?;
    let width = machines.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    for (label, result) in machines.iter().zip(results) {
        output::print_line(format!("  {label:width$}  {result}"))?;
    }
    Ok(())
}

/// Findings are printed as they are made, so an interruption loses none.
pub fn run(
    contestants: Vec<Contestant>,
    (seed, programs): (u64, u32),
    as_json: bool,
    interruption: &Interruption,
    long_run: &LongRun,
) -> Result<u8> {
    let goes_on = |label: &str, number| {
        long_run.tell(|| format!("{label} is at program {number} of {programs}"));
        !interruption.has_come()
    };
    let mut findings = Vec::new();
    search::run(contestants, (seed, programs), &goes_on, &mut |finding| {
        let printed = if as_json { Ok(()) } else { print(&finding) };
        findings.push(finding);
        printed
    })?;
    let (agree, is_cut_short) = (findings.is_empty(), interruption.has_come());
    let tried = format!("{} from seed {seed}", counted(programs as usize, "random program"));
    match (as_json, agree) {
        _ if is_cut_short && (agree || !as_json) => {}
        (true, _) => {
            output::print_json(&SearchJson { agree, seed, programs, findings: &findings })?
        }
        (false, true) => output::print_line(format!("the machines agree on {tried}"))?,
        (false, false) => output::print_line(format!(
            "the machines differ: {} in {tried}",
            counted(findings.len(), "finding")
        ))?,
    }
    Ok(match agree {
        _ if is_cut_short => exit_code::INTERRUPTED,
        true => 0,
        false => DIFFERENT,
    })
}
