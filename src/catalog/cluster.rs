//! Queries on the runs that were handed to Slurm.
