//! Deadlines.

use jiff::{SignedDuration, Timestamp};

use crate::*;

fn in_seconds(seconds: i64) -> Value {
    json!({"deadline": Timestamp::now() + SignedDuration::from_secs(seconds)})
}

fn in_zone(zone: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.env("TZ", zone);
    command
}

#[test]
fn a_deadline_is_printed_resolved_or_refused_with_the_cause() {
    let folder = folder_with("deadline = 2130-06-01T18:00:00");
    let printed = Server::start_by(in_zone("Asia/Tokyo"), folder.path())
        .printed
        .clone();
    assert!(
        printed.contains("2130-06-01 18:00:00 Asia/Tokyo (UTC+09:00)")
            && printed.contains("h left"),
        "{printed}"
    );
    for (zone, time, cause) in [
        (
            "Europe/Berln",
            "2030-06-01T18:00:00",
            "TZ is \"Europe/Berln\"",
        ),
        ("Europe/Berlin", "2030-03-31T02:30:00", "skips"),
        ("Europe/Berlin", "2030-10-27T02:30:00", "repeats"),
        ("UTC", "\"30-06-01T18:00\"", "four digits"),
    ] {
        let folder = folder_with(&format!("\ndeadline = {time}"));
        let output = in_zone(zone)
            .arg(folder.path())
            .args(["--listen", "127.0.0.1:0"])
            .output();
        let error = String::from_utf8(output.unwrap().stderr).unwrap();
        assert!(
            error.contains("server.toml:2:") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_deadline_closes_for_good_and_publishes_nothing() {
    let folder = folder_with(SMALL_RULES);
    let server = Server::start(folder.path());
    let ann = server.join("ann");
    let page = format!("warriors/{}", server.enter(&ann, "a", SITTER));
    server.organise(422, "deadline", in_seconds(-5));
    server.organise(200, "deadline", in_seconds(3));
    server.wait_for("closed");
    server.expect(403, "POST warriors", &ann, entry("late", "nop"));
    assert!(server.get(&page, "")["source"].is_null());
    assert_eq!(server.get("standings", "")["rounds_shown"], false);
    server.organise(409, "deadline", in_seconds(600));
    drop(server);

    // To the server, this is the same as a clock that was set back.
    edit_database(
        folder.path(),
        "UPDATE stages SET deadline = deadline + 86400",
    );
    let server = Server::start(folder.path());
    server.expect(403, "POST warriors", &ann, entry("late", "nop"));
    server.organise(200, "open", json!({"sources": true}));
    assert_eq!(
        server.organise(200, "reopen", in_seconds(600))["code_was_shown"],
        true
    );
    assert!(server.get(&page, "")["source"].is_null());
    server.enter(&ann, "in time", "nop");
    assert_eq!(
        server.organise(200, "freeze", json!({"minutes": 1}))["frozen"],
        false
    );
    assert_eq!(
        server.organise(200, "freeze", json!({"minutes": 10}))["frozen"],
        true
    );
}

#[test]
fn a_moved_deadline_stands_until_the_settings_give_another() {
    let folder = folder_with("deadline = 2130-01-01T00:00:00Z");
    let deadline = || Server::start(folder.path()).get("contest", "")["deadline"].take();
    let moved = "2131-01-01T00:00:00Z";
    Server::start(folder.path()).organise(200, "deadline", json!({"deadline": moved}));
    assert_eq!(deadline(), moved);
    fs::write(
        folder.path().join("server.toml"),
        "deadline = 2132-01-01T00:00:00Z",
    )
    .unwrap();
    assert_eq!(deadline(), "2132-01-01T00:00:00Z");
}
