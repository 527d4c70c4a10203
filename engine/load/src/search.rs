//! Finds the entries that files, folders and patterns stand for.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use esilwars_text::printable;

use crate::file_name::near_miss;
use crate::passed_over::deeper_folder;
use crate::pattern::{Pattern, folded, has_wildcard};
use crate::{Entry, PassedOver, composed, is_warrior_file};

/// The most files and folders that one pattern may have to look at.
const MAX_VISITED: usize = 200_000;

/// Why a search cannot go on.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", printable(&path.to_string_lossy()))]
#[non_exhaustive]
pub struct SearchError {
    pub path: PathBuf,
    pub cause: String,
}

/// The entries found so far, and what was passed over on the way.
///
/// A folder's entries are its warrior files. If it has none, each folder in it is a player's, and
/// their warrior files are the entries. Links to folders are followed only where they are named.
#[derive(Default)]
pub struct Search {
    entries: BTreeMap<PathBuf, Entry>,
    passed_over: BTreeMap<PathBuf, PassedOver>,
    /// Folders that were not searched, with the paths to publish for them.
    deeper: BTreeMap<PathBuf, String>,
}

/// A path, in the forms that an [`Entry`] has it.
#[derive(Clone)]
struct Place {
    path: PathBuf,
    published: PathBuf,
    player: Option<String>,
}

impl Place {
    fn new(path: &Path) -> Self {
        let parts = path.components().filter(|&part| part != Component::CurDir);
        Place {
            path: parts.collect(),
            published: PathBuf::new(),
            player: None,
        }
    }

    fn join(&self, name: &OsStr) -> Place {
        Place {
            path: self.path.join(name),
            published: self.published.join(name),
            player: self.player.clone(),
        }
    }

    /// The first folder that a search goes into is a player's.
    fn enter(&self, name: &OsStr) -> Place {
        let mut folder = self.join(name);
        folder
            .player
            .get_or_insert_with(|| composed(&name.to_string_lossy()));
        folder
    }

    /// The path as the system takes it.
    fn on_disk(&self) -> &Path {
        let is_current = self.path.as_os_str().is_empty();
        if is_current {
            Path::new(".")
        } else {
            &self.path
        }
    }

    fn file(&self) -> String {
        let text = composed(&self.published.to_string_lossy());
        text.replace(std::path::MAIN_SEPARATOR, "/")
    }

    fn error(&self, cause: String) -> SearchError {
        let path = self.on_disk().into();
        SearchError { path, cause }
    }

