//! Follows `docs/tutorial.md`: saves its files, runs its commands, and checks what it shows of their output.

use std::process::Command;

use crate::{Bench, project_file};

#[test]
fn the_tutorial_raises_the_odds() {
    let (bench, page) = (Bench::new(), project_file("docs/tutorial.md"));
    let (mut warrior, mut odds) = (String::new(), Vec::new());
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("asm", source) => warrior = source.into(),
            ("diff", change) => {
                let (old, new) = change.trim_end().split_once('\n').unwrap();
                warrior = warrior.replace(&old[1..], &new[1..]);
            }
            ("sh", script) => {
                for (name, text) in esilwars_warriors::ALL {
                    bench.write(name, text);
                }
                let mut shell = Command::new("sh");
                let ran = shell.args(["-ec", script]).current_dir(&bench.0).status();
                assert!(ran.unwrap().success());
            }
            ("console", sitting) => {
                bench.write("pebble.x86-32.asm", &warrior);
                odds.extend(follow(&bench, sitting));
            }
            (other, _) => panic!("a block of unknown kind `{other}`"),
        }
    }
    assert!(
        matches!(odds[..], [before, after] if after > before + 0.05),
        "{odds:?}"
    );
}

/// Runs one command, with what is typed at its prompt. Of `odds`, gives the first warrior's chance.
fn follow(bench: &Bench, sitting: &str) -> Option<f64> {
    let (command, rest) = sitting.split_once('\n').unwrap();
    let arguments = command.strip_prefix("$ esilwars ").unwrap();
    let typed = rest
        .lines()
        .filter_map(|line| Some(line.split_once("]> ")?.1));
    let ran = bench.pipe(arguments, &typed.collect::<Vec<_>>().join("\n"));
    assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""), "{command}");
    let mut printed = ran.out.lines();
    for shown in rest
        .lines()
        .filter(|line| !line.contains("]> ") && *line != "…")
    {
        assert!(
            printed.any(|line| line == shown),
            "no {shown:?} in:\n{}",
            ran.out
        );
    }
    arguments
        .starts_with("odds")
        .then(|| bench.json(arguments)["wins"][0].as_f64().unwrap())
}
