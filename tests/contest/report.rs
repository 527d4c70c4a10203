//! The report's podium, bracket and rounds.

use crate::*;

/// What stands between each `start` and the `end` after it.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    let parts = text.split(start).skip(1);
    parts.map(|part| part.split(end).next().unwrap()).collect()
}

#[test]
fn ties_share_a_step_and_no_points_get_no_medal() {
    let desk = Desk::new();
    for (name, source) in [
        ("sit", "a: jmp a"),
        ("wait", "a: nop\njmp a"),
        ("trap", "int3"),
    ] {
        desk.write(&format!("p/{name}.asm"), source);
    }
    desk.text("tournament p --rules small.toml --out o");
    let page = desk.read("o/report.html");
    let steps = between(&page, "<li class=\"rank-", "</li>");
    assert!(
        matches!(steps[..], [only] if only.starts_with('1')),
        "{steps:?}"
    );
    assert!(steps[0].contains(">sit<") && steps[0].contains(">wait<"));
}

#[test]
fn each_tie_of_a_bracket_is_fed_by_the_two_beside_it() {
    let desk = Desk::new();
    for number in 0..7 {
        desk.write(
            &format!("w/sit{number}.asm"),
            format!("a: jmp a\ndb {number}"),
        );
    }
    let results = desk.json("tournament w --format elimination --rules small.toml --out o");
    assert!(list(&results["matches"]).len() > 10, "some are rematches");
    let page = desk.read("o/report.html");
    let levels = between(&page, "<div class=\"level\">", "<h3>");
    let levels = Vec::from_iter(
        levels
            .into_iter()
            .map(|level| between(level, "<div class=\"tie\">", "</div>")),
    );
    assert_eq!(Vec::from_iter(levels.iter().map(Vec::len)), [8, 4, 2, 1]);
    let names = |ties: &[&str], start| {
        Vec::from_iter(
            between(&ties.concat(), start, "\"")
                .into_iter()
                .map(String::from),
        )
    };
    assert_eq!(names(&levels[0], "title=\"").len(), 11);
    for pair in levels.windows(2) {
        assert_eq!(
            names(&pair[0], "class=\"won\"><span title=\""),
            names(&pair[1], "title=\"")
        );
    }
}

#[test]
fn the_first_round_to_watch_is_the_leaders() {
    let desk = Desk::new();
    let results = desk.json("tournament w --rules small.toml --out o");
    let page = desk.read("o/report.html");
    let rounds: Value =
        serde_json::from_str(between(&page, "id=\"logs\">", "</script>")[0]).unwrap();
    let (log, leaders) = (
        &rounds[0]["log"],
        Value::from(&list(&results["standings"])[..2]),
    );
    assert_eq!(column(&log["warriors"], "name"), column(&leaders, "name"));
    let [a, b] = [0, 1].map(|seat| log["warriors"][seat]["name"].as_str().unwrap());
    let played = list(&results["matches"])
        .iter()
        .find(|one| one["warriors"][0] == a && one["warriors"][1] == b);
    let battle = desk.json(&format!(
        "battle w/{a}.asm w/{b}.asm --rules small.toml --seed {}",
        played.unwrap()["seed"]
    ));
    assert_eq!(
        battle["rounds"][0]["instructions"],
        list(&log["steps"]).len()
    );
    assert_eq!(battle["rounds"][0]["winner"], log["winner"]);
}
