//! The finished pairs that are kept in the user's cache folder.

use std::process::Stdio;

use esilwars_battle::{Arch, BEHAVIOUR_VERSION, Cpu, Engine, Placer, Rules, Tick, Warrior};
use esilwars_odds::{RECORD_VERSION, derive_seed, digest};

use crate::*;

const EXACT: &str = "tournament w --exact --rules small.toml --json";

impl Desk {
    fn caching(&self, line: &str) -> Command {
        let mut command = self.command(line);
        command.env_remove("ESILWARS_NO_CACHE");
        command
    }

    /// Checks that it prints what it does without the cache. Gives how many records it has added, and its notes.
    fn cached(&self, line: &str) -> (usize, String) {
        let before = self.records().len();
        let output = self.caching(line).output().unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap(),
            self.text(line),
            "{line}"
        );
        (
            self.records().len() - before,
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn cache_files(&self) -> Vec<PathBuf> {
        let files = fs::read_dir(self.path("cache/esilwars/pairs"))
            .into_iter()
            .flatten();
        files.map(|file| file.unwrap().path()).collect()
    }

    fn records(&self) -> Vec<String> {
        let texts = self
            .cache_files()
            .into_iter()
            .map(|path| fs::read(path).unwrap());
        let text = String::from_utf8_lossy(&Vec::from_iter(texts).concat()).into_owned();
        text.lines().map(String::from).collect()
    }
}

#[test]
fn one_more_entrant_plays_only_its_own_pairs() {
    let desk = Desk::new();
    assert_eq!(desk.cached(EXACT), (6, String::new()));
    desk.enter("w/0.asm", "dwarf18");
    assert_eq!(
        desk.cached(EXACT),
        (4, "took 6 finished pairs from the cache\n".into())
    );
    // Other seats, other names and longer matches have the same rounds.
    fs::rename(desk.path("w/a.asm"), desk.path("w/z.asm")).unwrap();
    desk.write("small.toml", format!("{SMALL_RULES}wins = 3"));
    assert_eq!(desk.cached(&format!("{EXACT} --seed 5")).0, 0);
    let hill = desk
        .caching("tournament w --hill h --rules small.toml")
        .output()
        .unwrap();
    assert!(
        String::from_utf8(hill.stderr)
            .unwrap()
            .contains("took 10 finished pairs")
    );
}

#[test]
fn each_command_gives_the_same_again_without_playing() {
    let desk = Desk::new();
    for line in [
        "score w/a.asm w --rules small.toml --json",
        "score w/a.asm w --rules small.toml --json --samples 4000",
        "odds w/a.asm w/b.asm --rules small.toml --json",
        "odds w/b.asm w/a.asm --rules small.toml --json",
        "grade w/d.asm --against w/a.asm w/b.asm --rules small.toml --json",
        "tournament w --samples 1000 --seed 1 --json",
        &format!("{EXACT} --seating names"),
        &format!("{EXACT} --cpu hardware"),
        &format!("{EXACT} --out o"),
    ] {
        assert!(
            desk.cached(line).0 > 0 && desk.cached(line).0 == 0,
            "{line}"
        );
    }
    assert_eq!(desk.cached(EXACT).0, 0);
    desk.caching(&format!("{EXACT} --out p")).output().unwrap();
    assert!(desk.read("o/report.html") == desk.read("p/report.html"));
}

#[test]
fn deaths_follow_the_lines_of_the_source_in_hand() {
    let (desk, line) = (Desk::new(), "score m.asm w/a.asm --rules small.toml --json");
    let start =
        "call a\na: pop esi\nadd esi, b - a\nmov edi, 0x300\nmovsd\nmovsd\npush 0x300\nret\nb:";
    for moved in [
        "nop\nnop\nnop\nnop\njmp $",
        "db 0x90, 0x90, 0x90, 0x90, 0xeb, 0xfe",
    ] {
        desk.write("m.asm", format!("{start} {moved}"));
        desk.cached(line);
    }
}

#[test]
fn it_can_be_done_without_and_holds_no_code() {
    let desk = Desk::new();
    desk.caching(&format!("{EXACT} --no-cache"))
        .output()
        .unwrap();
    assert!(desk.records().is_empty());
    desk.write("w/secret.asm", "mov eax, 0x11223344 ; secret\njmp $");
    desk.cached(&format!("{EXACT} --out o"));
    desk.cached("score w/secret.asm w --rules small.toml");
    let all = desk.records().concat();
    for code in ["secret", "mov", "b844332211", "184,68,51,34,17"] {
        assert!(
            !all.contains(&format!("{code} ")) && (code == "mov" || !all.contains(code)),
            "{code}"
        );
    }
    assert_eq!(
        desk.cached(&format!("{EXACT} --no-cache")),
        (0, String::new())
    );
}

#[test]
fn what_is_damaged_is_played_again() {
    let desk = Desk::new();
    desk.cached(EXACT);
    let mut records = desk.records();
    // Another pair's figures under this key, a changed figure, and a line cut short.
    records[0] = format!("{}{}", &records[0][..32], &records[1][32..]);
    records[1] = records[1].replace("[[", "[[1");
    records[2].truncate(100);
    for file in desk.cache_files() {
        fs::write(
            file,
            [b"\xff\0", records.join("\n").as_bytes(), b"\n0123"].concat(),
        )
        .unwrap();
    }
    assert!(desk.cached(EXACT).1.contains("took 3 finished"));
    assert!(desk.cached(EXACT).1.contains("took 6 finished"));
    fs::remove_dir_all(desk.path("cache/esilwars/pairs")).unwrap();
    desk.write("cache/esilwars/pairs", "no folder");
    assert_eq!(
        desk.cached(EXACT)
            .1
            .matches("cannot keep finished pairs")
            .count(),
        1
    );
}

#[test]
fn runs_at_the_same_time_all_add_to_it() {
    let desk = Desk::new();
    let lines =
        ["r2wars", "hardware", "r2wars", "hardware"].map(|cpu| format!("{EXACT} --cpu {cpu}"));
    let start = |line: &String| desk.caching(line).stdout(Stdio::piped()).spawn().unwrap();
    for (child, line) in lines.each_ref().map(start).into_iter().zip(&lines) {
        assert_eq!(
            child.wait_with_output().unwrap().stdout,
            desk.text(line).as_bytes()
        );
    }
    assert!(lines.iter().all(|line| desk.cached(line).0 == 0));
}

#[test]
fn a_killed_run_or_shard_goes_on() {
    for (flags, file) in [
        ("--no-replays", "results.json"),
        ("--shard 1/1", "shard-1-of-1.json"),
    ] {
        let desk = Desk::new();
        desk.write("small.toml", "max_ticks = 600");
        let line = format!("tournament w --exact --rules small.toml --threads 1 {flags} --out");
        let mut command = desk.caching(&format!("{line} o"));
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        while desk.records().len() < 2 {
            assert!(child.try_wait().unwrap().is_none());
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(command.output().unwrap().status.success());
        // A pair has a record with its detail, and one without.
        assert!(desk.records().len() <= 12);
        desk.text(&format!("{line} p"));
        assert_eq!(
            desk.read(&format!("o/{file}")),
            desk.read(&format!("p/{file}"))
        );
    }
}

/// The registers and the arena after short rounds of random bytes, on every CPU.
fn course_of_random_code() -> u64 {
    let mut hash = 0;
    for (&arch, cpu) in Arch::ALL
        .iter()
        .flat_map(|arch| [(arch, Cpu::R2wars), (arch, Cpu::Hardware)])
    {
        let mut rules = Rules::default();
        (rules.cpu, rules.max_ticks) = (cpu, Tick(40));
        let mut engine = Engine::new(rules.clone()).unwrap();
        for seed in 0..500 {
            let pair = [0, 1].map(|side| {
                let bytes = (0..24).map(|index| derive_seed(&[seed, side, index]) as u8);
                Warrior::new("", arch, bytes.collect())
            });
            let placement = Placer::new(&rules, &pair.each_ref(), seed).unwrap().draw();
            let mut round = engine.start(&pair.each_ref(), &placement).unwrap();
            engine.advance(&mut round, Tick::NEVER, &mut ());
            let living = round.warriors().filter(|&id| round.death(id).is_none());
            let words = living.flat_map(|id| round.registers(id).words(arch.profile()).to_vec());
            let state = serde_json::to_vec(&(hash, round.result(), Vec::from_iter(words))).unwrap();
            hash = digest(&[&state, round.arena()]);
        }
    }
    hash
}

#[test]
fn results_change_only_with_their_versions() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 600");
    let sparring = fs::read_dir(repository("tests/reference/mixed/sparring")).unwrap();
    let mut paths = Vec::from_iter(sparring.map(|file| file.unwrap().path()));
    paths.sort();
    for path in paths.iter().step_by(5) {
        fs::copy(path, desk.path("w").join(path.file_name().unwrap())).unwrap();
    }
    for line in [
        "tournament w --exact --out o --no-replays",
        "score w/b.asm w",
        "odds w/b.asm w/c.asm",
    ] {
        let output = desk.caching(&format!("{line} --rules small.toml")).output();
        assert!(output.unwrap().status.success());
    }
    let mut records = desk.records();
    records.sort();
    records.dedup();
    assert_eq!(
        (BEHAVIOUR_VERSION, course_of_random_code()),
        ("0.1.0", 12_202_172_318_886_142_244),
        "rounds end otherwise now: raise `BEHAVIOUR_VERSION`, or users' caches will give wrong results"
    );
    assert_eq!(
        (RECORD_VERSION, digest(&[records.concat().as_bytes()])),
        (1, 17_251_226_026_757_564_858),
        "records are other than they were: raise `RECORD_VERSION`, unless the other version has changed"
    );
}
