//! Gives the costs that people read together the same number of decimals.

use crate::audit::Figure;
use crate::domain::Cost;
use crate::domain::text::grouped;

/// The decimals that some costs share. Figures of several kinds share none, and each is spelt in its own way.
#[derive(Debug, Clone, Copy, Default)]
pub struct Decimals(Option<usize>);

/// A cost or a change in one, rounded, with its sign.
fn signed_cost(figure: &Figure) -> Option<(&'static str, Cost)> {
    match figure {
        Figure::Cost(cost) => Some(("", cost.rounded())),
        Figure::Change { falls, by } => Some((if *falls { "-" } else { "+" }, signed_cost(by)?.1)),
        _ => None,
    }
}

fn places(cost: Cost) -> usize {
    cost.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
}

impl Decimals {
    pub fn of<'a>(figures: impl IntoIterator<Item = &'a Figure>) -> Self {
        let mut numbers = figures.into_iter().filter(|figure| figure.number().is_some());
        let most = numbers.try_fold(0, |most, figure| Some(places(signed_cost(figure)?.1).max(most)));
        // Money is not written in tenths.
        Self(most.map(|most| if most == 1 { 2 } else { most }))
    }

    pub fn spell(self, figure: &Figure) -> String {
        match (self.0, signed_cost(figure)) {
            (Some(wanted), Some((sign, cost))) if sign.is_empty() || cost != Cost::ZERO => {
                let point = if wanted > 0 && places(cost) == 0 { "." } else { "" };
                format!("{sign}{}{point}{}", grouped(cost), "0".repeat(wanted.saturating_sub(places(cost))))
            }
            _ => figure.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(text: &str) -> Figure {
        Figure::Cost(text.parse().unwrap())
    }

    fn spelt(figures: &[Figure]) -> String {
        Vec::from_iter(figures.iter().map(|figure| Decimals::of(figures).spell(figure))).join(" ")
    }

    #[test]
    fn costs_share_their_decimals_unless_other_figures_stand_among_them() {
        let costs = [cost("218628.1"), cost("108000"), cost("85.5625"), Figure::Missing];
        assert_eq!(spelt(&costs), "218,628.10 108,000.00 85.56 –");
        assert_eq!(spelt(&["1", "2000"].map(cost)), "1 2,000");
        assert_eq!(spelt(&["0.00125", "2"].map(cost)), "0.00125 2.00000");
        assert_eq!(spelt(&["1.5", "3", "5"].map(|text| cost(text).less(&cost("3")))), "-1.50 = +2.00");
        assert_eq!(spelt(&[cost("85.5625"), cost("2"), Figure::Count(3)]), "85.5625 2 3");
    }
}
