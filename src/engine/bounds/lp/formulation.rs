//! The columns of the LP, x per link and θ per group, and the rows that cuts become.
//!
//! Cuts are in the instance's units. Scaling and the numbering of columns stay in here.

use gorg_cuts::{Cut, Problem, tolerance};

use crate::lp::{Column, LpRow};

/// θ is measured in this share of the mean trip, which is about a typical excess, so that its values are near 1.
const EXCESS_UNIT: f64 = 0.25;
/// No scaled coefficient of a link exceeds the reciprocal of this, which keeps the basis well conditioned.
const MIN_ROW_SCALE: f64 = 1e-4;
/// HiGHS takes sides from 1e20 on for infinite. No sum of a row's terms comes near this one either.
const MAX_SIDE: f64 = 1e18;

pub(crate) struct Formulation {
    /// The links of a bundle, or of an orbit, share a column. The groups' columns follow those of the links.
    pub column_of: Vec<usize>,
    /// The arcs of the problem's orientation, if it has one, lie between the two.
    pub first_arc: usize,
    pub first_theta: usize,
    pub columns: Vec<Column>,
    /// Per link column, its value if rows are to have it on their right-hand side.
    pub substituted: Vec<Option<f64>>,
    pub length_unit: f64,
    pub objective_unit: f64,
    /// The objective where all variables are 0.
    pub constant: f64,
    dense: Vec<f64>,
}

impl Formulation {
    pub fn new(problem: &Problem) -> Self {
        let data = problem.data();
        let links = problem.links();
        let groups = problem.groups().len();
        let mut leader: Vec<usize> = (0..links.len()).collect();
        for bundle in data.bundles.iter().chain(&data.orbits) {
            for &link in bundle {
                leader[link] = bundle[0];
            }
        }
        let leaders: Vec<usize> = (0..links.len()).filter(|&link| leader[link] == link).collect();
        let column_of: Vec<usize> = leader.iter().map(|link| leaders.partition_point(|other| other < link)).collect();

        let mut columns = vec![Column::continuous(0.0, 0.0..=1.0); leaders.len()];
        for link in links.iter().filter(|_| problem.orientation().is_some()) {
            columns.extend([Column::continuous(0.0, 0.0..=if link.built { 0.0 } else { 1.0 }); 2]);
        }
        let first_theta = columns.len();
        let positive_or_one = |value: f64| if value > 0.0 && value.is_finite() { value } else { 1.0 };
        let mut length_unit = 1.0;
        let mut constant = data.offset;
        for (link, &column) in links.iter().zip(&column_of) {
            columns[column].cost += data.weight_of_cost() * link.cost;
        }
        if groups > 0 {
            constant = problem.least_routing_cost();
            let demand: f64 = problem.pairs().iter().map(|pair| pair.demand).sum();
            let longest_path = data.longest_trip();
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
        Self {
            column_of,
            first_arc: leaders.len(),
            first_theta,
            substituted: vec![None; leaders.len()],
            dense: vec![0.0; columns.len()],
            columns,
            length_unit,
            objective_unit,
            constant,
        }
    }

    /// What the objective rises by per unit of a cut's violation, if the cheapest θ makes up for it; 0 without a θ.
    pub fn price_of_violation(&self, cut: &Cut) -> f64 {
        let rate = |&(group, b): &(usize, f64)| self.columns[self.first_theta + group].cost / b;
        let cheapest = cut.excess_terms().iter().filter(|&&(_, b)| b > 0.0).map(rate).reduce(f64::min);
        cheapest.unwrap_or(0.0) * self.objective_unit / self.length_unit
    }

    /// The row that counts the built ones of `links`.
    pub fn count_row(&mut self, links: &[usize], lower: f64, upper: f64) -> LpRow {
        let terms = self.gather(links.iter().map(|&link| (self.column_of[link] as u32, 1.0)).collect());
        LpRow { lower, upper, terms }
    }

    /// Rows with θ are scaled by that, so that violations compare with the objective; others by their largest term.
    pub fn scale(&self, cut: &Cut) -> f64 {
        let largest = |terms: &[(usize, f64)]| terms.iter().fold(0.0f64, |largest, &(_, a)| largest.max(a.abs()));
        let links = largest(cut.link_terms()).max(largest(cut.arc_terms()));
        let groups = largest(cut.excess_terms()) * self.length_unit;
        let scale = if groups > 0.0 { groups.max(links * MIN_ROW_SCALE) } else { links };
        if scale > 0.0 { scale } else { cut.rhs().abs().max(f64::MIN_POSITIVE) }
    }

    /// Its terms in θ come last.
    pub fn row(&mut self, cut: &Cut) -> LpRow {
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
        terms.extend(cut.arc_terms().iter().map(|&(arc, a)| ((self.first_arc + arc) as u32, a * factor)));
        let excess = |&(group, b): &(usize, f64)| ((self.first_theta + group) as u32, b * self.length_unit * factor);
        terms.extend(cut.excess_terms().iter().map(excess));
        let mut terms = self.gather(terms);
        // A term that is left out could have given its most to the left side, so the row is relaxed by that.
        for (column, a) in terms.extract_if(.., |(_, a)| a.abs() < tolerance::COEFFICIENT) {
            lower -= a.max(0.0) * self.columns[column as usize].upper;
        }
        LpRow { lower: (lower - tolerance::TIE * moved).clamp(-MAX_SIDE, MAX_SIDE), upper: f64::INFINITY, terms }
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
