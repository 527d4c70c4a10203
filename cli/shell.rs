//! Commands that are printed for pasting.

use std::path::Path;

use esilwars_battle::{Placement, WarriorId};
use esilwars_load::Assembler;
use esilwars_text::printable;

use crate::options::{AssemblerOption, RulesOptions};

/// The command that plays two files' round at `placement`, with the flags that were given.
pub fn battle(
    files: [&Path; 2],
    placement: &Placement,
    rules: &RulesOptions,
    assembler: &AssemblerOption,
) -> String {
    let ([a, b], at) = (files.map(quote), &placement.addresses);
    let mut words = vec![format!("esilwars battle {a} {b} --at {},{}", at[0], at[1])];
    words.extend((placement.first != WarriorId(0)).then(|| format!("--first {}", placement.first)));
    words.extend(
        rules
            .rules
            .as_ref()
            .map(|path| format!("--rules {}", quote(path))),
    );
    words.extend(rules.model.cpu.map(|cpu| format!("--cpu {cpu}")));
    let assembler = assembler.get();
    words.extend((assembler != Assembler::Builtin).then(|| format!("--assembler {assembler}")));
    words.join(" ")
}

/// The path as one word of a shell command, with nothing in it that could drive a terminal.
pub fn quote(path: &Path) -> String {
    let is_like_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    let path = Path::new(if is_like_flag { "." } else { "" }).join(path);
    let is_plain = |c: char| c.is_alphanumeric() || "._-/+:".contains(c);
    match path.to_str().filter(|text| printable(text) == *text) {
        Some(text) if text.chars().all(is_plain) => text.into(),
        _ if cfg!(windows) => format!("\"{}\"", printable(&path.to_string_lossy())),
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        None => {
            let bytes = path.as_os_str().as_encoded_bytes().iter();
            let spelled = bytes.map(|&byte| match byte.is_ascii() && is_plain(byte.into()) {
                true => char::from(byte).to_string(),
                false => format!("\\{byte:03o}"),
            });
            format!("\"$(printf '{}')\"", spelled.collect::<String>())
        }
    }
}
