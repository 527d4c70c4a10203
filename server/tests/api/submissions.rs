//! A player's history and drafts.

use crate::*;

fn history(server: &Server, token: &str, key: &str) -> Value {
    each(&server.get("me/submissions", token)["submissions"], key)
}

#[test]
fn replaced_and_removed_entries_stay_in_the_history() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["ann", "bob"].map(|name| server.join(name));
    let first = server.enter(&ann, "first", SITTER);
    let preview = server.expect(200, "POST me/replaces", &ann, json!({"name": "second"}));
    assert_eq!(preview["replaces"], json!([{"id": first, "name": "first"}]));
    let mut second = entry("second", "nop");
    second["replaces"] = json!([]);
    server.expect(409, "POST warriors", &ann, second.clone());
    second["replaces"] = json!([first]);
    let second = server.expect(202, "POST warriors", &ann, second)["id"].take();
    server.expect(
        200,
        &format!("DELETE warriors/{second}"),
        &server.secret,
        Value::Null,
    );
    drop(server);

    let server = Server::start(folder.path());
    assert!(server.names().is_empty());
    assert_eq!(history(&server, &ann, "source"), json!([SITTER, "nop"]));
    assert_eq!(
        history(&server, &ann, "status"),
        json!(["replaced", "removed"])
    );
    assert_eq!(history(&server, &bob, "source"), json!([]));
    server.expect(401, "GET me/submissions", "", Value::Null);
}

#[test]
fn a_change_of_settings_brings_no_replaced_entry_back() {
    let folder = folder_with("");
    let start = |settings: &str| {
        fs::write(
            folder.path().join("server.toml"),
            format!("{settings}\n{SMALL_RULES}"),
        )
        .unwrap();
        Server::start(folder.path())
    };
    let (two, arm_only) = ("warriors_per_player = 2", "architectures = [\"arm-32\"]");
    let server = start(two);
    let ann = server.join("ann");
    server.enter(&ann, "older", SITTER);
    server.enter(&ann, "newer", "nop");
    drop(server);
    assert_eq!(start("").names(), ["newer"]);
    assert_eq!(start(two).names(), ["newer"]);

    // One that is only left out plays again, unless its player has submitted since.
    assert!(start(arm_only).names().is_empty());
    assert_eq!(start("").names(), ["newer"]);
    let arm = json!({"name": "arm", "arch": "arm-32", "source": "nop"});
    let entered = start(arm_only).expect(202, "POST warriors", &ann, arm);
    assert_eq!(each(&entered["replaced"], "name"), json!(["newer"]));
    assert_eq!(start(two).names(), ["arm"]);
}

#[test]
fn a_draft_is_its_player_s_and_a_stale_save_is_refused() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let [ann, bob] = ["ann", "bob"].map(|name| server.join(name));
    let save = |status, arch: &str, source: &str, revision: u32| {
        let draft = json!({"arch": arch, "source": source, "revision": revision});
        server.expect(status, "POST me/drafts", &ann, draft)["revision"].take()
    };
    assert_eq!(save(200, "x86-32", "does not assemble", 0), 1);
    assert_eq!(save(200, "x86-32", "does not assemble", 0), 1);
    save(409, "x86-32", "from another tab", 0);
    assert_eq!(save(200, "arm-32", "arm", 0), 2);
    assert_eq!(save(200, "x86-32", "latest", 1), 3);
    drop(server);
    let server = Server::start(folder.path());
    let sources = |token| each(&server.get("me/drafts", token)["drafts"], "source");
    assert_eq!(
        [&*ann, &bob].map(sources),
        [json!(["latest", "arm"]), json!([])]
    );
}
