//! Compares an encoder with one of sdcc's assemblers.

use std::fs;

use std::process::Command;

/// Fails unless the assembler `sdas…` and its linker make `bytes` of `source`.
pub fn check(assembler: &str, source: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("a.s"),
        format!(".area CODE (ABS)\n.org 0\n{source}"),
    )
    .unwrap();
    let linker = if assembler == "sdasgb" {
        "sdldgb"
    } else {
        "sdld"
    };
    for line in [
        &format!("{assembler} -o a.s"),
        &format!("{linker} -i a.ihx a.rel"),
        "makebin -p a.ihx a.bin",
    ] {
        let mut words = line.split(' ');
        let output = Command::new(words.next().unwrap())
            .args(words)
            .current_dir(&folder)
            .output()
            .expect("install sdcc");
        assert!(output.status.success(), "{line}: {output:?}");
    }
    assert_eq!(
        hex::encode(fs::read(folder.path().join("a.bin")).unwrap()),
        hex::encode(bytes)
    );
}
