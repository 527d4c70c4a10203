//! A contest from start to export.

use std::collections::BTreeSet;

use esilwars_load::Assembler;
use esilwars_odds::Workers;
use esilwars_tournament::files::Plan;

use crate::*;

fn assert_export_agrees(server: &Server) {
    assert_stage_exports_as(server, 1, &server.ranked());
}

pub fn assert_stage_exports_as(server: &Server, stage: u32, standings: &[Value]) {
    let export = server.organise(200, "export", json!({"stage": stage}));
    let plan = Plan::read(export["folder"].as_str().unwrap().as_ref()).unwrap();
    let tournament = plan.load(Assembler::Builtin.into()).unwrap();
    let outcome = tournament
        .play(&Workers::new(tournament.rules(), None).unwrap(), &())
        .unwrap();
    let played = outcome.standings().into_iter().map(|line| {
        json!([
            line.rank,
            line.points,
            line.rounds_won,
            tournament.entrant(line.entrant).warrior.bytes.len(),
            tournament.entrant(line.entrant).warrior.name,
            tournament.entrant(line.entrant).warrior.player
        ])
    });
    let shown = standings.iter().map(|line| {
        json!([
            line["rank"],
            line["points"],
            line["rounds_won"],
            line["size"],
            line["name"],
            line["player"]
        ])
    });
    let texts = |lines: Vec<Value>| BTreeSet::from_iter(lines.iter().map(Value::to_string));
    assert_eq!(texts(played.collect()), texts(shown.collect()));
}

#[test]
fn it_starts_on_a_missing_folder_and_every_starter_assembles() {
    let parent = TempDir::new().unwrap();
    let server = Server::start(&parent.path().join("new/contest"));
    assert_eq!(server.get("standings", "")["standings"], json!([]));
    let (token, contest) = (server.join("ann"), server.get("contest", ""));
    assert_eq!(
        contest["architectures"].as_array().unwrap().len(),
        esilwars_battle::Arch::ALL.len()
    );
    for arch in contest["architectures"].as_array().unwrap() {
        let made = server.expect(
            200,
            "POST assemble",
            &token,
            json!({"arch": arch["name"], "source": arch["starter"]}),
        );
        assert!(made["size"].as_u64() > Some(1), "{arch}");
    }
}

#[test]
fn the_export_gives_the_same_standings_whatever_the_names() {
    let folder = folder_with(&format!(
        "warriors_per_player = 2\n{SMALL_RULES}[rules.costs]\npushad = 3\n[rules.costs.arm-32]\nmov = 2"
    ));
    let server = Server::start(folder.path());
    let [ann, dots, slash, other] = ["ann", "..", "a/b", "a:b"].map(|name| server.join(name));
    server.enter(&ann, "old", SITTER);
    server.enter(&ann, "carpet", "nop");
    server.enter(&ann, "carpet", house("carpet"));
    server.enter(&ann, "x.arm-32", &house("dwarf").replace('\n', "\r\n"));
    server.enter(&dots, "../../twin", house("dwarf"));
    server.enter(&slash, ".hidden", house("imp"));
    let removed = server.enter(&other, "rude", house("scanner"));
    server.expect(
        202,
        "POST warriors",
        &other,
        json!({"name": "NUL", "arch": "ARM-32", "source": house("avalanche")}),
    );
    server.ranked();
    server.expect(
        200,
        &format!("DELETE warriors/{removed}"),
        &server.secret,
        Value::Null,
    );
    assert_eq!(
        server.names(),
        ["../../twin", ".hidden", "NUL", "carpet", "x.arm-32"]
    );
    assert_export_agrees(&server);
}

#[test]
fn the_export_agrees_where_pairs_are_sampled() {
    let folder = folder_with("[rules]\narena_size = 4096\nalignment = 1\nmax_ticks = 24");
    let server = Server::start(folder.path());
    server.enter(
        &server.join("ann"),
        "a",
        "mov esp, 0x800\na: times 5 pushad\njmp a",
    );
    server.enter(&server.join("bob"), "b", "times 90 inc eax");
    assert_export_agrees(&server);
}

