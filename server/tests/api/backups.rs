//! Backing up and restoring.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use crate::*;

#[test]
fn backups_under_load_are_whole() {
    let (folder, shelf) = (
        folder_with("rules = \"ours.toml\""),
        TempDir::new().unwrap(),
    );
    fs::write(
        folder.path().join("ours.toml"),
        "alignment = 128\nmax_ticks = 10",
    )
    .unwrap();
    let server = Server::start(folder.path());
    let ann = server.join("ann");
    server.enter(&ann, "a", SITTER);
    let (joined, is_done) = (AtomicUsize::new(1), AtomicBool::new(false));
    let backups = std::thread::scope(|scope| {
        scope.spawn(|| {
            for number in (0..900).take_while(|_| !is_done.load(SeqCst)) {
                server.join(&number.to_string());
                joined.fetch_add(1, SeqCst);
            }
        });
        let backups = [0, 1, 2, 3, 4].map(|number| {
            let (file, least) = (shelf.path().join(number.to_string()), joined.load(SeqCst));
            if number == 0 {
                let request = server
                    .agent
                    .get(format!("{}/api/organiser/backup", server.url));
                let request = request.header("Authorization", format!("Bearer {}", server.secret));
                fs::write(
                    &file,
                    request.call().unwrap().body_mut().read_to_vec().unwrap(),
                )
                .unwrap();
            } else {
                run_with(folder.path(), "--backup", &file).unwrap();
            }
            (file, least)
        });
        is_done.store(true, SeqCst);
        backups
    });
    for (file, least) in backups {
        assert!(
            run_with(folder.path(), "--backup", &file)
                .unwrap_err()
                .contains("exists already")
        );
        let new = TempDir::new().unwrap();
        run_with(new.path(), "--restore", &file).unwrap();
        let restored = Server::start(new.path());
        assert_eq!(restored.get("contest", ""), server.get("contest", ""));
        assert_eq!(restored.get("me", &ann)["warriors"][0]["name"], "a");
        let players = restored.get("organiser", &restored.secret)["players"].take();
        assert!(players.as_array().unwrap().len() >= least);
    }
}

/// Leaves the folder's database as a kill in the middle of a change does.
fn leave_hot_journal(folder: &Path) {
    let paths = ["contest.sqlite", "contest.sqlite-journal"].map(|name| folder.join(name));
    let database = rusqlite::Connection::open(&paths[0]).unwrap();
    let change = "PRAGMA cache_size = 1; BEGIN; UPDATE entries SET name = 'torn';
        UPDATE players SET name = 'torn'; CREATE TABLE large AS SELECT zeroblob(1000000)";
    database.execute_batch(change).unwrap();
    let contents = paths.each_ref().map(|path| fs::read(path).unwrap());
    assert_ne!(contents[1][..8], [0; 8], "the journal is not in use");
    drop(database);
    for (path, content) in paths.iter().zip(contents) {
        fs::write(path, content).unwrap();
    }
}

#[test]
fn a_restore_beside_a_journal_gives_the_backup_and_keeps_what_it_replaces() {
    for is_copied_by_hand in [false, true] {
        let (folder, shelf) = (folder_with(SMALL_RULES), TempDir::new().unwrap());
        let (server, backup) = (Server::start(folder.path()), shelf.path().join("backup"));
        server.enter(&server.join("ann"), "early", SITTER);
        run_with(folder.path(), "--backup", &backup).unwrap();
        server.enter(&server.join("bob"), "late", "nop");
        drop(server);
        leave_hot_journal(folder.path());
        if is_copied_by_hand {
            fs::copy(&backup, folder.path().join("contest.sqlite")).unwrap();
        } else {
            run_with(folder.path(), "--restore", &backup).unwrap();
        }
        assert_eq!(Server::start(folder.path()).names(), ["early"]);
        if !is_copied_by_hand {
            let earlier = folder.path().join("before-restore-1/contest.sqlite");
            run_with(folder.path(), "--restore", &earlier).unwrap();
            assert_eq!(Server::start(folder.path()).names(), ["early", "late"]);
        }
    }
}

#[test]
fn only_a_contest_is_backed_up_or_restored() {
    let (folder, shelf) = (folder_with(SMALL_RULES), TempDir::new().unwrap());
    let file = shelf.path().join("contest.sqlite");
    assert!(
        run_with(folder.path(), "--backup", &file)
            .unwrap_err()
            .contains("cannot read")
    );
    assert_eq!(fs::read_dir(shelf.path()).unwrap().count(), 0);
    let server = Server::start(folder.path());
    server.enter(&server.join("ann"), "a", SITTER);
    drop(server);
    let restore = || run_with(folder.path(), "--restore", &file);
    fs::write(&file, "").unwrap();
    assert!(restore().unwrap_err().contains("it is empty"));
    edit_database(shelf.path(), "CREATE TABLE other (x)");
    assert!(
        restore()
            .unwrap_err()
            .contains("no database of esilwars-server")
    );
    assert_eq!(Server::start(folder.path()).names(), ["a"]);
    fs::write(&file, include_bytes!("../fixtures/contest-v1.sqlite")).unwrap();
    restore().unwrap();
    assert_eq!(Server::start(folder.path()).names(), ["carpet", "sitter"]);
}
