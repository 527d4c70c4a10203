//! Backups. One is a copy of the database, with the settings' files in a further table.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use esilwars_text::{decode, read_bytes, write_whole};
use rusqlite::{Connection, params};
use tempfile::TempPath;

use crate::store::file::{self, APPLICATION_ID, BACKUP_ID};
use crate::{folder, settings};

/// A running server holds the database for a moment at each change.
const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

fn place(path: &Path) -> String {
    path.display().to_string()
}

/// A checked backup of the contest in `folder`, as a temporary file in `into`.
pub fn make(folder: &Path, into: &Path) -> Result<TempPath> {
    let (source, copy) = (
        folder.join(file::FILE),
        file::temporary(into).context(place(into))?,
    );
    let name = copy.to_str().context("the backup's path is not UTF-8")?;
    let database = file::open(&source, BUSY_TIMEOUT).context(place(&source))?;
    database
        .execute("VACUUM INTO ?", [name])
        .context("cannot copy the database")?;
    let mut backup = file::open(&copy, BUSY_TIMEOUT)?;
    let change = backup.transaction()?;
    change.pragma_update(None, "application_id", BACKUP_ID)?;
    change.execute(
        "CREATE TABLE IF NOT EXISTS files (name TEXT PRIMARY KEY, content BLOB NOT NULL) STRICT",
        [],
    )?;
    let add = |name: &str| {
        let bytes = read_bytes(folder.join(name), settings::MAX_BYTES)?;
        change.execute(
            "INSERT OR REPLACE INTO files VALUES (?, ?)",
            params![name, bytes],
        )?;
        anyhow::Ok(bytes)
    };
    if let Some(rules) = settings::rules_file(&decode(&add(settings::FILE)?)) {
        add(&rules)?;
    }
    change.commit()?;
    Ok(copy)
}

/// Writes a new file, whole or not at all. The server may be running.
pub fn write(folder: &Path, path: &Path) -> Result<()> {
    ensure!(
        path.symlink_metadata().is_err(),
        "{}: it exists already, and a backup replaces no file",
        place(path)
    );
    let path = std::path::absolute(path)?;
    let into = path.parent().unwrap_or(&path);
    make(folder, into)?
        .persist_noclobber(&path)
        .context(place(&path))?;
    folder::sync(into);
    Ok(())
}

/// Reads the header itself, since SQLite would first apply any journal that lies beside the file.
pub fn is_backup(path: &Path) -> bool {
    let mut header = [0; 72];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut header));
    read.is_ok() && header[68..] == BACKUP_ID.to_be_bytes()
}

/// Turns a backup into a plain database, and gives the files that it held.
fn take_files(backup: &mut Connection) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let (change, mut files) = (backup.transaction()?, Vec::new());
    if change.table_exists(None, "files")? {
        let mut query = change.prepare("SELECT name, content FROM files")?;
        for row in query.query_map([], |row| <(String, Vec<u8>)>::try_from(row))? {
            let (name, content) = row?;
            let path = Path::new(&name);
            // Nothing is written outside the folder.
            let is_inside = path
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let path = if is_inside {
                path
            } else {
                path.file_name().unwrap_or_default().as_ref()
            };
            files.push((path.to_owned(), content));
        }
    }
    change.execute("DROP TABLE IF EXISTS files", [])?;
    change.pragma_update(None, "application_id", APPLICATION_ID)?;
    change.commit()?;
    Ok(files)
}

/// Puts a backup, or a plain copy of a database, in the place of the folder's contest. The caller
/// has locked the folder. Gives a line for the user.
pub fn restore(folder: &Path, backup: &Path) -> Result<String> {
    let copy = file::temporary(folder).context(place(folder))?;
    let read = || {
        let mut target = File::create(&copy)?;
        io::copy(&mut File::open(backup).context("cannot read")?, &mut target)?;
        target.sync_all()?;
        // A plain copy of a killed server's database is whole only with its journal.
        let [journal, beside_copy] = [backup, &copy].map(|path| {
            let mut name = path.as_os_str().to_owned();
            name.push("-journal");
            PathBuf::from(name)
        });
        if !is_backup(backup) && journal.exists() {
            write_whole(beside_copy, &read_bytes(journal, u64::MAX)?)?;
        }
        take_files(&mut file::open(&copy, BUSY_TIMEOUT)?)
    };
    let files = read().context(place(backup))?;
    let earlier = folder::unused_path(folder, "before-restore");
    let write = |path: PathBuf, content: &[u8]| {
        fs::create_dir_all(path.parent().unwrap_or(folder)).context(place(&path))?;
        anyhow::Ok(write_whole(path, content)?)
    };
    let names = [file::FILE, file::JOURNAL, settings::FILE].map(Path::new);
    for name in names.into_iter().chain(files.iter().map(|file| &*file.0)) {
        let old = folder.join(name);
        if old.exists() {
            write(earlier.join(name), &read_bytes(old, u64::MAX)?)?;
        }
    }
    for (name, content) in &files {
        write(folder.join(name), content)?;
    }
    file::install(copy, folder).context(place(folder))?;
    let mut report = format!("Restored {}.", place(backup));
    if earlier.exists() {
        report += &format!(" The files that it replaced are in {}.", place(&earlier));
    }
    Ok(report)
}
