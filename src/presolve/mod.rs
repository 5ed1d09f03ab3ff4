//! Shrinks a problem without changing its optimum.

mod blocks;
mod detours;
pub(crate) mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod useless;

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{Link, LinkState, ShortestPaths};

/// How far presolve may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only carry out the given decisions.
    None,
    /// Also what holds for every design, so that a search begun earlier can go on.
    Neutral,
    /// Also choose between links that are equally good.
    Full,
}

/// A smaller problem, and the way back.
#[derive(Debug)]
pub(crate) struct Reduction {
    /// The original number of each link of the smaller problem.
    pub kept: Vec<usize>,
    /// What is decided about each original link.
    pub states: Vec<LinkState>,
    /// Dropped links, each with a path that does as well, in the order of dropping.
    substitutes: Vec<(usize, Vec<usize>)>,
}

impl Reduction {
    /// The original design that a design of the smaller problem stands for.
    pub fn lift(&self, design: &[bool]) -> Vec<bool> {
        let mut lifted: Vec<bool> = self.states.iter().map(|&state| state == LinkState::Built).collect();
        self.kept.iter().zip(design).for_each(|(&link, &chosen)| lifted[link] = chosen);
        lifted
    }

    /// A design of the smaller problem, no worse than `design` if that agrees with the decisions presolve was given.
    pub fn project(&self, design: &[bool]) -> Vec<bool> {
        let mut design = design.to_vec();
        for (link, path) in &self.substitutes {
            if design[*link] {
                path.iter().for_each(|&link| design[link] = true);
            }
        }
        self.kept.iter().map(|&link| design[link] || self.states[link] == LinkState::Built).collect()
    }
}

/// The states that `data` itself dictates.
pub(crate) fn initial_states(data: &ProblemData) -> Vec<LinkState> {
    data.links.iter().map(|link| if link.built { LinkState::Built } else { LinkState::Free }).collect()
}

/// Reduces `data` under the decisions in `states`. Returns `None` if no design agrees with them.
pub(crate) fn presolve(
    data: &ProblemData,
    states: &[LinkState],
    depth: Depth,
    should_stop: &dyn Fn() -> bool,
) -> Option<(ProblemData, Reduction)> {
    // A bundle's links stand or fall together, which the arguments about single links do not allow for.
    let depth = if data.bundles.is_empty() { depth } else { Depth::None };
    let (mut states, mut substitutes) = (states.to_vec(), Vec::new());
    if depth == Depth::Full {
        useless::decide_by_cost(data, &mut states);
        substitutes = useless::exclude_replaceable(data, &mut states, should_stop);
    }
    let mut reduced = ProblemData { links: Vec::new(), bundles: Vec::new(), ..data.clone() };
    let mut stop_of: Vec<usize> = (0..data.stop_count).collect();
    let mut is_gone = vec![false; data.links.len()];
    if depth != Depth::None {
        reduced.detours = detours::decide(data, &mut states, should_stop)?;
        (stop_of, is_gone) = blocks::decompose(&data.links, &mut states, &mut reduced)?;
    }

    let is_built = |link: &usize| states[*link] == LinkState::Built;
    let spent: f64 = (0..states.len()).filter(is_built).map(|link| data.links[link].cost).sum();
    reduced.budget -= spent;
    reduced.offset += if data.goal == Goal::Building { spent } else { 0.0 };
    let kept: Vec<usize> =
        (0..states.len()).filter(|&link| states[link] != LinkState::Excluded && !is_gone[link]).collect();
    let renumbered = |index: &usize| {
        let link = &data.links[*index];
        Link::new(stop_of[link.from], stop_of[link.to], link.length, link.cost, is_built(index))
    };
    reduced.links = kept.iter().map(renumbered).collect();
    for bundle in &data.bundles {
        let present: Vec<usize> = bundle.iter().filter_map(|link| kept.binary_search(link).ok()).collect();
        assert!(present.is_empty() || present.len() == bundle.len(), "a bundle is excluded as a whole");
        reduced.bundles.extend((!present.is_empty()).then_some(present));
    }
    if reduced.budget < 0.0 {
        return None;
    }
    if depth != Depth::None {
        settle_pairs(&mut reduced, should_stop);
        reduced.budget = steps::round_budget(&reduced);
    }
    Some((reduced, Reduction { kept, states, substitutes }))
}

/// A pair that the built links serve as well as all links do adds a constant, and stays connected without asking.
fn settle_pairs(data: &mut ProblemData, should_stop: &dyn Fn() -> bool) {
    if !data.links.iter().any(|link| link.built) {
        return;
    }
    let (whole, built) = (data.subgraph(|_| true), data.subgraph(|link| data.links[link].built));
    let mut best = ShortestPaths::new(data.stop_count);
    let mut worst = best.clone();
    let mut pairs = std::mem::take(&mut data.pairs);
    pairs.sort_by_key(|pair| pair.from);
    for pairs in pairs.chunk_by(|a, b| a.from == b.from) {
        if should_stop() {
            data.pairs.extend(pairs);
            continue;
        }
        best.run(&whole, pairs[0].from);
        worst.run(&built, pairs[0].from);
        for pair in pairs {
            let distance = worst.distances()[pair.to];
            if distance.is_finite() && distance <= best.distances()[pair.to] * (1.0 + 1e-14) {
                data.offset += pair.demand * distance;
            } else {
                data.pairs.push(*pair);
            }
        }
    }
}
