//! Lifted cover inequalities on the budget.
//!
//! A cover C is a set of free links that costs more than what the node has left, so `x(C) ≤ |C| − 1`. A link
//! outside C that costs as much as the h dearest links of C together enters with coefficient h: that count is
//! superadditive, so links with coefficients summing to |C| cost at least as much as C.
//!
//! A bundle counts as one link of its whole cost.
//!
//! They hold under every extension, since they rest on one row alone. A rule or limit whose coefficients are all
//! positive gets covers as the budget does.

use crate::row::Row;
use crate::tolerance::{self, SUPPORT};
use crate::{Cut, Extension, LinkState, Point, Separator};

const MIN_VIOLATION: f64 = 0.02;
/// Propagation says all that there is to say about a shorter row.
const MIN_TERMS: usize = 3;

#[derive(Clone)]
pub(super) struct Cover;

impl Separator for Cover {
    fn name(&self) -> &'static str {
        "cover"
    }

    fn summary(&self) -> &'static str {
        "lifted covers: not all links of a set that exceeds the budget"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        cuts.extend(violated_cover(point, |link| problem.bundles().cost(link), problem.budget()));
        let is_knapsack = |row: &&Row| row.terms.len() >= MIN_TERMS && row.terms.iter().all(|&(_, a)| a > 0.0);
        for Row { terms, limit } in problem.rows().all().iter().filter(is_knapsack) {
            let weight = |link: usize| terms.binary_search_by_key(&link, |term| term.0).map_or(0.0, |at| terms[at].1);
            cuts.extend(violated_cover(point, weight, *limit));
        }
    }
}

/// For the row in which each bundle, by its first link, has the coefficient `cost_of`.
fn violated_cover(point: &Point<'_>, cost_of: impl Fn(usize) -> f64, budget: f64) -> Option<Cut> {
    let bundles = point.problem().bundles();
    let x = point.x();
    // A bundle that the node has decided only in part is left out, and the cut holds whether or not it is built.
    let is_whole = move |link: usize, state| bundles.of(link).iter().all(|&link| point.states()[link] == state);
    let in_state = |state| bundles.firsts().filter(move |&link| is_whole(link, state));
    // The margin keeps a sum that rounds differently from making a cover of a design that fits.
    let budget = budget * (1.0 + tolerance::SUM);
    let left = budget - in_state(LinkState::Built).map(&cost_of).sum::<f64>();
    let mut cover: Vec<usize> =
        in_state(LinkState::Free).filter(|&link| x[link] > SUPPORT && cost_of(link) > 0.0).collect();
    let mut cost: f64 = cover.iter().map(|&link| cost_of(link)).sum();
    if cost <= left || left < 0.0 {
        return None;
    }
    // Make the cover minimal, dropping first the links that take most from the violation for their cost.
    let slack_per_cost = |link: usize| (1.0 - x[link]) / cost_of(link);
    cover.sort_by(|&a, &b| slack_per_cost(b).total_cmp(&slack_per_cost(a)).then(cost_of(a).total_cmp(&cost_of(b))));
    cover.retain(|&link| {
        let is_needed = cost - cost_of(link) <= left;
        cost -= if is_needed { 0.0 } else { cost_of(link) };
        is_needed
    });
    cover.sort_by(|&a, &b| cost_of(b).total_cmp(&cost_of(a)));
    let mut dearest = vec![0.0];
    let mut in_cover = vec![false; x.len()];
    for &link in &cover {
        dearest.push(dearest[dearest.len() - 1] + cost_of(link));
        in_cover[link] = true;
    }
    let coefficient = |link: usize| {
        if in_cover[link] { 1 } else { dearest.partition_point(|&sum| sum <= cost_of(link)) - 1 }
    };
    let terms = in_state(LinkState::Free).map(|link| (link, -(coefficient(link) as f64)));
    let cut = Cut::at_least(1.0 - cover.len() as f64).links(terms.filter(|&(_, a)| a != 0.0)).local();
    (dearest[cover.len()] > left && cut.violation(point) > MIN_VIOLATION).then_some(cut)
}
