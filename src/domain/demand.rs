//! Demand sets. They name their nodes, so one set can be planned on several networks.

use std::collections::HashSet;
use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::{Delay, InputResult, Interval, Protection, Rate, TimeKind, chain, refuse, text};

const MAX_ROWS: usize = 1_000_000;
const MAX_WAVELENGTHS_OF_TRAFFIC: u64 = 1_000_000;

/// `count` identical requests, as the planner gave them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct DemandRow {
    /// Left empty, it is made from the contents when the row joins a set.
    pub id: String,
    pub source: String,
    pub target: String,
    pub rate: Rate,
    pub count: u32,
    /// The demand's own figure, which wins over the rule; 0 is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_hops: Option<u32>,
    /// The pinned nodes from source to target; empty if the route is free.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub route: Vec<String>,
    #[serde(default, rename = "protected", skip_serializing_if = "Protection::is_none")]
    pub protection: Protection,
    /// The longest one-way delay of either chain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_ms: Option<Delay>,
    /// Whether it is wanted in both directions, under any rules.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub two_way: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end: Option<i64>,
    /// What `start` and `end` count.
    #[serde(default, skip_serializing_if = "TimeKind::is_slot")]
    pub times: TimeKind,
}

impl DemandRow {
    pub fn new(source: &str, target: &str, rate: Rate, count: u32) -> Self {
        Self {
            id: String::new(),
            source: source.to_owned(),
            target: target.to_owned(),
            rate,
            count,
            max_hops: None,
            route: Vec::new(),
            protection: Protection::None,
            max_ms: None,
            two_way: false,
            start: None,
            end: None,
            times: TimeKind::Slot,
        }
    }

    pub fn life(&self) -> Option<Interval> {
        Some(Interval { start: self.start?, end: self.end? })
    }

    /// An id made of all but the count, so that a later forecast of the same service gets the same one. The delay limit
    /// is no part of it either: stored plans know these ids from programs that did not read the limit.
    pub fn id_from_contents(&self) -> String {
        let mut id =
            if self.route.is_empty() { chain::spell([&self.source, &self.target]) } else { chain::spell(&self.route) };
        write!(id, "@{}", self.rate).ok();
        id.extend(self.max_hops.map(|hops| format!("~{hops}hops")));
        id.extend((!self.route.is_empty()).then_some("+pinned"));
        id.push_str(match self.protection {
            Protection::None => "",
            Protection::Dedicated => "+backup",
            Protection::Shared => "+shared",
        });
        id.extend(self.two_way.then_some("+two-way"));
        match self.life() {
            Some(life) => [&id, "[", &self.times.spell(life.start), "..", &self.times.spell(life.end), ")"].concat(),
            None => id,
        }
    }

    /// An id that also sets it apart from rows that differ only in their delay limit.
    pub fn id_with_delay_limit(&self) -> String {
        let mut id = self.id_from_contents();
        id.extend(self.max_ms.map(|delay| format!("~{delay}ms")));
        id
    }

    /// The id of the requests of one size that a rate too high for any pipe is cut into.
    pub fn full_part_id(&self) -> String {
        format!("{}/full", self.id)
    }

    /// The id of what is left over beside those.
    pub(super) fn rest_part_id(&self) -> String {
        format!("{}/rest", self.id)
    }

    fn check(&self) -> InputResult<()> {
        if self.source.is_empty() || self.target.is_empty() {
            refuse!("the demand lacks a source or a target; give both");
        }
        [&self.id, &self.source, &self.target]
            .into_iter()
            .chain(&self.route)
            .try_for_each(|name| text::check_savable(name))?;
        if self.source == self.target {
            refuse!("the demand starts and ends at {}; correct or remove it", self.source);
        }
        if self.rate == Rate::ZERO || self.count == 0 {
            refuse!("the demand holds no traffic; give a rate and a count above 0");
        }
        if self.max_ms == Some(Delay::ZERO) {
            refuse!(
                "max_ms is 0, which no route keeps; give the delay in milliseconds, or leave it empty for no limit"
            );
        }
        if let Some(life) = Interval::from_ends(self.start, self.end)? {
            self.check_life(life)?;
        }
        if let (Some(first), Some(last)) = (self.route.first(), self.route.last()) {
            let route = || chain::spell(&self.route);
            if (first, last) != (&self.source, &self.target) {
                refuse!("route {} must lead from {} to {}", route(), self.source, self.target);
            }
            if self.route.iter().collect::<HashSet<_>>().len() < self.route.len() {
                refuse!("route {} visits a node twice; remove the loop", route());
            }
        }
        Ok(())
    }

