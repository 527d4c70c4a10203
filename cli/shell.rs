//! Paths in commands that are printed for pasting.

use std::path::Path;

use esilwars_text::printable;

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
