//! Asks the linker for a smaller binary, where it can give one.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// They merge equal functions and pack relocations, which together saves a fifth.
const FLAGS: [&str; 2] = ["-Wl,--icf=all", "-Wl,-z,pack-relative-relocs"];

/// Whether a program that is linked with `flag` runs here.
fn works(flag: &str) -> Option<bool> {
    let folder = env::var_os("OUT_DIR")?;
    let [source, program] = ["probe.rs", "probe"].map(|name| Path::new(&folder).join(name));
    fs::write(&source, "fn main() {}").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc
        .arg(source)
        .arg(format!("-Clink-arg={flag}"))
        .arg("-o")
        .arg(&program);
    Some(
        rustc.output().ok()?.status.success()
            && Command::new(program).output().ok()?.status.success(),
    )
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_set = |name: &str| env::var(name).is_ok_and(|value| !value.is_empty());
    // The probe knows nothing of another target or linker.
    let is_plain = env::var("HOST") == env::var("TARGET")
        && !is_set("RUSTC_LINKER")
        && !is_set("CARGO_ENCODED_RUSTFLAGS");
    if cfg!(target_os = "linux") && is_plain {
        for flag in FLAGS.into_iter().filter(|flag| works(flag) == Some(true)) {
            println!("cargo::rustc-link-arg-bins={flag}");
        }
    }
}
