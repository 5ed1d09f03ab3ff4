//! The LP of a node: x per link, θ per group, and the cuts that are active.
//!
//! Cuts come and go in the instance's units; scaling and the numbering of columns stay in here.

use std::sync::Arc;

use gorg_cuts::engine::Goal;
use gorg_cuts::{Cut, LinkState, Problem};

use super::domain::Domain;
use crate::Result;
use crate::lp::{Basis, Column, Row, Simplex, Verdict, retain_marked};

/// Scaled coefficients below this leave the row, which is relaxed to make up for them.
const NEGLIGIBLE: f64 = 1e-9;
/// A cut leaves the LP after this many solves in a row without a dual.
const MOST_IDLE: u8 = 3;

#[derive(Clone, Debug)]
struct ActiveCut {
    cut: Arc<Cut>,
    /// Solves in a row in which it was slack.
    idle: u8,
}

/// All that a node inherits from its parent.
#[derive(Clone, Debug)]
pub(super) struct WarmStart {
    /// The parent's domain, on which its local cuts rely.
    pub domain: Domain,
    cuts: Vec<ActiveCut>,
    basis: Option<Basis>,
}

impl WarmStart {
    pub fn cold(domain: Domain) -> Self {
        Self { domain, cuts: Vec::new(), basis: None }
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Arc<Cut>> {
        self.cuts.iter().map(|active| &active.cut)
    }

    /// The memory that it keeps alive, if it shares nothing.
    pub fn bytes(&self) -> usize {
        2 * self.domain.links.len() + self.cuts().map(|cut| 160 + 16 * cut.link_terms().len()).sum::<usize>()
    }
}

pub(super) struct Relaxation<'a> {
    problem: &'a Problem,
    tallies: &'a [Vec<usize>],
    lp: Simplex,
    /// The links of a bundle share a column. The groups' columns follow those of the links.
    column_of: Vec<usize>,
    first_group: usize,
    columns: Vec<Column>,
    /// Per link column, its value if the loaded rows have it on their right-hand side.
    substituted: Vec<Option<f64>>,
    length_unit: f64,
    objective_unit: f64,
    /// The objective where all variables are 0.
    constant: f64,
    cuts: Vec<ActiveCut>,
    dense: Vec<f64>,
    x: Vec<f64>,
    excess: Vec<f64>,
    effort: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem, tallies: &'a [Vec<usize>]) -> Result<Self> {
        let (data, links, groups) = (problem.data(), problem.links(), problem.groups().len());
        let mut leader: Vec<usize> = (0..links.len()).collect();
        data.bundles.iter().for_each(|bundle| bundle.iter().for_each(|&link| leader[link] = bundle[0]));
        let leaders: Vec<usize> = (0..links.len()).filter(|&link| leader[link] == link).collect();
        let column_of: Vec<usize> = leader.iter().map(|link| leaders.partition_point(|other| other < link)).collect();

