//! What figures and columns are called, by programs and by people.

use crate::audit::{Direction, Item, Measure};
use crate::domain::{Role, Rules};

/// Programs rely on a key and a name, so only a heading may change: see [`headed`](Self::headed).
#[derive(Debug, Clone, PartialEq)]
pub struct Label {
    /// The key in JSON and in a study's `figures`. Empty for what neither has.
    pub key: String,
    /// The name in CSV and workbooks.
    pub name: String,
    /// The heading on screens and pages.
    pub heading: String,
    pub showing: Showing,
}

/// How screens and pages treat a column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Showing {
    Usual,
    /// It says what another column does, and only programs get it.
    Repeats,
    /// It is likely to be cut, so the console spells out the selected row's.
    Long,
}

impl<S: AsRef<str>> From<S> for Label {
    fn from(name: S) -> Self {
        Self::new("", name.as_ref())
    }
}

/// A user's words as part of a JSON key: `Add Gb/s` becomes `add_gbps`.
pub fn slug(words: &str) -> String {
    let plain = words.to_lowercase().replace("gb/s", "gbps").replace('>', " to ").replace('#', "id");
    plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

impl Label {
    pub fn new(key: &str, name: &str) -> Self {
        #[cfg(test)]
        let name = &super::tests::reworded(name);
        Self { key: key.into(), name: name.into(), heading: name.into(), showing: Showing::Usual }
    }

    pub fn headed(self, heading: &str) -> Self {
        Self { heading: heading.into(), ..self }
    }

    pub fn of(measure: &Measure) -> Self {
        let of_layer = |key, name, layer| Self::new(&slug(&format!("{key}_{layer}")), &format!("{name}, {layer}"));
        match measure {
            Measure::Cost => Self::new("cost", "Cost"),
            Measure::LowerBound => Self::new("lower_bound", "Lower bound"),
            Measure::Gap => Self::new("gap", "Gap"),
            Measure::Ports => Self::new("ports", "Ports"),
            Measure::Wavelengths => Self::new("wavelengths", "Wavelengths"),
            Measure::Lightpaths => Self::new("lightpaths", "Lightpaths"),
            Measure::Utilisation => Self::new("utilisation", "Utilisation"),
            Measure::BusiestLink => Self::new("busiest_link", "Busiest link"),
            Measure::MeanHops => Self::new("mean_hops", "Mean hops"),
            Measure::TotalKm => Self::new("total_km", "Total km"),
            Measure::MeanStretch => Self::new("mean_stretch", "Mean stretch"),
            Measure::WorstStretch => Self::new("worst_stretch", "Worst stretch"),
            Measure::Requests => Self::new("requests", "Requests"),
            Measure::Moved => Self::new("moved", "Moved"),
            Measure::Unserved => Self::new("unserved", "Unserved"),
            Measure::LayerPipes(layer) => of_layer("pipes", "Pipes", layer),
            Measure::LayerMeanLinks(layer) => of_layer("mean_links", "Mean links", layer),
            Measure::LayerFill(layer) => of_layer("fill", "Fill", layer),
            Measure::PortsOfKind(port) => Self::new(port.name(), port.name()),
            Measure::OpticalPorts => Self::new("optical_ports", "Optical ports"),
            Measure::ElectricalPorts => Self::new("electrical_ports", "Electrical ports"),
            Measure::Congestion => Self::new("congestion", "Congestion"),
            Measure::ChainChanges => Self::new("chain_changes", "Chain changes"),
            Measure::TransponderCost => Self::new("transponder_cost", "Transponder cost"),
            Measure::RegeneratorCost => Self::new("regenerator_cost", "Regenerator cost"),
            Measure::SpectrumCost => Self::new("spectrum_cost", "Spectrum cost"),
            Measure::TransitCost => Self::new("transit_cost", "Transit cost"),
            Measure::CostWithOwned => Self::new("cost_with_owned", "Cost with owned"),
            Measure::CostPerGbps => Self::new("cost_per_gbps", "Cost per Gb/s"),
            Measure::Regenerators => Self::new("regenerators", "Regenerators"),
            Measure::Spares => Self::new("spares", "Spares"),
            Measure::Watts => Self::new("watts", "Watts"),
            Measure::MostSlots => Self::new("most_slots", "Most slots"),
            Measure::BandUsed => Self::new("band_used", "Band used"),
            Measure::LeastMargin => Self::new("least_margin_db", "Least margin dB"),
            Measure::Added => Self::new("add_gbps", "Add Gb/s"),
            Measure::Dropped => Self::new("drop_gbps", "Drop Gb/s"),
            Measure::Transit => Self::new("transit_gbps", "Transit Gb/s"),
            Measure::PortFill => Self::new("used", "Used"),
            Measure::Bandwidth => Self::new("bandwidth", "Bandwidth"),
            Measure::WorstLinkFailure => Self::new("worst_link_failure_gbps", "Worst link failure Gb/s"),
            Measure::WorstNodeFailure => Self::new("worst_node_failure_gbps", "Worst node failure Gb/s"),
            Measure::WorstDuctFailure => Self::new("worst_duct_failure_gbps", "Worst duct failure Gb/s"),
            Measure::DedicatedShare => Self::new("dedicated_share", "With dedicated backups"),
            Measure::SharedShare => Self::new("shared_share", "With shared backups"),
            Measure::MeanDowntime => Self::new("mean_downtime_minutes", "Mean downtime min/yr"),
            Measure::WorstDowntime => Self::new("worst_downtime_minutes", "Worst downtime min/yr"),
            Measure::ExtraCost => Self::new("extra_cost", "Extra cost"),
            Measure::CostPerMinute => Self::new("cost_per_minute_saved", "Cost per minute saved"),
            Measure::RunTime => Self::new("time", "Time"),
            Measure::PortsToBuy => Self::new("ports_to_buy", "Ports to buy"),
            Measure::PortsFreed => Self::new("ports_freed", "Ports freed"),
            Measure::RegeneratorsToBuy => Self::new("regenerators_to_buy", "Regenerators to buy"),
            Measure::CostToBuy => Self::new("cost_to_buy", "Cost to buy"),
            Measure::PipesToLight => Self::new("pipes_to_light", "Pipes to light"),
            Measure::PipesToRetire => Self::new("pipes_to_retire", "Pipes to retire"),
            Measure::RequestsToAdd => Self::new("requests_to_add", "Requests to add"),
            Measure::RequestsToMove => Self::new("requests_to_move", "Requests to move"),
            Measure::RequestsToRemove => Self::new("requests_to_remove", "Requests to remove"),
            Measure::RequestsCutOff => Self::new("requests_cut_off", "Requests cut off"),
        }
    }

    /// An item's columns in the port table. Programs get a duplex port as both in and out.
    pub(super) fn of_item(item: Item, rules: &Rules) -> Vec<Self> {
        let sides = |side: &dyn Fn(Direction) -> Item| {
            let both = [Direction::In, Direction::Out].into_iter().flat_map(|it| Self::of_item(side(it), rules));
            // Where there is one kind of port, the column of all ports has the figure.
            let first = if matches!(item, Item::Port(_)) { Showing::Repeats } else { Showing::Usual };
            let label = |(label, showing)| Self { showing, heading: item.name(rules), ..label };
            both.zip([first, Showing::Repeats]).map(label).collect()
        };
        match item {
            Item::Port(Direction::Duplex) => sides(&Item::Port),
            Item::LinePort(layer, Direction::Duplex) => sides(&|it| Item::LinePort(layer, it)),
            Item::MuxPort(layer, Direction::Duplex) => sides(&|it| Item::MuxPort(layer, it)),
            Item::Port(Direction::In) => vec![Self::new("in", "In")],
            Item::Port(Direction::Out) => vec![Self::new("out", "Out")],
            Item::Device(kind, role) => {
                let heading = format!(
                    "{}{}",
                    rules.transponders[kind].name,
                    if role == Role::Regenerator { " regen" } else { "" }
                );
                // Unlike a slug, the name itself keeps types such as `T+` and `T-` apart.
                vec![Self::new(&item.name(rules), &item.name(rules)).headed(&heading)]
            }
            Item::LinePort(..) | Item::MuxPort(..) | Item::Scheduled(_) => {
                vec![Self::new(&slug(&item.name(rules)), &item.name(rules))]
            }
        }
    }
}
