-- Version 1. A new database starts from this, and is then upgraded.
CREATE TABLE contest (closed INTEGER NOT NULL, open_rounds INTEGER NOT NULL, open_sources INTEGER NOT NULL,
    ranked_under TEXT NOT NULL) STRICT;
INSERT INTO contest VALUES (0, 0, 0, '');
CREATE TABLE players (id INTEGER PRIMARY KEY, name TEXT NOT NULL, token_hash BLOB NOT NULL UNIQUE) STRICT;
CREATE TABLE entries (id INTEGER PRIMARY KEY AUTOINCREMENT, player INTEGER NOT NULL REFERENCES players,
    name TEXT NOT NULL, arch TEXT NOT NULL, source TEXT NOT NULL) STRICT;
CREATE TABLE pairs (a BLOB NOT NULL, b BLOB NOT NULL, points_a INTEGER NOT NULL, rounds_a INTEGER NOT NULL,
    points_b INTEGER NOT NULL, rounds_b INTEGER NOT NULL, PRIMARY KEY (a, b)) STRICT, WITHOUT ROWID;
CREATE INDEX pairs_by_b ON pairs (b);
