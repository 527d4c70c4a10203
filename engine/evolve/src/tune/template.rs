//! A source with other values for its marked numbers.

use std::path::Path;

use esilwars_battle::{Rules, Warrior};
use esilwars_load::{Loader, assemble_warrior};
use esilwars_text::{decode, read_bytes};
use esilwars_tournament::Error;

use super::marks::{self, Mark};

pub(super) struct Template<'a> {
    path: &'a Path,
    loader: Loader,
    pub raw: Vec<u8>,
    pub text: String,
    pub marks: Vec<Mark>,
}

impl<'a> Template<'a> {
    /// `warrior` is what the file gives as it is.
    pub fn read(path: &'a Path, warrior: &Warrior, loader: Loader) -> Result<Self, Error> {
        if path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("bin"))
        {
            return Err(Error::refused(path, "only a source can be tuned"));
        }
        let raw = read_bytes(path, esilwars_syntax::MAX_SOURCE_BYTES as u64)?;
        let text = decode(&raw);
        let marks =
            marks::find(warrior.arch, &path.to_string_lossy(), &text).map_err(Error::Text)?;
        Ok(Template {
            path,
            loader,
            raw,
            text,
            marks,
        })
    }

    pub fn text_with(&self, values: &[i128]) -> String {
        let mut text = self.text.clone();
        for (mark, &value) in self.marks.iter().zip(values).rev() {
            text.replace_range(mark.span.clone(), &mark.spell(value));
        }
        text
    }

    /// `None` if these values do not assemble, or make it too large.
    pub fn warrior(&self, values: &[i128], rules: &Rules) -> Option<Warrior> {
        let loaded = assemble_warrior(self.path, self.text_with(values), self.loader);
        Some(loaded.ok()?.warrior).filter(|warrior| rules.admit(warrior).is_ok())
    }

    /// The file with these values, in its own encoding and with its own line ends.
    pub fn file_with(&self, values: &[i128]) -> Vec<u8> {
        let text = self.text_with(values);
        // The bytes of a code unit, and which of them holds an ASCII character.
        let encodings = [(1, 0), (2, 0), (2, 1)];
        let mut edited = encodings
            .into_iter()
            .filter_map(|unit| self.edited(values, unit));
        edited
            .find(|raw| decode(raw) == text)
            .unwrap_or_else(|| text.clone().into())
    }

    fn edited(&self, values: &[i128], (width, place): (usize, usize)) -> Option<Vec<u8>> {
        let encode = |text: &str| {
            let unit = |byte| (0..width).map(move |index| if index == place { byte } else { 0 });
            Vec::from_iter(text.bytes().flat_map(unit))
        };
        let mut raw = self.raw.clone();
        for (mark, &value) in self.marks.iter().zip(values).rev() {
            let old = &self.text[mark.span.clone()];
            let starts = self
                .text
                .as_bytes()
                .windows(old.len())
                .take(mark.span.start);
            let (earlier, old) = (
                starts.filter(|&at| at == old.as_bytes()).count(),
                encode(old),
            );
            let places = self.raw.windows(old.len()).enumerate().step_by(width);
            let (at, _) = places.filter(|(_, bytes)| *bytes == old).nth(earlier)?;
            raw.get(at..at + old.len())?;
            raw.splice(at..at + old.len(), encode(&mark.spell(value)));
        }
        Some(raw)
    }
}
