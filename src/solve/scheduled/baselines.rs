//! The two extremes: no grooming at all, and grooming at every node.

use std::cmp::Reverse;

use super::bound::FixedRouteBound;
use super::builder::PlanBuilder;
use super::instance::{Instance, accepts};
use super::track::TrackIx;
use crate::domain::{Model, Plan, Problem, Reason};
use crate::routing::Path;
use crate::solve::{Algorithm, Monitor};

pub const DIRECT: Algorithm = Algorithm {
    name: "direct",
    models: &[Model::Scheduled],
    summary: "No grooming: each request gets a lightpath of its own.",
    params: &[],
    extras: &[],
    uses: &[],
    accepts,
    solve: |problem, _, monitor| Ok(place_all(problem, monitor, direct)),
};

pub const OPAQUE: Algorithm = Algorithm {
    name: "opaque",
    summary: "Grooming at every node: each lightpath spans one link.",
    solve: |problem, _, monitor| {
        let mut opaque = Opaque(vec![Vec::new(); 2 * problem.network().links().len()]);
        Ok(place_all(problem, monitor, |builder, request| opaque.place(builder, request)))
    },
    ..DIRECT
};

fn place_all(
    problem: &Problem,
    monitor: &Monitor,
    mut place: impl FnMut(&mut PlanBuilder, usize) -> Result<Path, Reason>,
) -> Plan {
    monitor.begin_construction(problem.requests());
    let instance = Instance::new(problem);
    let mut builder = PlanBuilder::new(&instance);
    let mut order: Vec<usize> = (0..instance.requests.len()).collect();
    order.sort_by_key(|&request| Reverse(instance.requests[request].rate));
    let mut routes = vec![Vec::new(); order.len()];
    for request in order.into_iter().take_while(|_| !monitor.expired()) {
        match place(&mut builder, request) {
            Ok(path) => routes[request] = path.nodes,
            Err(reason) => builder.left_out[request] = Some(reason),
        }
        builder.report(monitor);
    }
    monitor.describe([FixedRouteBound::new(&instance, &routes).figure()]);
    builder.finish(monitor)
}

fn direct(builder: &mut PlanBuilder, request: usize) -> Result<Path, Reason> {
    let shortest = builder.instance.router.routes(builder.instance.demand(request), Some(1), 1)?;
    let path = builder.ports.free_path(request, &shortest[0], Some(1))?;
    let track = builder.open(&path);
    builder.ride_for_life(request, track);
    Ok(path)
}

/// The tracks of each arc.
struct Opaque(Vec<Vec<TrackIx>>);

impl Opaque {
    fn place(&mut self, builder: &mut PlanBuilder, request: usize) -> Result<Path, Reason> {
        let Instance { arcs, router, .. } = builder.instance;
        let demand = builder.instance.demand(request);
        let shortest = router.routes(demand, None, 1)?.swap_remove(0);
        if !demand.allows_hops(shortest.links.len()) {
            return Err(Reason::Other(
                "opaque takes a hop per link; raise max_hops, or choose another algorithm".into(),
            ));
        }
        let open = |arc| builder.ports.has_room_for(request, arc) || self.best_fit(builder, request, arc).is_some();
        let detour = || router.detour(demand, |from, link| open(arcs.leaving(from, link)));
        let path = if arcs.along(&shortest).all(open) { Some(shortest.clone()) } else { detour() };
        let Some(path) = path.filter(|path| demand.allows_hops(path.links.len())) else {
            return Err(builder.ports.blocked(request, &shortest));
        };
        for (place, arc) in arcs.along(&path).enumerate() {
            let track = self.best_fit(builder, request, arc).unwrap_or_else(|| {
                let track = builder.open(&path.part(place..place + 1));
                self.0[arc].push(track);
                track
            });
            builder.ride_for_life(request, track);
        }
        Ok(path)
    }

    /// Of an arc's tracks with room for a request, the one that it has to light for the fewest slots.
    fn best_fit(&self, builder: &PlanBuilder, request: usize, arc: usize) -> Option<TrackIx> {
        let (rider, capacity) = (&builder.instance.requests[request], builder.instance.capacity);
        let dark_slots = |track: TrackIx| {
            let mut loads = rider.life.spans().iter().flat_map(|&span| builder.tracks[track as usize].loads(span));
            loads.try_fold(0, |slots, (part, load)| match load {
                0 => builder.ports.has_room(arc, part).then_some(slots + part.end - part.start),
                _ => (load + rider.rate <= capacity).then_some(slots),
            })
        };
        self.0[arc].iter().filter_map(|&track| Some((dark_slots(track)?, track))).min().map(|(_, track)| track)
    }
}