#[test]
fn a_draft_is_checked_tried_and_watched() {
    let folder = folder_with(&format!("{SMALL_RULES}[rules.costs]\nnop = 9"));
    let server = Server::start(folder.path());
    let token = server.join("ann");
    let made = server.expect(
        200,
        "POST assemble",
        &token,
        entry("", "nop\n\na: jmp a\ndb 1"),
    );
    let line =
        |index: usize| ["line", "bytes", "cost"].map(|key| made["lines"][index][key].clone());
    assert_eq!(
        json!([0, 1, 2].map(line)),
        json!([[1, "90", 9], [3, "ebfe", 2], [4, "01", null]])
    );
    for route in ["POST assemble", "POST try", "POST warriors"] {
        let refused = server.expect(422, route, &token, entry("w", "nop\n  mvo eax, 1"));
        assert_eq!(
            [
                &refused["messages"][0]["line"],
                &refused["messages"][0]["column"]
            ],
            [2, 3]
        );
    }
    let tried = server.expect(200, "POST try", &token, entry("", SITTER));
    let carpet = tried["opponents"]
        .as_array()
        .unwrap()
        .iter()
        .find(|one| one["name"] == "carpet")
        .unwrap();
    let watch = |at: &_, seed| {
        let asked = json!({"arch": "x86-32", "source": SITTER, "opponent": "carpet", "at": at, "seed": seed});
        server.expect(200, "POST try/round", &token, asked)
    };
    let log = watch(&carpet["loss"], 0);
    let why = log["deaths"][0]["why"].to_string();
    assert!(
        log["winner"] == 1 && why.contains("written by carpet"),
        "{why}"
    );
    let dwarf = tried["opponents"]
        .as_array()
        .unwrap()
        .iter()
        .find(|one| one["name"] == "dwarf")
        .unwrap();
    let mut count = 0;
    for (key, winner) in [
        ("won", json!(0)),
        ("lost", json!(1)),
        ("timeouts", json!(null)),
    ] {
        let seeds = dwarf[key].as_array().unwrap();
        count += seeds.len();
        for seed in seeds.first().into_iter().chain(seeds.last()) {
            let asked =
                json!({"arch": "x86-32", "source": SITTER, "opponent": "dwarf", "seed": seed});
            assert_eq!(
                server.expect(200, "POST try/round", &token, asked)["winner"],
                winner
            );
        }
    }
    assert!(count == 100 && dwarf["lost"].as_array().unwrap().len() < 100);
}

#[test]
fn the_settings_hold() {
    let folder = folder_with(
        "architectures = [\"arm-32\"]\njoin_code = 1234\n[rules]\nmax_warrior_size = 4",
    );
    let server = Server::start(folder.path());
    server.expect(403, "POST players", "", json!({"name": "ann"}));
    let joined = server.expect(
        201,
        "POST players",
        "",
        json!({"name": "ann", "code": "1234"}),
    );
    let token = joined["token"].as_str().unwrap();
    let arm = |name, source| json!({"name": name, "arch": "arm-32", "source": source});
    assert!(
        server
            .expect(422, "POST warriors", token, entry("w", SITTER))
            .to_string()
            .contains("are arm-32")
    );
    assert!(
        server
            .expect(422, "POST warriors", token, arm("w", "nop\nnop"))
            .to_string()
            .contains("is 8 bytes")
    );
    server.expect(202, "POST warriors", token, arm("first", "a: b a"));
    let id = server.expect(202, "POST warriors", token, arm("second", "nop"))["id"].take();
    assert_eq!(server.names(), ["second"]);
    drop(server);

    fs::write(
        folder.path().join("server.toml"),
        "deadline = 2020-01-01T00:00:00Z",
    )
    .unwrap();
    let server = Server::start(folder.path());
    server.expect(403, "POST warriors", token, arm("late", "nop"));
    server.expect(403, &format!("DELETE warriors/{id}"), token, Value::Null);
    assert_eq!(
        server.get(&format!("warriors/{id}"), "")["source"],
        Value::Null
    );
}
