//! The LP of a node: the cuts that are active, the method that solves it, and its last point.

use std::sync::Arc;

use gorg_cuts::engine::Values;
use gorg_cuts::{Cut, LinkState, Problem};
use tracing::debug;

use super::formulation::Formulation;
use crate::engine::shared::domain::Domain;
use crate::engine::shared::is_integral;
use crate::engine::work;
use crate::lp::{FirstOrder, Lp, LpStart, LpStatus, Simplex, Termination, retain_marked};
use crate::model::{Result, Technique};

/// A cut leaves the LP after this many solves in a row without a dual.
const MAX_AGE: u8 = 3;
/// The first-order method may leave an error of this share of the gap to the cutoff. Less saves hardly a node.
const ERROR_SHARE: f64 = 0.1;
/// Enough to rank the branches, and far fewer than a node takes.
const STRONG_BRANCHING_PIVOTS: usize = 60;
const STRONG_BRANCHING_PASSES: usize = 10;

#[derive(Clone, Debug)]
pub(super) struct ActiveCut {
    pub cut: Arc<Cut>,
    /// Solves in a row in which it was slack.
    pub age: u8,
}

/// What solves the LP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LpMethod {
    /// HiGHS, which gives optimal vertices.
    Simplex,
    /// Our own, which gives nearly optimal points, and is much faster on all but small LPs.
    FirstOrder,
}

/// How far a solve goes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The first-order method may leave this error, once it has made the first number of `passes`. It ends at the second.
    pub max_error: f64,
    pub passes: [usize; 2],
    /// It takes the gap to the cutoff for at least this.
    pub min_gap: f64,
    /// The simplex method gives up after this.
    pub max_work: f64,
}

pub(super) struct Relaxation<'a> {
    pub problem: &'a Problem,
    pub cardinality_sets: &'a [Vec<usize>],
    /// The rounds that it takes to separate every group once. A cut stays at least that long.
    rounds_per_sweep: usize,
    pub formulation: Formulation,
    pub lp: Lp,
    pub cuts: Vec<ActiveCut>,
    x: Vec<f64>,
    arcs: Vec<f64>,
    excess: Vec<f64>,
    /// The rows of the cardinality sets, the budget, the rules and the orientation come before the cuts.
    pub first_cut: usize,
    iterations: u64,
    work: f64,
}

impl<'a> Relaxation<'a> {
    /// It has no LP until [`Relaxation::load`].
    pub fn new(problem: &'a Problem, cardinality_sets: &'a [Vec<usize>], rounds_per_sweep: usize) -> Self {
        let formulation = Formulation::new(problem);
        Self {
            problem,
            cardinality_sets,
            rounds_per_sweep,
            lp: Lp::FirstOrder(FirstOrder::new(formulation.first_theta)),
            arcs: vec![0.0; formulation.first_theta - formulation.first_arc],
            first_cut: 0,
            formulation,
            cuts: Vec::new(),
            x: vec![0.0; problem.links().len()],
            excess: vec![0.0; problem.groups().len()],
            iterations: 0,
            work: 0.0,
        }
    }

    /// Jumps to a node. The `cuts` must hold in `domain`, and all later domains must lie within it.
    pub fn load(
        &mut self,
        cuts: Vec<ActiveCut>,
        start: Option<&LpStart>,
        domain: &Domain,
        method: LpMethod,
    ) -> Result<()> {
        let first_theta = self.formulation.first_theta;
        if method != self.method() {
            self.lp = match method {
                LpMethod::Simplex => Lp::Simplex(Simplex::new()?.with_thetas(first_theta)),
                LpMethod::FirstOrder => Lp::FirstOrder(FirstOrder::new(first_theta)),
            };
        }
        let formulation = &mut self.formulation;
        let mut columns = formulation.columns.clone();
        for (&column, &state) in formulation.column_of.iter().zip(&domain.links) {
            (columns[column].lower, columns[column].upper) = bounds(state);
            let is_basic = matches!(start, Some(LpStart::Basis(basis)) if basis.has_column(column));
            formulation.substituted[column] = (state != LinkState::Free && !is_basic).then_some(bounds(state).0);
        }
        let mut rows = Vec::with_capacity(self.cardinality_sets.len() + 1 + cuts.len());
        for (links, range) in self.cardinality_sets.iter().zip(&domain.counts) {
            rows.push(formulation.count_row(links, range.min.into(), range.max.into()));
        }
        rows.extend(budget_and_rules(self.problem).map(|cut| formulation.row(&cut)));
        for link in (0..self.arcs.len() / 2).filter(|&link| !self.problem.links()[link].built) {
            let one_way = Cut::at_least(0.0).links([(link, 1.0)]).arcs([(2 * link, -1.0), (2 * link + 1, -1.0)]);
            rows.push(formulation.row(&one_way));
        }
        self.first_cut = rows.len();
        rows.extend(cuts.iter().map(|active| formulation.row(&active.cut)));
        self.cuts = cuts;
        self.work += work::lp_load(rows.len());
        self.lp.load(columns, rows, start)
    }

