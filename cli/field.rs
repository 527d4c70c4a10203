//! Loading the opponents of `score`, `tune` and `evolve`, and telling a score against them.

use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::Rules;
use esilwars_text::printable;
use esilwars_tournament::{Estimate, Field, Score};
use serde_json::{Value, json};

use crate::options::AssemblerOption;
use crate::output;

/// Says on standard error what does not play. `own_files` are the warriors to be measured.
pub fn load(
    paths: &[PathBuf],
    own_files: &[PathBuf],
    rules: &Rules,
    assembler: &AssemblerOption,
) -> Result<Field> {
    let field = Field::load(paths, own_files, rules, assembler.get())?;
    field.warnings.iter().for_each(output::note);
    for entry in &field.rejected {
        output::note(format!("rejected: {}", entry.error));
    }
    for item in &field.passed_over {
        let (file, reason) = (printable(&item.file), printable(&item.reason));
        output::note(format!("passed over: {file}: {reason}"));
    }
    Ok(field)
}

/// `4.210`, or for a sample `4.210 (4.105–4.315)`.
pub fn points(points: Estimate) -> String {
    match points.interval() {
        Some([low, high]) => format!("{:.3} ({low:.3}–{high:.3})", points.value),
        None => format!("{:.3}", points.value),
    }
}

/// The same for a share, in percent.
pub fn share(share: Estimate) -> String {
    let interval = share.interval().map(output::percent_range);
    let interval = interval.map(|interval| format!(" ({interval})"));
    output::percent(share.value) + &interval.unwrap_or_default()
}

/// Points, and the shares of rounds won, lost and timed out.
pub fn figures_json(points: Estimate, [won, lost, timeout]: [Estimate; 3]) -> Value {
    let interval = points.interval().map(|points| {
        json!({"level": 0.95, "points": points, "won": won.interval(), "lost": lost.interval(), "timeout": timeout.interval()})
    });
    json!({
        "points": points.value, "won": won.value, "lost": lost.value, "timeout": timeout.value,
        "confidence_interval": interval,
    })
}

pub fn score_json(score: &Score) -> Value {
    figures_json(score.points(), score.shares())
}
