
-- Runs that were handed to Slurm together. The row goes once Slurm has none of them left.
CREATE TABLE submissions (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    catalogue    TEXT NOT NULL, -- its own path, so that a copy of it leaves the jobs alone
    owner        TEXT NOT NULL,
    folder       TEXT NOT NULL,
    size         INTEGER NOT NULL, -- the number of tasks
    per_array    INTEGER NOT NULL,
    poll_seconds REAL NOT NULL,
    cluster      TEXT -- as sbatch named it, if it did
) STRICT;

-- The runs that are Slurm's, and not the local queue's.
CREATE TABLE tasks (
    run        INTEGER PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    submission INTEGER NOT NULL REFERENCES submissions (id) ON DELETE CASCADE,
    number     INTEGER NOT NULL,
    UNIQUE (submission, number) -- also finds a submission's tasks
) STRICT;
