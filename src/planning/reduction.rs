//! REDUCTION (Hüttmann 1978): busy links get cheaper, and those that end up unused are deleted.

use super::assign_options::AssignOptions;
use super::deadline::Deadline;
use super::loads::{Loads, one_way_trips};
use crate::model::{Design, Instance};

/// LinTim's scaling factor: a link with this load weighs twice its length.
const SCALING: f64 = 50.0;

/// The links that carry passengers in the last round. Each round routes all trips under the weights
/// `length · (1 + scaling / max(1, load))`, with the loads of the round before. If no round is finished in time, all
/// links survive.
pub(super) fn surviving_links(
    instance: &Instance,
    offered: &Design,
    options: &AssignOptions,
    deadline: &Deadline,
) -> Design {
    let scaling = options.scaling.unwrap_or(SCALING);
    let graph = instance.graph(offered);
    let trips = one_way_trips(instance);
    let mut loads = Loads::new(instance);
    'rounds: for round in 0..options.rounds {
        let weight = |step, length| length * (1.0 + scaling / loads.sharing(step).max(1.0));
        let mut next = Loads::new(instance);
        for trips in trips.chunk_by(|a, b| a.origin == b.origin) {
            match deadline.has_passed() {
                true if round == 0 => return offered.clone(),
                true => break 'rounds,
                false => next.add_routed(instance, &graph, trips, weight),
            }
        }
        let earlier = std::mem::replace(&mut loads, next);
        if loads.has_settled_since(&earlier) {
            break;
        }
    }
    Design::with_links(instance, (0..instance.links.len()).filter(|&link| loads.passengers(link) > 0.0))
        .only(|link| offered.contains(link))
}
