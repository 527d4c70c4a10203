//! Names as people see them: when two are alike, and how they are then told apart.

use std::collections::{BTreeMap, BTreeSet};

use esilwars_text::printable;
use unicode_normalization::UnicodeNormalization;
use unicode_security::skeleton;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The name with its accents composed. macOS and Linux spell the same file's name differently.
pub fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// Equal for names that a reader cannot tell apart: they differ in spaces, in characters that
/// draw nothing, or in letters of other scripts that have the same shape.
pub fn appearance(name: &str) -> String {
    let mut seen = String::new();
    for c in printable(name).nfd() {
        match c {
            // Fonts tell `l` from `1`, though Unicode's table does not.
            _ if c.is_ascii() => seen.push(c),
            '\u{2800}' | '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' => seen.push(' '),
            _ if is_invisible(c) => {}
            _ => seen.extend(skeleton(c.encode_utf8(&mut [0; 4]))),
        }
    }
    seen.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_invisible(c: char) -> bool {
    let is_selector = matches!(c, '\u{34f}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}');
    // Accents and the parts of a Hangul syllable have no width of their own, yet show.
    let shows = c.is_alphabetic() || unicode_normalization::char::is_combining_mark(c);
    is_selector || (c.width() == Some(0) && !shows)
}

/// Makes names that look alike differ, and leaves the others as they are.
///
/// `details` gives facts about a name's owner by its index, the most telling first. Namesakes get the
/// first in which they all differ, as in `imp (alice)`, or else their index, as in `imp#1`.
pub fn tell_apart<'a, const N: usize>(
    names: impl IntoIterator<Item = &'a str>,
    details: impl Fn(usize) -> [Option<String>; N],
) -> Vec<String> {
    let mut names = Vec::from_iter(names.into_iter().map(String::from));
    let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, name) in names.iter().enumerate() {
        groups.entry(appearance(name)).or_default().push(index);
    }
    let mut taken: BTreeSet<String> = groups.keys().cloned().collect();
    for group in groups.values().filter(|group| group.len() > 1) {
        let details = Vec::from_iter(group.iter().map(|&index| details(index)));
        let telling = (0..N).find(|&kind| {
            let known = details
                .iter()
                .filter_map(|details| details[kind].as_deref());
            BTreeSet::from_iter(known.map(appearance)).len() == group.len()
        });
        for (&index, details) in group.iter().zip(&details) {
            let detail = telling.and_then(|kind| details[kind].as_ref());
            let name = &mut names[index];
            match detail {
                Some(detail) => *name += &format!(" ({detail})"),
                None => *name += &format!("#{index}"),
            }
            while !taken.insert(appearance(name)) {
                *name += &format!("#{index}");
            }
        }
    }
    names
}

/// The names fit for a table: printable, cut to about `columns`, and still told apart.
pub fn short_names<'a>(names: impl IntoIterator<Item = &'a str>, columns: usize) -> Vec<String> {
    let short = Vec::from_iter(names.into_iter().map(|name| shorten(name, columns)));
    tell_apart(short.iter().map(String::as_str), |_| [])
}

/// Cuts out the middle, since versions and details stand at the end.
fn shorten(name: &str, columns: usize) -> String {
    /// More accents than this on one letter only spill over other lines.
    const MOST_IN_A_LETTER: usize = 8;
    let name = printable(name);
    let letters = name.graphemes(true);
    let letters = Vec::from_iter(
        letters.map(|letter| String::from_iter(letter.chars().take(MOST_IN_A_LETTER))),
    );
    let fitting = |letters: &mut dyn Iterator<Item = &String>, mut room: usize| {
        let fits = |letter: &&String| {
            room.checked_sub(letter.width().max(1))
                .map(|left| room = left)
                .is_some()
        };
        letters.take_while(fits).count()
    };
    if fitting(&mut letters.iter(), columns) == letters.len() {
        return letters.concat();
    }
    let head = fitting(&mut letters.iter(), columns / 2);
    let tail = fitting(
        &mut letters.iter().rev(),
        columns.saturating_sub(columns / 2 + 1),
    );
    format!(
        "{}…{}",
        letters[..head].concat(),
        letters[letters.len() - tail..].concat()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_look_alike_get_their_index() {
        for twin in [
            "café",
            "cafe\u{301}",
            "café ",
            " café",
            "ca\u{200b}fé",
            "café\u{3164}",
            "café\u{fe0f}",
            "\u{441}afé",
        ] {
            let told = tell_apart(["café", "cafe", twin], |_| []);
            assert_eq!(told, ["café#0", "cafe", &format!("{twin}#2")]);
        }
        let distinct = ["v1", "vl", "Imp", "imp", "현수", "현소", "a b", "ab"];
        assert_eq!(tell_apart(distinct, |_| []), distinct);
    }

    #[test]
    fn the_first_detail_in_which_all_differ_is_used_unless_that_name_is_taken() {
        let details = |index: usize| {
            [Some("same"), None, Some(["p", "q", "r"][index])]
                .map(|detail| detail.map(String::from))
        };
        assert_eq!(
            tell_apart(["a", "a", "a (q)"], details),
            ["a (p)", "a (q)#1", "a (q)"]
        );
    }

    #[test]
    fn long_names_lose_their_middle_and_stay_distinct() {
        let names = [
            "0123456789",
            "start-one-end",
            "start-two-end",
            "현수현수현수현수",
        ];
        assert_eq!(
            short_names(names, 10),
            ["0123456789", "start…-end#1", "start…-end#2", "현수…현수"]
        );
    }
}
