//! What a series buys where, and when.

use std::collections::HashMap;

use super::Series;
use crate::audit::Audited;
use crate::domain::{Cost, Device};

/// One kind of equipment at one node.
#[derive(Debug, Clone, PartialEq)]
pub struct Purchase {
    pub node: String,
    pub item: String,
    /// How many each period buys.
    pub counts: Vec<u64>,
    /// The price of them all, in `equipment`.
    pub cost: Option<Cost>,
}

impl Purchase {
    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }
}

/// How many of an item a plan needs at a node.
enum Need {
    /// Beyond what its base owns, at this price for all.
    More(u64, Cost),
    InAll(u64),
}

fn needs(plan: &Audited) -> Vec<((String, String), Need)> {
    let (network, rules) = (plan.problem().network(), plan.problem().rules());
    if rules.model.assigns_slots() {
        let lines = plan.priced_bill().into_iter();
        let item = |device: &Device| format!("{} {}", device.kind, device.role.name());
        return lines
            .map(|it| ((it.device.node.clone(), item(&it.device)), Need::More(it.to_buy(), it.cost())))
            .collect();
    }
    let lines = plan.bill().into_iter();
    lines.map(|it| ((network[it.node].name.clone(), it.item.name(rules) + " ports"), Need::InAll(it.count))).collect()
}

impl Series {
    /// Whatever is bought stays at its node, so what one period frees a later one need not buy. The lines of a node
    /// stand together.
    pub fn purchases(&self) -> Vec<Purchase> {
        let (mut lines, mut places) = (Vec::<Purchase>::new(), HashMap::new());
        for (period, plan) in self.paying_plans().enumerate() {
            for ((node, item), need) in plan.map(needs).unwrap_or_default() {
                let place = *places.entry((node.clone(), item.clone())).or_insert(lines.len());
                if place == lines.len() {
                    lines.push(Purchase { node, item, counts: vec![0; self.periods.len()], cost: None });
                }
                let line = &mut lines[place];
                (line.counts[period], line.cost) = match need {
                    Need::More(count, cost) => (count, Some(line.cost.unwrap_or_default() + cost)),
                    Need::InAll(count) => (count.saturating_sub(line.total()), None),
                };
            }
        }
        lines.retain(|line| line.total() > 0);
        let network = self.paying_plans().flatten().last().map(|plan| plan.problem().network());
        lines.sort_by_cached_key(|line| (network.and_then(|it| it.find_node(&line.node)), line.node.clone()));
        lines
    }
}
