//! Distance (Benders) cuts. For a pair (s, t) and any potential π on the stops,
//!
//! `d(s, t) ≥ π(s) − π(t) − Σ max(0, |π(u) − π(v)| − length(uv)) · x(uv)`
//!
//! Along a built path each link lowers π by at most its length plus its coefficient, so every π is valid and the
//! choice affects strength only. The best π is the dual of a unit min-cost flow with capacities x. A group's cut
//! is the mean of those of its pairs. Cuts are local: they leave out what the node has decided, which makes them
//! sparser and lets them start from the node's own distances.
//!
//! Lengths are rounded down to a [`Grid`], which can only lower a distance. Sixteen neighbouring pairs are solved
//! together, in the vector lanes, on the stops of their [`corridor`].
//!
//! A closed stop has one π for the routes that end there and one for those that begin there. No route goes from the
//! one to the other, so they may differ at no price.
//!
//! They hold under every extension. A one-way link is charged only for a fall in its own direction. With a fallback f,
//! π(s) − π(t) is at most f, so the right side is at most min(d(s, t), f). A price or a rule changes no distance.

mod batch;
mod bellman_ford;
mod corridor;
mod edges;
mod flow;
mod group_cut;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use gorg_graph::{Grid, Hierarchy, LANES, Length, Phase};
use rayon::prelude::*;

use self::batch::{BatchSolver, Network};
use self::corridor::Batch;
use self::edges::edges;
use self::group_cut::GroupCut;
use crate::{Cut, Extension, Graph, LinkState, Point, Problem, Separator};

/// A pair's corridor admits detours of this multiple of its last one, and of this share of its distance more.
const DETOUR_MARGIN: f64 = 1.1;
const MIN_DETOUR: f64 = 0.02;
/// In the first round, a pair's detour is taken for this share of its distance.
const FIRST_DETOUR: f64 = 0.05;
/// A remembered detour shrinks by at most this factor per round, since the search jumps between nodes.
const DETOUR_DECAY: f64 = 0.8;
/// The detour of a flow that was cut off counts this many times.
const CUT_OFF_GROWTH: f64 = 2.0;
/// A thread takes whole groups, with at least this many pairs. Only its last batch is then not full.
const MIN_PAIRS_PER_TASK: usize = 16 * LANES;

#[derive(Clone, Default)]
pub(super) struct Distance {
    /// The links that the last node had not excluded, with their graph and its hierarchy on either grid.
    allowed: Vec<bool>,
    graph: Graph,
    coarse: Option<Hierarchy<i32>>,
    fine: Option<Hierarchy<f64>>,
    /// Per pair: by how much the longest path of its last flow exceeded the shortest path; NaN before the first.
    detours: Vec<f64>,
    /// The same as a share of the distance, over the pairs of the last round. It stands in before a pair's first flow.
    usual_detour: f64,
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

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        if problem.groups().is_empty() {
            return;
        }
        self.enter_node(point);
        self.backwards = !self.backwards;
        let Self { graph, coarse, fine, detours, usual_detour, .. } = self;
        let mut round = Round { backwards: self.backwards, detours, usual_detour, cuts };
        if problem.coarse_grid().relative_error <= point.effort().length_error {
            round.run(point, graph, problem.coarse_grid(), coarse);
        } else {
            round.run(point, graph, problem.fine_grid(), fine);
        }
    }
}

impl Distance {
    fn enter_node(&mut self, point: &Point<'_>) {
        let problem = point.problem();
        let allowed = point.states().iter().map(|&state| state != LinkState::Excluded);
        if self.detours.is_empty() || !self.allowed.iter().copied().eq(allowed.clone()) {
            self.allowed = allowed.collect();
            self.graph = problem.data().subgraph(|link| self.allowed[link]);
            self.coarse = None;
            self.fine = None;
        }
        if self.detours.is_empty() {
            self.detours = vec![f64::NAN; problem.pairs().len()];
            self.usual_detour = FIRST_DETOUR;
        }
    }
}

/// One call of the separator.
struct Round<'a> {
    backwards: bool,
    detours: &'a mut [f64],
    usual_detour: &'a mut f64,
    cuts: &'a mut Vec<Cut>,
}

/// What one thread has found for some groups.
#[derive(Default)]
struct Found {
    cuts: Vec<Cut>,
    /// Pairs, each with its new entry of [`Distance::detours`].
    detours: Vec<(usize, f64)>,
}

