//! The cuts of full effort are as violated as a min-cost flow says that they can be.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::engine::{FlowEffort, Goal, PointData, ProblemData, Values};
use crate::{Link, Pair};

const STOPS: usize = 12;

/// Sends four quarters, each along a shortest residual path by Bellman–Ford.
fn min_cost(problem: &Problem, x: &[f64], pair: &Pair) -> f64 {
    let is_usable = |stop: usize| !problem.graph().is_closed(stop) || stop == pair.from || stop == pair.to;
    let mut arcs = Vec::new();
    for (link, &x) in problem.links().iter().zip(x).filter(|(link, _)| is_usable(link.from) && is_usable(link.to)) {
        for (tail, head) in [(link.from, link.to), (link.to, link.from)] {
            arcs.extend([(tail, head, link.length, x), (head, tail, -link.length, 0.0)]);
        }
    }
    let mut cost = 0.0;
    for _ in 0..4 {
        let mut distance = vec![f64::INFINITY; problem.stop_count()];
        let mut came_by = vec![0; problem.stop_count()];
        distance[pair.from] = 0.0;
        for (index, &(tail, head, length, capacity)) in (0..problem.stop_count()).flat_map(|_| arcs.iter().enumerate())
        {
            if capacity > 0.0 && distance[tail] + length < distance[head] {
                distance[head] = distance[tail] + length;
                came_by[head] = index;
            }
        }
        cost += distance[pair.to] / 4.0;
        let mut stop = pair.to;
        while stop != pair.from && cost.is_finite() {
            arcs[came_by[stop]].3 -= 0.25;
            arcs[came_by[stop] ^ 1].3 += 0.25;
            stop = arcs[came_by[stop]].0;
        }
    }
    cost
}

/// A band of stops with demand between all of them, and a point in quarters. For an even seed some are closed.
fn random_band(seed: u64) -> (Problem, Vec<f64>) {
    let mut random = Pcg64::seed_from_u64(seed);
    let ends = |reach: usize| (1..STOPS).flat_map(move |to| (to.saturating_sub(reach)..to).map(move |from| (from, to)));
    let links: Vec<Link> =
        ends(3).map(|(from, to)| Link::new(from, to, random.random_range(0..9).into(), 1.0, false)).collect();
    let x = links.iter().map(|_| f64::from(random.random_range(0..=4)) / 4.0).collect();
    let mut data = ProblemData::new(Goal::Routing, STOPS, links);
    data.pairs = ends(STOPS).map(|(from, to)| Pair::new(from, to, random.random_range(1..5).into())).collect();
    if seed.is_multiple_of(2) {
        data.is_closed = (0..STOPS).map(|stop| stop % 4 < 2 && random.random_bool(0.6)).collect();
    }
    let mut problem = Problem::new(data);
    problem.group_pairs([0.0, 5.0, 40.0][seed as usize % 3]);
    (problem, x)
}

/// A street that exists, with shortcuts of which some are far longer than any trip. Its flows take several blocks.
fn random_street(seed: u64) -> (Problem, Vec<f64>) {
    const STOPS: usize = 90;
    let mut random = Pcg64::seed_from_u64(seed);
    let mut links: Vec<Link> =
        (1..STOPS).map(|to| Link::new(to - 1, to, random.random_range(2..9).into(), 0.0, true)).collect();
    for from in 0..STOPS {
        let to = (from + random.random_range(1..12)) % STOPS;
        let length = if random.random_bool(0.1) { 1e12 } else { random.random_range(0..30).into() };
        links.push(Link::new(from, to, length, 1.0, false));
    }
    let x =
        links.iter().map(|link| if link.built { 1.0 } else { f64::from(random.random_range(0..4)) / 4.0 }).collect();
    let mut data = ProblemData::new(Goal::Routing, STOPS, links);
    data.pairs = (0..10).map(|from| Pair::new(from, random.random_range(10..STOPS), 1.0)).collect();
    (Problem::new(data), x)
}

#[test]
fn a_link_longer_than_all_trips_of_today_leaves_the_coarse_grid_exact() {
    assert!((0..10).all(|seed| random_street(seed).0.coarse_grid().relative_error == 0.0));
}

/// Per group, the least θ that its cut allows at `x`.
fn least_excess(separator: &mut Distance, problem: &Problem, x: &[f64], effort: FlowEffort<'_>) -> Vec<f64> {
    let mut excess = vec![0.0; problem.groups().len()];
    let states = &vec![LinkState::Free; x.len()];
    let zeros = &excess.clone();
    let arcs_scanned = &0.into();
    let point = Point::from(PointData {
        problem,
        values: Values::new(x, zeros),
        value: 0.0,
        incumbent: None,
        states,
        depth: 0,
        parallel: false,
        effort,
        arcs_scanned,
        should_stop: &|| false,
    });
    let mut cuts = Vec::new();
    separator.separate(&point, &mut cuts);
    for cut in cuts {
        excess[cut.excess_terms()[0].0] = cut.violation(&point);
    }
    excess
}

#[test]
fn a_cut_is_worth_the_cost_of_the_cheapest_flows() {
    let mut split_flows = 0;
    for seed in 0..80 {
        let (problem, x) = if seed < 60 { random_band(seed) } else { random_street(seed) };
        let extra = |pair: usize| {
            let Pair { demand, .. } = problem.pairs()[pair];
            demand * (min_cost(&problem, &x, &problem.pairs()[pair]) - problem.pair_distances()[pair])
        };
        let mean = |group: usize| problem.groups()[group].clone().map(extra).sum::<f64>() / problem.group_demand(group);
        let expected: Vec<f64> = (0..problem.groups().len()).map(mean).collect();
        let mut separator = Distance::default();
        for uses_corridors in [true, true, false] {
            let found = least_excess(&mut separator, &problem, &x, FlowEffort { uses_corridors, ..FlowEffort::FULL });
            for (found, expected) in found.into_iter().zip(&expected).filter(|(_, expected)| expected.is_finite()) {
                assert!((found - expected).abs() < 1e-9, "seed {seed}: {found} for {expected}");
                split_flows += usize::from(found > 0.0);
            }
        }
    }
    assert!(split_flows > 1000, "{split_flows}");
}

#[test]
fn a_sample_gives_the_cuts_of_its_groups_and_no_others() {
    let (problem, x) = random_band(1);
    let all = least_excess(&mut Distance::default(), &problem, &x, FlowEffort::FULL);
    let sample: Vec<usize> = (0..all.len()).step_by(3).collect();
    let sampled =
        least_excess(&mut Distance::default(), &problem, &x, FlowEffort { sample: Some(&sample), ..FlowEffort::FULL });
    assert!(sampled.iter().any(|&excess| excess > 0.0));
    for (group, (sampled, all)) in sampled.into_iter().zip(all).enumerate() {
        assert!((sampled - if sample.contains(&group) { all } else { 0.0 }).abs() < 1e-9, "group {group}");
    }
}