    /// The names in this folder, in order.
    fn list(&self) -> io::Result<Vec<OsString>> {
        let entries = fs::read_dir(self.on_disk())?.take(MAX_VISITED + 1);
        let names = entries.map(|entry| entry.map(|entry| entry.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        Ok(names)
    }

    /// The name in this folder that `part` means, if it is no pattern.
    fn resolve(&self, part: &OsStr) -> Option<OsString> {
        if self.path.join(part).symlink_metadata().is_ok() {
            return Some(part.into());
        }
        let mut names = self.list().ok().filter(|_| !has_wildcard(part))?;
        names.retain(|name| folded(name) == folded(part));
        names.pop().filter(|_| names.is_empty())
    }
}

impl Search {
    /// Adds a file or folder that the user named.
    pub fn add_path(&mut self, path: &Path) -> Result<(), SearchError> {
        let mut place = Place::new(path);
        if path.is_dir() {
            return Walk::run(self, &place, &[]).map(drop);
        }
        place.published.extend(path.file_name());
        self.add_entry(place, true);
        Ok(())
    }

    /// Adds a file, folder or pattern that starts from `base`. A path that exists is never taken
    /// for a pattern. If nothing matches, gives the pattern in a form that may be published.
    pub fn add_listed(&mut self, base: &Path, listed: &str) -> Result<Option<String>, SearchError> {
        let listed = match base.join(listed).symlink_metadata() {
            Ok(_) => PathBuf::from(listed),
            Err(_) => listed.replace('\\', "/").into(),
        };
        let parts = listed
            .components()
            .filter(|&part| part != Component::CurDir);
        let mut parts = parts.map(Component::as_os_str).peekable();
        let mut place = Place::new(base);
        while let Some(name) = parts.peek().and_then(|part| place.resolve(part)) {
            place = place.join(&name);
            parts.next();
        }
        let (rest, is_folder) = (Vec::from_iter(parts), place.on_disk().is_dir());
        if listed.has_root() {
            let base = std::path::absolute(Place::new(base).on_disk()).unwrap_or_default();
            place.published = match place.path.strip_prefix(&base) {
                Ok(inner) if base.parent().is_some() => inner.into(),
                _ => place
                    .path
                    .file_name()
                    .filter(|_| !is_folder)
                    .into_iter()
                    .collect(),
            };
        }
        let patterns: Result<Vec<_>, _> = rest.iter().map(|part| Pattern::parse(part)).collect();
        let patterns = patterns.map_err(|cause| SearchError {
            path: listed.clone(),
            cause: format!("not a pattern: {cause}"),
        })?;
        if is_folder && Walk::run(self, &place, &patterns)? > 0 {
            return Ok(None);
        }
        let is_missing_file = !rest.is_empty() && !rest.iter().any(|part| has_wildcard(part));
        let mut whole = rest.iter().fold(place, |place, part| place.join(part));
        if listed.has_root() && (is_folder || !rest.is_empty()) {
            whole.published = listed.file_name().into_iter().collect();
        }
        if is_missing_file || (rest.is_empty() && !is_folder) {
            self.add_entry(whole, false);
            return Ok(None);
        }
        Ok(Some(whole.file())
            .filter(|file| !file.is_empty())
            .or(Some(".".into())))
    }

    /// Passes over the warriors beside a tournament file, unless they are entered.
    pub fn mention_unlisted(&mut self, file: &Path) {
        let folder = Place::new(file.parent().unwrap_or(file));
        for name in folder.list().unwrap_or_default() {
            let place = folder.join(&name);
            if is_warrior_file(&place.path) && !place.path.is_dir() {
                self.pass_over(&place, "it is not among the `entrants` of tournament.toml");
            }
        }
    }

    /// How many entries there are so far.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The entries and what was passed over, each in the order of their paths.
    pub fn finish(mut self) -> (Vec<Entry>, Vec<PassedOver>) {
        for (path, file) in self.deeper.into_iter().rev() {
            let is_known = |path: &Path| {
                self.entries.contains_key(path) || self.passed_over.contains_key(path)
            };
            if let Some(reason) = deeper_folder(&path, is_known) {
                self.passed_over.insert(path, PassedOver::new(file, reason));
            }
        }
        self.passed_over
            .retain(|path, _| !self.entries.contains_key(path));
        (
            self.entries.into_values().collect(),
            self.passed_over.into_values().collect(),
        )
    }

    fn add_entry(&mut self, place: Place, is_trusted: bool) {
        let (file, Place { path, player, .. }) = (place.file(), place);
        self.entries.entry(path.clone()).or_insert(Entry {
            path,
            file,
            player,
            is_trusted,
        });
    }

    fn pass_over(&mut self, place: &Place, reason: impl Into<String>) {
        self.passed_over
            .insert(place.path.clone(), PassedOver::new(place.file(), reason));
    }
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The search for one folder or pattern.
struct Walk<'a> {
    search: &'a mut Search,
    root: &'a Place,
    visited: usize,
    found: usize,
}

impl<'a> Walk<'a> {
    /// Gives how many entries match. No patterns stand for the whole folder.
    fn run(
        search: &'a mut Search,
        root: &'a Place,
        patterns: &[Pattern],
    ) -> Result<usize, SearchError> {
        let names = root
            .list()
            .map_err(|error| root.error(format!("cannot read: {error}")))?;
        let mut walk = Walk {
            search,
            root,
            visited: 0,
            found: 0,
        };
        walk.count(&names)?;
        let any_name = Pattern::any_name();
        let only = match patterns {
            [] => Some(&any_name),
            [only @ Pattern::Name(_)] => Some(only),
            _ => None,
        };
        let is_entry =
            |name: &OsString| is_warrior_file(name.as_ref()) && !root.path.join(name).is_dir();
        match only {
            Some(only) if !names.iter().any(is_entry) => walk.players(&names, only)?,
            Some(only) => walk.files(root, &names, only),
            None => walk.folder(root, &names, patterns)?,
        }
        Ok(walk.found)
    }

    fn count(&mut self, names: &[OsString]) -> Result<(), SearchError> {
        self.visited += names.len();
        if self.visited > MAX_VISITED {
            let cause = format!("it holds more than the limit of {MAX_VISITED} files");
            return Err(self.root.error(cause));
        }
        Ok(())
    }

    /// The names in a folder below the root. `None` if it is no folder, or is passed over.
    fn open(&mut self, place: &Place) -> Result<Option<Vec<OsString>>, SearchError> {
        if !place.path.is_dir() || self.is_linked_folder(place) {
            return Ok(None);
        }
        match place.list() {
            Ok(names) => self.count(&names).map(|()| Some(names)),
            Err(error) => {
                self.search
                    .pass_over(place, format!("cannot read the folder: {error}"));
                Ok(None)
            }
        }
    }

    /// Passes it over if so.
    fn is_linked_folder(&mut self, place: &Place) -> bool {
        let is_linked = place.path.is_symlink() && place.path.is_dir();
        if is_linked {
            self.search
                .pass_over(place, "it is a link to a folder, which is not followed");
        }
        is_linked
    }

    /// Takes the root's folders for players'.
    fn players(&mut self, names: &[OsString], pattern: &Pattern) -> Result<(), SearchError> {
        for name in names {
            let place = self.root.enter(name);
            if !place.path.is_dir() {
                self.mention_file(&place);
            } else if !is_hidden(name)
                && pattern.matches(name)
                && let Some(names) = self.open(&place)?
            {
                let before = self.found;
                self.files(&place, &names, &Pattern::any_name());
                let is_results = ["results.json", "exact.progress"]
                    .iter()
                    .any(|ours| names.contains(&ours.into()));
                if self.found == before && !names.is_empty() && !is_results {
                    self.search
                        .pass_over(&place, "this player's folder has no warrior file");
                }
            }
        }
        Ok(())
    }

    fn folder(
        &mut self,
        place: &Place,
        names: &[OsString],
        patterns: &[Pattern],
    ) -> Result<(), SearchError> {
        let (first, below) = match patterns {
            [] => {
                self.files(place, names, &Pattern::any_name());
                return Ok(());
            }
            [last @ Pattern::Name(_)] => {
                self.files(place, names, last);
                return Ok(());
            }
            [Pattern::AnyDepth, rest @ ..] if matches!(rest.first(), Some(Pattern::AnyDepth)) => {
                return self.folder(place, names, rest);
            }
            [first @ Pattern::AnyDepth, rest @ ..] => {
                self.folder(place, names, rest)?;
                (first, patterns)
            }
            [first, rest @ ..] => (first, rest),
        };
        for name in names
            .iter()
            .filter(|name| !is_hidden(name) && first.matches(name))
        {
            let inner = place.enter(name);
            if let Some(names) = self.open(&inner)? {
                self.folder(&inner, &names, below)?;
            }
        }
        Ok(())
    }

    /// Enters the warrior files that match.
    fn files(&mut self, folder: &Place, names: &[OsString], pattern: &Pattern) {
        for name in names {
            let place = folder.join(name);
            if is_warrior_file(&place.path) && pattern.matches(name) && !place.path.is_dir() {
                self.found += 1;
                self.search.add_entry(place, false);
            } else if !place.path.is_dir() {
                self.mention_file(&place);
            } else if !is_hidden(name) && pattern.matches(name) && !self.is_linked_folder(&place) {
                self.search.deeper.insert(place.path.clone(), place.file());
            }
        }
    }

    fn mention_file(&mut self, place: &Place) {
        if let Some(reason) = near_miss(&place.path) {
            self.search.pass_over(place, reason);
        }
    }
}
