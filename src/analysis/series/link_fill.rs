//! How the links of a series fill up.

use super::Series;
use crate::analysis::{FibreSpectrum, spectrum};
use crate::audit::Audited;
use crate::domain::{LinkIx, Reason};

/// A link whose spectrum is limited.
#[derive(Debug, Clone, PartialEq)]
pub struct LinkFill {
    pub id: String,
    pub ends: [String; 2],
    /// Per period, the share of its spectrum that is taken or reserved, in its fuller direction.
    pub shares: Vec<Option<f64>>,
    /// The first period in which a direction has no room for the narrowest lightpath, or a request is unserved for
    /// want of room on it.
    pub runs_out: Option<usize>,
}

impl LinkFill {
    pub fn peak(&self) -> f64 {
        self.shares.iter().flatten().copied().fold(0.0, f64::max)
    }
}

#[derive(Clone, Copy, Default)]
struct Fill {
    share: f64,
    is_full: bool,
}

fn fill_of_slots(fibre: &FibreSpectrum, narrowest: u32) -> Option<Fill> {
    let (band, mut next, mut free, mut widest) = (fibre.band?, 0, 0, 0);
    for slots in fibre.blocks.iter().map(|block| block.slots.clone()).chain(std::iter::once(band..band)) {
        let gap = slots.start.saturating_sub(next);
        (free, widest, next) = (free + gap, widest.max(gap), next.max(slots.end));
    }
    Some(Fill { share: 1.0 - f64::from(free) / f64::from(band), is_full: widest < narrowest })
}

fn fill_of_wavelengths(plan: &Audited, link: LinkIx, load: u64) -> Option<Fill> {
    let (problem, rules) = (plan.problem(), plan.problem().rules());
    let band = problem.wavelengths(link)?;
    // Where wavelengths are only counted, the band is less the reserved ones already.
    let reserved = problem.network()[link].reserved.iter().filter(|&it| rules.model.assigns_wavelengths() && it < band);
    let taken = load + reserved.count() as u64;
    let share = if band == 0 { 1.0 } else { taken as f64 / f64::from(band) };
    Some(Fill { share, is_full: taken + rules.width(rules.layers.len()) > band.into() })
}

/// Per link, unless it has no limit.
fn fills(plan: &Audited) -> Vec<Option<Fill>> {
    let (network, rules) = (plan.problem().network(), plan.problem().rules());
    let mut fills: Vec<Option<Fill>> = match rules.transponders.modes().map(|(.., mode)| mode.slots).min() {
        Some(narrowest) => {
            let fuller = |a: Fill, b: Fill| Fill { share: a.share.max(b.share), is_full: a.is_full || b.is_full };
            let of_link =
                |both: &[FibreSpectrum]| both.iter().filter_map(|it| fill_of_slots(it, narrowest)).reduce(fuller);
            spectrum(plan).chunk_by(|a, b| a.link == b.link).map(of_link).collect()
        }
        None => network
            .link_indices()
            .zip(plan.link_loads())
            .map(|(it, load)| fill_of_wavelengths(plan, it, load))
            .collect(),
    };
    for left in &plan.plan().unserved {
        if let Reason::Full(links) | Reason::Fragmented(links) | Reason::NoSlots(links) = &left.reason {
            links.iter().for_each(|link| fills[link.index()].iter_mut().for_each(|fill| fill.is_full = true));
        }
    }
    fills
}

impl Series {
    /// The links of the last plan: those that run out in the order in which they do, and then the fullest.
    pub fn link_fills(&self) -> Vec<LinkFill> {
        let plans: Vec<_> = self.periods.iter().map(|it| it.plan.as_ref().map(|plan| (plan, fills(plan)))).collect();
        let Some(network) = plans.iter().flatten().last().map(|(plan, _)| plan.problem().network()) else {
            return Vec::new();
        };
        let mut links = Vec::new();
        for link in network.links() {
            let fill_in = |period: &Option<(&Audited, Vec<Option<Fill>>)>| {
                let (plan, fills) = period.as_ref()?;
                fills[plan.problem().network().find_link(&link.id)?.index()]
            };
            let fills: Vec<Option<Fill>> = plans.iter().map(fill_in).collect();
            links.extend(fills.iter().any(Option::is_some).then(|| LinkFill {
                id: link.id.clone(),
                ends: [link.a, link.b].map(|end| network[end].name.clone()),
                shares: fills.iter().map(|fill| Some((*fill)?.share)).collect(),
                runs_out: fills.iter().position(|fill| fill.is_some_and(|fill| fill.is_full)),
            }));
        }
        let when = |link: &LinkFill| link.runs_out.unwrap_or(usize::MAX);
        links.sort_by(|a, b| when(a).cmp(&when(b)).then(b.peak().total_cmp(&a.peak())));
        links
    }
}
