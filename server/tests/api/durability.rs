//! Kills, full disks, second servers and old databases.

use std::sync::mpsc;

use crate::*;

#[test]
fn every_accepted_entry_survives_a_kill_at_any_moment() {
    let folder = folder_with("[rules]\nalignment = 128\nmax_ticks = 10");
    let mut accepted = Vec::new();
    for run in 0..12 {
        let server = Server::start(folder.path());
        let names = server.names();
        assert!(
            accepted.iter().all(|name| names.contains(name)),
            "run {run}"
        );
        let (sender, receiver) = mpsc::channel();
        for thread in 0..3 {
            let (client, sender) = (server.client.clone(), sender.clone());
            let submit = move |number| {
                let name = format!("{run}-{thread}-{number}");
                let joined = client
                    .try_send("POST players", "", &json!({"name": name}).to_string())?
                    .1;
                let body = entry(&name, &format!("push {number}")).to_string();
                assert_eq!(
                    client
                        .try_send("POST warriors", joined["token"].as_str()?, &body)?
                        .0,
                    202
                );
                sender.send(name).ok()
            };
            std::thread::spawn(move || (0..).map_while(submit).count());
        }
        drop(sender);
        accepted.push(receiver.recv().unwrap());
        std::thread::sleep(Duration::from_micros(1700 * run));
        drop(server);
        accepted.extend(receiver);
    }
}

/// A limit on the size of files makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_gets_an_error_and_loses_nothing() {
    let folder = folder_with(SMALL_RULES);
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "trap '' XFSZ; ulimit -f 300; exec \"$0\" \"$@\"",
        PROGRAM,
    ]);
    let server = Server::start_by(command, folder.path());
    let tokens = Vec::from_iter(
        (10..40).map(|number| (number.to_string(), server.join(&number.to_string()))),
    );
    let source = format!("{SITTER}\n;{}", "x".repeat(30_000));
    let mut accepted = Vec::new();
    for (name, token) in &tokens {
        match server
            .try_send("POST warriors", token, &entry(name, &source).to_string())
            .unwrap()
        {
            (202, _) => accepted.push(name.clone()),
            (status, answer) => assert_eq!(status, 507, "{answer}"),
        }
    }
    assert!((1..tokens.len()).contains(&accepted.len()));
    assert_eq!(server.names(), accepted);
    assert!(server.kill().contains("cannot write the database"));
    assert_eq!(Server::start(folder.path()).names(), accepted);
}

#[test]
fn a_second_server_is_refused() {
    let folder = folder_with("");
    let first = Server::start(folder.path());
    assert!(refusal_to_start(folder.path()).contains("another esilwars-server is running"));
    first.join("still there");
}

#[test]
fn a_database_of_version_1_opens_and_others_are_refused() {
    const FIXTURE: &[u8] = include_bytes!("../fixtures/contest-v1.sqlite");
    let folder = folder_with(SMALL_RULES);
    let path = folder.path().join("contest.sqlite");
    fs::write(&path, FIXTURE).unwrap();
    let server = Server::start(folder.path());
    let standings = server.ranked();
    assert_eq!(
        [
            &standings[0]["name"],
            &standings[0]["player"],
            &standings[1]["name"]
        ],
        ["carpet", "ann", "sitter"]
    );
    assert_eq!(
        server.get("me", include_str!("../fixtures/contest-v1.token").trim())["name"],
        "ann"
    );
    drop(server);

    // Results are taken from the file while the rules stay, and played again once they change.
    let edit = |sql| {
        rusqlite::Connection::open(&path)
            .unwrap()
            .execute_batch(sql)
            .unwrap()
    };
    edit("UPDATE pairs SET points_a = 70000000000, points_b = 70000000000");
    assert_eq!(Server::start(folder.path()).ranked()[0]["points"], 7.0);
    fs::write(
        folder.path().join("server.toml"),
        format!("{SMALL_RULES}wins = 1"),
    )
    .unwrap();
    assert!(Server::start(folder.path()).ranked()[0]["points"].as_f64() <= Some(1.0));

    edit("PRAGMA user_version = 2");
    assert!(refusal_to_start(folder.path()).contains("needs a newer esilwars-server"));
    edit("PRAGMA application_id = 1");
    assert!(refusal_to_start(folder.path()).contains("no database of esilwars-server"));
    fs::write(&path, "text, and enough of it").unwrap();
    assert!(refusal_to_start(folder.path()).contains("contest.sqlite: file is not a database"));
}
