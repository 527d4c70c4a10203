//! TOML files, with their mistakes explained in the manual's words.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Diagnostic, NOT_UTF8, UNDECODABLE, plain_spaces};

/// The text of a TOML file that parses.
pub struct TomlFile<'a> {
    file: &'a str,
    text: Cow<'a, str>,
}

impl<'a> TomlFile<'a> {
    /// `file` heads the messages. Text that could not be decoded is allowed only in comments.
    pub fn new(file: &'a str, text: &'a str) -> Result<Self, Box<Diagnostic>> {
        let settings = TomlFile {
            file,
            text: plain_spaces(text),
        };
        let (text, at) = (&*settings.text, |at, cause| settings.fault(at, cause));
        let table = DeTable::parse(text).map_err(|error| {
            let start = error.span().unwrap_or_default().start;
            // UTF-16 without a byte-order mark is full of zeros.
            let is_undecoded = text.contains('\0') || text[start..].starts_with(UNDECODABLE);
            let cause = if is_undecoded {
                NOT_UTF8
            } else {
                error.message()
            };
            settings.fault(start, cause)
        })?;
        let table = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        match undecodable(&table) {
            Some(start) => Err(at(start, NOT_UTF8)),
            None => Ok(settings),
        }
    }

    /// `expected` has keys, each with the words that complete "`key` must be …".
    pub fn read<T: DeserializeOwned>(
        &self,
        expected: &[(&str, &str)],
    ) -> Result<T, Box<Diagnostic>> {
        toml::from_str(&self.text).map_err(|error: toml::de::Error| {
            let (start, table) = (error.span().unwrap_or_default().start, self.table());
            let found = expected.iter().find(|(key, _)| {
                let value = table.get(*key).filter(|value| !value.get_ref().is_table());
                value.is_some_and(|value| value.span().contains(&start))
            });
            // A table's span is only its heading.
            let found = found.or_else(|| {
                expected
                    .iter()
                    .find(|(key, _)| self.start(&[key]) == Some(start))
            });
            match found {
                Some((key, words)) => self.fault(start, format!("`{key}` must be {words}")),
                None => self.fault(
                    start,
                    error.message().replace("unknown field", "unknown key"),
                ),
            }
        })
    }

    /// Where the value starts that these keys lead to, from table to table.
    pub fn start(&self, keys: &[&str]) -> Option<usize> {
        let table = self.table();
        let mut value = table.get(*keys.first()?)?;
        for key in &keys[1..] {
            value = value.get_ref().get(*key)?;
        }
        Some(value.span().start)
    }

    /// An error at a byte offset.
    pub fn fault(&self, offset: usize, cause: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::at_offset(self.file, &self.text, offset, cause))
    }

    fn table(&self) -> DeTable<'_> {
        DeTable::parse(&self.text)
            .expect("`new` has parsed it")
            .into_inner()
    }
}

/// Where the first key or string starts that has bytes which could not be decoded.
fn undecodable(value: &Spanned<DeValue<'_>>) -> Option<usize> {
    let check = |text: &str, start: usize| text.contains(UNDECODABLE).then_some(start);
    match value.get_ref() {
        DeValue::String(text) => check(text, value.span().start),
        DeValue::Array(items) => items.iter().find_map(undecodable),
        DeValue::Table(table) => (table.iter())
            .filter_map(|(key, value)| {
                check(key.get_ref(), key.span().start).or(undecodable(value))
            })
            .min(),
        _ => None,
    }
}
