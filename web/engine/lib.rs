//! `engine/api` as a wasm module. A request and its answer are JSON, in one buffer.

#[cfg(target_family = "wasm")]
mod allocator;

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use esilwars_api::{Api, Refusal, Watcher};

#[cfg(target_family = "wasm")]
#[expect(unsafe_code)]
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn progress(done: f64, total: f64);
}

/// Elsewhere the crate is only checked.
#[cfg(not(target_family = "wasm"))]
fn progress(_: f64, _: f64) {}

/// Tells the host each time another hundredth of the work is done.
#[derive(Default)]
struct Progress {
    done: AtomicU64,
    total: AtomicU64,
}

impl Watcher for Progress {
    fn begin(&self, _: &'static str, steps: u64) {
        self.done.store(0, Relaxed);
        self.total.store(steps, Relaxed);
    }

    fn advance(&self, steps: u64) {
        let (before, total) = (
            self.done.fetch_add(steps, Relaxed),
            self.total.load(Relaxed).max(1),
        );
        if 100 * before / total != 100 * (before + steps) / total {
            progress((before + steps) as f64, total as f64);
        }
    }
}

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static API: RefCell<Api> = RefCell::default();
}

/// Makes the buffer so long, and gives its address.
#[expect(unsafe_code)]
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its answer, and gives that one's length.
#[expect(unsafe_code)]
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let request = serde_json::from_slice(buffer).map_err(Refusal::new);
        let answer =
            |request| API.with_borrow_mut(|api| api.answer_watched(&request, &Progress::default()));
        let json = match request.and_then(answer) {
            Ok(answer) => serde_json::to_vec(&answer),
            Err(refusal) => serde_json::to_vec(&refusal),
        };
        *buffer = json.expect("answers have only strings for keys");
        buffer.len()
    })
}
