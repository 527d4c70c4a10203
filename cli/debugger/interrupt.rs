//! Ctrl-C, which ends a long command and not the debugger.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_RAISED: AtomicBool = AtomicBool::new(false);

pub fn catch() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| IS_RAISED.store(true, Relaxed))
}

pub fn is_raised() -> bool {
    IS_RAISED.load(Relaxed)
}

pub fn clear() {
    IS_RAISED.store(false, Relaxed);
}
