//! Making, checking and upgrading the database file.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, OpenFlags, TransactionBehavior};
use tempfile::TempPath;

use crate::{folder, token};

pub const FILE: &str = "contest.sqlite";
pub const JOURNAL: &str = "contest.sqlite-journal";
/// "esil", which marks the file as ours.
pub const APPLICATION_ID: i32 = 0x6573_696c;
/// "esbk", which marks it as one of our backups.
pub const BACKUP_ID: i32 = 0x6573_626b;
const VERSION: i32 = 2;

fn connect(path: &Path, busy_timeout: Duration) -> Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let mut connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(busy_timeout)?;
    connection.set_transaction_behavior(TransactionBehavior::Immediate);
    // A rollback journal keeps the contest in one file, and EXTRA syncs the journal's removal too.
    // On macOS, only `fullfsync` makes the drive write out its cache.
    connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON")?;
    Ok(connection)
}

fn pragma(connection: &Connection, name: &str) -> rusqlite::Result<i32> {
    connection.pragma_query_value(None, name, |row| row.get(0))
}

/// Opens a contest's database or backup of any known version, and refuses every other file.
pub fn open(path: &Path, busy_timeout: Duration) -> Result<Connection> {
    let length = path.metadata().context("cannot read")?.len();
    ensure!(
        length > 0,
        "it is empty, so it holds no contest; use a backup that is whole"
    );
    let connection = connect(path, busy_timeout)?;
    match (
        pragma(&connection, "application_id")?,
        pragma(&connection, "user_version")?,
    ) {
        (APPLICATION_ID | BACKUP_ID, 1..=VERSION) => {}
        (APPLICATION_ID | BACKUP_ID, version) => {
            bail!("it has version {version}, and needs a newer esilwars-server")
        }
        _ => bail!("it is no database of esilwars-server"),
    }
    let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    ensure!(verdict == "ok", "it is damaged: {verdict}");
    Ok(connection)
}

/// Gives whether the database was of version 1.
pub fn upgrade(connection: &mut Connection) -> rusqlite::Result<bool> {
    let change = connection.transaction()?;
    let is_old = pragma(&change, "user_version")? == 1;
    if is_old {
        change.execute_batch(include_str!("v2.sql"))?;
        change.pragma_update(None, "user_version", VERSION)?;
    }
    change.commit().map(|()| is_old)
}

/// A private file in `folder`, which is deleted unless it is given a name.
pub fn temporary(folder: &Path) -> Result<TempPath> {
    let file = tempfile::NamedTempFile::new_in(folder).context("cannot make a file")?;
    Ok(file.into_temp_path())
}

/// The database appears whole or not at all, so an empty one is always a mistake.
pub fn create(folder: &Path) -> Result<()> {
    let path = temporary(folder)?;
    let mut connection = connect(&path, Duration::ZERO)?;
    let change = connection.transaction()?;
    change.execute_batch(concat!(include_str!("v1.sql"), include_str!("v2.sql")))?;
    change.pragma_update(None, "application_id", APPLICATION_ID)?;
    change.pragma_update(None, "user_version", VERSION)?;
    let sql = "UPDATE contest SET default_cpu = 'hardware', drawn_join_code = ?";
    change.execute(sql, [token::new_join_code()?])?;
    change.commit()?;
    drop(connection);
    install(path, folder)
}

/// Makes `new` the folder's database.
pub fn install(new: TempPath, folder: &Path) -> Result<()> {
    // SQLite would write the pages of the last database's journal into this one.
    if folder.join(JOURNAL).exists() {
        fs::remove_file(folder.join(JOURNAL)).context(JOURNAL)?;
    }
    new.persist(folder.join(FILE))?;
    folder::sync(folder);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_are_synced_in_full() {
        let folder = tempfile::tempdir().unwrap();
        create(folder.path()).unwrap();
        let connection = open(&folder.path().join(FILE), Duration::ZERO).unwrap();
        let values = ["synchronous", "fullfsync"].map(|name| pragma(&connection, name).unwrap());
        assert_eq!(values, [3, 1]);
    }
}
