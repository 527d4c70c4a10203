//! End-to-end tests of `odds`, `tournament`, `init` and the stored formats.

mod cache;
mod defaults;
mod entrants;
mod estimates;
mod examples;
mod fairness;
mod files;
mod gradebooks;
mod grading;
mod hills;
mod odds;
mod outputs;
mod report;
mod score;
mod search;
mod season;
mod shards;
mod stored;
mod teams;
mod tournaments;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// Few addresses, so that playing every placement is quick in a debug build.
const SMALL_RULES: &str = "alignment = 16\nmax_ticks = 600\n";

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A scratch folder with `small.toml` and four sparring warriors, `w/a.asm` to `w/d.asm`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Desk(TempDir::new().unwrap());
        desk.write("small.toml", SMALL_RULES);
        for (name, warrior) in [
            ("a", "dwarf06"),
            ("b", "hopper08"),
            ("c", "scanner07"),
            ("d", "sweeper05"),
        ] {
            desk.enter(&format!("w/{name}.asm"), warrior);
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn enter(&self, name: &str, warrior: &str) {
        self.write(
            name,
            fs::read(repository(&format!(
                "tests/reference/sparring/{warrior}.x86-32.asm"
            )))
            .unwrap(),
        );
    }

    fn zip<T: AsRef<[u8]>>(&self, name: &str, files: &[(&str, T)]) {
        let mut zip = zip::ZipWriter::new(fs::File::create(self.path(name)).unwrap());
        for (name, content) in files {
            zip.start_file(name, zip::write::SimpleFileOptions::default())
                .unwrap();
            std::io::Write::write_all(&mut zip, content.as_ref()).unwrap();
        }
        zip.finish().unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_esilwars"));
        command
            .args(line.split(' '))
            .current_dir(self.path(""))
            .env("XDG_CACHE_HOME", self.path("cache"))
            // Or else two runs that are compared would be one.
            .env("ESILWARS_NO_CACHE", "1");
        command
    }

    fn exits(&self, line: &str, code: i32) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    fn text(&self, line: &str) -> String {
        String::from_utf8(self.exits(line, 0).stdout).unwrap()
    }

    /// What a command that succeeds says on standard error.
    fn notes(&self, line: &str) -> String {
        String::from_utf8(self.exits(line, 0).stderr).unwrap()
    }

    fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        let message = String::from_utf8(self.exits(line, 1).stderr).unwrap();
        assert!(message.contains(cause), "{message}");
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn standing<'a>(results: &'a Value, name: &str) -> &'a Value {
    let mut lines = list(&results["standings"]).iter();
    lines.find(|line| line["name"] == name).unwrap()
}

fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a str> {
    let mut cells: Vec<&str> = list(rows)
        .iter()
        .map(|row| row[key].as_str().unwrap())
        .collect();
    cells.sort_unstable();
    cells
}
