//! `--shard` and `merge`.

use std::collections::BTreeMap;

use crate::*;

const EXACT: &str = "tournament w --exact --rules small.toml";

fn files(desk: &Desk, folder: &str) -> BTreeMap<std::ffi::OsString, Vec<u8>> {
    let entries = [folder.to_owned(), format!("{folder}/replays")]
        .into_iter()
        .flat_map(|folder| fs::read_dir(desk.path(&folder)).unwrap().flatten());
    entries
        .filter_map(|entry| Some((entry.file_name(), fs::read(entry.path()).ok()?)))
        .collect()
}

#[test]
fn merged_shards_give_the_bytes_of_one_run() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 400");
    desk.write("w/broken.asm", "secret eax");
    desk.write("w/e.asm.rtf", "");
    desk.enter("w/a.s", "dwarf06");
    for (count, flags) in [
        (1, ""),
        (3, " --no-sources --seed 4"),
        (12, " --seating names"),
    ] {
        let whole = desk.text(&format!("{EXACT}{flags} --out whole"));
        for number in 1..=count {
            let folder = format!("s{count}/{}", usize::from(number > 1));
            desk.text(&format!(
                "{EXACT}{flags} --shard {number}/{count} --out {folder}"
            ));
        }
        fs::create_dir_all(desk.path(&format!("s{count}/1"))).unwrap();
        assert_eq!(
            desk.text(&format!("merge s{count}/1 s{count}/0 --out merged")),
            whole
        );
        assert!(files(&desk, "whole") == files(&desk, "merged"), "{flags}");
    }
    assert!(!desk.read("s3/0/shard-1-of-3.json").contains("secret"));
}

/// Runs the manual's own lines.
#[test]
fn shards_run_under_gnu_parallel() {
    let desk = Desk::new();
    let rules = "[rules]\nalignment = 64\nmax_ticks = 400";
    desk.write("entries.toml", format!("entrants = [\"w\"]\n{rules}"));
    let manual = fs::read_to_string(repository("docs/tournaments.md")).unwrap();
    let (_, lines) = manual.split_once("With GNU parallel:\n\n").unwrap();
    let script = lines.split("\n\n").next().unwrap();
    let program = Path::new(env!("CARGO_BIN_EXE_esilwars"));
    let path = std::env::var("PATH").unwrap();
    let ran = Command::new("sh")
        .args(["-ec", &script.replace("entries", "entries.toml")])
        .env(
            "PATH",
            format!("{}:{path}", program.parent().unwrap().display()),
        )
        .env("HOME", desk.path(""))
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    assert!(ran.status.success(), "{ran:?}");
    let whole = desk.text("tournament entries.toml --exact --out whole");
    assert_eq!(String::from_utf8(ran.stdout).unwrap(), whole);
    assert!(files(&desk, "whole") == files(&desk, "results"));
}

#[test]
fn a_missing_repeated_foreign_or_changed_shard_is_named() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 400");
    let shard = |flags: &str| desk.text(&format!("{EXACT} --shard {flags}"));
    shard("1/3 --out a");
    shard("3/3 --out a");
    desk.refuses("merge a", "missing shard 2/3;");
    desk.refuses("merge w", "w: it holds no finished shard");
    for (flags, cause) in [
        ("2/3 --out b --cpu hardware", "other rules"),
        ("2/3 --out b --seed 1", "another seed"),
        ("2/3 --out b --no-sources", "another a.asm"),
    ] {
        shard(flags);
        desk.refuses(
            "merge b a",
            "b/shard-2-of-3.json: shard 2/3 is not of the same",
        );
        desk.refuses("merge b a", cause);
    }
    shard("2/4 --out c");
    desk.refuses("merge a c", "4 shards in all, not 3");
    shard("2/3 --out b");
    desk.refuses("merge a b b", "shard 2/3 is repeated");
    desk.text("merge a b");
    let good = desk.read("b/shard-2-of-3.json");
    for (old, new, cause) in [
        ("\"instructions\":", "\"instructions\":1", "checksum"),
        ("\"version\":1", "\"version\":2", "a newer esilwars"),
        ("\"2/3\"", "\"0/3\"", "damaged"),
    ] {
        desk.write("b/shard-2-of-3.json", good.replacen(old, new, 1));
        desk.refuses("merge a b", cause);
    }
    desk.refuses("tournament w --shard 1/2 --out d", "give --exact");
    desk.exits(&format!("{EXACT} --shard 0/2 --out d"), 2);
}

#[test]
fn a_shard_of_version_1_merges() {
    let desk = Desk::new();
    let fixture = fs::read(repository("tests/fixtures/shard-v1.json")).unwrap();
    desk.write("s/shard-1-of-1.json", fixture);
    assert_eq!(desk.json("merge s"), desk.json(EXACT));
}
