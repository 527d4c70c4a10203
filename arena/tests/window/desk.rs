//! A virtual display of one test's own, with a folder and windows on it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(120);

/// A process that ends with its test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn folder(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn arena(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_esilwars-arena"));
    command
        .current_dir(folder)
        .args(arguments)
        .env("XDG_RUNTIME_DIR", folder)
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    command
}

/// Fails with the last thing seen, if `look` does not succeed in time.
pub fn eventually<T>(mut look: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match look() {
            Ok(found) => return found,
            Err(seen) => assert!(start.elapsed() < PATIENCE, "{seen}"),
        }
        thread::sleep(Duration::from_millis(100));
    }
}

pub struct Desk {
    pub folder: PathBuf,
    display: String,
    _server: Running,
}

impl Desk {
    pub fn new(test: &str) -> Self {
        let server = Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1280x720x24",
                "-nolisten",
                "tcp",
                "-noreset",
            ])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Running(server.expect("Xvfb is needed; .ci/arena installs it"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        Desk {
            folder: folder(test),
            display: format!(":{}", number.trim()),
            _server: server,
        }
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.join(name), text).unwrap();
    }

    pub fn start(&self, arguments: &[&str]) -> Running {
        self.start_scaled(arguments, "1")
    }

    /// As on a HiDPI screen.
    pub fn start_scaled(&self, arguments: &[&str], factor: &str) -> Running {
        let mut command = arena(&self.folder, arguments);
        command
            .env("DISPLAY", &self.display)
            .env("WINIT_X11_SCALE_FACTOR", factor);
        Running(command.spawn().unwrap())
    }

    /// Waits for a window to close by itself, and gives its exit code.
    pub fn finish(&self, mut window: Running) -> Option<i32> {
        eventually(|| {
            window
                .0
                .try_wait()
                .unwrap()
                .ok_or("the window stays open".into())
        })
        .code()
    }

    pub fn xdotool(&self, arguments: &[&str]) -> String {
        let output = Command::new("xdotool")
            .args(arguments)
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8_lossy(
            &output
                .expect("xdotool is needed; .ci/arena installs it")
                .stdout,
        )
        .trim()
        .into()
    }

    /// Waits for a title that has `words`, and gives what follows them.
    pub fn title_after(&self, words: &str) -> String {
        eventually(|| {
            let title = self.xdotool(&["search", "--name", "^esilwars", "getwindowname"]);
            let rest = title.split_once(words).map(|parts| parts.1.to_owned());
            rest.ok_or(format!("no {words:?} in the title {title:?}"))
        })
    }

    /// There is no window manager to do it. The pointer goes where it covers nothing.
    pub fn focus(&self) {
        self.xdotool(&["mousemove", "2", "2"]);
        self.xdotool(&["search", "--name", "^esilwars", "windowfocus", "--sync"]);
    }

    pub fn picture(&self, name: &str) -> Picture {
        let file =
            eventually(|| File::open(self.folder.join(name)).map_err(|error| error.to_string()));
        let mut reader = png::Decoder::new(BufReader::new(file)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        assert_eq!(
            (info.width, info.height, info.color_type),
            (1280, 720, png::ColorType::Rgb)
        );
        Picture(bytes.as_chunks().0.to_vec())
    }
}

/// 1280 by 720 pixels.
pub struct Picture(pub Vec<[u8; 3]>);

impl Picture {
    /// The rows of pixels inside the cell of one of 1024 bytes, short of its edges.
    pub fn cell(&self, address: usize) -> Vec<&[[u8; 3]]> {
        let x = |column: usize| (374.0 + 558.0 * column as f32 / 32.0).round() as usize;
        let y = |row: usize| (50.0 + 562.0 * row as f32 / 32.0).round() as usize;
        let (column, row) = (address % 32, address / 32);
        (y(row) + 1..y(row + 1) - 2)
            .map(|y| &self.0[y * 1280..][x(column)..x(column + 1) - 1])
            .collect()
    }
}
