//! End-to-end tests of probes and the debugger.

#[path = "../support/capped.rs"]
mod capped;
mod debugger;
mod editing;
mod probes;
mod radare2;
#[cfg(target_os = "linux")]
mod terminal;
mod tutorial;

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

struct Ran {
    code: Option<i32>,
    out: String,
    err: String,
}

/// A folder to work in, with a few of the project's warriors.
struct Bench(TempDir);

fn project_file(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

impl Bench {
    fn new() -> Self {
        let bench = Bench(tempfile::tempdir().unwrap());
        for name in ["dwarf.x86-32.asm", "imp.x86-32.asm", "hopper.x86-64.asm"] {
            bench.write(name, &project_file(&format!("warriors/{name}")));
        }
        bench
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Runs esilwars with space-separated `arguments`, and `input` as its standard input.
    fn pipe(&self, arguments: &str, input: &str) -> Ran {
        self.launch(
            Command::new(env!("CARGO_BIN_EXE_esilwars")),
            arguments,
            input,
        )
    }

    fn launch(&self, mut command: Command, arguments: &str, input: &str) -> Ran {
        self.write("input", input);
        let output = command
            .args(arguments.split_whitespace())
            .env("ESILWARS_NO_CACHE", "1")
            .current_dir(&self.0)
            .stdin(fs::File::open(self.0.path().join("input")).unwrap())
            .output()
            .unwrap();
        Ran {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn run(&self, arguments: &str) -> Ran {
        self.pipe(arguments, "")
    }

    /// What the debugger prints for commands that are all good.
    #[track_caller]
    fn debug(&self, arguments: &str, input: &str) -> String {
        let ran = self.pipe(&format!("debug {arguments}"), input);
        assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""), "{input}");
        ran.out
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> serde_json::Value {
        let ran = self.run(&format!("{arguments} --json"));
        assert_eq!(ran.code, Some(0), "{arguments}: {}", ran.err);
        serde_json::from_str(&ran.out).unwrap()
    }
}

#[track_caller]
fn holds(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
