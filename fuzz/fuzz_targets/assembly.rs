//! Any file assembles to a consistent listing, or is refused in words that are safe to print.

#![no_main]

use esilwars_battle::Arch;
use esilwars_text::Diagnostic;

fn check_shown(diagnostic: &Diagnostic) {
    let shown = diagnostic.to_string();
    assert_eq!(esilwars_text::printable_lines(&shown), shown);
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let source = esilwars_text::decode(file);
    for arch in Arch::ALL.iter().copied().map(Some).chain([None]) {
        match Arch::assemble(arch, "w.asm", &source) {
            Ok((_, assembly)) => {
                let end = assembly.lines.iter().fold(0, |offset, line| {
                    assert_eq!(line.offset, offset);
                    offset + line.length
                });
                assert!(end > 0 && end == assembly.bytes.len());
                assert!(assembly.labels.iter().all(|label| label.offset <= end));
                assembly.warnings.iter().for_each(check_shown);
            }
            Err(errors) => {
                assert!(errors.iter().count() > 0);
                errors.messages().iter().for_each(check_shown);
            }
        }
    }
});
