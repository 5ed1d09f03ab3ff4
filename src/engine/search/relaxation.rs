//! The LP of a node: x per link, θ per group, and the cuts that are active.
//!
//! Cuts come and go in the instance's units; scaling and the numbering of columns stay in here.

use std::sync::Arc;

use gorg_cuts::engine::Goal;
use gorg_cuts::{Cut, LinkState, Problem, tolerance};

use super::domain::Domain;
use crate::engine::work;
use crate::lp::{Api, Basis, Column, LpStatus, Row, Simplex, retain_marked};
use crate::model::Result;

/// A cut leaves the LP after this many solves in a row without a dual.
const MAX_AGE: u8 = 3;
/// θ is measured in this share of the mean trip, which is about a typical excess, so that its values are near 1.
const EXCESS_UNIT: f64 = 0.25;
/// No scaled coefficient of a link exceeds the reciprocal of this, which keeps the basis well conditioned.
const MIN_ROW_SCALE: f64 = 1e-4;
/// HiGHS takes sides from 1e20 on for infinite. No sum of a row's terms comes near this one either.
const MAX_SIDE: f64 = 1e18;
/// What a cut takes in memory by itself, and for each of its terms.
const CUT_BYTES: usize = 160;
const TERM_BYTES: usize = 16;

#[derive(Clone, Debug)]
struct ActiveCut {
    cut: Arc<Cut>,
    /// Solves in a row in which it was slack.
    age: u8,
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
        2 * self.domain.links.len()
            + self.cuts().map(|cut| CUT_BYTES + TERM_BYTES * cut.link_terms().len()).sum::<usize>()
    }
}

/// The root's LP in one of its rounds, with its stability centre.
pub(super) struct RootLp {
    pub start: WarmStart,
    pub centre: Vec<f64>,
}

