//! The best chain of plans on a triangle with spectrum to spare, by trying everything. For tests.

use std::ops::Range;

/// One two-way request. Node pairs are numbered by the node that they lack.
#[derive(Debug, Clone)]
pub struct Request {
    pub pair: usize,
    pub gbps: u64,
    pub life: Range<usize>,
}

/// A lightpath that each node pair could have.
#[derive(Debug, Clone, Copy)]
pub struct Offer {
    pub gbps: u64,
    /// Its type of transponder, of two at most, and the price of one.
    pub kind: usize,
    pub price: f64,
}

pub struct Triangle<'a> {
    pub requests: &'a [Request],
    pub offers: [Offer; 3],
    /// Per period, what a price counts.
    pub weights: Vec<f64>,
    pub transit_price: f64,
    pub max_moves: usize,
}

/// A request's lightpaths, as node pairs and places among the offers.
type Chain = Vec<(usize, usize)>;
/// Per node and type.
type Owned = [[u32; 2]; 3];

impl Triangle<'_> {
    pub fn optimum(&self) -> f64 {
        self.least(0, &[], &mut Vec::new(), Owned::default())
    }

    /// The least that is still to pay, once the first requests have their `chains` in a period.
    fn least(&self, period: usize, before: &[Chain], chains: &mut Vec<Chain>, owned: Owned) -> f64 {
        let has_moved = |(old, new): &(&Chain, &Chain)| !old.is_empty() && !new.is_empty() && old != new;
        if period == self.weights.len() {
            return 0.0;
        } else if before.iter().zip(chains.iter()).filter(has_moved).count() > self.max_moves {
            return f64::INFINITY;
        }
        let Some(request) = self.requests.get(chains.len()) else {
            let later =
                |(price, owned)| self.weights[period] * price + self.least(period + 1, chains, &mut Vec::new(), owned);
            return self.pay(chains, owned).map_or(f64::INFINITY, later);
        };
        let direct = (0..3).map(|offer| vec![(request.pair, offer)]);
        let round = (0..9).map(|both| vec![((request.pair + 1) % 3, both / 3), ((request.pair + 2) % 3, both % 3)]);
        let choices = if request.life.contains(&period) { direct.chain(round).collect() } else { vec![Chain::new()] };
        let with = |chain| {
            chains.push(chain);
            let least = self.least(period, before, chains, owned);
            chains.pop();
            least
        };
        choices.into_iter().map(with).fold(f64::INFINITY, f64::min)
    }

    /// What a period pays, and owns then; `None` if a lightpath is overloaded.
    fn pay(&self, chains: &[Chain], mut owned: Owned) -> Option<(f64, Owned)> {
        let (mut loads, mut needed, mut price) = ([[0; 3]; 3], Owned::default(), 0.0);
        for (chain, request) in chains.iter().zip(self.requests) {
            chain.iter().for_each(|&(pair, offer)| loads[pair][offer] += request.gbps);
            price += self.transit_price * (request.gbps * chain.len().saturating_sub(1) as u64) as f64;
        }
        for (pair, loads) in loads.iter().enumerate() {
            for (offer, _) in self.offers.iter().zip(loads).filter(|&(_, &load)| load > 0) {
                for node in (0..3).filter(|&node| node != pair) {
                    needed[node][offer.kind] += 1;
                    if needed[node][offer.kind] > owned[node][offer.kind] {
                        (owned[node][offer.kind], price) = (needed[node][offer.kind], price + offer.price);
                    }
                }
            }
        }
        loads
            .iter()
            .all(|loads| loads.iter().zip(&self.offers).all(|(&load, offer)| load <= offer.gbps))
            .then_some((price, owned))
    }
}
