//! No output replaces what a person made, loses finished work, or shows code unasked.

use crate::*;

const MARKED: &str = "mov eax, 1 ; tune 1..2\njmp $";

fn all_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                all_files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[cfg(unix)]
#[test]
fn an_input_or_a_file_of_another_kind_is_never_replaced() {
    let desk = Desk::new();
    for name in ["m.asm", "w/marked.asm"] {
        desk.write(name, format!("; {name}\n{MARKED}"));
    }
    for name in [
        "notes.txt",
        "o/report.html",
        "e/best.x86-32.asm",
        "s/shard-1-of-1.json",
        "man/esilwars.1",
        "r/replays/match-0001.replay",
    ] {
        desk.write(name, "nop ; mine");
    }
    std::os::unix::fs::symlink("m.asm", desk.path("soft")).unwrap();
    fs::hard_link(desk.path("m.asm"), desk.path("hard")).unwrap();
    let contents = || {
        Vec::from_iter(
            all_files(&desk.path(""))
                .into_iter()
                .map(|path| (fs::read(&path).unwrap(), path)),
        )
    };
    let before = contents();
    for flag in [
        "battle m.asm w/b.asm --record",
        "odds m.asm w/b.asm --map",
        "tune m.asm --against w --out",
    ] {
        for input in ["m.asm", "w/../m.asm", "soft", "hard", "w/b.asm"] {
            desk.refuses(&format!("{flag} {input}"), "that would replace the input");
        }
        desk.refuses(&format!("{flag} notes.txt"), "a file that is not");
        for unwritable in ["w", "missing/file", "notes.txt/file"] {
            let output = desk.exits(&format!("{flag} {unwritable}"), 1);
            assert_eq!(output.stdout, b"", "{flag} {unwritable}");
        }
    }
    desk.refuses(
        "tune m.asm --against w --out w/marked.asm",
        "replace the input",
    );
    for line in [
        "tournament w --out o",
        "tournament w --out r",
        "evolve m.asm --against w --out e",
        "tournament w --exact --shard 1/1 --out s",
        "man --out man",
    ] {
        desk.refuses(line, "a file that is not");
    }
    assert_eq!(contents(), before);
    desk.write("p/exact.progress", "mine");
    desk.text("tournament w --exact --rules small.toml --out p");
    assert_eq!(desk.read("p/exact.progress"), "mine");
    for _ in 0..2 {
        desk.text("battle w/a.asm w/b.asm --record x");
        desk.text("odds w/a.asm w/b.asm --samples 9 --map y");
        desk.text("man --out pages");
    }
}

#[test]
fn a_second_search_keeps_the_earlier_result() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 200");
    let tune = "tune m.asm --against w --rules small.toml --out w/tuned.asm";
    desk.write("m.asm", MARKED);
    desk.text(tune);
    desk.write("m.asm", MARKED.replace("1 ; tune 1..2", "7 ; tune 7..8"));
    assert!(
        desk.notes(tune)
            .contains("kept the earlier result as w/tuned.asm.~1~")
    );
    assert_eq!(desk.read("w/tuned.asm.~1~"), MARKED);
    let evolve = "evolve --arch x86-32 --against w --rules small.toml --out e --candidates";
    desk.text(&format!("{evolve} 20"));
    let first = desk.read("e/best.x86-32.asm");
    desk.text(&format!("{evolve} 40"));
    assert_eq!(desk.read("e/best.x86-32.asm.~1~"), first);
}

