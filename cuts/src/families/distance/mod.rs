//! Distance (Benders) cuts. For a pair (s, t) and any potential π on the stops,
//!
//! `d(s, t) ≥ π(s) − π(t) − Σ max(0, |π(u) − π(v)| − length(uv)) · x(uv)`
//!
//! Along a built path each link lowers π by at most its length plus its coefficient, so every π is valid and the
//! choice affects strength only. The best π is the dual of a unit min-cost flow with capacities x. A group's cut
//! is the mean of those of its pairs. Cuts are local: they leave out what the node has decided, which makes them
//! sparser and lets them start from the node's own distances.
//!
//! In the family `passage`, π may also fall within a stop. That fall is charged to the capacity of a set around it: see
//! [`passages`]. Any link at the set weakens such a cut, so these add to the plain ones and do not replace them.

mod flow;
mod passages;
mod routes;

use multiversion::multiversion;
use rayon::prelude::*;

use self::flow::UnitFlow;
use self::passages::Passages;
use self::routes::Routes;
use crate::tolerance;
use crate::{Cut, DistanceTable, Graph, LinkState, Pair, Point, Separator};

#[derive(Clone, Default)]
pub(super) struct Distance {
    /// Whether this is the family `passage`, whose flows also respect the capacities of stops.
    has_passages: bool,
    /// The links that the last node had not excluded, with their graph and distances.
    allowed: Vec<bool>,
    graph: Graph,
    distances: DistanceTable,
    passages: Passages,
    routes: Routes,
    /// Swapping a pair's ends gives another optimal π, and so varies the cuts between rounds.
    backwards: bool,
}

impl Separator for Distance {
    fn name(&self) -> &'static str {
        if self.has_passages { "passage" } else { "distance" }
    }

    fn summary(&self) -> &'static str {
        if self.has_passages {
            "distance cuts in which passing through stops takes a link more than connecting them"
        } else {
            "Benders cuts: lower bounds on distances, from the duals of min-cost flows"
        }
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let groups = point.problem().groups().len();
        if groups == 0 {
            return;
        }
        self.passages = if self.has_passages { Passages::find(point) } else { Passages::none(point) };
        if self.has_passages && self.passages.all.is_empty() {
            return;
        }
        self.prepare(point);
        let this = &*self;
        let cut = |scratch: &mut Scratch, group: usize| this.group_cut(point, group, scratch);
        if point.is_parallel() {
            let chunks = (0..groups).into_par_iter().with_min_len(8);
            cuts.par_extend(chunks.map_init(|| Scratch::new(point, this), cut).flatten_iter());
        } else {
            let mut scratch = Scratch::new(point, this);
            cuts.extend((0..groups).filter_map(|group| cut(&mut scratch, group)));
        }
    }
}

struct Scratch {
    flow: UnitFlow,
    /// π where flow enters each stop, and where it leaves.
    entering: Vec<f64>,
    leaving: Vec<f64>,
    /// The level of each passage that holds for the pair at hand.
    level_of: Vec<usize>,
    /// Summed over the group so far: the price of each link, and of each level's capacity.
    coefficients: Vec<f64>,
    capacity_prices: Vec<f64>,
}

impl Scratch {
    fn new(point: &Point<'_>, family: &Distance) -> Self {
        let stops = point.problem().stop_count();
        Self {
            flow: UnitFlow::new(&family.routes),
            entering: vec![0.0; stops],
            leaving: vec![0.0; stops],
            level_of: family.passages.all.iter().map(|passage| passage.tightest).collect(),
            coefficients: vec![0.0; point.x().len()],
            capacity_prices: vec![0.0; family.passages.levels.len()],
        }
    }

    fn set_level(&mut self, passages: &Passages, level: usize) {
        let passage = passages.levels[level].passage;
        self.level_of[passage] = level;
        self.flow.capacity[2 * passage] = passages.levels[level].capacity;
    }
}

