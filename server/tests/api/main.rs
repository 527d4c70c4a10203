//! Runs the server on loopback, and uses its API as players and organisers do.

mod contest;
mod durability;
mod guards;

use std::fs;
use std::io::{BufRead, BufReader};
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

    fn start_by(mut command: Command, folder: &Path) -> Self {
        command
            .arg(folder)
            .args(["--listen", "127.0.0.1:0", "--threads", "1"]);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
        let [url, secret] = [(); 2].map(|()| {
            lines
                .next()
                .unwrap()
                .unwrap()
                .rsplit(' ')
                .next()
                .unwrap()
                .to_owned()
        });
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .into();
        Server {
            child,
            client: Client { url, agent },
            secret,
        }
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
