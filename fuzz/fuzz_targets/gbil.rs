//! Any file runs as a probe, or is refused in words that are safe to print.

#![no_main]

use esilwars_gbil::{Limits, Probe, Session};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (50_000, 1 << 20);
    // Nothing can be created inside a plain file, so the probe leaves no files behind.
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml").as_ref();
    let mut output = Vec::new();
    let outcome = Probe::compile("p.gbil", &esilwars_text::decode(file))
        .and_then(|probe| Session::start(&probe, limits, folder, &mut output)?.finish());
    let mut shown = String::from_utf8(output).unwrap().replace('\t', " ");
    if let Err(error) = outcome {
        assert!(!error.cause.starts_with("internal error"), "{error}");
        shown += &error.to_string();
    }
    assert_eq!(esilwars_text::printable_lines(&shown), shown);
});
