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
