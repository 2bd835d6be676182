//! Makes one fibre pair of a link that a file lists once in each direction.

use std::collections::{HashMap, VecDeque};

use super::options::Mirrored;
use crate::domain::text::counted;
use crate::domain::{Length, Link, NodeIx};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Direction {
    /// The file says that it is one direction of a link.
    OneWay,
    #[default]
    Unstated,
    /// The file says that it is a whole fibre pair.
    Both,
}

/// A link as a file lists it.
pub struct LinkEntry {
    pub line: usize,
    pub link: Link,
    pub direction: Direction,
    /// Whether the file says that it has no length, so that it gets no great-circle distance.
    pub has_no_length: bool,
}

/// For each pair of nodes, how many of these links lead there, and how many back.
fn balances<'a>(links: impl IntoIterator<Item = &'a Link>) -> impl Iterator<Item = [usize; 2]> {
    let mut counts: HashMap<(NodeIx, NodeIx), [usize; 2]> = HashMap::new();
    for &Link { a, b, .. } in links {
        counts.entry((a.min(b), a.max(b))).or_default()[usize::from(a > b)] += 1;
    }
    counts.into_values()
}

/// Whether every link has a mirror: one of its own that joins the same nodes the other way round.
pub fn are_all_mirrored<'a>(links: impl IntoIterator<Item = &'a Link>) -> bool {
    balances(links).all(|[there, back]| there == back)
}

/// The fibre pairs, and what to say of them. Entries of unstated direction are merged only if all have a mirror.
pub fn pair_up(entries: Vec<LinkEntry>, mirrored: Option<Mirrored>) -> (Vec<LinkEntry>, Vec<String>) {
    let are_mirrored = are_all_mirrored(entries.iter().map(|entry| &entry.link));
    let is_half = |entry: &LinkEntry| match (entry.direction, mirrored) {
        (Direction::Both, _) | (_, Some(Mirrored::Keep)) => false,
        (Direction::OneWay, _) | (_, Some(Mirrored::Merge)) => true,
        (Direction::Unstated, None) => are_mirrored,
    };
    let mut pairs: Vec<(LinkEntry, Option<Link>)> = entries.into_iter().map(|entry| (entry, None)).collect();
    // A reverse of the same length comes first, as parallel links may differ in theirs.
    for by_length in [true, false] {
        let mut waiting: HashMap<(NodeIx, NodeIx, Option<Length>), VecDeque<usize>> = HashMap::new();
        for (entry, reverse) in std::mem::take(&mut pairs) {
            if is_half(&entry) && reverse.is_none() {
                let (Link { a, b, .. }, km) = (&entry.link, entry.link.km.filter(|_| by_length));
                if let Some(first) = waiting.get_mut(&(*b, *a, km)).and_then(VecDeque::pop_front) {
                    pairs[first].1 = Some(entry.link);
                    continue;
                }
                waiting.entry((*a, *b, km)).or_default().push_back(pairs.len());
            }
            pairs.push((entry, reverse));
        }
    }
    let merged = pairs.iter().filter(|(_, reverse)| reverse.is_some()).count();
    let lone = pairs.iter().filter(|(entry, reverse)| merged > 0 && is_half(entry) && reverse.is_none()).count();
    let unequal = pairs.iter().filter(|(entry, back)| back.as_ref().is_some_and(|it| it.km != entry.link.km)).count();
    let unsure =
        pairs.iter().filter(|(it, back)| mirrored.is_none() && it.direction == Direction::Unstated && back.is_none());
    let kept = balances(unsure.map(|(entry, _)| &entry.link)).map(|[there, back]| there.min(back)).sum();
    let notes = [
        (merged, "found", "listed once per direction, and took the two as one fibre pair; --mirrored keep keeps both"),
        (lone, "found", "listed in one direction only, and took each as a fibre pair"),
        (unequal, "took the longer direction of", "whose two lengths differ"),
        (kept, "found", "listed in both directions, and took each entry as a fibre pair; --mirrored merge makes one"),
    ];
    let notes = notes.iter().filter(|note| note.0 > 0);
    let notes = notes.map(|(links, before, after)| format!("{before} {} {after}", counted(links, "link")));
    (pairs.into_iter().map(merge).collect(), notes.collect())
}

/// A plan must fit both directions.
fn merge((mut entry, reverse): (LinkEntry, Option<Link>)) -> LinkEntry {
    if let Some(reverse) = reverse {
        let link = &mut entry.link;
        link.km = link.km.max(reverse.km);
        // A limit of 0 is none.
        link.wavelengths = link.wavelengths.into_iter().chain(reverse.wavelengths).min_by_key(|&it| (it == 0, it));
        link.slots = link.slots.into_iter().chain(reverse.slots).min_by_key(|&it| (it == 0, it));
        link.reserved = format!("{} {}", link.reserved, reverse.reserved).parse().expect("both were parsed before");
        link.risks = link.risks.union(&reverse.risks);
        (link.loss_db_km, link.span_km) = (link.loss_db_km.max(reverse.loss_db_km), link.span_km.max(reverse.span_km));
    }
    entry
}
