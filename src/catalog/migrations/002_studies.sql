-- A named grid of runs.
CREATE TABLE studies (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    name    TEXT NOT NULL UNIQUE, -- also finds a study by name
    note    TEXT NOT NULL,
    figures TEXT NOT NULL, -- the plans' totals that its table shows, as a JSON list
    owner   TEXT NOT NULL,
    created INTEGER NOT NULL
) STRICT;

-- One point of a study's grid. It says all that its run needs, so that a run that is lost can be made again.
CREATE TABLE trials (
    id       INTEGER PRIMARY KEY,
    study    INTEGER NOT NULL REFERENCES studies (id) ON DELETE CASCADE,
    run      INTEGER UNIQUE REFERENCES runs (id) ON DELETE SET NULL, -- its latest; the index serves deleting a run
    network  INTEGER NOT NULL REFERENCES revisions (id) ON DELETE CASCADE,
    demands  INTEGER NOT NULL REFERENCES revisions (id) ON DELETE CASCADE,
    parent   INTEGER REFERENCES runs (id) ON DELETE CASCADE,
    moves    INTEGER,
    recipe   TEXT NOT NULL, -- the settings that its demands were generated with, as a JSON list of pairs
    settings TEXT NOT NULL
) STRICT;
-- Finds a study's trials, and keeps a repeated or widened study from having one twice.
CREATE UNIQUE INDEX trials_by_study ON trials (study, network, demands, coalesce(parent, 0), coalesce(moves, -1), settings);
-- Finds the trials that build on a run that is being deleted.
CREATE INDEX trials_by_parent ON trials (parent) WHERE parent IS NOT NULL;
