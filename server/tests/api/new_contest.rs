//! What a contest is like as it starts.

use crate::*;

fn start_for_others(folder: &Path) -> Server {
    Server::start_at(Command::new(PROGRAM), folder, "0.0.0.0:0")
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_it() {
    use std::os::unix::fs::PermissionsExt;
    let parent = TempDir::new().unwrap();
    let [missing, empty] = ["missing", "empty"].map(|name| parent.path().join(name));
    fs::create_dir(&empty).unwrap();
    for folder in [missing, empty] {
        let server = Server::start_by(after("umask 0"), &folder);
        server.organise(200, "export", Value::Null);
        for name in [
            ".",
            "contest.sqlite",
            "server.toml",
            "organiser.secret",
            "export-1",
        ] {
            let mode = folder.join(name).metadata().unwrap().permissions().mode();
            assert_eq!(mode & 0o077, 0, "{name}");
        }
    }
}

#[test]
fn it_has_a_lasting_join_code_once_other_machines_can_join() {
    let folder = TempDir::new().unwrap();
    Server::start(folder.path()).join("local");
    let code = |server: &Server| {
        let mut lines = server.printed.lines();
        lines
            .find_map(|line| line.strip_prefix("Join code: "))
            .map(String::from)
    };
    let first = code(&start_for_others(folder.path())).unwrap();
    let server = start_for_others(folder.path());
    assert_eq!(code(&server).unwrap(), first);
    server.expect(403, "POST players", "", json!({"name": "ann"}));
    server.expect(
        201,
        "POST players",
        "",
        json!({"name": "ann", "code": first.to_lowercase()}),
    );
    assert!(
        ["contest", "standings"]
            .iter()
            .all(|path| !server.get(path, "").to_string().contains(&first))
    );
    assert_ne!(
        code(&start_for_others(TempDir::new().unwrap().path())).unwrap(),
        first
    );
    start_for_others(folder_with("join_code = false").path()).join("anyone");
}

#[test]
fn it_uses_the_hardware_cpu_unless_told_otherwise_and_its_settings_show_that() {
    for (folder, cpu) in [
        (TempDir::new().unwrap(), "hardware"),
        (folder_with(SMALL_RULES), "hardware"),
        (folder_with("cpu = \"r2wars\""), "r2wars"),
        (folder_with("[rules]\ncpu = \"r2wars\""), "r2wars"),
    ] {
        for _ in 0..2 {
            assert_eq!(
                Server::start(folder.path()).get("contest", "")["rules"]["cpu"],
                cpu
            );
        }
        let settings = fs::read_to_string(folder.path().join("server.toml")).unwrap();
        assert_eq!(settings.matches(&format!("cpu = \"{cpu}\"")).count(), 1);
    }
}

#[cfg(unix)]
#[test]
fn idle_connections_make_way_for_a_player() {
    use std::io::Write;
    use std::net::TcpStream;
    let folder = folder_with(SMALL_RULES);
    let server = Server::start_by(after("ulimit -n 64"), folder.path());
    assert!(server.printed.contains("allows 32 connections"));
    let starts = [
        "",
        "GET / HT",
        "POST /api/players HTTP/1.1\r\nContent-Length: 9\r\n\r\n",
    ];
    let idle = Vec::from_iter((0..90).map(|number| {
        let mut stream = TcpStream::connect(server.url.replace("http://", "")).unwrap();
        stream.write_all(starts[number % 3].as_bytes()).unwrap();
        stream
    }));
    server.join("ann");
    // The oldest were closed with no answer, where waiting them out would have given 408.
    for mut stream in &idle[..30] {
        assert_eq!(stream.read(&mut [0]).unwrap_or(0), 0);
    }
}

#[test]
fn a_try_under_the_longest_rules_is_cut_short() {
    let folder = folder_with("[rules]\nmax_ticks = 10000000\narena_size = 1048576");
    let server = Server::start(folder.path());
    let token = server.join("ann");
    let tried = server.expect(200, "POST try", &token, entry("", SITTER));
    assert_eq!(tried["is_cut"], true);
}