impl Round<'_> {
    /// `hierarchy` is that of `graph` on `grid`, and is made here if there is none.
    fn run<T: Length>(
        &mut self,
        point: &Point<'_>,
        graph: &Graph,
        grid: &Grid<T>,
        hierarchy: &mut Option<Hierarchy<T>>,
    ) {
        let hierarchy = hierarchy
            .get_or_insert_with(|| Hierarchy::new(point.problem().order(), graph, |arc| grid.lengths[arc.link()]));
        let graph = &*if self.backwards { graph.reversed() } else { Cow::Borrowed(graph) };
        let edges = &edges(point, graph, grid);
        let network = &Network { point, graph, is_backwards: self.backwards, grid, edges, hierarchy };
        let all: Vec<usize> = (0..point.problem().groups().len()).collect();
        let tasks = split_into_tasks(point.problem(), point.effort().sample.unwrap_or(&all));
        let phase = &Phase::new("finding distance cuts", tasks.len());
        let new_scratch = || (BatchSolver::new(network), GroupCut::new(network));
        let found: Vec<Found> = if point.is_parallel() {
            let separate = |(solver, sum): &mut (_, _), groups| self.separate(network, groups, solver, sum, phase);
            tasks.into_par_iter().map_init(new_scratch, separate).collect()
        } else {
            let (mut solver, mut sum) = new_scratch();
            tasks.into_iter().map(|groups| self.separate(network, groups, &mut solver, &mut sum, phase)).collect()
        };
        let (mut all_detours, mut all_distances) = (0.0, 0.0);
        for Found { cuts, detours } in found {
            self.cuts.extend(cuts);
            for (pair, detour) in detours {
                self.detours[pair] = detour.max(DETOUR_DECAY * self.detours[pair]);
                all_detours += detour;
                all_distances += point.problem().pair_distances()[pair];
            }
        }
        if all_distances > 0.0 && all_distances < f64::INFINITY {
            *self.usual_detour = all_detours / all_distances;
        }
    }

    fn separate<T: Length>(
        &self,
        network: &Network<'_, T>,
        groups: &[usize],
        solver: &mut BatchSolver<'_, T>,
        sum: &mut GroupCut,
        phase: &Phase,
    ) -> Found {
        let point = network.point;
        let ranges = point.problem().groups();
        let mut found = Found::default();
        let pairs: Vec<usize> = groups.iter().flat_map(|&group| ranges[group].clone()).collect();
        let mut groups = groups.iter().copied().peekable();
        for pairs in pairs.chunks(LANES) {
            if point.should_stop() {
                sum.clear();
                return found;
            }
            solver.solve(&self.batch(point, pairs));
            for (lane, &pair) in pairs.iter().enumerate() {
                let growth = if solver.prices.is_cut_off[lane] { CUT_OFF_GROWTH } else { 1.0 };
                found.detours.push((pair, growth * solver.prices.rise[lane].to_f64() * network.grid.unit));
            }
            let mut lane = 0;
            while let Some(&group) = groups.peek().filter(|_| lane < pairs.len()) {
                let end = lane + ranges[group].end - pairs[lane];
                sum.add(network, &solver.prices, pairs, lane..end.min(pairs.len()));
                if end <= pairs.len() {
                    let cut = sum.finish(network, group);
                    if cut.violation(point) > 0.0 {
                        found.cuts.push(cut);
                    }
                    groups.next();
                }
                lane = end;
            }
        }
        phase.advance(1);
        found
    }

    fn batch(&self, point: &Point<'_>, pairs: &[usize]) -> Batch {
        let problem = point.problem();
        let pairs: [usize; LANES] = std::array::from_fn(|lane| pairs[lane.min(pairs.len() - 1)]);
        let from = pairs.map(|pair| problem.pairs()[pair].from);
        let to = pairs.map(|pair| problem.pairs()[pair].to);
        let (sources, targets) = if self.backwards { (to, from) } else { (from, to) };
        let expected = |pair: usize| {
            let distance = problem.pair_distances()[pair];
            let detour = if self.detours[pair].is_nan() { *self.usual_detour * distance } else { self.detours[pair] };
            DETOUR_MARGIN * detour + MIN_DETOUR * distance
        };
        let expected_detours = if point.effort().uses_corridors { pairs.map(expected) } else { [f64::INFINITY; LANES] };
        Batch { sources, targets, fallbacks: pairs.map(|pair| problem.pairs()[pair].fallback), expected_detours }
    }
}

/// Cuts `groups` into runs. They do not depend on the number of threads, and so the cuts do not either.
fn split_into_tasks<'g>(problem: &Problem, groups: &'g [usize]) -> Vec<&'g [usize]> {
    let mut tasks = Vec::new();
    let mut first = 0;
    let mut pairs = 0;
    for (index, &group) in groups.iter().enumerate() {
        pairs += problem.groups()[group].len();
        if pairs >= MIN_PAIRS_PER_TASK || index + 1 == groups.len() {
            tasks.push(&groups[first..=index]);
            first = index + 1;
            pairs = 0;
        }
    }
    tasks
}