impl Distance {
    pub fn with_passages() -> Self {
        Self { has_passages: true, ..Self::default() }
    }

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
        self.routes.rebuild(point, &self.passages);
        self.backwards = !self.backwards;
    }

    fn group_cut(&self, point: &Point<'_>, group: usize, scratch: &mut Scratch) -> Option<Cut> {
        if point.should_stop() {
            return None;
        }
        let problem = point.problem();
        let shortest = problem.distances();
        let demand = problem.group_demand(group);
        // `floor` is the excess that the excluded links force, `rise` what the cut claims above it at x = 0.
        let mut floor = 0.0;
        let mut rise = 0.0;
        for pair in problem.group(group) {
            let share = pair.demand / demand;
            let least = self.distances.between(pair.from, pair.to);
            if least.is_finite() {
                floor += share * (least - shortest.between(pair.from, pair.to));
                rise += self.add_pair(pair, share, scratch);
            }
        }
        let is_plain = scratch.capacity_prices.iter().all(|&price| price == 0.0);
        rise += self.charge_capacities(point, scratch);
        let mut terms = Vec::new();
        let noise = tolerance::COEFFICIENT * rise;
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
        for (_, coefficient) in terms.iter_mut() {
            *coefficient = coefficient.min(rise);
        }
        let cut = Cut::at_least(floor + rise).links(terms).excess([(group, 1.0)]).local();
        let repeats_distance_cut = self.has_passages && is_plain;
        (cut.violation(point) > 0.0 && !repeats_distance_cut).then_some(cut)
    }

    /// Moves the prices of capacities onto the links that make them, and returns the constant that goes with them.
    fn charge_capacities(&self, point: &Point<'_>, scratch: &mut Scratch) -> f64 {
        let mut constant = 0.0;
        for (level, price) in
            self.passages.levels.iter().zip(&mut scratch.capacity_prices).filter(|(_, price)| **price > 0.0)
        {
            let price = std::mem::take(price);
            let inside = &self.passages.all[level.passage].stops[..level.size];
            for (position, &stop) in inside.iter().enumerate() {
                constant += if point.problem().community(stop).is_some() { price } else { 0.0 };
                for arc in self.graph.arcs(stop).iter().filter(|arc| !inside[..position].contains(&arc.head())) {
                    scratch.coefficients[arc.link()] += price;
                }
            }
        }
        constant
    }

    /// Adds `share` times the pair's prices, and returns as much of π(s) − π(t) above its least distance.
    fn add_pair(&self, pair: &Pair, share: f64, scratch: &mut Scratch) -> f64 {
        let (source, target) = if self.backwards { (pair.to, pair.from) } else { (pair.from, pair.to) };
        let passages = &self.passages;
        let exemptions = || passages.short_of[source].iter().chain(&passages.short_of[target]);
        for &level in exemptions() {
            scratch.set_level(passages, level.min(scratch.level_of[passages.levels[level].passage]));
        }
        let rise = self.price_pair(source, target, share, scratch);
        for &level in exemptions() {
            scratch.set_level(passages, passages.all[passages.levels[level].passage].tightest);
        }
        rise
    }

    fn price_pair(&self, source: usize, target: usize, share: f64, scratch: &mut Scratch) -> f64 {
        let Scratch { flow, entering, leaving, level_of, coefficients, capacity_prices } = scratch;
        let from_source = self.distances.row(source);
        let to_target = self.distances.row(target);
        let labels = flow.solve(&self.routes, self.routes.exit[source], target);
        let top = labels[self.routes.exit[source]];
        if !(top.is_finite() && top > to_target[source] * (1.0 + tolerance::DOT_PRODUCT)) {
            return 0.0;
        }
        flatten(entering, labels, top, from_source, to_target);
        leaving.copy_from_slice(entering);
        for ((passage, &level), &label) in self.passages.all.iter().zip(&*level_of).zip(&labels[entering.len()..]) {
            let stop = passage.stops[0];
            let after = clamp(label, top - from_source[stop], to_target[stop]);
            if after < entering[stop] && self.passages.levels[level].size > 0 {
                capacity_prices[level] += share * (entering[stop] - after);
            } else if stop != target {
                entering[stop] = after;
            }
            leaving[stop] = if stop == target { entering[stop] } else { after };
        }
        // Distances to the target price no link, so only the stops raised above them need a look. A link falls in
        // at most one direction, since π is no higher on leaving a stop than on entering it.
        for (stop, (&height, &least)) in leaving.iter().zip(to_target).enumerate() {
            if height > least {
                for arc in self.graph.arcs(stop) {
                    let price = height - entering[arc.head()] - arc.length();
                    coefficients[arc.link()] += share * if price > 0.0 { price } else { 0.0 };
                }
            }
        }
        share * (leaving[source] - entering[target] - to_target[source])
    }
}

#[inline(always)]
fn clamp(label: f64, upper: f64, lower: f64) -> f64 {
    let lowered = if label < upper { label } else { upper };
    if lowered > lower { lowered } else { lower }
}

/// Clamps `labels` between the distance to the target and `top` less the distance from the source.
///
/// Neither clamp changes faster than a link's length, so no coefficient grows, and links off every path shorter
/// than `top` lose theirs.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn flatten(potential: &mut [f64], labels: &[f64], top: f64, from_source: &[f64], to_target: &[f64]) {
    for (((potential, &label), &behind), &ahead) in potential.iter_mut().zip(labels).zip(from_source).zip(to_target) {
        *potential = clamp(label, top - behind, ahead);
    }
}