    fn check_life(&self, life: Interval) -> InputResult<()> {
        let spelt = || [life.start, life.end].map(|instant| self.times.spell(instant));
        if self.times == TimeKind::Clock {
            let [start, end] = spelt();
            if life.is_empty() || !life.fits_a_day() || start == end {
                refuse!("the demand lasts from {start} to {end}; for the whole day, write 00:00 and 24:00");
            }
        } else if life.is_empty() {
            let [start, end] = spelt();
            refuse!("the demand ends at {end}, which is not after its start at {start}");
        }
        Ok(())
    }
}

/// Sound demands with distinct ids.
#[derive(Debug, Clone, Default)]
pub struct DemandSet {
    rows: Vec<DemandRow>,
    /// The hash of each id, and the place of its row. A million ids are too many to keep twice.
    places: HashTable<(u64, usize)>,
    hasher: RandomState,
    /// The places of the rows that have a delay limit and a made id without it, which a laxer row would take over.
    provisional_ids: HashSet<usize>,
    total: Rate,
    /// The one kind of all its times, once it has any.
    times: Option<TimeKind>,
}

impl DemandSet {
    /// Refuses more rows than a set holds. Readers ask as they go, so that a huge file is refused early.
    pub fn check_size(rows: usize) -> InputResult<()> {
        if rows > MAX_ROWS {
            refuse!("a demand set holds at most 1,000,000 rows; merge like requests with a count");
        }
        Ok(())
    }

    pub fn add(&mut self, mut row: DemandRow) -> InputResult<()> {
        row.check()?;
        let times = row.life().map(|_| row.times);
        self.times.zip(times).map_or(Ok(()), |(known, new)| known.admit(new))?;
        let volume = row.rate.bps().checked_mul(row.count.into());
        let total = volume.and_then(|volume| volume.checked_add(self.total.bps())).map(Rate::from_bps);
        let Some(total) = total.filter(|&total| total <= Rate::MAX) else {
            refuse!("the demands add up to more than {}; check the unit", Rate::MAX);
        };
        let is_named = !row.id.is_empty();
        if !is_named {
            row.id = self.make_id(&row);
        }
        let hash = self.hasher.hash_one(&row.id);
        match self.place(hash, &row.id).map(|place| &mut self.rows[place]) {
            None => {
                Self::check_size(self.places.len() + 1)?;
                self.places.insert_unique(hash, (hash, self.rows.len()), |&(hash, _)| hash);
                self.rows.push(row);
            }
            // Which of two like rows comes first must not matter, so they are one demand.
            Some(like) if !is_named && row == (DemandRow { count: row.count, ..like.clone() }) => {
                let Some(count) = like.count.checked_add(row.count) else {
                    refuse!("demand \"{}\" has over 4 billion requests; check the counts", row.id)
                };
                like.count = count;
            }
            Some(_) => refuse!("demand id \"{}\" is used twice; rename one, or leave the ids out", row.id),
        }
        self.total = total;
        self.times = self.times.or(times);
        Ok(())
    }

    /// The id of a row that is about to be added. Of rows that differ only in their delay limit, the laxest has the
    /// plain id and the others name their limit, in whatever order they come.
    fn make_id(&mut self, row: &DemandRow) -> String {
        let id = row.id_from_contents();
        let hash = self.hasher.hash_one(&id);
        if let Some(place) = self.place(hash, &id) {
            let (holder, laxness) = (&self.rows[place], |row: &DemandRow| (row.max_ms.is_none(), row.max_ms));
            if holder.max_ms == row.max_ms {
                return id;
            }
            let renamed = holder.id_with_delay_limit();
            if laxness(row) < laxness(holder) || self.has(&renamed) || !self.provisional_ids.remove(&place) {
                return row.id_with_delay_limit();
            }
            if let Ok(entry) = self.places.find_entry(hash, |&(_, known)| known == place) {
                entry.remove();
            }
            let hash = self.hasher.hash_one(&renamed);
            self.places.insert_unique(hash, (hash, place), |&(hash, _)| hash);
            self.rows[place].id = renamed;
        }
        self.provisional_ids.extend(row.max_ms.map(|_| self.rows.len()));
        id
    }

    /// The set as it is planned, if it has two-way demands: each is one duplex service, or else one each way.
    pub fn without_two_way(&self, duplex: bool) -> InputResult<Option<Self>> {
        if !self.rows.iter().any(|row| row.two_way) {
            return Ok(None);
        }
        let mut set = Self::default();
        for row in &self.rows {
            let there = DemandRow { two_way: false, ..row.clone() };
            let back = (row.two_way && !duplex).then(|| DemandRow {
                id: format!("{}/back", row.id),
                source: row.target.clone(),
                target: row.source.clone(),
                route: row.route.iter().rev().cloned().collect(),
                ..there.clone()
            });
            [there].into_iter().chain(back).try_for_each(|row| set.add(row))?;
        }
        Ok(Some(set))
    }

