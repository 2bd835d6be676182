//! The last pass over an incomplete plan. The search leaves it in the middle of making room, so some of what is absent
//! may fit as it is.

use std::cmp::Reverse;

use super::recreate::{Allowance, Builder};
use super::state::State;
use crate::solve::Rng;

const UNFORCED: Allowance = Allowance { most_lightpaths: usize::MAX, evictions: 0, saves_links: false };
/// Routes are drawn at random, so a failure proves little.
const TRIES: u32 = 8;

pub fn fill(state: &mut State, builder: &mut Builder, rng: &mut Rng) {
    let instance = state.instance;
    state.optics.banned.fill(0);
    (0..instance.services.len()).for_each(|service| drop_unpaired(state, service));
    state.commit();
    let mut absentees = state.absentees.members().to_vec();
    absentees.sort_by_key(|&service| (Reverse(instance.services[service].rate), service));
    for index in absentees {
        let mut tries = TRIES;
        while tries > 0 && state.absent[index] > 0 && !instance.monitor.expired() {
            let (unserved, both) = (state.unserved, [index].into_iter().chain(instance.services[index].twin));
            for service in both.clone() {
                let absent = state.absent[service];
                builder.ride(state, service, rng);
                if absent > 0 && state.absent[service] == absent {
                    builder.light_for(state, service, UNFORCED, f64::from(tries % 2), rng);
                    builder.ride(state, service, rng);
                }
            }
            both.for_each(|service| drop_unpaired(state, service));
            if state.unserved >= unserved || state.moves > instance.installed.spare_moves {
                state.roll_back(0);
                tries -= 1;
            }
            state.commit();
        }
    }
}

/// A working chain without a backup serves nobody, and the other way round.
fn drop_unpaired(state: &mut State, service: usize) {
    let Some(twin) = state.instance.services[service].twin else { return };
    // Requests that are at home go last.
    for spares_homes in [true, false] {
        for place in (0..state.flows_of[service].len()).rev() {
            let flow = state.flows_of[service][place];
            let (count, quota) = (state.flows[flow].count, state.flows[flow].quota);
            let loose = if spares_homes { count.saturating_sub(quota) } else { state.loose(flow) };
            match loose.min(state.absent[twin].saturating_sub(state.absent[service])) {
                0 => {}
                unpaired => state.unboard(flow, unpaired),
            }
        }
    }
}
