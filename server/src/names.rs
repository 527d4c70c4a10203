//! The names of players and warriors.

use esilwars_load::{appearance, composed};
use esilwars_text::printable;

use crate::limits::NAME_CHARACTERS;
use crate::refusal::{Answer, Refusal};

/// The name as it is kept: trimmed, and with its accents composed.
pub fn checked(name: &str) -> Answer<String> {
    let name = composed(name.trim());
    if name.chars().count() > NAME_CHARACTERS {
        Err(Refusal::invalid(format!(
            "a name has at most {NAME_CHARACTERS} characters"
        )))
    } else if printable(&name) != name {
        Err(Refusal::invalid("a name cannot have control characters"))
    } else if appearance(&name).is_empty() {
        Err(Refusal::invalid("a name is needed"))
    } else {
        Ok(name)
    }
}

fn folded(name: &str) -> String {
    name.to_lowercase().to_uppercase().to_lowercase()
}

/// Two names that share one of these differ only in case, or look alike.
pub fn keys(name: &str) -> [String; 2] {
    [appearance(&folded(name)), folded(&appearance(name))]
}

/// The name as far as every file system takes it.
pub fn for_file(name: &str) -> String {
    let is_plain = |(index, c): (usize, char)| {
        !r#"/\:*?"<>|"#.contains(c) && (c != '.' || (index > 0 && index + 1 < name.len()))
    };
    let safe = String::from_iter(
        name.char_indices()
            .map(|place| if is_plain(place) { place.1 } else { '_' }),
    );
    let stem = safe
        .split('.')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let is_device = match stem.strip_suffix(|c: char| c.is_ascii_digit()) {
        Some(port) => ["com", "lpt"].contains(&port),
        None => ["con", "prn", "aux", "nul"].contains(&&*stem),
    };
    // Searches for entrants pass over folders such as `__MACOSX`.
    if is_device || safe.starts_with('_') {
        format!("-{safe}")
    } else {
        safe
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_look_alikes_share_a_key() {
        let clash = |a, b| keys(a).iter().any(|key| keys(b).contains(key));
        for (a, b) in [
            ("Émile", "éMILE"),
            ("Straße", "STRASSE"),
            ("Нина", "нина"),
            ("Hal", "Нal"),
            ("a b", "a  b"),
        ] {
            assert!(clash(a, b), "{a}");
        }
        assert!(!clash("Emile", "Émile") && !clash("v1", "vl"));
    }

    #[test]
    fn a_file_s_name_cannot_leave_its_folder() {
        let names = ["../x", "..", "a.b", "C:\\x", "NUL", "현수"].map(for_file);
        assert_eq!(names, ["-_._x", "-__", "a.b", "C__x", "-NUL", "현수"]);
        assert_eq!(
            ["com", "COM1", "aux2"].map(for_file),
            ["com", "-COM1", "aux2"]
        );
    }
}
