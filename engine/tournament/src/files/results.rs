//! Reads the results that a season adds up.

use std::path::PathBuf;

use esilwars_text::is_same_file;

use super::read_versioned;
use crate::{Error, SeasonRound};

const VERSION: u64 = 2;
const MAX_FILE_BYTES: u64 = 1 << 30;

/// Each path is a folder that `--out` wrote, or the `results.json` in one.
pub fn read_rounds(paths: &[PathBuf]) -> Result<Vec<SeasonRound>, Error> {
    let (mut rounds, mut files) = (Vec::new(), Vec::<PathBuf>::new());
    for path in paths {
        let file = if path.is_dir() {
            path.join("results.json")
        } else {
            path.clone()
        };
        if path.is_dir() && !file.exists() {
            let cause = "it holds no results.json; play the round with `esilwars tournament … --out FOLDER`, and give that folder";
            return Err(Error::refused(path, cause));
        } else if files.iter().any(|earlier| is_same_file(earlier, &file)) {
            return Err(Error::refused(path, "this round is given twice"));
        }
        let mut round: SeasonRound = read_versioned(&file, "results", VERSION, MAX_FILE_BYTES)?;
        // Rounds often differ only in the folder above `results`.
        let whole = std::path::absolute(path).unwrap_or_default();
        let mut names = whole.iter().rev().map(|name| name.to_string_lossy());
        round.name = names
            .find(|name| !["results", "results.json", "out"].contains(&&**name))
            .unwrap_or_default()
            .into();
        rounds.push(round);
        files.push(file);
    }
    Ok(rounds)
}
