//! Loading the opponents of `score`, `tune` and `evolve`, and telling a score against them.

use std::path::PathBuf;

use anyhow::Result;
use esilwars_api::Figures;
use esilwars_battle::Rules;
use esilwars_load::Loader;
use esilwars_tournament::Entries;
use esilwars_tournament::files::Plan;

use crate::options::RulesOptions;
use crate::output;

/// The field's files, and the rules to play under: those of the flags, or else the field's own.
pub fn plan(paths: &[PathBuf], flags: &RulesOptions) -> Result<(Plan, Rules)> {
    let mut plan = Plan::of(paths)?;
    flags.apply_to(&mut plan)?;
    let rules = plan.rules_over(&Rules::default())?;
    Ok((plan, rules))
}

/// Says on standard error what does not play. `own_files` are the warriors to be measured.
pub fn load(plan: &Plan, own_files: &[PathBuf], rules: &Rules, loader: Loader) -> Result<Entries> {
    let field = plan.field(own_files, rules, loader)?;
    field
        .warnings
        .iter()
        .chain(&field.absences())
        .for_each(output::note);
    Ok(field)
}

pub const HEADINGS: [&str; 4] = ["Points", "Rounds won", "Lost", "Timeouts"];

/// The cells under [`HEADINGS`]: `4.210`, or for a sample `4.210 (4.105–4.315)`, and shares in percent.
pub fn cells(figures: &Figures) -> [String; 4] {
    let (values, ranges) = (
        &figures.values,
        figures.confidence_interval.as_ref().map(|all| &all.ranges),
    );
    let cell = |value: String, range: Option<String>| match range {
        Some(range) => format!("{value} ({range})"),
        None => value,
    };
    let share =
        |value, range: Option<_>| cell(output::percent(value), range.map(output::percent_range));
    let points = ranges
        .and_then(|all| all.points)
        .map(|[low, high]| format!("{low:.3}–{high:.3}"));
    [
        cell(format!("{:.3}", values.points), points),
        share(values.won, ranges.and_then(|all| all.won)),
        share(values.lost, ranges.and_then(|all| all.lost)),
        share(values.timeout, ranges.and_then(|all| all.timeout)),
    ]
}