    /// The rounds that take the time of one on all groups. The simplex method is too slow to be solved after a sample.
    pub fn rounds_per_sweep(&self) -> usize {
        if self.method() == LpMethod::FirstOrder { self.rounds_per_sweep } else { 1 }
    }

    pub fn method(&self) -> LpMethod {
        match self.lp {
            Lp::Simplex(_) => LpMethod::Simplex,
            Lp::FirstOrder(_) => LpMethod::FirstOrder,
        }
    }

    /// Hands the LP over to the simplex method, without the cuts that had no dual in the last solve.
    pub fn hand_over(&mut self, domain: &Domain) -> Result<()> {
        let cuts: Vec<ActiveCut> = self.cuts.drain(..).filter(|active| active.age == 0).collect();
        debug!(cuts = cuts.len(), "the simplex method takes over");
        self.load(cuts, None, domain, LpMethod::Simplex)
    }

    pub fn restrict(&mut self, domain: &Domain) -> Result<()> {
        for (&column, &state) in self.formulation.column_of.iter().zip(&domain.links) {
            let (lower, upper) = bounds(state);
            self.lp.set_column_bounds(column, lower, upper);
        }
        for (row, range) in domain.counts.iter().enumerate() {
            self.lp.set_row_bounds(row, range.min.into(), range.max.into())?;
        }
        Ok(())
    }

    /// Drops the cuts that have been slack for a while, and adds `cuts`. One batch, since each change of
    /// rows costs a factorisation.
    pub fn renew_cuts(&mut self, cuts: Vec<Arc<Cut>>) -> Result<()> {
        let first_cut = self.first_cut;
        let max_age = self.rounds_per_sweep().max(MAX_AGE.into());
        let is_kept = |row: usize| {
            row < first_cut || usize::from(self.cuts[row - first_cut].age) < max_age || !self.lp.is_inactive(row)
        };
        let keep: Vec<bool> = (0..first_cut + self.cuts.len()).map(is_kept).collect();
        retain_marked(&mut self.cuts, &keep[first_cut..]);
        self.lp.retain_rows(&keep)?;
        let rows = cuts.iter().map(|cut| self.formulation.row(cut)).collect();
        self.cuts.extend(cuts.into_iter().map(|cut| ActiveCut { cut, age: 0 }));
        self.lp.add_rows(rows)
    }

    /// Solves the LP, and on success makes its point the current one.
    pub fn solve(&mut self, cutoff: f64, effort: Effort, should_stop: &dyn Fn() -> bool) -> Result<LpStatus> {
        let status = self.run(cutoff, Some(effort), should_stop)?;
        if status == LpStatus::Optimal {
            let (links, groups) = self.lp.values().split_at(self.formulation.first_theta);
            for (x, &column) in self.x.iter_mut().zip(&self.formulation.column_of) {
                *x = links[column].clamp(0.0, 1.0);
            }
            for (y, value) in self.arcs.iter_mut().zip(&links[self.formulation.first_arc..]) {
                *y = value.clamp(0.0, 1.0);
            }
            for (excess, value) in self.excess.iter_mut().zip(groups) {
                *excess = value.max(0.0) * self.formulation.length_unit;
            }
            let duals = &self.lp.duals()[self.first_cut..];
            for (active, &dual) in self.cuts.iter_mut().zip(duals) {
                active.age = if dual == 0.0 { active.age.saturating_add(1) } else { 0 };
            }
        }
        Ok(status)
    }

