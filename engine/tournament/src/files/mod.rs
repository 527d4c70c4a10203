//! The files that a tournament comes from and is kept in.

mod field;
mod gather;
mod hill;
mod merge;
mod pair_cache;
mod plan;
mod progress;
mod results;
mod run;
mod seed;
mod shard;
mod zip;

pub use hill::{read_hill, verify_hill};
pub use merge::{drop_shard_sources, shard_files};
pub use pair_cache::PairFolder;
pub use plan::Plan;
pub use results::read_rounds;
pub use run::Run;

use std::env;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Error;

/// Ours, in the user's.
fn cache_folder() -> Option<PathBuf> {
    let mut named = ["XDG_CACHE_HOME", "LOCALAPPDATA"]
        .into_iter()
        .filter_map(env::var_os);
    let named = named
        .find(|path| Path::new(path).is_absolute())
        .map(PathBuf::from);
    Some(
        named
            .or_else(|| Some(env::home_dir()?.join(".cache")))?
            .join("esilwars"),
    )
}

/// Where an unfinished run keeps something: as `in_out` among its results, or else in the cache folder.
fn state_file(out: Option<&Path>, in_out: &str, in_cache: &str) -> Option<PathBuf> {
    out.map(|folder| folder.join(in_out))
        .or_else(|| Some(cache_folder()?.join(in_cache)))
}

/// Reads a JSON file that starts with its `format` and `version`. Messages call it a `kind`.
fn read_versioned<T: DeserializeOwned>(
    path: &Path,
    kind: &str,
    newest: u64,
    max_bytes: u64,
) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Header {
        format: String,
        version: u64,
    }

    let text = esilwars_text::read_text(path, max_bytes)?;
    let syntax = |error: serde_json::Error| damaged(path, kind, error);
    let Header { format, version } = serde_json::from_str(&text).map_err(syntax)?;
    if format != format!("esilwars-{kind}") || version == 0 {
        return Err(damaged(
            path,
            kind,
            format!("it is version {version} of the format `{format}`"),
        ));
    } else if version > newest {
        let cause = format!(
            "the {kind} is of version {version}, and this esilwars reads up to {newest}; a newer esilwars is needed"
        );
        return Err(Error::refused(path, cause));
    }
    serde_json::from_str(&text).map_err(syntax)
}

fn damaged(path: &Path, kind: &str, cause: impl ToString) -> Error {
    let cause = cause.to_string();
    Error::refused(
        path,
        format!("not an esilwars {kind}, or a damaged one: {cause:.300}"),
    )
}
