-- From version 1 to version 2.
CREATE TABLE stages (number INTEGER PRIMARY KEY, closed INTEGER NOT NULL, open_rounds INTEGER NOT NULL,
    open_sources INTEGER NOT NULL, code_was_shown INTEGER NOT NULL, deadline INTEGER,
    freeze_minutes INTEGER NOT NULL, frozen INTEGER NOT NULL, final_rules TEXT) STRICT;
-- In version 1, an organiser who closed the contest agreed to publish the sources.
INSERT INTO stages SELECT 1, closed, open_rounds, open_sources OR closed,
    open_rounds OR open_sources OR closed, NULL, 0, 0, NULL FROM contest;

ALTER TABLE contest DROP COLUMN closed;
ALTER TABLE contest DROP COLUMN open_rounds;
ALTER TABLE contest DROP COLUMN open_sources;
ALTER TABLE contest ADD COLUMN id TEXT NOT NULL DEFAULT '';
ALTER TABLE contest ADD COLUMN default_cpu TEXT NOT NULL DEFAULT 'r2wars';
ALTER TABLE contest ADD COLUMN drawn_join_code TEXT;
-- The deadline of server.toml at the last start, to tell when that is edited.
ALTER TABLE contest ADD COLUMN settings_deadline INTEGER;
UPDATE contest SET id = lower(hex(randomblob(8)));

ALTER TABLE players ADD COLUMN banned INTEGER NOT NULL DEFAULT 0;

ALTER TABLE entries ADD COLUMN stage INTEGER NOT NULL DEFAULT 1;
ALTER TABLE entries ADD COLUMN status TEXT NOT NULL DEFAULT 'entered'
    CHECK (status IN ('entered', 'replaced', 'removed'));
ALTER TABLE entries ADD COLUMN submitted_at INTEGER;
CREATE INDEX entries_by_player ON entries (player);

-- The frozen standings of the current stage, and the final ones of earlier stages.
CREATE TABLE standings (entry INTEGER PRIMARY KEY REFERENCES entries, rank INTEGER NOT NULL, size INTEGER NOT NULL,
    points REAL NOT NULL, rounds_won REAL NOT NULL, played INTEGER NOT NULL) STRICT;

-- Revisions count through all drafts of a player, so the highest is that of the latest work.
CREATE TABLE drafts (player INTEGER NOT NULL REFERENCES players, arch TEXT NOT NULL, name TEXT NOT NULL,
    source TEXT NOT NULL, revision INTEGER NOT NULL, PRIMARY KEY (player, arch)) STRICT;
