//! `batch` and `score --watch`, which keep running between questions.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::{DWARF, IMP, command, file};

struct Running(Child, Lines<BufReader<ChildStdout>>);

impl Running {
    fn start(arguments: &[&str]) -> Self {
        let mut child = command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Running(child, lines)
    }

    /// The input stays open, so this hangs unless each line is answered as it comes.
    fn send(&mut self, line: impl AsRef<[u8]>) -> Value {
        self.0
            .stdin
            .as_ref()
            .unwrap()
            .write_all(&[line.as_ref(), b"\n"].concat())
            .unwrap();
        serde_json::from_str(&self.1.next().unwrap().unwrap()).unwrap()
    }

    fn ask(&mut self, request: Value) -> Value {
        self.send(request.to_string())
    }

    fn line_with(&mut self, words: &str) -> String {
        self.1
            .by_ref()
            .map(Result::unwrap)
            .find(|line| line.contains(words))
            .unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn warrior(name: &str) -> Value {
    json!({"name": name, "arch": "x86-32", "source": read(&format!("warriors/{name}.x86-32.asm"))})
}

/// Only the command knows files, and only `batch` has ids.
fn comparable(mut value: Value) -> Value {
    if let Some(object) = value.as_object_mut() {
        object.retain(|key, _| !["id", "file", "command"].contains(&&**key));
        object
            .values_mut()
            .for_each(|part| *part = comparable(part.take()));
    } else if let Some(list) = value.as_array_mut() {
        list.iter_mut()
            .for_each(|part| *part = comparable(part.take()));
    }
    value
}

#[test]
fn answers_are_those_of_the_commands() {
    let (mut batch, dwarf, imp) = (Running::start(&["batch"]), warrior("dwarf"), warrior("imp"));
    let cases: [(Value, &[&str]); 5] = [
        (json!({"op": "assemble", "warrior": dwarf}), &["asm", DWARF]),
        (
            json!({"op": "battle", "warriors": [dwarf, imp], "seed": 7}),
            &["battle", DWARF, IMP, "--seed=7"],
        ),
        (
            json!({"op": "odds", "warriors": [dwarf, imp], "samples": 50, "rules": {"cpu": "hardware"}}),
            &["odds", DWARF, IMP, "--samples=50", "--cpu=hardware"],
        ),
        (
            json!({"op": "score", "warrior": imp, "field": [dwarf], "samples": 100}),
            &["score", IMP, DWARF, "--samples=100"],
        ),
        (
            json!({"op": "score", "warrior": dwarf, "field": [imp]}),
            &["score", DWARF, IMP],
        ),
    ];
    for (id, (mut request, arguments)) in cases.into_iter().enumerate() {
        request["id"] = json!({"number": id});
        let answer = batch.ask(request);
        assert_eq!(answer["id"]["number"], id);
        assert_eq!(comparable(answer), comparable(crate::json(arguments)));
    }
}

#[test]
fn a_bad_line_gets_an_error_and_the_rest_go_on() {
    let mut batch = Running::start(&["batch"]);
    let bad: [(&[u8], &str); 8] = [
        (b"", "line 1: EOF"),
        (b"\xff", "expected value"),
        (b"[]", "an object with an `op`"),
        (br#"{"op": "dance"}"#, "unknown variant `dance`"),
        (
            br#"{"op": "battle", "warriors": [], "sede": 1}"#,
            "unknown field `sede`",
        ),
        (
            br#"{"op": "score", "warrior": {"hex": "90"}, "field": [{"hex": "90"}, {"hex": "9"}]}"#,
            "warrior 1 of the list",
        ),
        (
            &[b"{\"id\":".as_slice(), &[b'['; 100_000]].concat(),
            "recursion limit",
        ),
        (&vec![b'x'; (8 << 20) + 100], "longer than 8388608 bytes"),
    ];
    for (line, cause) in bad {
        let answer = batch.send(line);
        assert!(
            answer["error"].as_str().unwrap().contains(cause),
            "{answer}"
        );
        assert_eq!(
            batch.ask(json!({"op": "assemble", "warrior": {"source": "nop"}}))["bytes"],
            "90"
        );
    }
    assert_eq!(
        batch.ask(json!({"id": "mine", "op": "dance"}))["id"],
        "mine"
    );
    let answer = batch.ask(json!({"op": "assemble", "warrior": {"source": "nop\njmp nowhere"}}));
    assert_eq!(answer["messages"][0]["line"], 2);
}

#[test]
fn few_samples_find_the_lines_of_moved_code_as_many_do() {
    let mut batch = Running::start(&["batch"]);
    for name in ["imp", "replicator", "dwarf"] {
        let [few, many] = [10_000, 10_002].map(|samples| {
            let request = json!({"op": "score", "warrior": warrior(name), "field": [warrior("carpet")], "samples": samples});
            batch.ask(request)["sites"][0].take()
        });
        assert_eq!(few["text"], many["text"]);
        assert!(
            (few["share"].as_f64().unwrap() - many["share"].as_f64().unwrap()).abs() < 0.002,
            "{few} {many}"
        );
    }
}

#[test]
fn the_manual_s_requests_are_answered() {
    let (mut batch, page) = (Running::start(&["batch"]), read("docs/programs.md"));
    let requests = Vec::from_iter(
        page.lines()
            .filter(|line| line.starts_with("{\"id\"") && line.contains("\"op\"")),
    );
    assert!(requests.len() >= 3);
    for request in requests {
        assert_eq!(batch.send(request)["error"], Value::Null);
    }
}

#[test]
fn watching_scores_each_save_and_outlasts_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let save = |text: &str| {
        std::fs::rename(
            file(folder.path(), "new", text),
            folder.path().join("mine.asm"),
        )
        .unwrap();
    };
    let path = file(folder.path(), "mine.asm", "jmp nowhere");
    let mut score = Running::start(&["score", &path, IMP, "--samples=100", "--watch"]);
    let mut errors = BufReader::new(score.0.stderr.take().unwrap()).lines();
    assert!(errors.next().unwrap().unwrap().contains("nowhere"));
    save("int3");
    score.line_with("mine expects 0.000");
    save(&read(DWARF));
    assert!(score.line_with("Since the last score").contains(": +0."));
    assert!(score.line_with("imp").contains("0.000 → 0."));
    save(&(read(DWARF) + "; a comment\n"));
    assert!(
        score
            .line_with("Since the last score")
            .ends_with("no change")
    );
}
