//! Errors, before they are given a file name and a source line.

use esilwars_text::closest;

pub(crate) type Result<T> = std::result::Result<T, Box<Fault>>;

#[derive(Debug)]
pub(crate) struct Fault {
    /// A byte offset in the source.
    pub at: usize,
    pub cause: String,
    pub help: Option<String>,
}

pub(crate) fn fault(at: usize, cause: impl Into<String>) -> Box<Fault> {
    Box::new(Fault {
        at,
        cause: cause.into(),
        help: None,
    })
}

impl Fault {
    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    pub fn suggest<S: AsRef<str>>(
        self: Box<Self>,
        word: &str,
        names: impl IntoIterator<Item = S>,
    ) -> Box<Self> {
        match closest(word, names) {
            Some(name) => self.help(format!("did you mean `{}`?", name.as_ref())),
            None => self,
        }
    }
}