    /// Without an `effort`, it takes the few iterations of strong branching. They give a bound and an estimate.
    pub fn run(&mut self, cutoff: f64, effort: Option<Effort>, should_stop: &dyn Fn() -> bool) -> Result<LpStatus> {
        let Formulation { constant, objective_unit, ref columns, .. } = self.formulation;
        let cutoff = (cutoff - constant) / objective_unit;
        let before = self.lp.iterations();
        let status = match &mut self.lp {
            Lp::Simplex(lp) => {
                let size = self.first_cut + self.cuts.len() + columns.len();
                let max_pivots = match effort {
                    Some(Effort { max_work, .. }) => {
                        max_work.is_finite().then(|| (max_work / work::lp_pivot(size)) as usize)
                    }
                    None => Some(STRONG_BRANCHING_PIVOTS),
                };
                let status = lp.solve(cutoff, max_pivots, should_stop)?;
                self.work += work::lp_solve(size, lp.iterations() - before);
                status
            }
            Lp::FirstOrder(lp) => {
                let quick = Termination {
                    cutoff,
                    share_of_gap: ERROR_SHARE,
                    min_gap: 0.0,
                    max_error: f64::INFINITY,
                    min_passes: 0,
                    max_passes: STRONG_BRANCHING_PASSES,
                };
                let end = effort.map_or(quick, |effort| Termination {
                    min_gap: effort.min_gap / objective_unit,
                    max_error: effort.max_error / objective_unit,
                    min_passes: effort.passes[0],
                    max_passes: effort.passes[1],
                    ..quick
                });
                let status = lp.solve(end, should_stop);
                let entries = lp.entries_per_pass;
                let passes = self.lp.iterations() - before;
                debug!(technique = %Technique::FirstOrder, passes, cuts = self.cuts.len(), "LP solved");
                self.work += work::first_order_solve(entries, passes);
                status
            }
        };
        self.iterations += self.lp.iterations() - before;
        Ok(status)
    }

    /// A valid bound from the last solve, whatever its status.
    pub fn bound(&self) -> f64 {
        self.formulation.constant + self.formulation.objective_unit * self.lp.bound()
    }

    /// The best guess at the LP's optimum, for choices that need no proof.
    pub fn estimate(&self) -> f64 {
        match &self.lp {
            Lp::Simplex(_) => self.bound(),
            Lp::FirstOrder(lp) => self.formulation.constant + self.formulation.objective_unit * lp.estimate(),
        }
    }

    /// About how far the objective of the current point lies above the bound.
    pub fn error(&self) -> f64 {
        match &self.lp {
            Lp::Simplex(_) => 0.0,
            Lp::FirstOrder(lp) => self.formulation.objective_unit * lp.error(),
        }
    }

    /// The objective where all variables are 0.
    pub fn constant(&self) -> f64 {
        self.formulation.constant
    }

    /// How much the bound rises if `link`'s column goes from 0 to 1; if negative, from 1 to 0.
    pub fn reduced_cost(&self, link: usize) -> f64 {
        self.formulation.objective_unit * self.lp.reduced_costs()[self.formulation.column_of[link]]
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    pub fn values(&self) -> Values<'_> {
        Values { x: &self.x, arcs: &self.arcs, excess: &self.excess, trees: &[] }
    }

    pub fn is_integral(&self) -> bool {
        is_integral(&self.x)
    }

    pub fn excess(&self) -> &[f64] {
        &self.excess
    }

    /// The violation of `cut` at the current point, on the scale at which the LP would see it.
    pub fn scaled_violation(&self, cut: &Cut) -> f64 {
        let shortfall = cut.shortfall(self.values());
        if shortfall > 0.0 { shortfall / self.formulation.scale(cut) } else { 0.0 }
    }

    /// What the objective would rise by if θ alone had to repair `cut`; 0 for a cut without θ.
    pub fn estimated_gain(&self, cut: &Cut) -> f64 {
        self.formulation.price_of_violation(cut) * cut.shortfall(self.values())
    }

    /// Per group, the greatest estimated gain among those of `cuts` that have only its θ.
    pub fn gains_by_group(&self, cuts: &[Arc<Cut>]) -> Vec<f64> {
        let mut gains = vec![0.0; self.excess.len()];
        for cut in cuts {
            if let [(group, _)] = *cut.excess_terms() {
                gains[group] = self.estimated_gain(cut).max(gains[group]);
            }
        }
        gains
    }

    /// The basis or iterate, for [`Relaxation::restore`] after changes of bounds alone.
    pub fn start(&self) -> Option<LpStart> {
        self.lp.start()
    }

    pub fn restore(&mut self, saved: &LpStart) -> Result<()> {
        self.lp.restore(saved)
    }

    /// The pivots and passes so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The work units spent on LPs.
    pub fn work(&self) -> f64 {
        self.work
    }
}

pub(super) fn budget_and_rules(problem: &Problem) -> impl Iterator<Item = Cut> {
    let costs = problem.links().iter().enumerate().map(|(index, link)| (index, -link.cost));
    let budget = problem.budget();
    // Without a budget an empty row keeps its place.
    let budget_row = if budget.is_finite() { Cut::at_least(-budget).links(costs) } else { Cut::at_least(-1.0) };
    let rules = problem.rows().all().iter();
    [budget_row]
        .into_iter()
        .chain(rules.map(|row| Cut::at_least(-row.limit).links(row.terms.iter().map(|&(link, a)| (link, -a)))))
}

fn bounds(state: LinkState) -> (f64, f64) {
    match state {
        LinkState::Free => (0.0, 1.0),
        LinkState::Built => (1.0, 1.0),
        LinkState::Excluded => (0.0, 0.0),
    }
}
