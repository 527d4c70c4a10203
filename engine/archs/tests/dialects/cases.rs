//! The sources in `cases.txt`.

use crate::{assemble, assert_none};

/// What is wrong with the outcome of one case, if anything.
fn failure(case: &str) -> Option<String> {
    let (head, source) = case.split_once('\n').unwrap();
    let (tag, wanted) = head.split_once(' ').unwrap();
    let source = format!("{}\n\n", source.trim_end());
    let outcome = assemble(tag, &source);
    let holds = match (wanted.split_once(": "), &outcome) {
        (Some(("error", words)), Err(errors)) => {
            errors.iter().count() == 1 && errors.to_string().contains(words)
        }
        (Some(("warning", words)), Ok(ours)) => ours
            .warnings
            .iter()
            .any(|each| each.to_string().contains(words)),
        (Some(("as", other)), Ok(ours)) => {
            ours.warnings.is_empty()
                && ours.bytes
                    == assemble(tag, &(other.replace(" | ", "\n") + "\n\n"))
                        .unwrap()
                        .bytes
        }
        (None, Ok(ours)) => {
            ours.warnings.is_empty() && hex::encode(&ours.bytes) == wanted.replace(' ', "")
        }
        _ => false,
    };
    let shown = outcome.map_or_else(
        |errors| errors.to_string(),
        |ours| {
            format!(
                "{} {:?}",
                hex::encode(ours.bytes),
                ours.warnings.first().map(|each| &each.cause)
            )
        },
    );
    (!holds).then(|| format!("== {head}\n{}\ngave {shown}\n", source.trim_end()))
}

#[test]
fn each_source_gives_its_bytes_or_its_message() {
    let text = include_str!("cases.txt").replace('\r', "");
    let cases = Vec::from_iter(text.split("\n== ").skip(1));
    assert!(cases.len() > 80);
    assert_none(&Vec::from_iter(cases.into_iter().filter_map(failure)));
}
