//! Secrets, who may do what, and limits.

use crate::*;

#[test]
fn sources_and_rounds_are_secret_until_opened() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["ann", "bob"].map(|name| server.join(name));
    let (a, b) = (
        server.enter(&ann, "a", "int3 ; my secret"),
        server.enter(&bob, "b", SITTER),
    );
    let (warrior, round) = (format!("warriors/{a}"), format!("pairs/{a}/{b}/rounds/0"));
    // Whether the source shows, the status of a round, and whether that quotes the source.
    let seen = |token: &str| {
        let (status, log) = server.try_send(&format!("GET {round}"), token, "").unwrap();
        let pages =
            [&warrior, "standings", &format!("pairs/{a}/{b}")].map(|path| server.get(path, token));
        (
            json!(pages).to_string().contains("my secret"),
            status,
            log.to_string().contains("line 1 of a"),
        )
    };
    let (hidden, shown) = ((false, 403, false), (true, 200, true));
    assert_eq!(
        ["", &bob, &ann, &server.secret].map(seen),
        [hidden, hidden, (true, 403, false), shown]
    );
    for (opened, expected) in [
        (json!({"rounds": true}), (false, 200, false)),
        (json!({"sources": true}), shown),
        (json!({"rounds": false, "sources": false}), hidden),
    ] {
        server.expect(200, "POST organiser/open", &server.secret, opened);
        assert_eq!(["", &bob].map(seen), [expected; 2]);
    }
    server.expect(200, "POST organiser/close", &server.secret, Value::Null);
    assert_eq!(["", &bob].map(seen), [hidden; 2]);
    server.expect(403, "POST warriors", &ann, entry("late", SITTER));
}

#[test]
fn nobody_acts_as_another_and_no_token_is_kept() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["Änn", "bob"].map(|name| server.join(name));
    let removal = format!("DELETE warriors/{}", server.enter(&ann, "a", SITTER));
    for name in ["änn", " A\u{308}NN ", "b\u{43e}b"] {
        server.expect(409, "POST players", "", json!({"name": name}));
    }
    for token in ["", "wrong", &ann[1..], &server.secret] {
        server.expect(401, "POST warriors", token, entry("a", SITTER));
    }
    for route in [
        "GET organiser",
        "GET organiser/backup",
        "POST organiser/open",
        "POST organiser/close",
        "POST organiser/reopen",
        "POST organiser/deadline",
        "POST organiser/freeze",
        "POST organiser/next",
        "POST organiser/export",
        "POST organiser/secret",
        "POST organiser/players/1/rename",
        "POST organiser/players/1/ban",
        "POST organiser/players/1/unban",
        "POST organiser/players/1/key",
        &removal,
    ] {
        server.expect(401, route, "", json!({}));
        server.expect(403, route, &bob, json!({}));
    }
    server.expect(
        202,
        "POST warriors",
        &bob,
        json!({"name": "a", "arch": "x86-32", "source": "nop", "player": "Änn"}),
    );
    assert_eq!(server.names(), ["a", "a"]);
    server.expect(200, &removal, &ann, Value::Null);
    let (secret, mut kept) = (server.secret.clone(), server.kill());
    for file in fs::read_dir(folder.path()).unwrap() {
        let path = file.unwrap().path();
        if path.ends_with("organiser.secret") {
            continue;
        }
        let bytes = fs::read(path).unwrap();
        kept += &(hex::encode(&bytes) + &String::from_utf8_lossy(&bytes));
    }
    assert!(
        kept.contains("bob")
            && [ann, bob, secret]
                .iter()
                .all(|token| token.len() == 64 && !kept.contains(token))
    );
}

#[test]
fn bad_requests_get_clear_refusals() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let token = server.join("ann");
    let body = |name: &str, source: &str| entry(name, source).to_string();
    for (status, route, body, cause) in [
        (400, "POST players", "{".into(), "not JSON"),
        (
            422,
            "POST players",
            "{\"name\": 1}".into(),
            "expected a string",
        ),
        (
            422,
            "POST players",
            body("\u{3164} ", ""),
            "a name is needed",
        ),
        (
            422,
            "POST players",
            body("a\u{1b}[2J", ""),
            "control characters",
        ),
        (
            422,
            "POST warriors",
            body(&"x".repeat(33), "nop"),
            "at most 32",
        ),
        (422, "POST warriors", body("w", ""), "source.x86-32.asm"),
        (
            422,
            "POST warriors",
            body("w", ".rept 100000000\nnop\n.endr"),
            "source.x86-32.asm:1",
        ),
        (
            422,
            "POST warriors",
            body("w", ".include \"server.toml\""),
            "source.x86-32.asm:1",
        ),
        (
            413,
            "POST warriors",
            body("w", &";".repeat(40_000)),
            "a source has at most",
        ),
        (
            413,
            "POST warriors",
            body("w", &";".repeat(3_000_000)),
            "a request has at most",
        ),
        (404, "GET warriors/9", String::new(), "no such warrior"),
        (404, "GET warriors/x", String::new(), "no such page"),
        (405, "GET players", String::new(), "another method"),
    ] {
        let answer = server.try_send(route, &token, &body).unwrap();
        assert!(
            answer.0 == status && answer.1["error"].as_str().unwrap().contains(cause),
            "{answer:?}"
        );
    }
    let mut statuses = (0..200).map(|_| {
        server
            .try_send("POST warriors", &token, &body("w", ""))
            .unwrap()
            .0
    });
    assert!(statuses.any(|status| status == 429));
    server.enter(&server.join("bob"), "not held up", SITTER);
}

#[test]
fn every_answer_has_the_policy() {
    let folder = folder_with("");
    let server = Server::start(folder.path());
    for path in ["/", "/pairs/1/2", "/main.js", "/api/standings", "/nothing"] {
        let response = server
            .agent
            .get(format!("{}{path}", server.url))
            .call()
            .unwrap();
        let policy = response.headers()["content-security-policy"]
            .to_str()
            .unwrap();
        assert!(
            policy.starts_with("default-src 'none'") && !policy.contains("unsafe"),
            "{path}"
        );
    }
}
