-- How far a construction had come at a point of the trace: the cost of what it had built, and the requests that it had
-- placed out of all. The three are NULL together.
ALTER TABLE progress ADD COLUMN partial_cost INTEGER;
ALTER TABLE progress ADD COLUMN placed INTEGER;
ALTER TABLE progress ADD COLUMN requests INTEGER;

-- What the planner calls a run, and has noted on it.
ALTER TABLE runs ADD COLUMN name TEXT;
ALTER TABLE runs ADD COLUMN note TEXT NOT NULL DEFAULT '';
-- Finds a run by name, and keeps names apart.
CREATE UNIQUE INDEX runs_by_name ON runs (name) WHERE name IS NOT NULL;

-- The live requests of its base that a plan moves. NULL without a base, and in plans stored before this column was.
ALTER TABLE plans ADD COLUMN moved INTEGER;

-- A run that plans several periods together. In place of a plan it has a chain of them, whose columns are NULL until
-- its first checkpoint.
CREATE TABLE look_aheads (
    run      INTEGER PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    terms    TEXT NOT NULL, -- the moves, the discount and the fall in prices per period
    cost     INTEGER, -- discounted, as is the bound
    bound    INTEGER,
    unserved INTEGER,
    rivals   TEXT, -- what the periods cost year by year, and from scratch
    body     TEXT
) STRICT;

CREATE TABLE periods (
    run     INTEGER NOT NULL REFERENCES look_aheads (run) ON DELETE CASCADE,
    number  INTEGER NOT NULL, -- from 0
    demands INTEGER NOT NULL REFERENCES revisions (id),
    plan    INTEGER UNIQUE REFERENCES runs (id) ON DELETE SET NULL, -- once the run has ended; the index serves deleting it
    PRIMARY KEY (run, number) -- also reads a run's periods in order
) STRICT;
