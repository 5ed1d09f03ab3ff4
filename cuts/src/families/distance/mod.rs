//! Distance (Benders) cuts. For a pair (s, t) and any potential π on the stops,
//!
//! `d(s, t) ≥ π(s) − π(t) − Σ max(0, |π(u) − π(v)| − length(uv)) · x(uv)`
//!
//! Along a built path each link lowers π by at most its length plus its coefficient, so every π is valid and the
//! choice affects strength only. The best π is the dual of a unit min-cost flow with capacities x. A group's cut
//! is the mean of those of its pairs. Cuts are local: they leave out what the node has decided, which makes them
//! sparser and lets them start from the node's own distances.

mod flow;
mod routes;

use multiversion::multiversion;
use rayon::prelude::*;

use self::flow::UnitFlow;
use self::routes::Routes;
use crate::{Cut, DistanceTable, Graph, LinkState, Pair, Point, Separator};

/// Coefficients below this share of the right-hand side are rounding noise.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Clone, Default)]
pub(super) struct Distance {
    /// The links that the last node had not excluded, with their graph and distances.
    allowed: Vec<bool>,
    graph: Graph,
    distances: DistanceTable,
    routes: Routes,
    /// Swapping a pair's ends gives another optimal π, and so varies the cuts between rounds.
    backwards: bool,
}

impl Separator for Distance {
    fn name(&self) -> &'static str {
        "distance"
    }

    fn summary(&self) -> &'static str {
        "Benders cuts: lower bounds on distances, from the duals of min-cost flows"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let groups = point.problem().groups().len();
        if groups == 0 {
            return;
        }
        self.prepare(point);
        let this = &*self;
        let cut = |scratch: &mut Scratch, group: usize| this.group_cut(point, group, scratch);
        if point.is_parallel() {
            let chunks = (0..groups).into_par_iter().with_min_len(8);
            cuts.par_extend(chunks.map_init(|| Scratch::new(point), cut).flatten_iter());
        } else {
            let mut scratch = Scratch::new(point);
            cuts.extend((0..groups).filter_map(|group| cut(&mut scratch, group)));
        }
    }
}

struct Scratch {
    flow: UnitFlow,
    potential: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Scratch {
    fn new(point: &Point<'_>) -> Self {
        let (stops, links) = (point.problem().stop_count(), point.x().len());
        Self { flow: UnitFlow::new(stops, links), potential: vec![0.0; stops], coefficients: vec![0.0; links] }
    }
}

impl Distance {
    fn prepare(&mut self, point: &Point<'_>) {
        let allowed = point.states().iter().map(|&state| state != LinkState::Excluded);
        if !self.allowed.iter().copied().eq(allowed.clone()) {
            self.allowed = allowed.collect();
            self.graph = point.problem().data().subgraph(|link| self.allowed[link]);
            self.distances = if self.allowed.contains(&false) {
                DistanceTable::new(&self.graph)
            } else {
                point.problem().distances().clone()
            };
        }
        self.routes.rebuild(point);
        self.backwards = !self.backwards;
    }

    fn group_cut(&self, point: &Point<'_>, group: usize, scratch: &mut Scratch) -> Option<Cut> {
        if point.should_stop() {
            return None;
        }
        let problem = point.problem();
        let (whole, demand) = (problem.distances(), problem.group_demand(group));
        // `floor` is the excess that the excluded links force, `rise` what the cut claims above it at x = 0.
        let (mut floor, mut rise) = (0.0, 0.0);
        for pair in problem.group(group) {
            let (share, least) = (pair.demand / demand, self.distances.between(pair.from, pair.to));
            if least.is_finite() {
                floor += share * (least - whole.between(pair.from, pair.to));
                rise += self.add_pair(pair, share, scratch);
            }
        }
        let mut terms = Vec::new();
        let noise = NEGLIGIBLE * rise;
        for (link, coefficient) in scratch.coefficients.iter_mut().enumerate().filter(|(_, a)| **a > 0.0) {
            let coefficient = std::mem::take(coefficient);
            if point.states()[link] == LinkState::Built || coefficient < noise {
                rise -= coefficient;
            } else {
                terms.push((link, coefficient));
            }
        }
        // θ never falls below `floor`, so no link can save more than `rise`.
        let rise = rise.max(0.0);
        terms.iter_mut().for_each(|(_, coefficient)| *coefficient = coefficient.min(rise));
        let cut = Cut::at_least(floor + rise).links(terms).excess([(group, 1.0)]).local();
        (cut.violation(point) > 0.0).then_some(cut)
    }

    /// Adds `share` times the pair's coefficients, and returns as much of π(s) − π(t) above its least distance.
    fn add_pair(&self, pair: &Pair, share: f64, scratch: &mut Scratch) -> f64 {
        let (source, target) = if self.backwards { (pair.to, pair.from) } else { (pair.from, pair.to) };
        let (from_source, to_target) = (self.distances.row(source), self.distances.row(target));
        let labels = scratch.flow.solve(&self.routes, source, target);
        let top = labels[source];
        if !(top.is_finite() && top > to_target[source] * (1.0 + 1e-13)) {
            return 0.0;
        }
        flatten(&mut scratch.potential, labels, top, from_source, to_target);
        // Distances to the target price no link, so only the stops raised above them need a look.
        for (stop, (&height, &least)) in scratch.potential.iter().zip(to_target).enumerate() {
            if height > least {
                for arc in self.graph.arcs(stop) {
                    let price = height - scratch.potential[arc.head()] - arc.length();
                    scratch.coefficients[arc.link()] += share * if price > 0.0 { price } else { 0.0 };
                }
            }
        }
        share * (scratch.potential[source] - scratch.potential[target] - to_target[source])
    }
}

/// Clamps `labels` between the distance to the target and `top` less the distance from the source.
///
/// Neither clamp changes faster than a link's length, so no coefficient grows, and links off every path shorter
/// than `top` lose theirs.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn flatten(potential: &mut [f64], labels: &[f64], top: f64, from_source: &[f64], to_target: &[f64]) {
    for (((potential, &label), &behind), &ahead) in potential.iter_mut().zip(labels).zip(from_source).zip(to_target) {
        let lowered = if label < top - behind { label } else { top - behind };
        *potential = if lowered > ahead { lowered } else { ahead };
    }
}
