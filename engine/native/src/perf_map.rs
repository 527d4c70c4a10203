//! Names for fragments in `perf`, which looks for them in `/tmp/perf-PID.map`.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::sync::LazyLock;

/// A file that is there already may be a link of someone else's, so it is left alone.
static MAP: LazyLock<Option<File>> = LazyLock::new(|| {
    std::env::var_os("ESILWARS_PERF_MAP")?;
    let path = format!("/tmp/perf-{}.map", std::process::id());
    File::options()
        .append(true)
        .create_new(true)
        .open(path)
        .ok()
});

/// Whether the variable `ESILWARS_PERF_MAP` asks for names.
pub fn are_names_wanted() -> bool {
    MAP.is_some()
}

pub(crate) fn name(code: Range<usize>, name: &str) {
    if let Some(mut file) = MAP.as_ref() {
        // A profile with a name missing is no reason to end a round.
        _ = file.write_all(format!("{:x} {:x} {name}\n", code.start, code.len()).as_bytes());
    }
}
