//! All that a cluster task needs to make one plan.
