//! States an instance and its conditions as a problem for the search. Links keep their numbers.

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{DetourLimit, Link, Pair, TOLERANCE};

use crate::model::orbweb::OrbWeb;
use crate::special::{rotation_classes, spendable};
use crate::{Design, Instance, Options, Result};

/// The least routing cost within `budget`, under the conditions of `options`.
pub(crate) fn pose(instance: &Instance, budget: f64, options: &Options) -> Result<ProblemData> {
    let mut data = network(instance, Goal::Routing);
    data.budget = spendable(budget);
    data.pairs = instance.demand.iter().map(|pair| Pair::new(pair.from, pair.to, pair.amount)).collect();
    if let Some(stretch) = options.max_detour {
        data.detours = detour_limits(instance, stretch);
        data.must_connect =
            instance.minimum_spanning_tree().links().map(|link| (data.links[link].from, data.links[link].to)).collect();
    }
    if options.connect_all {
        data.must_connect = (1..data.stop_count).map(|stop| (0, stop)).collect();
    }
    if options.symmetric {
        data.bundles = rotation_classes(instance)?;
    }
    if let Some(web) = OrbWeb::recognise(instance) {
        data.ring_of = vec![0; data.stop_count];
        for (ring, stops) in web.stops.iter().enumerate() {
            stops.iter().for_each(|&stop| data.ring_of[stop] = ring + 1);
        }
    }
    Ok(data)
}

pub(crate) fn network(instance: &Instance, goal: Goal) -> ProblemData {
    let links = instance.links.iter().map(|link| Link::new(link.from, link.to, link.length, link.cost, link.built));
    ProblemData::new(goal, instance.stops.len(), links.collect())
}

/// A design that stretches no link by more than `stretch` stretches no shortest path by more, so links are all
/// that need a limit.
pub(crate) fn detour_limits(instance: &Instance, stretch: f64) -> Vec<DetourLimit> {
    let candidates = instance.links.iter().filter(|link| !link.built);
    candidates.map(|link| DetourLimit::new(link.from, link.to, link.length * stretch * (1.0 + TOLERANCE))).collect()
}

pub(crate) fn flags_of(design: &Design, instance: &Instance) -> Vec<bool> {
    (0..instance.links.len()).map(|link| design.contains(link)).collect()
}

pub(crate) fn design_of(flags: &[bool], instance: &Instance) -> Design {
    Design::with_links(instance, (0..flags.len()).filter(|&link| flags[link]))
}
