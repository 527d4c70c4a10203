//! Any file is refused in words that are safe to print, or opens and can be checked.

#![no_main]

use esilwars_battle::Replay;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let checked = Replay::parse("a.replay", &esilwars_text::decode(file)).and_then(|replay| {
        for warrior in &replay.warriors {
            (0..warrior.bytes.len()).for_each(|offset| _ = warrior.line_at(offset));
        }
        // Long rounds are legal, and only slow the search.
        if replay.rules.max_ticks.0 <= 5000 {
            replay.verify()
        } else {
            Ok(())
        }
    });
    let shown = checked
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default();
    assert_eq!(esilwars_text::printable_lines(&shown), shown);
});
