//! Patterns for one part of a path.

use std::ffi::OsStr;

use crate::composed;

/// A name without its case, and with its accents composed.
pub(crate) fn folded(name: &OsStr) -> String {
    // Letter by letter, so that a final sigma is folded like any other.
    let name = composed(&name.to_string_lossy());
    let fold = |c: char| if c == 'ς' { 'σ' } else { c };
    name.chars()
        .flat_map(char::to_lowercase)
        .map(fold)
        .collect()
}

pub(crate) fn has_wildcard(part: &OsStr) -> bool {
    part.to_string_lossy().contains(['*', '?', '['])
}

pub(crate) enum Pattern {
    /// `**`: any number of folders.
    AnyDepth,
    Name(glob::Pattern),
}

impl Pattern {
    pub fn parse(part: &OsStr) -> Result<Self, &'static str> {
        if part == "**" {
            return Ok(Pattern::AnyDepth);
        }
        let pattern = glob::Pattern::new(&with_bangs(&folded(part)));
        pattern.map(Pattern::Name).map_err(|error| error.msg)
    }

    pub fn any_name() -> Self {
        Pattern::Name(glob::Pattern::new("*").expect("`*` is a pattern"))
    }

    pub fn matches(&self, name: &OsStr) -> bool {
        match self {
            Pattern::AnyDepth => true,
            Pattern::Name(pattern) => pattern.matches(&folded(name)),
        }
    }
}

/// Respells `[^…]` as `[!…]`, which is the only negation that the glob crate knows.
fn with_bangs(pattern: &str) -> String {
    let (mut respelled, mut rest) = (String::new(), pattern);
    while let Some((before, class)) = rest.split_once('[') {
        let negated = class.strip_prefix(['^', '!']);
        let members = negated.unwrap_or(class);
        // A class's first member may be `]`.
        let end = members.char_indices().skip(1).find(|&(_, c)| c == ']');
        let (members, after) = members.split_at(end.map_or(members.len(), |end| end.0));
        respelled.extend([before, if negated.is_some() { "[!" } else { "[" }, members]);
        rest = after;
    }
    respelled + rest
}
