//! Shrinks a problem without changing its optimum.
//!
//! No step gives a design a higher building cost, so all hold under a price.

mod blocks;
pub(crate) mod bundles;
mod detours;
mod reduction;
pub(crate) mod rows;
mod shrink;
pub(crate) mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod useless;

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{Extension, Link, LinkState, tolerance};
use gorg_graph::{ContractionOrder, Trips};
use tracing::debug;

use self::blocks::Decomposition;
pub(crate) use self::reduction::{Reduction, initial_states};
use self::rows::Locks;
pub(crate) use self::shrink::Steps;
use crate::model::{StopTest, Technique};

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
pub(crate) struct Presolved {
    pub data: ProblemData,
    pub reduction: Reduction,
}

impl Presolved {
    /// Also takes out the parts of a map that no decision touches. `depth` is that of the presolve.
    pub fn shrunk(mut self, depth: Depth, steps: Steps, should_stop: StopTest<'_>) -> Self {
        if depth != Depth::None {
            shrink::shrink(&mut self.data, &mut self.reduction, steps, depth == Depth::Full, should_stop);
        }
        self
    }
}

/// Reduces `data` under the decisions in `states`. Returns `None` if no design agrees with them.
pub(crate) fn presolve(
    data: &ProblemData,
    states: &[LinkState],
    depth: Depth,
    should_stop: StopTest<'_>,
) -> Option<Presolved> {
    let mut states = states.to_vec();
    (bundles::share_states(data, &mut states) && rows::decide(data, &mut states)).then_some(())?;
    let locks = &Locks::new(data, &states);
    let mut substitutes = Vec::new();
    if depth == Depth::Full {
        useless::decide_by_cost(data, &mut states, locks);
        substitutes = useless::exclude_replaceable(data, &mut states, locks, should_stop);
    }
    let mut reduced = ProblemData { links: Vec::new(), bundles: Vec::new(), ..data.clone() };
    let decomposition = if depth == Depth::None {
        Decomposition::identity(data)
    } else {
        reduced.detours = detours::decide(data, &mut states, should_stop)?;
        blocks::decompose(data, &mut states, locks, &mut reduced)?
    };
    let kept = keep_remaining_links(data, &states, &decomposition, &mut reduced);
    if reduced.budget < 0.0 || reduced.rows.iter().any(|row| row.terms.is_empty()) || !has_routes(&reduced) {
        return None;
    }
    if depth != Depth::None {
        settle_pairs(&mut reduced, should_stop);
        reduced.budget = steps::round_budget(&reduced);
        debug!(technique = %Technique::Presolve, links = kept.len(), pairs = reduced.pairs.len(), "presolved");
    }
    Some(Presolved {
        data: reduced,
        reduction: Reduction { kept, states, merged: Vec::new(), shortcuts: 0, substitutes },
    })
}

/// Gives `reduced` the links, bundles and rows that stay, and pays for the built ones. Returns the links' original numbers.
fn keep_remaining_links(
    data: &ProblemData,
    states: &[LinkState],
    decomposition: &Decomposition,
    reduced: &mut ProblemData,
) -> Vec<usize> {
    let Decomposition { stop_of, is_gone } = decomposition;
    let is_built = |link: &usize| states[*link] == LinkState::Built;
    let spent: f64 = (0..states.len()).filter(is_built).map(|link| data.links[link].cost).sum();
    reduced.budget -= spent;
    reduced.offset += data.weight_of_cost() * spent;
    let kept: Vec<usize> =
        (0..states.len()).filter(|&link| states[link] != LinkState::Excluded && !is_gone[link]).collect();
    let renumbered = |index: &usize| {
        let link = &data.links[*index];
        Link::new(stop_of[link.from], stop_of[link.to], link.length, link.cost, is_built(index))
            .with_one_way(link.one_way)
    };
    reduced.links = kept.iter().map(renumbered).collect();
    reduced.ids.keep_links(kept.iter().copied());
    reduced.bundles = bundles::undecided(data, states, &kept);
    let rows = rows::remaining(&data.rows, states);
    reduced.rows = rows.iter().map(|row| row.mapped(|link| kept.binary_search(&link).ok())).collect();
    kept
}

/// Whether all links together have the routes that are needed. Only closed stops and one-way links make that
/// more than a matter of blocks.
fn has_routes(data: &ProblemData) -> bool {
    (data.is_closed.is_empty() && !data.is_directed) || {
        let components = data.components(|_| true);
        data.connections().into_iter().all(|(from, to)| components.joins(from, to))
    }
}

/// A pair that the built links or its fallback serve as well as all links do adds a constant, and stays connected without asking.
fn settle_pairs(data: &mut ProblemData, should_stop: StopTest<'_>) {
    let has_fallbacks = data.has(Extension::Fallback);
    if data.pairs.is_empty() || !(has_fallbacks || data.links.iter().any(|link| link.built)) || should_stop() {
        return;
    }
    let trips = Trips::new(data.stop_count, data.pairs.iter().copied());
    let whole = data.subgraph(|_| true);
    let order = trips.pays_for_order().then(|| ContractionOrder::new(&whole));
    let in_built = trips.distances(&data.subgraph(|link| data.links[link].built), order.as_ref());
    if !(has_fallbacks || in_built.iter().any(|distance| distance.is_finite())) || should_stop() {
        return;
    }
    let mut distances = in_built.into_iter().zip(trips.distances(&whole, order.as_ref()));
    data.pairs.retain(|pair| match distances.next().map(|(built, least)| (built.min(pair.fallback), least)) {
        Some((built, least)) if built.is_finite() && built <= least * (1.0 + tolerance::TIE) => {
            data.offset += pair.demand * built;
            false
        }
        _ => true,
    });
}
