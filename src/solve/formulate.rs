//! Formulates an instance and its conditions as a problem for the search. Links keep their numbers.
//!
//! A link with a length for each direction becomes two one-way links in one bundle, of which the way back is free.

use gorg_cuts::engine::{Goal, Ids, ProblemData};
use gorg_cuts::{Link, TOLERANCE};
use gorg_graph::DetourLimit;
use petgraph::unionfind::UnionFind;

use crate::engine::search::PrimalSolution;
use crate::model::limits::MAX_STOPS_TO_SOLVE;
use crate::model::option_names::option;
use crate::model::orbweb::OrbWeb;
use crate::model::web_layout::rotation_classes;
use crate::model::{Demand, Design, Error, Instance, Options, Result, spendable};

/// Refuses an instance that is larger than the search is made for.
pub(super) fn check_size(instance: &Instance) -> Result<()> {
    match instance.stops.len() {
        stops if stops > MAX_STOPS_TO_SOLVE => {
            Err(Error::invalid(format!("the instance has {stops} stops; solving takes at most {MAX_STOPS_TO_SOLVE}")))
        }
        _ => Ok(()),
    }
}

/// The least routing cost within `budget`, under the conditions of `options`.
pub(super) fn routing_problem(instance: &Instance, budget: f64, options: &Options) -> Result<ProblemData> {
    let mut data = network(instance, Goal::Routing);
    // The heuristics need an amount.
    data.budget = spendable(if budget.is_finite() { budget } else { instance.total_cost() });
    data.price = options.price.unwrap_or(0.0);
    data.rows = instance.rows_of(&options.rules)?.concat();
    data.pairs = instance.demand.iter().map(Demand::pair).collect();
    if let Some(stretch) = options.max_detour {
        data.detours = detour_limits(instance, stretch);
        data.must_connect = match instance.timetable {
            Some(_) => data.detours.iter().map(|detour| (detour.from, detour.to)).collect(),
            None => {
                instance.cheapest_forest().links().map(|link| (data.links[link].from, data.links[link].to)).collect()
            }
        };
    }
    if options.connect_all {
        instance.check_is_no_timetable(&option("connect_all"))?;
        data.must_connect = instance.pairs_that_connect_all();
    }
    if options.symmetric {
        data.bundles = merged(data.links.len(), data.bundles.iter().chain(&rotation_classes(instance)?));
    }
    if let Some(web) = OrbWeb::recognise(instance) {
        data.ring_of = vec![0; data.stop_count];
        for (ring, stops) in web.stops.iter().enumerate() {
            for &stop in stops.iter() {
                data.ring_of[stop] = ring + 1;
            }
        }
    }
    Ok(data)
}

/// The least building cost of a design that meets the conditions of `routing`, whatever its budget.
pub(super) fn least_cost_problem(routing: &ProblemData) -> ProblemData {
    ProblemData {
        is_closed: routing.is_closed.clone(),
        must_connect: routing.connections(),
        detours: routing.detours.clone(),
        bundles: routing.bundles.clone(),
        is_directed: routing.is_directed,
        rows: routing.rows.clone(),
        ids: routing.ids.clone(),
        ..ProblemData::new(Goal::Building, routing.stop_count, routing.links.clone())
    }
}

/// The least building cost of a design whose maximum detour is at most `stretch`.
pub(super) fn spanner_problem(instance: &Instance, stretch: f64) -> ProblemData {
    ProblemData { detours: detour_limits(instance, stretch), ..network(instance, Goal::Building) }
}

fn network(instance: &Instance, goal: Goal) -> ProblemData {
    let there = instance.links.iter().map(|link| {
        Link::new(link.from, link.to, link.length, link.cost, link.built)
            .with_one_way(link.one_way || link.back_length.is_some())
    });
    let (mut links, mut bundles): (Vec<Link>, _) = (there.collect(), instance.projects());
    for index in instance.links_with_back_length() {
        let link = &instance.links[index];
        bundles.extend((!link.built).then(|| vec![index, links.len()]));
        links.push(Link::new(link.to, link.from, link.length_from(link.to), 0.0, link.built).with_one_way(true));
    }
    bundles.retain(|links| links.len() > 1);
    let ids = Ids::new(
        instance.stops.iter().map(|stop| stop.id.clone()).collect(),
        instance.links.iter().map(|link| link.id.clone()).collect(),
        (0..instance.links.len()).chain(instance.links_with_back_length()),
    );
    ProblemData {
        ids,
        is_directed: instance.is_directed,
        is_closed: instance.closed_flags().to_vec(),
        bundles: if links.len() > instance.links.len() { merged(links.len(), bundles.iter()) } else { bundles },
        ..ProblemData::new(goal, instance.stops.len(), links)
    }
}

/// Sets of links that overlap become one.
fn merged<'a>(link_count: usize, sets: impl Iterator<Item = &'a Vec<usize>>) -> Vec<Vec<usize>> {
    let mut joined = UnionFind::<usize>::new(link_count);
    for neighbours in sets.flat_map(|set| set.windows(2)) {
        joined.union(neighbours[0], neighbours[1]);
    }
    let mut members = vec![Vec::new(); link_count];
    for (link, set) in joined.into_labeling().into_iter().enumerate() {
        members[set].push(link);
    }
    members.retain(|links| links.len() > 1);
    members
}

/// A design that stretches no link by more than `stretch` stretches no shortest path by more, so links are all
/// that need a limit. That holds for routes too, whose inner stops are open.
///
/// In a timetable only the pairs with demand have one, unless they keep it today and so in every design.
pub(super) fn detour_limits(instance: &Instance, stretch: f64) -> Vec<DetourLimit> {
    if instance.timetable.is_some() {
        let limits = instance.demand.iter().zip(instance.least_distances());
        let limits =
            limits.map(|(pair, least)| DetourLimit::new(pair.from, pair.to, least * stretch * (1.0 + TOLERANCE)));
        let today = instance.distances(&Design::with_links(instance, []));
        return limits.zip(today).filter(|(detour, today)| *today > detour.limit).map(|(detour, _)| detour).collect();
    }
    let candidates = instance.links.iter().filter(|link| !link.built);
    let limits = candidates.flat_map(|link| {
        instance
            .directions(link)
            .map(|(from, to)| DetourLimit::new(from, to, link.length_from(from) * stretch * (1.0 + TOLERANCE)))
    });
    limits.collect()
}

/// A feasible `design` as a solution of the routing problem.
pub(super) fn primal_solution(instance: &Instance, design: &Design, options: &Options) -> PrimalSolution {
    PrimalSolution { design: design.to_flags(instance), objective: instance.objective_value(design, options) }
}
