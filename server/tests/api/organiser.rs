//! Managing players, the secret, the freeze and stages.

use crate::contest::assert_stage_exports_as;
use crate::*;

#[test]
fn players_are_renamed_banned_and_given_new_keys_for_good() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["rude", "bob"].map(|name| server.join(name));
    server.enter(&ann, "a", SITTER);
    server.enter(&bob, "b", "nop");
    server.organise(409, "players/1/rename", json!({"name": "BOB"}));
    server.organise(422, "players/1/rename", json!({"name": " "}));
    server.organise(404, "players/9/ban", Value::Null);
    server.organise(200, "players/1/rename", json!({"name": "Ann"}));
    let key = server.organise(200, "players/1/key", Value::Null)["token"].take();
    server.organise(200, "players/2/ban", Value::Null);
    let check = |server: &Server| {
        assert_eq!(each(&json!(server.ranked()), "player"), json!(["Ann"]));
        assert_eq!(
            server.get("me", key.as_str().unwrap())["warriors"][0]["name"],
            "a"
        );
        for old in [&ann, &bob] {
            server.expect(401, "POST warriors", old, entry("w", "nop"));
        }
        let players = server.get("organiser", &server.secret)["players"].take();
        assert_eq!(each(&players, "banned"), json!([false, true]));
    };
    check(&server);
    drop(server);
    let server = Server::start(folder.path());
    check(&server);
    server.organise(200, "players/2/unban", Value::Null);
    assert_eq!(
        server.get("me/submissions", &bob)["submissions"][0]["status"],
        "removed"
    );
    assert_eq!(server.names(), ["a"]);
}

#[test]
fn the_secret_lasts_until_it_is_replaced() {
    let folder = folder_with("");
    let old = Server::start(folder.path()).secret.clone();
    let server = Server::start(folder.path());
    assert_eq!(server.secret, old);
    let new = server.organise(200, "secret", Value::Null)["token"].take();
    server.expect(401, "GET organiser", &old, Value::Null);
    server.get("organiser", new.as_str().unwrap());
    drop(server);
    assert_eq!(Server::start(folder.path()).secret, new);
    fs::write(folder.path().join("organiser.secret"), "").unwrap();
    assert!(refusal_to_start(folder.path()).contains("does not hold a secret"));
}

#[test]
fn copies_are_marked_for_the_organiser_only() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    for (name, source) in [
        ("a", "push 7"),
        ("b", "push 3 + 4 ; mine"),
        ("c", house("dwarf")),
        ("d", "nop"),
    ] {
        server.enter(&server.join(name), name, source);
    }
    let overview = server.get("organiser", &server.secret);
    let marks = ["a", "b", "c", "d"].map(|name| {
        let mut lines = overview["standings"].as_array().unwrap().iter();
        let line = lines.find(|line| line["name"] == name).unwrap();
        json!([line["same_bytes_as"]["name"], line["built_in"]])
    });
    assert_eq!(
        json!(marks),
        json!([["b", null], ["a", null], [null, "dwarf"], [null, null]])
    );
    assert!(!server.get("standings", "").to_string().contains("dwarf"));
}

#[test]
fn frozen_standings_hide_later_results_everywhere_until_unfrozen() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob, cid] = ["ann", "bob", "cid"].map(|name| server.join(name));
    let a = server.enter(&ann, "a", SITTER);
    server.enter(&bob, "b", "int3");
    let before = server.ranked();
    server.organise(200, "freeze", json!({"frozen": true}));
    let late = server.enter(&cid, "late", house("carpet"));
    server.enter(&bob, "b2", "nop");
    server.organise(200, "close", Value::Null);
    drop(server);

    let server = Server::start(folder.path());
    let pair = format!("pairs/{a}/{late}");
    while server.get(&pair, &server.secret)["points"].is_null() {
        std::thread::sleep(Duration::from_millis(20));
    }
    assert_eq!(server.ranked(), before);
    assert!(server.get(&pair, &cid)["points"].is_null());
    let page = server.get(&format!("warriors/{late}"), &cid);
    assert!(page["rank"].is_null() && page["points"].is_null());
    assert_eq!(each(&page["opponents"], "points"), json!([null, null]));
    server.expect(404, "GET stages/1", "", Value::Null);

    server.organise(200, "players/1/ban", Value::Null);
    server.organise(200, "players/2/rename", json!({"name": "Bo"}));
    let lines = json!(server.ranked());
    assert_eq!(
        json!(["name", "player", "rank"].map(|key| each(&lines, key))),
        json!([["b"], ["Bo"], [1]])
    );
    server.organise(200, "freeze", json!({"frozen": false}));
    assert_eq!(server.names(), ["b2", "late"]);
}

#[test]
fn the_next_stage_keeps_players_and_the_last_standings_and_each_exports_alone() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["AC/DC", "bob"].map(|name| server.join(name));
    server.enter(&ann, "T.N.T?", house("dwarf"));
    server.enter(&bob, "b", house("carpet"));
    let first = server.ranked();
    let export = || server.organise(200, "export", Value::Null)["folder"].take();
    assert_eq!(export(), export());
    server.organise(409, "next", json!({"stage": 1}));
    server.organise(200, "close", Value::Null);
    server.organise(200, "open", json!({"sources": true}));
    server.organise(200, "next", json!({"stage": 1}));
    server.organise(409, "next", json!({"stage": 1}));
    assert!(server.names().is_empty());
    drop(server);

    fs::write(
        folder.path().join("server.toml"),
        format!("{SMALL_RULES}wins = 1"),
    )
    .unwrap();
    let server = Server::start(folder.path());
    let new = server.enter(&ann, "new", SITTER);
    server.enter(&bob, "b", house("carpet"));
    assert!(server.get(&format!("warriors/{new}"), &bob)["source"].is_null());
    assert_eq!(server.get("stages/1", "")["standings"], json!(first));
    assert_stage_exports_as(&server, 1, &first);
    assert_stage_exports_as(&server, 2, &server.ranked());
    server.organise(404, "export", json!({"stage": 3}));
}
