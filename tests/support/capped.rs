use std::process::Command;

/// The esilwars command, which on Linux is killed past 500 MB or 3 seconds of processor time.
pub fn capped() -> Command {
    let binary = env!("CARGO_BIN_EXE_esilwars");
    if !cfg!(target_os = "linux") {
        return Command::new(binary);
    }
    let mut command = Command::new("sh");
    command.args([
        "-c",
        r#"ulimit -d 488281 && ulimit -t 3 && exec "$0" "$@""#,
        binary,
    ]);
    command
}
