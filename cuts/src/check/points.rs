//! The designs of a small problem, and random points to show a separator.

use std::sync::atomic::AtomicUsize;

use rand::RngExt;
use rand_pcg::Pcg64;

use super::case::pick;
use crate::design_values::DesignValues;
use crate::point::{FlowEffort, PointData, Values};
use crate::{LinkState, Point, Problem};

pub(super) fn all_feasible(problem: &Problem) -> Vec<DesignValues> {
    let links = problem.links().len();
    let flags = (0..1u32 << links).map(|set| (0..links).map(|link| set >> link & 1 == 1).collect::<Vec<bool>>());
    flags.filter(|flags| problem.evaluate(flags).is_some()).map(|flags| DesignValues::new(problem, &flags)).collect()
}

/// A node and a point within its bounds. The point need not meet the budget or any cut.
#[derive(Debug)]
pub(super) struct Sample {
    pub states: Vec<LinkState>,
    pub x: Vec<f64>,
    pub arcs: Vec<f64>,
    pub excess: Vec<f64>,
    pub trees: Vec<Vec<f64>>,
    incumbent: Option<(Vec<bool>, f64)>,
    depth: usize,
    effort: FlowEffort<'static>,
    arcs_scanned: AtomicUsize,
}

impl Sample {
    pub fn random(problem: &Problem, designs: &[DesignValues], random: &mut Pcg64) -> Self {
        let [one, other, third] = [(); 3].map(|()| &designs[random.random_range(0..designs.len())]);
        let decided = pick(random, &[0.0, 0.0, 0.2, 0.5]);
        let kind = random.random_range(0..7);
        let level = random.random();
        // Most nodes hold a design, since a local cut is tested on nothing otherwise.
        let is_faithful = random.random_ratio(7, 8);
        let mut states = Vec::new();
        let mut x = Vec::new();
        let mut depth = 0;
        for (index, link) in problem.links().iter().enumerate() {
            let first = problem.bundle(index)[0];
            if first < index {
                states.push(states[first]);
                x.push(x[first]);
                continue;
            }
            let is_decided = !link.built && random.random_bool(decided);
            let is_chosen = if is_faithful { one.x[index] == 1.0 } else { random.random() };
            let (state, value) = match (link.built, is_decided, is_chosen) {
                (true, ..) | (_, true, true) => (LinkState::Built, 1.0),
                (_, true, false) => (LinkState::Excluded, 0.0),
                _ => match kind {
                    0 => (LinkState::Free, one.x[index]),
                    1 => (LinkState::Free, f64::from(random.random_bool(level))),
                    2 => (LinkState::Free, f64::midpoint(one.x[index], other.x[index])),
                    3 => (LinkState::Free, (one.x[index] + other.x[index] + third.x[index]) / 3.0),
                    4 => (LinkState::Free, pick(random, &[0.0, 0.25, 0.5, 0.5, 0.75, 1.0])),
                    5 => (LinkState::Free, (level * 16.0).round() / 16.0),
                    _ => (LinkState::Free, random.random()),
                },
            };
            depth += usize::from(is_decided);
            states.push(state);
            x.push(value);
        }
        let share = pick(random, &[0.0, 0.0, 0.5, 1.0]);
        let effort = FlowEffort {
            length_error: pick(random, &[0.0, 1.0]),
            min_augmentation: pick(random, &[FlowEffort::FULL.min_augmentation, 0.05, 0.3]),
            max_unsent: pick(random, &[0.0, 0.5]),
            prices_each_link: share == 0.5,
            ..FlowEffort::FULL
        };
        let mut arcs = Vec::new();
        for &x in x.iter().filter(|_| problem.orientation().is_some()) {
            let one_way = pick(random, &[0.0, 0.3, 0.5, 1.0]);
            arcs.extend([x * one_way, x * (1.0 - one_way)]);
        }
        // A θ or a w by itself breaks inequalities that all designs keep, and so all their mixtures.
        let is_loose = random.random_ratio(1, 3);
        let mut excess: Vec<f64> = other.excess.iter().map(|excess| share * excess).collect();
        for (group, excess) in excess.iter_mut().enumerate().filter(|_| is_loose) {
            *excess =
                designs[random.random_range(0..designs.len())].excess[group] * pick(random, &[0.0, 0.5, 1.0, 2.0]);
        }
        let mut trees = one.trees.clone();
        for (root, tree) in trees.iter_mut().enumerate() {
            let own = if is_loose { &designs[random.random_range(0..designs.len())] } else { other };
            for (arc, w) in tree.iter_mut().enumerate() {
                *w = if kind == 0 && !is_loose { *w } else { w.midpoint(own.trees[root][arc]).min(x[arc / 2]) };
            }
        }
        let incumbent = random.random_ratio(3, 4).then(|| third.design());
        Self {
            states,
            x,
            arcs,
            excess,
            trees,
            incumbent: incumbent.and_then(|design| problem.evaluate(&design).map(|value| (design, value))),
            depth,
            effort,
            arcs_scanned: AtomicUsize::default(),
        }
    }

    pub fn point<'a>(&'a self, problem: &'a Problem) -> Point<'a> {
        let Self { states, x, arcs, excess, trees, incumbent, depth, effort, arcs_scanned } = self;
        let cost: f64 = problem.links().iter().zip(x).map(|(link, x)| link.cost * x).sum();
        let detours: f64 = excess.iter().enumerate().map(|(group, excess)| problem.group_demand(group) * excess).sum();
        Point::from(PointData {
            problem,
            values: Values { x, arcs, excess, trees },
            value: problem.least_routing_cost() + detours + problem.data().weight_of_cost() * cost,
            incumbent: incumbent.as_ref().map(|(design, value)| (&design[..], *value)),
            states,
            depth: *depth,
            parallel: false,
            effort: *effort,
            arcs_scanned,
            should_stop: &|| false,
        })
    }

    /// Whether `design` lies within the node.
    pub fn admits(&self, design: &DesignValues) -> bool {
        let agrees =
            |(&state, &x): (&LinkState, &f64)| state == LinkState::Free || (state == LinkState::Built) == (x == 1.0);
        self.states.iter().zip(&design.x).all(agrees)
    }
}
