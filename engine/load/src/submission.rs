//! Whose each file of a download is, by the names that learning platforms give them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::Download;
use crate::file_name::{FileName, near_miss};
use crate::{is_warrior_file, is_zip};

/// Where a download came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Platform {
    Moodle,
    Canvas,
    GithubClassroom,
    /// A folder or a file for each student.
    Plain,
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Platform::Moodle => "a Moodle download",
            Platform::Canvas => "a Canvas download",
            Platform::GithubClassroom => "GitHub Classroom's clones",
            Platform::Plain => "plain files",
        })
    }
}

/// All that one student handed in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Submission {
    pub student: String,
    /// The platform's number for the student, or else their name.
    pub id: String,
    pub is_late: bool,
    /// They typed text, or a link, into the platform.
    pub has_text: bool,
    pub files: Vec<SubmittedFile>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SubmittedFile {
    /// Into [`Download::files`].
    pub index: usize,
    /// Its path without what the platform has added.
    pub name: String,
    /// Later uploads have higher numbers, where the platform numbers them.
    pub upload: u64,
}

/// What a path says.
#[derive(Default)]
struct Named<'a> {
    student: &'a str,
    id: &'a str,
    is_late: bool,
    is_text: bool,
    upload: u64,
    file: &'a str,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Full Name_ID_assignsubmission_file_FILE`, or with `/` before the file.
fn moodle(path: &str) -> Option<Named<'_>> {
    let (who, rest) = path
        .split_once("_assignsubmission_")
        .filter(|(who, _)| !who.contains('/'))?;
    let (student, id) = who.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    let (plugin, file) = rest.split_once(['_', '/']).unwrap_or((rest, ""));
    let file = file.trim_start_matches('/');
    Some(Named {
        student,
        id,
        is_text: plugin == "onlinetext",
        file,
        ..Named::default()
    })
}

/// `lastfirst_USERID_ATTACHMENTID_FILE`, with `LATE` after the name or before `anon`.
fn canvas(path: &str) -> Option<Named<'_>> {
    let unmarked = path.strip_prefix("LATE_");
    let (student, rest) = unmarked
        .unwrap_or(path)
        .split_once('_')
        .filter(|(name, _)| !name.contains('/'))?;
    let after_mark = rest.strip_prefix("LATE_").or(rest.strip_prefix("late_"));
    let (id, rest) = after_mark
        .unwrap_or(rest)
        .split_once('_')
        .filter(|(id, _)| is_number(id) || student == "anon")?;
    let named = Named {
        student,
        id,
        is_late: unmarked.or(after_mark).is_some(),
        ..Named::default()
    };
    if ["text.html", "link.html"].contains(&rest) {
        return Some(Named {
            is_text: true,
            ..named
        });
    }
    let (upload, file) = rest.split_once('_')?;
    Some(Named {
        upload: upload.parse().ok()?,
        file,
        ..named
    })
}

fn top(path: &str) -> &str {
    path.split('/').next().unwrap_or(path)
}

/// What the clones' names start with: the assignment's name and a dash.
fn assignment_prefix<'a>(folder: &str, clones: &BTreeSet<&'a str>) -> Option<&'a str> {
    let first = clones.first()?;
    let ends = Vec::from_iter(first.match_indices('-').map(|(at, _)| &first[..=at]));
    let mut shared = ends
        .into_iter()
        .filter(|prefix| clones.iter().all(|clone| clone.starts_with(prefix)));
    let named = shared
        .clone()
        .find(|prefix| folder.strip_prefix(prefix) == Some("submissions"));
    named.or(shared.next_back())
}

impl Download {
    /// Sorts its files by student. Also gives those that are nobody's.
    pub fn submissions(&self) -> (Platform, Vec<Submission>, Vec<&str>) {
        let (mut folder, mut paths) = (
            &*self.name,
            Vec::from_iter(self.files.iter().map(String::as_str)),
        );
        let is_platform = |path: &str| moodle(path).or(canvas(path)).is_some();
        // Packing or unpacking often puts everything into one more folder.
        while let Some(only) = paths
            .iter()
            .find(|path| !path.is_empty())
            .map(|first| top(first))
            && paths
                .iter()
                .all(|path| path.is_empty() || top(path) == only && path.len() > only.len())
            && let inner = Vec::from_iter(
                paths
                    .iter()
                    .map(|path| path.get(only.len() + 1..).unwrap_or("")),
            )
            && !is_platform(&format!("{only}/"))
            && !inner
                .iter()
                .any(|path| [".git", ".github"].contains(&top(path)))
            && (!self.is_folder
                || inner
                    .iter()
                    .any(|path| path.contains('/') || is_platform(path)))
        {
            (folder, paths) = (only, inner);
        }
        let is_clone = |path: &&&str| {
            path.split('/')
                .nth(1)
                .is_some_and(|name| [".git", ".github", "README.md"].contains(&name))
        };
        let clones = BTreeSet::from_iter(paths.iter().filter(is_clone).map(|path| top(path)));
        let tops = BTreeSet::from_iter(
            paths
                .iter()
                .filter(|path| !path.is_empty())
                .map(|path| top(path)),
        );
        let is_most = |count: usize| 2 * count > tops.len();
        let prefix = assignment_prefix(folder, &clones).filter(|_| is_most(clones.len()));
        let platform = match prefix {
            _ if paths.iter().any(|path| moodle(path).is_some()) => Platform::Moodle,
            _ if is_most(tops.iter().filter(|name| canvas(name).is_some()).count()) => {
                Platform::Canvas
            }
            Some(_) => Platform::GithubClassroom,
            None => Platform::Plain,
        };
        let (mut all, mut strays) = (BTreeMap::<String, Submission>::new(), Vec::new());
        for (index, &path) in paths
            .iter()
            .enumerate()
            .filter(|(_, path)| !path.is_empty())
        {
            let loose =
                FileName::parse(path.as_ref()).map_or_else(|_| path.into(), |name| name.warrior);
            let is_meant = is_warrior_file(path.as_ref()) || near_miss(path.as_ref()).is_some();
            let named = match (platform, path.split_once('/')) {
                (Platform::Moodle, _) => moodle(path),
                (Platform::Canvas, _) => canvas(path),
                (_, Some((folder, file))) if !folder.starts_with('.') => {
                    let student = prefix
                        .and_then(|prefix| folder.strip_prefix(prefix))
                        .unwrap_or(folder);
                    Some(Named {
                        student,
                        id: student,
                        file,
                        ..Named::default()
                    })
                }
                (Platform::Plain, None) if is_meant => {
                    let student = if is_zip(path.as_ref()) {
                        &path[..path.len() - 4]
                    } else {
                        &loose
                    };
                    Some(Named {
                        student,
                        id: student,
                        file: path,
                        ..Named::default()
                    })
                }
                _ => None,
            };
            let Some(named) = named else {
                strays.extend((!path.ends_with('/')).then_some(path));
                continue;
            };
            let own = all.entry(named.id.into()).or_default();
            (own.student, own.id) = (named.student.into(), named.id.into());
            own.is_late |= named.is_late;
            own.has_text |= named.is_text;
            let is_of_git =
                [".git", ".github", ".gitignore", ".gitattributes"].contains(&top(named.file));
            if !named.is_text && !is_of_git && !named.file.is_empty() && !named.file.ends_with('/')
            {
                own.files.push(SubmittedFile {
                    index,
                    name: named.file.into(),
                    upload: named.upload,
                });
            }
        }
        (platform, all.into_values().collect(), strays)
    }
}
