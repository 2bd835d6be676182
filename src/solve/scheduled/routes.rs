//! The routes that lightpaths take, each kept once under a number.

use std::collections::HashMap;
use std::ops::{Index, Range};

use super::instance::Instance;
use super::ports::{emitters, receivers};
use crate::domain::Length;
use crate::routing::Path;

pub type RouteIx = u32;

#[derive(Debug, Clone)]
pub struct Route {
    pub path: Path,
    pub length: Length,
    /// The pools from which a lightpath takes ports: its arcs in order, and then those at its two ends.
    pub pools: Vec<usize>,
}

impl Route {
    pub fn arcs(&self) -> &[usize] {
        &self.pools[..self.path.links.len()]
    }
}

#[derive(Debug, Clone, Default)]
pub struct Routes {
    all: Vec<Route>,
    known: HashMap<Path, RouteIx>,
}

impl Routes {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, instance: &Instance, path: &Path) -> RouteIx {
        self.known.get(path).copied().unwrap_or_else(|| {
            self.known.insert(path.clone(), self.all.len() as RouteIx);
            let ends = [emitters(instance, path.source()), receivers(instance, path.target())];
            self.all.push(Route {
                pools: instance.arcs.along(path).chain(ends).collect(),
                path: path.clone(),
                length: path.length(instance.problem.network()),
            });
            self.all.len() as RouteIx - 1
        })
    }
}

impl Index<RouteIx> for Routes {
    type Output = Route;

    fn index(&self, route: RouteIx) -> &Route {
        &self.all[route as usize]
    }
}

/// The stretch of a path over some of its links.
pub fn stretch(path: &Path, links: Range<usize>) -> Path {
    Path { nodes: path.nodes[links.start..=links.end].to_vec(), links: path.links[links].to_vec() }
}

/// Cuts a path into the fewest stretches within reach.
pub fn regenerated(instance: &Instance, path: &Path) -> Vec<Path> {
    let (mut stretches, mut first, mut run) = (Vec::new(), 0, Length::ZERO);
    for (place, &link) in path.links.iter().enumerate() {
        let length = instance.problem.network()[link].length();
        if !instance.problem.rules().within_reach(run + length) {
            stretches.push(stretch(path, first..place));
            (first, run) = (place, Length::ZERO);
        }
        run = run + length;
    }
    stretches.push(stretch(path, first..path.links.len()));
    stretches
}
