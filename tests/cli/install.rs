//! What an installed command offers besides playing.

use crate::{DWARF, IMP, command, esilwars};

fn subcommands() -> Vec<String> {
    let help = esilwars(&["--help"]).out;
    let lines = help
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<String> = lines
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .map(String::from)
        .collect();
    assert!(names.len() >= 11, "{help}");
    names
}

#[test]
fn each_command_has_an_example_a_man_page_and_completions() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        esilwars(&["man", "--out", folder.path().to_str().unwrap()]).code,
        Some(0)
    );
    assert!(esilwars(&["man"]).out.contains(".TH esilwars 1"));
    let scripts =
        ["bash", "zsh", "fish", "powershell"].map(|shell| esilwars(&["completions", shell]).out);
    for name in subcommands() {
        let help = esilwars(&[&name, "--help"]).out;
        assert!(
            help.split_once("Example")
                .is_some_and(|(_, examples)| examples.contains(&format!("esilwars {name}"))),
            "{help}"
        );
        assert!(
            folder.path().join(format!("esilwars-{name}.1")).is_file(),
            "{name}"
        );
        assert!(
            scripts.iter().all(|script| script.contains(&name)),
            "{name}"
        );
    }
}

#[test]
fn it_tells_its_version() {
    assert_eq!(
        esilwars(&["--version"]).out,
        format!("esilwars {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn no_color_wins_over_forced_colour() {
    let is_styled = |no_color| {
        let output = command(["battle", DWARF, IMP])
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap();
        output.stdout.contains(&0x1b)
    };
    assert_eq!((is_styled(""), is_styled("1")), (true, false));
}
