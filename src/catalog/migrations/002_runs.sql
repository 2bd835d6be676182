-- The run whose checkpoint this one began with. It has a copy of that plan, and so outlives the run.
ALTER TABLE runs ADD COLUMN resumes INTEGER;