    pub fn rows(&self) -> &[DemandRow] {
        &self.rows
    }

    /// Whether a program that knows only version 1 of the plan file knows all that its rows say.
    pub fn fits_version_1(&self) -> bool {
        self.rows.iter().all(|row| row.protection != Protection::Shared && row.max_ms.is_none())
    }

    pub fn has(&self, id: &str) -> bool {
        self.place(self.hasher.hash_one(id), id).is_some()
    }

    fn place(&self, hash: u64, id: &str) -> Option<usize> {
        self.places.find(hash, |&(known, place)| known == hash && self.rows[place].id == id).map(|&(_, place)| place)
    }

    /// Refuses more traffic than can be planned. `requests` counts those that fill a wavelength whatever their rate.
    pub fn check_worth(&self, capacity: Rate, requests: u64) -> InputResult<()> {
        let wavelengths = requests.max(self.total.bps() / capacity.bps());
        if wavelengths > MAX_WAVELENGTHS_OF_TRAFFIC {
            let worth = text::grouped(wavelengths);
            refuse!(
                "the traffic is worth {worth} wavelengths of {capacity}, over the limit of 1,000,000; check the unit"
            );
        }
        Ok(())
    }

    pub fn requests(&self) -> u64 {
        self.rows.iter().map(|row| u64::from(row.count)).sum()
    }

    pub fn total_rate(&self) -> Rate {
        self.total
    }

    pub fn times(&self) -> TimeKind {
        self.times.unwrap_or_default()
    }

    /// An instant, in the way that the set's own times were written.
    pub fn spell_time(&self, instant: i64) -> String {
        self.times().spell(instant)
    }
}

impl PartialEq for DemandSet {
    fn eq(&self, other: &Self) -> bool {
        self.rows == other.rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids(rows: &[(&str, u32)]) -> Vec<String> {
        let mut set = DemandSet::default();
        for &(target, count) in rows {
            set.add(DemandRow::new("A", target, Rate::gbps(10), count)).unwrap();
        }
        set.rows().iter().map(|row| format!("{} {}", row.id, row.count)).collect()
    }

    #[test]
    fn made_ids_depend_on_neither_row_nor_count() {
        assert_eq!(ids(&[("B", 1), ("C", 2), ("B", 5)]), ["A>B@10G 6", "A>C@10G 2"]);
        assert_eq!(ids(&[("C", 9)]), ["A>C@10G 9"]);
    }

    #[test]
    fn a_delay_limit_is_in_a_made_id_only_to_tell_like_rows_apart() {
        let ids = |limits: &[&str]| {
            let row = |ms: &&str| DemandRow { max_ms: ms.parse().ok(), ..DemandRow::new("A", "B", Rate::gbps(10), 1) };
            let set = DemandSet::from_rows(limits.iter().map(row)).unwrap();
            assert!(set.rows().iter().all(|row| set.has(&row.id)));
            Vec::from_iter(set.rows().iter().map(|row| format!("{} {}", row.id, row.count)))
        };
        assert_eq!(ids(&["5", "5"]), ["A>B@10G 2"]);
        assert_eq!(ids(&["2", "5", "2", "", "5"]), ["A>B@10G~2ms 2", "A>B@10G~5ms 2", "A>B@10G 1"]);
        assert_eq!(ids(&["", "5", "2"]), ["A>B@10G 1", "A>B@10G~5ms 1", "A>B@10G~2ms 1"]);
    }

    #[test]
    fn made_ids_tell_where_a_name_ends() {
        let rows = [["A>B", "C"], ["A", "B>C"]].map(|[from, to]| DemandRow::new(from, to, Rate::gbps(10), 1));
        assert_eq!(DemandSet::from_rows(rows).unwrap().rows().len(), 2);
    }

    #[test]
    fn a_pin_to_the_direct_link_makes_another_demand() {
        let free = DemandRow::new("A", "B", Rate::gbps(10), 1);
        let pinned = DemandRow { route: vec!["A".into(), "B".into()], ..free.clone() };
        assert_eq!(DemandSet::from_rows([free, pinned]).unwrap().rows().len(), 2);
    }

    #[test]
    fn traffic_cannot_overflow() {
        let mut set = DemandSet::default();
        assert!(set.add(DemandRow::new("A", "B", Rate::MAX, u32::MAX)).is_err());
        assert!(set.rows().is_empty());
    }
}
