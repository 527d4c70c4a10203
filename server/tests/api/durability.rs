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
    let server = Server::start_by(after("trap '' XFSZ; ulimit -f 400"), folder.path());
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
    assert!(server.kill().contains("cannot use the database"));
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
    let contest = server.get("contest", "");
    assert_eq!(contest["rules"]["cpu"], "r2wars");
    assert!(contest["closed"] == false && contest["needs_code"] == false);
    // Results are saved a moment after they show.
    let database = rusqlite::Connection::open(&path).unwrap();
    while database.query_row("SELECT count(*) FROM pairs", [], |row| row.get(0)) == Ok(0) {
        std::thread::sleep(Duration::from_millis(20));
    }
    drop(server);

    // Results are taken from the file while the rules stay, and played again once they change.
    let edit = |sql| edit_database(folder.path(), sql);
    edit("UPDATE pairs SET points_a = 70000000000, points_b = 70000000000");
    assert_eq!(Server::start(folder.path()).ranked()[0]["points"], 7.0);
    fs::write(
        folder.path().join("server.toml"),
        format!("{SMALL_RULES}wins = 1"),
    )
    .unwrap();
    assert!(Server::start(folder.path()).ranked()[0]["points"].as_f64() <= Some(1.0));

    edit("PRAGMA user_version = 3");
    assert!(refusal_to_start(folder.path()).contains("needs a newer esilwars-server"));
    edit("PRAGMA application_id = 1");
    assert!(refusal_to_start(folder.path()).contains("no database of esilwars-server"));
    fs::write(&path, "text, and enough of it").unwrap();
    assert!(refusal_to_start(folder.path()).contains("contest.sqlite: file is not a database"));
    fs::write(&path, &FIXTURE[..FIXTURE.len() / 2]).unwrap();
    assert!(refusal_to_start(folder.path()).contains("malformed"));
    fs::write(&path, "").unwrap();
    assert!(refusal_to_start(folder.path()).contains("contest.sqlite: it is empty"));
}

#[test]
fn a_contest_of_version_1_that_was_closed_keeps_showing_its_sources() {
    let folder = folder_with(SMALL_RULES);
    let fixture = include_bytes!("../fixtures/contest-v1.sqlite");
    fs::write(folder.path().join("contest.sqlite"), fixture).unwrap();
    edit_database(folder.path(), "UPDATE contest SET closed = 1");
    let server = Server::start(folder.path());
    assert_eq!(server.get("contest", "")["closed"], true);
    assert!(server.get("warriors/1", "")["source"].is_string());
}

#[test]
fn a_database_and_a_backup_of_version_2_open() {
    let token = include_str!("../fixtures/contest-v2.token").trim();
    for fixture in [
        &include_bytes!("../fixtures/contest-v2.sqlite")[..],
        include_bytes!("../fixtures/backup-v2.sqlite"),
    ] {
        let folder = folder_with(SMALL_RULES);
        fs::write(folder.path().join("contest.sqlite"), fixture).unwrap();
        let server = Server::start(folder.path());
        assert_eq!(server.get("contest", "")["rules"]["cpu"], "hardware");
        assert_eq!(server.names(), ["third"]);
        assert_eq!(
            each(&server.get("stages/1", "")["standings"], "name"),
            json!(["second"])
        );
        let history = server.get("me/submissions", token)["submissions"].take();
        assert_eq!(
            each(&history, "status"),
            json!(["replaced", "entered", "entered"])
        );
        assert_eq!(
            server.get("me/drafts", token)["drafts"][0]["source"],
            "; a draft"
        );
    }
}

#[test]
fn a_restart_right_after_a_kill_gets_the_folder_and_the_port() {
    let folder = folder_with(SMALL_RULES);
    let mut server = Server::start(folder.path());
    let address = server.url.replace("http://", "");
    for run in 0..10 {
        server.enter(&server.join(&run.to_string()), "w", &format!("push {run}"));
        server.child.kill().unwrap();
        server = Server::start_at(Command::new(PROGRAM), folder.path(), &address);
    }
    assert_eq!(server.names().len(), 10);
}

#[cfg(unix)]
#[test]
fn term_and_ctrl_c_stop_it_cleanly() {
    use rustix::process::{Pid, Signal, kill_process};
    for signal in [Signal::TERM, Signal::INT] {
        let folder = folder_with(SMALL_RULES);
        let mut server = Server::start(folder.path());
        server.enter(&server.join("ann"), "a", SITTER);
        server.enter(&server.join("bob"), "b", "nop");
        server.ranked();
        kill_process(Pid::from_child(&server.child), signal).unwrap();
        assert_eq!(server.child.wait().unwrap().code(), Some(0));
        assert!(!folder.path().join("contest.sqlite-journal").exists());
        let database = rusqlite::Connection::open(folder.path().join("contest.sqlite")).unwrap();
        assert_eq!(
            database.query_row("SELECT count(*) FROM pairs", [], |row| row.get(0)),
            Ok(1)
        );
    }
}

#[test]
fn a_busy_database_is_called_busy() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let other = rusqlite::Connection::open(folder.path().join("contest.sqlite")).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let refusal = server.expect(503, "POST players", "", json!({"name": "ann"}));
    assert!(refusal["error"].as_str().unwrap().contains("busy"));
    drop(other);
    server.join("ann");
}
