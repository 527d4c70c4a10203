//! Runs the server on loopback, and uses its API as players and organisers do.

mod backups;
mod contest;
mod durability;
mod guards;
mod new_contest;
mod organiser;
mod submissions;
mod time;

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_esilwars-server");
/// Few addresses, so that ranking is quick in a debug build.
const SMALL_RULES: &str = "[rules]\nalignment = 32\nmax_ticks = 300\n";
const SITTER: &str = "; my secret\na: jmp a";

fn folder_with(settings: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("server.toml"), settings).unwrap();
    folder
}

fn house(name: &str) -> &'static str {
    let mut all = esilwars_warriors::ALL.iter();
    all.find(|file| file.0.starts_with(name)).unwrap().1
}

/// Runs `--backup` or `--restore`, and gives its error if it fails.
fn run_with(folder: &Path, flag: &str, file: &Path) -> Result<(), String> {
    let mut command = Command::new(PROGRAM);
    let output = command.arg(folder).arg(flag).arg(file).output().unwrap();
    match output.status.success() {
        true => Ok(()),
        false => Err(String::from_utf8(output.stderr).unwrap()),
    }
}

/// The server, started by a shell after `setup`.
#[cfg(unix)]
fn after(setup: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{setup}; exec \"$0\" \"$@\""), PROGRAM]);
    command
}

fn edit_database(folder: &Path, sql: &str) {
    let database = rusqlite::Connection::open(folder.join("contest.sqlite")).unwrap();
    database.execute_batch(sql).unwrap();
}

/// The value of `key` in each item of a list.
fn each(list: &Value, key: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item[key].clone()).collect()
}

/// What a server says when it refuses to start.
fn refusal_to_start(folder: &Path) -> String {
    let output = Command::new(PROGRAM)
        .arg(folder)
        .args(["--listen", "127.0.0.1:0"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

/// It is killed, with no chance to tidy up, when dropped.
struct Server {
    child: Child,
    client: Client,
    secret: String,
    /// What it printed at its start.
    printed: String,
}

#[derive(Clone)]
struct Client {
    url: String,
    agent: ureq::Agent,
}

impl Server {
    fn start(folder: &Path) -> Self {
        Self::start_by(Command::new(PROGRAM), folder)
    }

    fn start_by(command: Command, folder: &Path) -> Self {
        Self::start_at(command, folder, "127.0.0.1:0")
    }

    fn start_at(mut command: Command, folder: &Path, address: &str) -> Self {
        command
            .arg(folder)
            .args(["--listen", address, "--threads", "1"]);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The server prints it all in one write.
        let mut bytes = [0; 4096];
        let length = child.stdout.as_mut().unwrap().read(&mut bytes).unwrap();
        let printed = String::from_utf8_lossy(&bytes[..length]).into_owned();
        assert!(
            length > 0,
            "{:?}",
            std::io::read_to_string(child.stderr.take().unwrap())
        );
        let mut ends = printed.lines().filter_map(|line| line.rsplit(' ').next());
        let url = ends.next().unwrap().replace("0.0.0.0", "127.0.0.1");
        let secret = ends.next().unwrap().to_owned();
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .into();
        Server {
            child,
            client: Client { url, agent },
            secret,
            printed,
        }
    }

    /// Posts to a route of the organiser.
    #[track_caller]
    fn organise(&self, status: u16, path: &str, body: Value) -> Value {
        self.expect(
            status,
            &format!("POST organiser/{path}"),
            &self.secret,
            body,
        )
    }

    /// What it wrote to standard error.
    fn kill(mut self) -> String {
        self.child.kill().unwrap();
        std::io::read_to_string(self.child.stderr.take().unwrap()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl std::ops::Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Client {
    /// `route` is as in `GET standings`. An empty token is none. `None` if there is no answer.
    fn try_send(&self, route: &str, token: &str, body: &str) -> Option<(u16, Value)> {
        let (method, path) = route.split_once(' ').unwrap();
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}/api/{path}", self.url));
        if !token.is_empty() {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let mut response = self.agent.run(request.body(body).unwrap()).ok()?;
        let text = response.body_mut().read_to_string().ok()?;
        Some((
            response.status().as_u16(),
            serde_json::from_str(&text).unwrap(),
        ))
    }

    #[track_caller]
    fn expect(&self, status: u16, route: &str, token: &str, body: Value) -> Value {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        let answer = self.try_send(route, token, &body).unwrap();
        assert_eq!(answer.0, status, "{route}: {}", answer.1);
        answer.1
    }

    #[track_caller]
    fn get(&self, path: &str, token: &str) -> Value {
        self.expect(200, &format!("GET {path}"), token, Value::Null)
    }

    #[track_caller]
    fn join(&self, name: &str) -> String {
        self.expect(201, "POST players", "", json!({"name": name}))["token"]
            .as_str()
            .unwrap()
            .into()
    }

    #[track_caller]
    fn enter(&self, token: &str, name: &str, source: &str) -> Value {
        self.expect(202, "POST warriors", token, entry(name, source))["id"].take()
    }

    /// Waits for the ranking to be complete.
    fn ranked(&self) -> Vec<Value> {
        for _ in 0..10_000 {
            let answer = self.get("standings", "");
            if answer["pairs"] == answer["pairs_played"] {
                return answer["standings"].as_array().unwrap().clone();
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("the ranking does not finish");
    }

    fn wait_for(&self, key: &str) {
        for _ in 0..10_000 {
            if self.get("standings", "")[key] == true {
                return;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("the contest is never {key}");
    }

    fn names(&self) -> Vec<String> {
        let lines = self.get("standings", "")["standings"].take();
        let mut names = Vec::from_iter(
            lines
                .as_array()
                .unwrap()
                .iter()
                .map(|line| line["name"].as_str().unwrap().to_owned()),
        );
        names.sort();
        names
    }
}

fn entry(name: &str, source: &str) -> Value {
    json!({"name": name, "arch": "x86-32", "source": source})
}
