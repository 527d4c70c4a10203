mod battles;
mod errors;
mod handlers;
mod language;
mod limits;
mod shipped;

use std::path::Path;

use esilwars_text::Diagnostic;

use crate::{Limits, Probe, Session};

type Outcome = Result<String, Box<Diagnostic>>;

/// What a probe prints when no round is played.
fn run_in(folder: &Path, limits: Limits, source: &str) -> Outcome {
    let probe = Probe::compile("test.gbil", source)?;
    let mut output = Vec::new();
    Session::start(&probe, limits, folder, &mut output)?.finish()?;
    Ok(String::from_utf8(output).unwrap())
}

fn run(source: &str) -> Outcome {
    run_in(
        tempfile::tempdir().unwrap().path(),
        Limits::default(),
        source,
    )
}

fn init(body: &str) -> String {
    format!("@init {{ {body} }}")
}

/// Printed lines, joined by `|`.
#[track_caller]
fn lines(outcome: Outcome) -> String {
    let output = outcome.unwrap_or_else(|error| panic!("{error}"));
    output.lines().collect::<Vec<_>>().join("|")
}

/// Checks that `marked` fails with `cause` at the place of its `^`.
#[track_caller]
fn fails(marked: &str, cause: &str, run: impl Fn(&str) -> Outcome) {
    let source = marked.replace('^', "");
    let Err(error) = run(&source) else {
        panic!("no error in {marked}");
    };
    let wanted = Diagnostic::at_offset("", &source, marked.find('^').unwrap(), "");
    assert!(
        error.to_string().contains(cause),
        "wanted {cause}, got {error}"
    );
    assert_eq!(
        (error.line, error.column),
        (wanted.line, wanted.column),
        "{error}"
    );
}
