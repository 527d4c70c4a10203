use std::process::Stdio;
use std::time::Instant;

use crate::*;

#[test]
fn a_challenge_plays_only_new_pairs_and_a_killed_one_changes_nothing() {
    let desk = Desk::new();
    desk.text("tournament w --hill h --hill-size 3 --seed 0 --rules small.toml");
    assert!(list(&desk.json("tournament w --hill h")["matches"]).is_empty());
    let before = desk.read("h");
    desk.enter("new.asm", "dwarf18");
    let mut child = desk
        .command("tournament new.asm --hill h --out o")
        .env_remove("ESILWARS_NO_CACHE")
        .spawn()
        .unwrap();
    while !desk.path("cache/esilwars/pairs").exists() {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(desk.read("h"), before);
    let results = desk.json("tournament new.asm --hill h");
    assert_eq!(
        ["standings", "matches", "earlier_matches", "fallen"].map(|key| list(&results[key]).len()),
        [3, 3, 3, 1]
    );
    desk.refuses(
        "tournament new.asm --hill h --seed 9",
        "this hill has the seed 0",
    );
}

#[test]
fn simultaneous_challenges_all_count() {
    let desk = Desk::new();
    let challenge = |number: usize| {
        desk.write(
            &format!("{number}.asm"),
            format!("mov eax, {number}\njmp $"),
        );
        let mut command = desk.command(&format!("tournament {number}.asm --hill h"));
        command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in Vec::from_iter((0..8).map(challenge)) {
        assert!(child.wait().unwrap().success());
    }
    let hill = desk.json("hill h --verify");
    assert_eq!(
        [&hill["standings"], &hill["earlier_matches"]].map(|rows| list(rows).len()),
        [8, 28]
    );
}

#[test]
fn a_hill_opens_whenever_its_update_is_killed() {
    let desk = Desk::new();
    // A long source makes the writing a good part of the run.
    desk.write(
        "w/long.asm",
        "jmp $ ; a comment\n".to_owned() + &"; and more\n".repeat(5000),
    );
    desk.text("tournament w --hill club/h --out club --no-replays --rules small.toml");
    let members = || list(&desk.json("hill club/h")["standings"]).len();
    let (before, files) = (
        desk.read("club/h"),
        fs::read_dir(desk.path("club")).unwrap().count(),
    );
    desk.enter("new.asm", "dwarf18");
    let (line, start) = ("tournament new.asm --hill club/h", Instant::now());
    desk.text(line);
    let whole_run = start.elapsed();
    for step in 0..40 {
        desk.write("club/h", &before);
        let mut child = desk.command(line).stdout(Stdio::null()).spawn().unwrap();
        // Multiples of the golden ratio scatter evenly.
        std::thread::sleep(whole_run.mul_f64((f64::from(step) * 0.618_034).fract() * 1.2));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!([5, 6].contains(&members()));
    }
    desk.write("club/h", &before);
    desk.text(line);
    assert_eq!(members(), 6);
    assert_eq!(
        fs::read_dir(desk.path("club")).unwrap().count(),
        files,
        "leftovers stay"
    );
}

#[test]
fn nothing_is_published_unless_the_hill_is_saved() {
    let desk = Desk::new();
    desk.text("tournament w/a.asm w/b.asm --hill h");
    let mut permissions = fs::metadata(desk.path("h")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(desk.path("h"), permissions).unwrap();
    let output = desk.exits("tournament w/c.asm --hill h --out o", 1);
    assert!(String::from_utf8_lossy(&output.stderr).contains("h: cannot write: it is read-only"));
    assert_eq!(
        (
            output.stdout.len(),
            fs::read_dir(desk.path("o")).unwrap().count()
        ),
        (0, 0)
    );
}

#[test]
fn a_new_hill_says_so_and_a_failed_challenger_sees_its_scores() {
    let desk = Desk::new();
    desk.refuses("hill h", "h: cannot read");
    assert!(
        desk.notes("tournament w/a.asm --hill h --hill-size 1 --seeded")
            .contains("starts a new hill of size 1")
    );
    desk.write("quitter.asm", "int3");
    let output = desk.exits("tournament quitter.asm --hill h", 0);
    assert_eq!(output.stderr, b"");
    assert!(
        String::from_utf8_lossy(&output.stdout)
            .contains("quitter scored 0 of 1 point: 0–2 against a")
    );
    desk.write("renamed.asm", "int3");
    assert!(
        desk.text("tournament renamed.asm --hill h")
            .contains("renamed.asm: it fell off this hill")
    );
}

#[test]
fn a_changed_hill_is_found_out() {
    let desk = Desk::new();
    desk.write("w/quitter.asm", "int3");
    desk.write("r.toml", "rounds = 3\n[costs]\nmov = 4");
    desk.text("tournament w/a.asm w/quitter.asm --hill h --rules r.toml");
    assert!(
        desk.notes("hill h --verify")
            .contains("verified: 1 match as recorded")
    );
    let (hill, rules) = (desk.read_json("h"), &desk.json("hill h")["rules"]);
    assert_eq!(
        (&rules["rounds"], &rules["costs"]["mov"]),
        (&3.into(), &4.into())
    );
    let (mut flipped, mut edited) = (hill.clone(), hill.clone());
    for seat in [0, 1] {
        flipped["matches"][0]["seats"][seat]["entrant"] =
            hill["matches"][0]["seats"][1 - seat]["entrant"].clone();
    }
    edited["members"][0]["warrior"]["source"]["text"] = "; mine".into();
    for (changed, found) in [
        (flipped, "a match differs"),
        (edited, "changed after it was saved"),
    ] {
        desk.write("h", changed.to_string());
        desk.refuses("hill h --verify", found);
        desk.refuses("hill h", "changed after it was saved");
        desk.refuses("tournament w/b.asm --hill h", "changed after it was saved");
    }
}
