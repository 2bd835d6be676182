//! Studies: grids of runs.
