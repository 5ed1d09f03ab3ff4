//! The LP's duals as the tolls of a certificate.
//!
//! A pair's distance cut says that no route is shorter than its right side, if each link costs its coefficient more. So a
//! sum of such cuts gives tolls under which the pair pays at least as much as in the LP. Other cuts give nothing.

use std::collections::BTreeMap;

use gorg_cuts::{Cut, LinkState};

use super::relaxation::{Relaxation, budget_and_rules};
use crate::engine::shared::domain::Domain;
use crate::lp::{CutDual, Toll, TollDuals};

impl Relaxation<'_> {
    /// Those of the last solve, which was in `domain`. Each group must be a single pair.
    pub fn tolls(&self, domain: &Domain) -> TollDuals {
        let (problem, formulation, duals) = (self.problem, &self.formulation, self.lp.duals());
        let dual = |row: usize| formulation.objective_unit * duals.get(row).copied().unwrap_or(0.0);
        let of_cut = |row: usize, cut: &Cut| dual(row).max(0.0) / formulation.scale(cut);

        let mut amounts = vec![BTreeMap::new(); problem.pairs().len()];
        for (row, active) in (self.first_cut..).zip(&self.cuts).filter(|&(row, _)| dual(row) > 0.0) {
            if let [(group, _)] = *active.cut.excess_terms() {
                let (amounts, weight) = (&mut amounts[problem.groups()[group].start], of_cut(row, &active.cut));
                for &(link, a) in active.cut.link_terms().iter().filter(|term| domain.links[term.0] == LinkState::Free)
                {
                    *amounts.entry(link).or_insert(0.0) += weight * a;
                }
            }
        }
        let mut tolls = Vec::new();
        for (pair, amounts) in amounts.into_iter().enumerate() {
            for (link, amount) in amounts {
                let arcs = 2 * link..2 * link + 2 - usize::from(problem.links()[link].one_way);
                tolls.extend(arcs.map(|arc| Toll { pair, arc, amounts: [amount, 0.0] }));
            }
        }

        let count = |(row, links): (usize, &Vec<usize>)| {
            let range = domain.counts[row];
            let (sign, side) = if dual(row) > 0.0 { (1.0, range.min) } else { (-1.0, range.max) };
            let terms = links.iter().map(|&link| (link, sign)).collect();
            CutDual { terms, lower: sign * f64::from(side), dual: dual(row).abs() }
        };
        let mut rows =
            (self.cardinality_sets.len()..).zip(budget_and_rules(problem)).map(|(row, cut)| of_cut(row, &cut));
        TollDuals {
            tolls,
            levels: Vec::new(),
            budget: rows.next().unwrap_or_default(),
            rules: rows.collect(),
            cuts: self.cardinality_sets.iter().enumerate().map(count).collect(),
        }
    }
}
