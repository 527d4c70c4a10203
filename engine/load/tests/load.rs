//! File names, and searches of folders.

use std::fs;
use std::path::Path;

use esilwars_load::{Assembler, Search, assemble_warrior};
use tempfile::TempDir;

#[test]
fn a_name_gives_the_warrior_and_its_architecture() {
    for (file, name, arch, warnings) in [
        ("imp.asm", "imp", "x86-32", 0),
        ("a/Imp.v2.X86_64.ASM", "Imp.v2", "x86-64", 0),
        ("imp.x86.asm", "imp", "x86-32", 0),
        ("imp.x86-fast.asm", "imp.x86-fast", "x86-32", 0),
        ("imp.x86-64 (1).asm", "imp (1)", "x86-64", 0),
        ("imp.x86-32_comments.asm", "imp_comments", "x86-32", 0),
        ("my.arm.x86-32.asm", "my.arm", "x86-32", 0),
        ("a.x86-32.gb.asm", "a.x86-32", "gb", 1),
        ("a.gb.8051.asm", "a.gb", "8051", 1),
        ("a.8051.x86-64.asm", "a.8051", "x86-64", 1),
        ("a.x86-64.arm.asm", "a.arm", "x86-64", 0),
        ("a.x86-64.gb-killer.asm", "a.gb-killer", "x86-64", 0),
        ("t-x86-64.asm", "t-x86-64", "x86-64", 1),
        ("x86_64.s", "x86_64", "x86-64", 1),
        ("t-x86-32.asm", "t-x86-32", "x86-32", 0),
        ("t-x86-64.x86-32.asm", "t-x86-64", "x86-32", 0),
        ("t.x86-32.x86-64.asm", "t", "x86-64", 1),
        ("farm-32.asm", "farm-32", "x86-32", 0),
        ("cafe\u{301}.asm", "café", "x86-32", 0),
    ] {
        let loaded = assemble_warrior(file.as_ref(), "nop".into(), Assembler::Builtin).unwrap();
        let warrior = &loaded.warrior;
        assert_eq!(
            (&*warrior.name, warrior.arch.name(), loaded.warnings.len()),
            (name, arch, warnings),
            "{file}"
        );
    }
    for (file, tag) in [
        ("a.z80.asm", "z80"),
        ("a.x86-16.asm", "x86-16"),
        ("a-ppc-64.asm", "ppc-64"),
    ] {
        let error = assemble_warrior(file.as_ref(), "nop".into(), Assembler::Builtin).unwrap_err();
        assert!(error.to_string().starts_with(&format!(
            "{file}: this warrior is for {tag}, but only x86-32, "
        )));
    }
}

fn folder(files: &[&str]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for path in files.iter().map(|file| folder.path().join(file)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "nop").unwrap();
    }
    folder
}

/// The entries, as `file` or `file by player`, and what was passed over, as `file: reason`.
fn search(base: &Path, listed: &[&str]) -> [Vec<String>; 2] {
    let mut search = Search::default();
    for listed in listed {
        assert_eq!(search.add_listed(base, listed).unwrap(), None, "{listed}");
    }
    let (entries, passed_over) = search.finish();
    let entries = entries.into_iter().map(|entry| match entry.player {
        Some(player) => format!("{} by {player}", entry.file),
        None => entry.file,
    });
    let passed_over = passed_over
        .iter()
        .map(|item| format!("{}: {}", item.file, item.reason));
    [entries.collect(), passed_over.collect()]
}

#[test]
fn a_flat_folder_gives_its_own_files_and_names_the_near_misses() {
    let folder = folder(&[
        "a.asm",
        "e.x86-32.txt",
        "i.asm.rtf",
        "late.zip",
        ".shy.asm",
        "._a.asm",
        "notes.txt",
        "old/b.asm",
        "old/older/c.asm",
        "docs/rules.md",
        ".git/d.asm",
    ]);
    let [entries, passed_over] = search(folder.path(), &["."]);
    assert_eq!(entries, ["a.asm"]);
    assert_eq!(
        passed_over,
        [
            ".shy.asm: it is hidden",
            "e.x86-32.txt: its name does not end in .asm, .s, .nasm, .asm.txt or .bin",
            "i.asm.rtf: its name does not end in .asm, .s, .nasm, .asm.txt or .bin",
            "late.zip: it is an archive, which is not unpacked",
            "old: it is a deeper folder, which holds b.asm and 1 more",
        ]
    );
    assert_eq!(search(folder.path(), &["*", "old/**"])[1].len(), 4);
}

#[cfg(unix)]
#[test]
fn a_folder_of_folders_has_one_for_each_player() {
    let folder = folder(&[
        "#/a.asm",
        "#/old/b.asm",
        "현수 차/a.asm",
        "late/bot.docx",
        "out/results.json",
        "README.md",
    ]);
    std::os::unix::fs::symlink("#", folder.path().join("link")).unwrap();
    let [entries, passed_over] = search(folder.path(), &["."]);
    assert_eq!(entries, ["#/a.asm by #", "현수 차/a.asm by 현수 차"]);
    assert_eq!(
        passed_over,
        [
            "#/old: it is a deeper folder, which holds b.asm",
            "late: this player's folder has no warrior file",
            "link: it is a link to a folder, which is not followed",
        ]
    );
}

#[test]
fn patterns_ignore_case_everywhere_and_can_negate() {
    let folder = folder(&["Équipe/Étoile.ASM", "Équipe/b.asm", "Équipe/^.asm"]);
    for (pattern, names) in [
        ("équipe/é*.asm", &["Étoile.ASM"][..]),
        ("E\u{301}QUIPE/ÉTOILE.asm", &["Étoile.ASM"]),
        ("équipe\\[^b].asm", &["^.asm"]),
        ("équipe/[!b]*", &["^.asm", "Étoile.ASM"]),
        ("équipe/[b^].asm", &["^.asm", "b.asm"]),
    ] {
        let expected = Vec::from_iter(names.iter().map(|name| format!("Équipe/{name}")));
        assert_eq!(search(folder.path(), &[pattern])[0], expected, "{pattern}");
    }
}

#[test]
fn absolute_paths_are_not_published() {
    let folder = folder(&["contest/w/a.asm", "elsewhere/b.asm"]);
    let (base, root) = (folder.path().join("contest"), folder.path().display());
    for (listed, file) in [
        ("contest/w", "w/a.asm"),
        ("elsewhere", "b.asm"),
        ("elsewhere/*.asm", "b.asm"),
        ("elsewhere/b.asm", "b.asm"),
        ("nowhere/c.asm", "c.asm"),
    ] {
        assert_eq!(search(&base, &[&format!("{root}/{listed}")])[0], [file]);
    }
    let unmatched = Search::default().add_listed(&base, &format!("{root}/nowhere/*.s"));
    assert_eq!(unmatched.unwrap().unwrap(), "*.s");
}
