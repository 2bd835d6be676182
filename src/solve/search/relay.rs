//! Passes the moves that one thread keeps on to the others, so that all of them work on much the same plan.
//!
//! Most moves are tried and taken back, and repeating a kept one needs no search, so the threads' gains nearly add up.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

/// A thread that falls further behind than this misses moves, until it next takes over the leader's state.
const SLOTS: u64 = 1024;

#[derive(Default)]
struct Slot<M> {
    /// How many moves had been told with this one.
    count: u64,
    thread: usize,
    kept: M,
}

pub struct Relay<M> {
    slots: Vec<RwLock<Slot<M>>>,
    told: AtomicU64,
}

/// How far a thread has read.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bookmark {
    pub heard: u64,
    /// Its own moves before this one are news to it too, since it has taken over another's state.
    own_from: u64,
}

impl<M: Default> Relay<M> {
    pub fn new() -> Self {
        Self { slots: (0..SLOTS).map(|_| RwLock::default()).collect(), told: 0.into() }
    }

    /// For a state that holds the first `heard` moves, or all of them.
    pub fn bookmark(&self, heard: Option<u64>) -> Bookmark {
        let told = self.told.load(Relaxed);
        Bookmark { heard: heard.unwrap_or(told), own_from: told }
    }

    /// Leaves an old move in `kept`, whose memory can be used again.
    pub fn tell(&self, thread: usize, kept: &mut M) {
        let number = self.told.fetch_add(1, Relaxed);
        let mut slot = self.slots[(number % SLOTS) as usize].write().unwrap_or_else(PoisonError::into_inner);
        (slot.count, slot.thread) = (number + 1, thread);
        std::mem::swap(&mut slot.kept, kept);
    }

    /// Hands over the moves that are new to a thread, oldest first.
    pub fn listen(&self, thread: usize, bookmark: &mut Bookmark, mut hear: impl FnMut(&M)) {
        let told = self.told.load(Relaxed);
        for number in bookmark.heard.max(told.saturating_sub(SLOTS))..told {
            let slot = self.slots[(number % SLOTS) as usize].read().unwrap_or_else(PoisonError::into_inner);
            if slot.count <= number {
                return; // still being written
            }
            if slot.count == number + 1 && (slot.thread != thread || number < bookmark.own_from) {
                hear(&slot.kept);
            }
            bookmark.heard = number + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn news(relay: &Relay<u64>, thread: usize, bookmark: &mut Bookmark) -> Vec<u64> {
        let mut news = Vec::new();
        relay.listen(thread, bookmark, |&kept| news.push(kept));
        news
    }

    #[test]
    fn a_thread_hears_the_others_once_and_itself_only_after_taking_over_an_older_state() {
        let (relay, bookmark) = (Relay::new(), &mut Bookmark::default());
        (0..4).for_each(|kept| relay.tell(kept as usize % 2, &mut { kept }));
        assert_eq!(news(&relay, 0, bookmark), [1, 3]);
        assert!(news(&relay, 0, bookmark).is_empty());
        *bookmark = relay.bookmark(Some(2));
        relay.tell(0, &mut 4);
        assert_eq!(news(&relay, 0, bookmark), [2, 3]);
    }

    #[test]
    fn a_thread_far_behind_hears_the_latest_moves() {
        let relay = Relay::new();
        (0..3 * SLOTS).for_each(|kept| relay.tell(1, &mut { kept }));
        assert_eq!(news(&relay, 0, &mut Bookmark::default()), Vec::from_iter(2 * SLOTS..3 * SLOTS));
    }
}
