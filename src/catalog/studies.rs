//! Queries on studies.
