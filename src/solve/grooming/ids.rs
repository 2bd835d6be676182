//! Typed places in the search's lists.

pub use crate::domain::ModeIx;
use crate::domain::index_type;

index_type!(ArcIx);
index_type!(FlowIx);
index_type!(LightpathIx);
index_type!(PairIx);
index_type!(SplitIx);
index_type!(TrunkIx);
