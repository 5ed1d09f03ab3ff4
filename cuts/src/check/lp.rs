//! The LP of a small problem, whose points are those that a family meets in a solve.

use microlp::{ComparisonOp, OptimizationDirection, Variable};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::points::Sample;
use crate::{Cut, LinkState, Problem, Separator, families};

/// The cut LP of one node. For a family on w it has the trees too, which have random costs in place of flows.
pub(super) struct SmallLp<'a> {
    problem: &'a Problem,
    lp: microlp::Problem,
    x: Vec<Variable>,
    excess: Vec<Variable>,
    trees: Vec<Vec<Variable>>,
    /// The families without which the LP is not the problem.
    separators: Vec<Box<dyn Separator + Send>>,
}

impl<'a> SmallLp<'a> {
    /// That of the node of `sample`, with the variables that this has.
    pub fn new(problem: &'a Problem, sample: &Sample, random: &mut Pcg64) -> Self {
        let (data, mut lp) = (problem.data(), microlp::Problem::new(OptimizationDirection::Minimize));
        let mut x: Vec<Variable> = Vec::new();
        for (link, &state) in sample.states.iter().enumerate() {
            let bundle = problem.bundle(link);
            let cost = data.weight_of_cost() * bundle.iter().map(|&link| data.links[link].cost).sum::<f64>();
            let range = (f64::from(state == LinkState::Built), f64::from(state != LinkState::Excluded));
            x.push(if bundle[0] < link { x[bundle[0]] } else { lp.add_var(cost, range) });
        }
        let groups = 0..problem.groups().len();
        let excess = groups.map(|group| lp.add_var(problem.group_demand(group), (0.0, f64::INFINITY))).collect();
        let mut tree = |(root, arcs): (usize, &Vec<f64>)| {
            let w =
                |arc: usize| lp.add_var(-random.random::<f64>(), (0.0, f64::from(problem.tree_may_hold((root, arc)))));
            (0..arcs.len()).map(w).collect()
        };
        let trees = sample.trees.iter().enumerate().map(&mut tree).collect();
        let defining = families().into_iter().filter(|family| family.defines_problem());
        let mut own =
            Self { problem, lp, x, excess, trees, separators: defining.map(|family| family.separator()).collect() };
        own.add_first_rows();
        own
    }

    fn add_first_rows(&mut self) {
        let (problem, data) = (self.problem, self.problem.data());
        if data.budget.is_finite() {
            self.add(&Cut::at_least(-data.budget).links(data.links.iter().map(|link| -link.cost).enumerate()));
        }
        for row in &data.rows {
            self.add(&Cut::at_least(-row.limit).links(row.terms.iter().map(|&(link, a)| (link, -a))));
        }
        for root in 0..self.trees.len() {
            let arcs = 0..self.trees[root].len();
            for link in 0..arcs.end / 2 {
                let both_ways = [2 * link, 2 * link + 1].map(|arc| ((root, arc), -1.0));
                self.add(&Cut::at_least(0.0).links([(link, 1.0)]).trees(both_ways));
            }
            for stop in 0..problem.stop_count() {
                let entering = arcs.clone().filter(|&arc| problem.ends_of_arc(arc).1 == stop);
                self.add(&Cut::at_least(-1.0).trees(entering.map(|arc| ((root, arc), -1.0))));
            }
        }
    }

    /// A cut on the arcs of an orientation is left out.
    pub fn add(&mut self, cut: &Cut) {
        let links = cut.link_terms().iter().map(|&(link, a)| (self.x[link], a));
        let excess = cut.excess_terms().iter().map(|&(group, b)| (self.excess[group], b));
        let trees = cut.tree_terms().iter().map(|&((root, arc), a)| (self.trees[root][arc], a));
        let mut terms: Vec<(Variable, f64)> = links.chain(excess).chain(trees).collect();
        terms.sort_by_key(|(variable, _)| variable.idx());
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|terms| (terms[0].0, terms.iter().map(|term| term.1).sum()));
        if cut.arc_terms().is_empty() && !terms.is_empty() {
            self.lp.add_constraint(sums.collect::<Vec<_>>(), ComparisonOp::Ge, cut.rhs());
        }
    }

    /// Moves `sample` to the LP's optimum, and adds the defining cuts there for the next round. Says whether there is one.
    pub fn next_point(&mut self, sample: &mut Sample) -> bool {
        let Some(solution) = self.lp.solve().ok().and_then(|outcome| outcome.into_solution().ok()) else {
            return false;
        };
        let values = |variables: &[Variable], most: f64| {
            variables.iter().map(|&variable| solution.var_value(variable).clamp(0.0, most)).collect::<Vec<f64>>()
        };
        (sample.x, sample.excess) = (values(&self.x, 1.0), values(&self.excess, f64::INFINITY));
        sample.trees = self.trees.iter().map(|tree| values(tree, 1.0)).collect();
        for (arc, y) in sample.arcs.iter_mut().enumerate() {
            *y = sample.x[arc / 2] / 2.0;
        }
        let mut cuts = Vec::new();
        self.separators.iter_mut().for_each(|separator| separator.separate(&sample.point(self.problem), &mut cuts));
        cuts.iter().for_each(|cut| self.add(cut));
        true
    }
}
