-- How far a construction had come at a point of the trace: the cost of what it had built, and the requests that it had
-- placed out of all. The three are NULL together.
ALTER TABLE progress ADD COLUMN partial_cost INTEGER;
ALTER TABLE progress ADD COLUMN placed INTEGER;
ALTER TABLE progress ADD COLUMN requests INTEGER;
