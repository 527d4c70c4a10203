//! `engine/api` as a wasm module. A request and its answer are JSON, in one buffer.

use std::cell::RefCell;

use esilwars_api::{Api, Refusal};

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
        let json = match request.and_then(|request| API.with_borrow_mut(|api| api.answer(&request)))
        {
            Ok(answer) => serde_json::to_vec(&answer),
            Err(refusal) => serde_json::to_vec(&refusal),
        };
        *buffer = json.expect("answers have only strings for keys");
        buffer.len()
    })
}
