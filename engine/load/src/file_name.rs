//! What a warrior's file name says about it.

use std::path::Path;

use esilwars_battle::Arch;

use crate::composed;

/// What radare2 and its users call processors. A name with one that is not played here is refused,
/// where it would otherwise be assembled for the default.
const FAMILIES: &str = include_str!("families.txt");
const ENDINGS: [&str; 5] = [".asm", ".bin", ".s", ".nasm", ".asm.txt"];
const ARCHIVES: [&str; 5] = ["zip", "tar", "tgz", "7z", "rar"];
const WORD_GAPS: [char; 3] = ['-', '_', ' '];

fn lower_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_ascii_lowercase()
}

/// Whether a folder's file of this name is an entry: one that is not hidden, and ends in `.asm`,
/// `.s`, `.nasm`, `.asm.txt` or `.bin`, in either case.
pub fn is_warrior_file(path: &Path) -> bool {
    let name = lower_name(path);
    !name.starts_with('.') && ENDINGS.iter().any(|end| name.ends_with(end))
}

/// Why a file is no entry, if its name suggests that it was meant as one.
pub(crate) fn near_miss(path: &Path) -> Option<&'static str> {
    let name = lower_name(path);
    if let Some(rest) = name.strip_prefix('.') {
        // macOS leaves a `._` file beside each that it copies.
        let is_meant = !rest.starts_with('_') && ENDINGS.iter().any(|end| name.ends_with(end));
        return is_meant.then_some("it is hidden");
    }
    let is_ending = |part: &str| {
        let word = part.split(|c: char| !c.is_alphanumeric()).next();
        ENDINGS.iter().any(|end| Some(&end[1..]) == word)
    };
    let mut parts = name.split('.').skip(1);
    // `tune` and `evolve` keep earlier results as `NAME.~1~`.
    if is_warrior_file(path) || name.ends_with('~') && name.contains(".~") {
        None
    } else if parts.clone().any(|part| ARCHIVES.contains(&part)) {
        Some("it is an archive, which is not unpacked")
    } else if parts.any(|part| is_ending(part) || Tag::starting(part).is_some())
        || Tag::within(&name).is_some()
    {
        Some("its name does not end in .asm, .s, .nasm, .asm.txt or .bin")
    } else {
        None
    }
}

/// A processor's family, with or without a width, as a name spells it.
#[derive(Clone, Copy)]
struct Tag<'a> {
    text: &'a str,
    family: &'a str,
    /// It leaves no width open, as `x86-32` and `gb` do and `arm` does not.
    is_complete: bool,
}

impl<'a> Tag<'a> {
    /// The tag that `part` starts with.
    fn starting(part: &'a str) -> Option<Self> {
        let family = part.split(WORD_GAPS).next()?;
        let mut known = Arch::ALL
            .iter()
            .map(|arch| arch.family())
            .chain(FAMILIES.split_whitespace());
        if !known.any(|known| known.eq_ignore_ascii_case(family))
            && Arch::from_tag(family).is_none()
        {
            return None;
        }
        let rest = part[family.len()..]
            .strip_prefix(['-', '_'])
            .unwrap_or_default();
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        let length = match digits {
            "8" | "16" | "32" | "64" => family.len() + 1 + digits.len(),
            _ => family.len(),
        };
        let has_widths = |arch: &Arch| {
            arch.family().eq_ignore_ascii_case(family) && arch.family() != arch.name()
        };
        let is_alone = Arch::from_tag(family).is_some()
            && !Arch::ALL.iter().any(has_widths)
            && !part[length..].contains(char::is_alphabetic);
        Some(Tag {
            text: &part[..length],
            family,
            is_complete: length > family.len() || is_alone,
        })
    }

    /// The last tag with a width that starts any word of `name`.
    fn within(name: &'a str) -> Option<Self> {
        let gaps = name.match_indices(WORD_GAPS).map(|(gap, _)| gap + 1);
        let starts = Vec::from_iter([0].into_iter().chain(gaps));
        let mut tags = starts
            .iter()
            .filter_map(|&start| Tag::starting(&name[start..]));
        tags.rfind(|tag| tag.has_width())
    }

    fn has_width(self) -> bool {
        self.text.len() > self.family.len()
    }

    /// `None` for the default's family alone, which leaves the width to the source.
    fn arch(self) -> Result<Option<Arch>, String> {
        if self.text.eq_ignore_ascii_case(Arch::default().family()) {
            return Ok(None);
        }
        Arch::from_tag(self.text).map(Some).ok_or_else(|| {
            let names = Vec::from_iter(Arch::ALL.iter().map(|arch| arch.name()));
            format!(
                "this warrior is for {}, but only {} are supported",
                self.text,
                names.join(", ")
            )
        })
    }
}

/// The parts of a name of the form `NAME.TAG.asm`, in either case.
#[derive(Debug)]
pub(crate) struct FileName {
    /// With no folder, tag or extension.
    pub warrior: String,
    /// `None` leaves it to the source, and else to the default.
    pub arch: Option<Arch>,
    /// It names at least a family.
    pub is_tagged: bool,
    /// The file holds machine code, not source.
    pub is_binary: bool,
    pub warning: Option<String>,
}

impl FileName {
    /// Fails, with the cause, if the name is that of an architecture that is not played.
    pub fn parse(path: &Path) -> Result<Self, String> {
        let file = composed(
            &path
                .file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy(),
        );
        let mut parts: Vec<&str> = file.split('.').collect();
        let extension = parts[1..].last().map(|last| last.to_ascii_lowercase());
        if matches!(
            extension.as_deref(),
            Some("asm" | "bin" | "s" | "nasm" | "txt")
        ) {
            parts.pop();
        }
        let tags = Vec::from_iter(parts[1..].iter().map(|part| Tag::starting(part)));
        // A bare family may be a word of the name, so any complete tag goes before it.
        let chosen = tags
            .iter()
            .flatten()
            .copied()
            .max_by_key(|tag| tag.is_complete);
        let mut warrior = parts[0].to_owned();
        for (part, &tag) in parts[1..].iter().zip(&tags) {
            match tag.zip(chosen) {
                // What follows a tag tells copies apart, as ` (1)` does.
                Some((tag, chosen))
                    if tag.family.eq_ignore_ascii_case(chosen.family)
                        && (tag.text == *part || tag.arch() != Ok(None)) =>
                {
                    warrior += &part[tag.text.len()..];
                }
                _ => warrior = format!("{warrior}.{part}"),
            }
        }
        let mut arch = chosen.map(Tag::arch).transpose()?.flatten();
        let mut warning = None;
        let within = Tag::within(&warrior)
            .filter(|_| arch.is_none())
            .map(Tag::arch);
        if let Some(found) = within.clone() {
            arch = found?.filter(|&arch| arch != Arch::default());
            warning = arch.map(|arch| {
                format!("it plays as {arch}, which its name has without a dot before it; r2wars needs NAME.{arch}.asm")
            });
        }
        let widths = tags.iter().flatten().filter(|tag| tag.is_complete);
        if let Some((other, arch)) = widths
            .into_iter()
            .find(|tag| tag.arch() != Ok(arch))
            .zip(arch)
        {
            warning = Some(format!(
                "its name has both {} and {arch}, and it plays as the last",
                other.text
            ));
        }
        Ok(FileName {
            warrior: if warrior.is_empty() {
                file.clone()
            } else {
                warrior
            },
            is_tagged: chosen.is_some() || within.is_some(),
            arch,
            is_binary: extension.as_deref() == Some("bin"),
            warning,
        })
    }
}
