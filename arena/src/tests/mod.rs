//! Tests that need no window.

mod playback;
mod session;
mod show;
mod view;

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs, process};

use clap::Parser;
use esilwars_battle::Tick;

use crate::{Options, Session};

const SITTER: &str = "again: jmp again\n";
/// Kills a warrior that sits at 0x300.
const SNIPER: &str =
    "mov edi, 0x300\nmov eax, [edi]\nnop\nmov byte [edi], 0xcc\nagain: jmp again\n";

/// A folder of one test's own.
struct Folder(PathBuf);

impl Folder {
    fn new(test: &str) -> Self {
        let path = env::temp_dir().join(format!("esilwars-arena-{}-{test}", process::id()));
        fs::create_dir_all(&path).unwrap();
        Folder(path)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> String {
        fs::write(self.0.join(name), text).unwrap();
        self.0.join(name).display().to_string()
    }

    /// The sniper at 0x100 against the sitter at 0x300.
    fn duel(&self) -> Session {
        session(&[
            &self.write("sniper.asm", SNIPER),
            &self.write("sitter.asm", SITTER),
            "--at=0x100,0x300",
        ])
    }

    fn with_built_in(self, count: usize) -> Self {
        for (file, text) in &esilwars_warriors::ALL[..count] {
            self.write(file, text);
        }
        self
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// It has seed 0, unless the arguments place the warriors.
fn session(arguments: &[&str]) -> Session {
    let is_placed = arguments
        .iter()
        .any(|word| word.starts_with("--seed") || word.starts_with("--at"));
    let seed: &[&str] = if is_placed { &[] } else { &["--seed=0"] };
    Session::new(&Options::parse_from(
        [&["esilwars-arena"], arguments, seed].concat(),
    ))
    .unwrap()
}

fn tick(session: &Session) -> Tick {
    session.watched.playback.now().tick()
}

/// Lets time pass until it pauses by itself, showing each frame to `watch`.
fn play_out(session: &mut Session, mut watch: impl FnMut(&Session)) {
    session.clock.is_running = true;
    for _ in 0..100_000 {
        watch(session);
        session.pass(Duration::from_millis(500));
        if !session.clock.is_running {
            return;
        }
    }
    panic!("it never paused");
}