#[test]
fn a_search_never_hands_back_less_than_it_was_given() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 200");
    // With any value of its mark, it runs into its own bomb.
    let source = "S equ 32 ; tune 1..3\nmov al, S\ncmp al, 4\njae $\nint3";
    desk.write("m.asm", source);
    let line = "tune m.asm --against w --rules small.toml --out tuned.asm";
    assert!(desk.text(line).contains("Nothing that was tried beats"));
    assert_eq!(
        (desk.read("tuned.asm"), &desk.json(line)["improved"]),
        (source.into(), &false.into())
    );
    let points =
        |file: &str| number(&desk.json(&format!("score {file} w --rules small.toml"))["points"]);
    desk.write(
        "parent.asm",
        fs::read(repository("warriors/carpet.x86-32.asm")).unwrap(),
    );
    for seed in 0..6 {
        let line = format!(
            "evolve parent.asm --against w --rules small.toml --hold-out 75 --candidates 200 --seed {seed} --out e{seed}"
        );
        let gain = || points(&format!("e{seed}/best.x86-32.asm")) - points("parent.asm");
        let evolved = desk.json(&line);
        assert!(
            gain() >= 0.0 && evolved["improved"] == (gain() > 0.0),
            "{seed}"
        );
    }
}

#[test]
fn a_tuning_that_ends_early_has_compared_every_choice() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 256\nmax_ticks = 8");
    desk.write(
        "m.asm",
        "mov al, 1 ; tune 1..46\ntimes 1 db 0x90\nmov bl, 1 ; tune 1..46\njmp $",
    );
    let tuned =
        desk.json("tune m.asm --against w/a.asm --rules small.toml --out tuned.asm --time 3000");
    assert!(
        tuned["complete"] == true && tuned["candidates"] == 46 * 46,
        "{tuned}"
    );
}

#[test]
fn the_page_to_post_has_no_code_and_the_run_says_what_has() {
    let desk = Desk::new();
    desk.write("w/secret.asm", "mov eax, 0x11223344 ; trade secret\njmp $");
    desk.write("w/broken.asm", "confidential eax");
    let notes = desk.notes("tournament w --rules small.toml --out o");
    assert!(
        notes.ends_with("code: report.html, tournament.r2wars.txt, replays/, results.json\n"),
        "{notes}"
    );
    let (page, report) = (desk.read("o/standings.html"), desk.read("o/report.html"));
    for code in [
        "trade secret",
        "0x11223344",
        "b844332211",
        "confidential",
        "jmp",
    ] {
        assert!(report.contains(code) && !page.contains(code), "{code}");
    }
    assert!(page.contains("class=\"matrix") && page.contains(">secret<"));
}

#[test]
fn no_sources_holds_for_the_whole_folder() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 200");
    desk.write("w/e.asm", "jmp $ ; trade secret");
    let leaks = || {
        all_files(&desk.path("o"))
            .iter()
            .any(|path| fs::read_to_string(path).unwrap().contains("trade secret"))
    };
    let exact = "tournament w --exact --rules small.toml --out o";
    for withheld in [
        &format!("{exact} --no-replays"),
        "merge o --out o",
        &format!("{exact} --shard 1/2"),
    ] {
        for shard in [" --shard 1/2", " --shard 2/2", ""] {
            desk.text(&format!("{exact}{shard}"));
        }
        assert!(leaks());
        desk.text(&format!("{withheld} --no-sources"));
        assert!(!leaks(), "{withheld}");
        desk.text("merge o");
    }
    desk.refuses(
        "tournament w --hill o/h --out o --no-sources",
        "must be outside --out",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_fails_while_writing_leaves_no_earlier_report() {
    let desk = Desk::new();
    desk.text("tournament w --rules small.toml --out o");
    fs::remove_file(desk.path("o/matches.csv")).unwrap();
    std::os::unix::fs::symlink("/dev/full", desk.path("o/matches.csv")).unwrap();
    desk.refuses(
        "tournament w/a.asm w/b.asm --rules small.toml --out o",
        "cannot write",
    );
    assert_eq!(
        list(&desk.read_json("o/results.json")["standings"]).len(),
        2
    );
    assert_eq!(
        [desk.read("o/report.html"), desk.read("o/standings.html")],
        ["", ""]
    );
    assert_eq!(all_files(&desk.path("o/replays")), [] as [PathBuf; 0]);
}