pub(super) struct Relaxation<'a> {
    problem: &'a Problem,
    cardinality_sets: &'a [Vec<usize>],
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
    work: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem, cardinality_sets: &'a [Vec<usize>], api: Api) -> Result<Self> {
        let data = problem.data();
        let links = problem.links();
        let groups = problem.groups().len();
        let mut leader: Vec<usize> = (0..links.len()).collect();
        for bundle in &data.bundles {
            for &link in bundle {
                leader[link] = bundle[0];
            }
        }
        let leaders: Vec<usize> = (0..links.len()).filter(|&link| leader[link] == link).collect();
        let column_of: Vec<usize> = leader.iter().map(|link| leaders.partition_point(|other| other < link)).collect();

        let mut columns = vec![Column::continuous(0.0, 0.0..=1.0); leaders.len()];
        let positive_or_one = |value: f64| if value > 0.0 && value.is_finite() { value } else { 1.0 };
        let mut length_unit = 1.0;
        let mut constant = data.offset;
        if data.goal == Goal::Building {
            for (link, &column) in links.iter().zip(&column_of) {
                columns[column].cost += link.cost;
            }
        } else if groups > 0 {
            constant = problem.routing_cost(problem.distances());
            let demand: f64 = problem.pairs().iter().map(|pair| pair.demand).sum();
            let longest_path: f64 = links.iter().map(|link| link.length).sum();
            let mean_trip = (constant - data.offset) / demand;
            length_unit = positive_or_one(if mean_trip > 0.0 {
                mean_trip * EXCESS_UNIT
            } else {
                longest_path / links.len() as f64
            });
            let upper = (longest_path / length_unit).max(1.0);
            let cost = |group: usize| problem.group_demand(group) * length_unit;
            columns.extend((0..groups).map(|group| Column::continuous(cost(group), 0.0..=upper)));
        }
        let costs = columns.iter().map(|column| column.cost).filter(|&cost| cost > 0.0);
        let objective_unit = positive_or_one(costs.clone().sum::<f64>() / costs.count() as f64);
        for column in columns.iter_mut() {
            column.cost /= objective_unit;
        }
        Ok(Self {
            problem,
            cardinality_sets,
            lp: Simplex::new(api)?,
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
            work: 0.0,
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
        for (links, range) in self.cardinality_sets.iter().zip(&domain.counts) {
            let terms = self.gather(links.iter().map(|&link| (self.column_of[link] as u32, 1.0)).collect());
            rows.push(Row { lower: range.min.into(), upper: range.max.into(), terms });
        }
        let costs = self.problem.links().iter().enumerate().map(|(index, link)| (index, -link.cost));
        let budget = self.problem.budget();
        // Without a budget an empty row keeps its place.
        let budget_row = if budget.is_finite() { Cut::at_least(-budget).links(costs) } else { Cut::at_least(-1.0) };
        rows.push(self.row(&budget_row));
        rows.extend(start.cuts().map(|cut| self.row(cut)));
        self.work += work::lp_load(rows.len());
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
        for (row, range) in domain.counts.iter().enumerate() {
            self.lp.set_row_bounds(row, range.min.into(), range.max.into())?;
        }
        Ok(())
    }

    /// Drops the cuts that have been slack for a while, and adds `cuts`. One batch, since each change of
    /// rows costs a factorisation.
    pub fn renew_cuts(&mut self, cuts: Vec<Arc<Cut>>) -> Result<()> {
        if let Some(basis) = self.lp.basis() {
            let first_cut = self.first_cut();
            let is_kept =
                |row: usize| row < first_cut || self.cuts[row - first_cut].age < MAX_AGE || !basis.has_row(row);
            let keep: Vec<bool> = (0..first_cut + self.cuts.len()).map(is_kept).collect();
            retain_marked(&mut self.cuts, &keep[first_cut..]);
            self.lp.retain_rows(&keep)?;
        }
        let rows = cuts.iter().map(|cut| self.row(cut)).collect();
        self.cuts.extend(cuts.into_iter().map(|cut| ActiveCut { cut, age: 0 }));
        self.lp.add_rows(rows)
    }

    /// Solves the LP, and on success makes its point the current one.
    pub fn solve(&mut self, cutoff: f64, should_stop: &dyn Fn() -> bool) -> Result<LpStatus> {
        let status = self.solve_for_bound(cutoff, None, should_stop)?;
        if status == LpStatus::Optimal {
            let (links, groups) = self.lp.values().split_at(self.first_group);
            for (x, &column) in self.x.iter_mut().zip(&self.column_of) {
                *x = links[column].clamp(0.0, 1.0);
            }
            for (excess, value) in self.excess.iter_mut().zip(groups) {
                *excess = value.max(0.0) * self.length_unit;
            }
            let duals = &self.lp.duals()[self.first_cut()..];
            for (active, &dual) in self.cuts.iter_mut().zip(duals) {
                active.age = if dual == 0.0 { active.age.saturating_add(1) } else { 0 };
            }
        }
        Ok(status)
    }

    /// Solves the LP for its bound alone.
    pub fn solve_for_bound(
        &mut self,
        cutoff: f64,
        iterations: Option<usize>,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<LpStatus> {
        let before = self.lp.iterations();
        let status = self.lp.solve((cutoff - self.constant) / self.objective_unit, iterations, should_stop);
        self.work += work::lp_solve(self.cuts.len() + self.columns.len(), self.lp.iterations() - before);
        status
    }

    /// A valid bound from the last solve, whatever its status.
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

    pub fn is_integral(&self) -> bool {
        self.x.iter().all(|&x| x.min(1.0 - x) <= tolerance::INTEGRALITY)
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
    pub fn estimated_gain(&self, cut: &Cut) -> f64 {
        let rate = |&(group, b): &(usize, f64)| self.columns[self.first_group + group].cost / b;
        let cheapest = cut.excess_terms().iter().filter(|&&(_, b)| b > 0.0).map(rate).reduce(f64::min);
        cheapest.unwrap_or(0.0) * cut.shortfall(&self.x, &self.excess) * self.objective_unit / self.length_unit
    }

    pub fn save_basis(&mut self) -> Option<Basis> {
        self.lp.save_basis()
    }

    pub fn restore_basis(&mut self, saved: &Basis) -> Result<()> {
        self.lp.restore_basis(saved)
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    /// The work units spent on LPs.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// The rows of the cardinality sets and the budget come first.
    fn first_cut(&self) -> usize {
        self.cardinality_sets.len() + 1
    }

    /// Rows with θ are scaled by that, so that violations compare with the objective; others by their largest term.
    fn scale(&self, cut: &Cut) -> f64 {
        let largest = |terms: &[(usize, f64)]| terms.iter().fold(0.0f64, |largest, &(_, a)| largest.max(a.abs()));
        let links = largest(cut.link_terms());
        let groups = largest(cut.excess_terms()) * self.length_unit;
        let scale = if groups > 0.0 { groups.max(links * MIN_ROW_SCALE) } else { links };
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
        // A term that is left out could have given its most to the left side, so the row is relaxed by that.
        for (column, a) in terms.extract_if(.., |(_, a)| a.abs() < tolerance::COEFFICIENT) {
            lower -= a.max(0.0) * self.columns[column as usize].upper;
        }
        Row { lower: (lower - tolerance::TIE * moved).clamp(-MAX_SIDE, MAX_SIDE), upper: f64::INFINITY, terms }
    }

    /// Adds up the terms of each column.
    fn gather(&mut self, mut terms: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
        for &(column, a) in terms.iter() {
            self.dense[column as usize] += a;
        }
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