        let mut columns = vec![Column { cost: 0.0, lower: 0.0, upper: 1.0 }; leaders.len()];
        let positive_or_one = |value: f64| if value > 0.0 && value.is_finite() { value } else { 1.0 };
        let (mut length_unit, mut constant) = (1.0, data.offset);
        if data.goal == Goal::Building {
            links.iter().zip(&column_of).for_each(|(link, &column)| columns[column].cost += link.cost);
        } else if groups > 0 {
            constant = problem.routing_cost(problem.distances());
            let demand: f64 = problem.pairs().iter().map(|pair| pair.demand).sum();
            let longest_path: f64 = links.iter().map(|link| link.length).sum();
            let mean_trip = (constant - data.offset) / demand;
            length_unit =
                positive_or_one(if mean_trip > 0.0 { mean_trip / 4.0 } else { longest_path / links.len() as f64 });
            let upper = (longest_path / length_unit).max(1.0);
            let cost = |group: usize| problem.group_demand(group) * length_unit;
            columns.extend((0..groups).map(|group| Column { cost: cost(group), lower: 0.0, upper }));
        }
        let costs = columns.iter().map(|column| column.cost).filter(|&cost| cost > 0.0);
        let objective_unit = positive_or_one(costs.clone().sum::<f64>() / costs.count() as f64);
        columns.iter_mut().for_each(|column| column.cost /= objective_unit);
        Ok(Self {
            problem,
            tallies,
            lp: Simplex::new()?,
            column_of,
            first_group: leaders.len(),
            substituted: vec![None; leaders.len()],
            dense: vec![0.0; columns.len()],
            columns,
            length_unit,
            objective_unit,
            constant,
            cuts: Vec::new(),
            x: vec![0.0; links.len()],
            excess: vec![0.0; groups],
            effort: 0.0,
        })
    }

    /// Jumps to a node. `domain` lies within that of `start`, and all later ones must lie within it.
    pub fn load(&mut self, start: &WarmStart, domain: &Domain) -> Result<()> {
        let mut columns = self.columns.clone();
        for (&column, &state) in self.column_of.iter().zip(&domain.links) {
            (columns[column].lower, columns[column].upper) = bounds(state);
            let is_basic = start.basis.as_ref().is_some_and(|basis| basis.has_column(column));
            self.substituted[column] = (state != LinkState::Free && !is_basic).then_some(bounds(state).0);
        }
        self.cuts.clone_from(&start.cuts);
        let mut rows = Vec::with_capacity(self.first_cut() + self.cuts.len());
        for (tally, &(least, most)) in self.tallies.iter().zip(&domain.tallies) {
            let terms = self.gather(tally.iter().map(|&link| (self.column_of[link] as u32, 1.0)).collect());
            rows.push(Row { lower: least.into(), upper: most.into(), terms });
        }
        let costs = self.problem.links().iter().enumerate().map(|(index, link)| (index, -link.cost));
        let budget = self.problem.budget();
        rows.push(self.row(&if budget.is_finite() {
            Cut::at_least(-budget).links(costs)
        } else {
            Cut::at_least(-1.0)
        }));
        rows.extend(start.cuts().map(|cut| self.row(cut)));
        self.effort += 30_000.0 + 600.0 * rows.len() as f64;
        self.lp.load(columns, rows, start.basis.as_ref())
    }

    /// What a child of the current node starts from.
    pub fn warm_start(&self, domain: &Domain) -> WarmStart {
        WarmStart { domain: domain.clone(), cuts: self.cuts.clone(), basis: self.lp.basis().cloned() }
    }

    pub fn restrict(&mut self, domain: &Domain) -> Result<()> {
        for (&column, &state) in self.column_of.iter().zip(&domain.links) {
            let (lower, upper) = bounds(state);
            self.lp.set_column_bounds(column, lower, upper);
        }
        let mut tallies = domain.tallies.iter().enumerate();
        tallies.try_for_each(|(row, &(least, most))| self.lp.set_row_bounds(row, least.into(), most.into()))
    }

    /// Drops the cuts that have been slack for a while, and adds `cuts`. One batch, since each change of
    /// rows costs a factorisation.
    pub fn renew_cuts(&mut self, cuts: Vec<Arc<Cut>>) -> Result<()> {
        if let Some(basis) = self.lp.basis() {
            let first_cut = self.first_cut();
            let is_kept =
                |row: usize| row < first_cut || self.cuts[row - first_cut].idle < MOST_IDLE || !basis.has_row(row);
            let keep: Vec<bool> = (0..first_cut + self.cuts.len()).map(is_kept).collect();
            retain_marked(&mut self.cuts, &keep[first_cut..]);
            self.lp.retain_rows(&keep)?;
        }
        let rows = cuts.iter().map(|cut| self.row(cut)).collect();
        self.cuts.extend(cuts.into_iter().map(|cut| ActiveCut { cut, idle: 0 }));
        self.lp.add_rows(rows)
    }

    /// Solves the LP, and on success makes its point the current one.
    pub fn solve(&mut self, cutoff: f64, should_stop: &dyn Fn() -> bool) -> Result<Verdict> {
        let verdict = self.probe(cutoff, None, should_stop)?;
        if verdict == Verdict::Optimal {
            let (links, groups) = self.lp.values().split_at(self.first_group);
            self.x.iter_mut().zip(&self.column_of).for_each(|(x, &column)| *x = links[column].clamp(0.0, 1.0));
            self.excess.iter_mut().zip(groups).for_each(|(excess, value)| *excess = value.max(0.0) * self.length_unit);
            let duals = &self.lp.duals()[self.tallies.len() + 1..];
            for (active, &dual) in self.cuts.iter_mut().zip(duals) {
                active.idle = if dual == 0.0 { active.idle.saturating_add(1) } else { 0 };
            }
        }
        Ok(verdict)
    }

    /// Solves the LP for its bound alone.
    pub fn probe(&mut self, cutoff: f64, iterations: Option<usize>, should_stop: &dyn Fn() -> bool) -> Result<Verdict> {
        let before = self.lp.iterations();
        let verdict = self.lp.solve((cutoff - self.constant) / self.objective_unit, iterations, should_stop);
        let size = (self.cuts.len() + self.columns.len()) as f64;
        self.effort += 50_000.0 + 400.0 * size + (self.lp.iterations() - before) as f64 * (2000.0 + 25.0 * size);
        verdict
    }

    /// A valid bound from the last solve, whatever its verdict.
    pub fn bound(&self) -> f64 {
        self.constant + self.objective_unit * self.lp.bound()
    }

    /// How much the bound rises if `link`'s column goes from 0 to 1; if negative, from 1 to 0.
    pub fn reduced_cost(&self, link: usize) -> f64 {
        self.objective_unit * self.lp.reduced_costs()[self.column_of[link]]
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    pub fn excess(&self) -> &[f64] {
        &self.excess
    }

    /// The violation of `cut` at the current point, on the scale at which the LP would see it.
    pub fn scaled_violation(&self, cut: &Cut) -> f64 {
        let shortfall = cut.shortfall(&self.x, &self.excess);
        if shortfall > 0.0 { shortfall / self.scale(cut) } else { 0.0 }
    }

    /// What the objective would rise by if θ alone had to repair `cut`; 0 for a cut without θ.
    pub fn repair_cost(&self, cut: &Cut) -> f64 {
        let rate = |&(group, b): &(usize, f64)| self.columns[self.first_group + group].cost / b;
        let cheapest = cut.excess_terms().iter().filter(|&&(_, b)| b > 0.0).map(rate).reduce(f64::min);
        cheapest.unwrap_or(0.0) * cut.shortfall(&self.x, &self.excess) * self.objective_unit / self.length_unit
    }

    pub fn bookmark(&mut self) -> Option<Basis> {
        self.lp.bookmark()
    }

    pub fn return_to(&mut self, bookmark: &Basis) -> Result<()> {
        self.lp.return_to(bookmark)
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    /// Roughly the nanoseconds spent, counted and not timed so that runs repeat.
    pub fn effort(&self) -> f64 {
        self.effort
    }

    /// The tallies' rows and the budget come first.
    fn first_cut(&self) -> usize {
        self.tallies.len() + 1
    }

    /// Rows with θ are scaled by that, so that violations compare with the objective; others by their largest term.
    fn scale(&self, cut: &Cut) -> f64 {
        let largest = |terms: &[(usize, f64)]| terms.iter().fold(0.0f64, |largest, &(_, a)| largest.max(a.abs()));
        let (links, groups) = (largest(cut.link_terms()), largest(cut.excess_terms()) * self.length_unit);
        let scale = if groups > 0.0 { groups.max(links * 1e-4) } else { links };
        if scale > 0.0 { scale } else { cut.rhs().abs().max(f64::MIN_POSITIVE) }
    }

    fn row(&mut self, cut: &Cut) -> Row {
        let factor = 1.0 / self.scale(cut);
        let mut lower = cut.rhs() * factor;
        let mut terms = Vec::with_capacity(cut.link_terms().len() + cut.excess_terms().len());
        let mut moved = 0.0;
        for &(link, a) in cut.link_terms() {
            match self.substituted[self.column_of[link]] {
                Some(value) => {
                    lower -= a * factor * value;
                    moved += (a * factor * value).abs();
                }
                None => terms.push((self.column_of[link] as u32, a * factor)),
            }
        }
        let excess = |&(group, b): &(usize, f64)| ((self.first_group + group) as u32, b * self.length_unit * factor);
        terms.extend(cut.excess_terms().iter().map(excess));
        let mut terms = self.gather(terms);
        terms.retain(|&(column, a)| {
            lower -= if a.abs() < NEGLIGIBLE { a.max(0.0) * self.columns[column as usize].upper } else { 0.0 };
            a.abs() >= NEGLIGIBLE
        });
        // Sides beyond any sum of these terms mean the same as milder ones, which HiGHS accepts.
        Row { lower: (lower - 1e-14 * moved).clamp(-1e18, 1e18), upper: f64::INFINITY, terms }
    }

    /// Adds up the terms of each column.
    fn gather(&mut self, mut terms: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
        terms.iter().for_each(|&(column, a)| self.dense[column as usize] += a);
        terms.retain_mut(|(column, a)| {
            *a = std::mem::take(&mut self.dense[*column as usize]);
            *a != 0.0
        });
        terms
    }
}

fn bounds(state: LinkState) -> (f64, f64) {
    match state {
        LinkState::Free => (0.0, 1.0),
        LinkState::Built => (1.0, 1.0),
        LinkState::Excluded => (0.0, 0.0),
    }
}
