//! Net2Plan's shared-risk groups, which list their links by id, by layer and id, or in the first version by place.

use std::collections::{BTreeSet, HashMap};

use super::{Edge, Graph};
use crate::domain::text::counted;
use crate::domain::{InputResult, Located, RiskGroups};
use crate::formats::tree::Record;

/// A link's id, after that of its layer where ids start afresh in each.
type Member = (Option<String>, String);

struct Group {
    name: String,
    links: Vec<Member>,
    has_nodes: bool,
}

#[derive(Default)]
pub struct Groups(Vec<Group>);

impl Groups {
    pub fn add(&mut self, record: &Record) {
        let listed = record.get("links").into_iter().flat_map(str::split_whitespace);
        let placed = record.fields().filter(|(key, _)| *key == "linkEntry/id").map(|(_, place)| place);
        let mut links: Vec<Member> = listed.chain(placed).map(|id| (None, id.to_owned())).collect();
        for fields in record.items("link") {
            let get = |wanted| fields.iter().find(|(key, _)| *key == wanted).map(|(_, value)| value.to_string());
            links.extend(get("linkId").map(|id| (get("layerId"), id)));
        }
        // Names need not differ, and most groups have none.
        let id = record.get("id").map_or_else(|| self.0.len().to_string(), RiskGroups::as_one_name);
        let name = record.get("name").map_or_else(|| format!("srg{id}"), |it| RiskGroups::as_one_name(it) + "#" + &id);
        let has_nodes = record.fields().any(|(key, _)| ["nodes", "node/id", "nodeEntry/id"].contains(&key));
        self.0.push(Group { name, links, has_nodes });
    }

    /// Puts the graph's edges in their groups. `places` has those of the fibres' layer, by their ids. If the two
    /// directions of a link become one, a group of just those says nothing more, and is left out.
    pub fn apply(
        &self,
        graph: &mut Graph,
        (layer, places): (&str, &HashMap<String, usize>),
        merges_directions: bool,
    ) -> InputResult<()> {
        let pair = |Edge { ends: [a, b], .. }: &Edge| [a.min(b).clone(), a.max(b).clone()];
        let mut between = HashMap::new();
        graph.edges.iter().for_each(|edge| *between.entry(pair(edge)).or_insert(0) += 1);
        let (mut names, mut partial) = (vec![Vec::new(); graph.edges.len()], 0);
        for group in &self.0 {
            let place = |(own, id): &Member| places.get(id).filter(|_| own.as_ref().is_none_or(|own| own == layer));
            let members: BTreeSet<usize> = group.links.iter().filter_map(place).copied().collect();
            partial += usize::from(group.links.iter().any(|member| place(member).is_none()));
            let is_one_link = match members.iter().map(|&at| &graph.edges[at]).take(3).collect::<Vec<_>>()[..] {
                [there, back] => {
                    merges_directions && there.ends.iter().eq(back.ends.iter().rev()) && between[&pair(there)] == 2
                }
                ref others => others.len() < 2,
            };
            members.into_iter().filter(|_| !is_one_link).for_each(|at| names[at].push(group.name.clone()));
        }
        for (edge, names) in graph.edges.iter_mut().zip(names) {
            edge.risks = RiskGroups::try_from(names).at(format_args!("line {}", edge.line))?;
        }
        let with_nodes = self.0.iter().filter(|group| group.has_nodes).count();
        for (groups, before, after) in [
            (with_nodes, "dropped the nodes of", "; the rule disjoint = node makes a risk of every node"),
            (partial, "dropped the links that are no fibres from", ""),
        ] {
            let groups = (groups > 0).then(|| counted(groups, "shared-risk group"));
            graph.network_notes.extend(groups.map(|groups| format!("{before} {groups}{after}")));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Reading, import};

    /// A>B, B>A, B>C and C>B with the ids 0 to 3, and a demand that may take 2.5 ms.
    fn design(groups: &str) -> Reading {
        let links = [(1, 2), (2, 1), (2, 3), (3, 2)]
            .into_iter()
            .enumerate()
            .map(|(id, (a, b))| format!("<link id='{id}' originNodeId='{a}' destinationNodeId='{b}' lengthInKm='9'/>"));
        let demand = |limit| {
            format!(
                "<demand ingressNodeId='1' egressNodeId='3' offeredTraffic='1' \
                 maximumAcceptableE2EWorstCaseLatencyInMs='{limit}'/>"
            )
        };
        let layer = links.chain(["2.5", "-1.0", "1.7976931348623157E308"].map(demand)).collect::<String>();
        let nodes = "<node id='1' name='A'/><node id='2' name='B'/><node id='3' name='C'/>";
        import(&[("in.n2p", format!("<network>{nodes}<layer id='7'>{layer}</layer>{groups}</network>"))], "").unwrap()
    }

    #[test]
    fn groups_are_read_in_the_form_of_each_version() {
        for (groups, expected, warning) in [
            ("<srg id='9' nodes='' links='0 3'/><srg id='10' links='0 1'/>", "srg9", ""),
            ("<srg id='9' name='East duct' nodes='2' links='1 2 55'/>", "East_duct#9", "the nodes of 1 shared-risk"),
            ("<srg id='9'><link layerId='7' linkId='0'/><link layerId='7' linkId='2'/></srg>", "srg9", ""),
            ("<srg id='9'><link layerId='7' linkId='0'/><link layerId='8' linkId='2'/></srg>", "", "no fibres"),
            ("<srgInfo><srg><linkEntry id='1'/><linkEntry id='2'/></srg></srgInfo>", "srg0", ""),
        ] {
            let reading = design(groups);
            reading.warns(&[warning]);
            let risks = Vec::from_iter(reading.network.unwrap().links().iter().map(|link| link.risks.to_string()));
            assert_eq!(risks, [expected; 2], "{groups}");
        }
    }

    #[test]
    fn a_latency_is_a_limit_unless_it_stands_for_none() {
        let demands = design("").demands.unwrap();
        let rows = demands.rows().iter().map(|row| (row.max_ms, row.count));
        assert_eq!(rows.collect::<Vec<_>>(), [("2.5".parse().ok(), 1), (None, 2)]);
    }
}
