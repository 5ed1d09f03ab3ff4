//! Lifted cover inequalities on the budget.
//!
//! A cover C is a set of free links that costs more than what the node has left, so `x(C) ≤ |C| − 1`. A link
//! outside C that costs as much as the h dearest links of C together enters with coefficient h: that count is
//! superadditive, so links with coefficients summing to |C| cost at least as much as C.

use crate::tolerance::{self, SUPPORT};
use crate::{Cut, LinkState, Point, Separator};

const MIN_VIOLATION: f64 = 0.02;

#[derive(Clone)]
pub(super) struct Cover;

impl Separator for Cover {
    fn name(&self) -> &'static str {
        "cover"
    }

    fn summary(&self) -> &'static str {
        "lifted covers: not all links of a set that exceeds the budget"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let links = point.problem().links();
        let x = point.x();
        let in_state = |state| (0..links.len()).filter(move |&link| point.states()[link] == state);
        // The margin keeps a sum that rounds differently from making a cover of a design that fits.
        let budget = point.problem().budget() * (1.0 + tolerance::SUM);
        let left = budget - in_state(LinkState::Built).map(|link| links[link].cost).sum::<f64>();
        let mut cover: Vec<usize> =
            in_state(LinkState::Free).filter(|&link| x[link] > SUPPORT && links[link].cost > 0.0).collect();
        let mut cost: f64 = cover.iter().map(|&link| links[link].cost).sum();
        if cost <= left || left < 0.0 {
            return;
        }
        // Make the cover minimal, dropping first the links that take most from the violation for their cost.
        let slack_per_cost = |link: usize| (1.0 - x[link]) / links[link].cost;
        cover.sort_by(|&a, &b| {
            slack_per_cost(b).total_cmp(&slack_per_cost(a)).then(links[a].cost.total_cmp(&links[b].cost))
        });
        cover.retain(|&link| {
            let is_needed = cost - links[link].cost <= left;
            cost -= if is_needed { 0.0 } else { links[link].cost };
            is_needed
        });
        cover.sort_by(|&a, &b| links[b].cost.total_cmp(&links[a].cost));
        let mut dearest = vec![0.0];
        let mut in_cover = vec![false; links.len()];
        for &link in &cover {
            dearest.push(dearest[dearest.len() - 1] + links[link].cost);
            in_cover[link] = true;
        }
        let coefficient =
            |link: usize| if in_cover[link] { 1 } else { dearest.partition_point(|&sum| sum <= links[link].cost) - 1 };
        let terms = in_state(LinkState::Free).map(|link| (link, -(coefficient(link) as f64)));
        let cut = Cut::at_least(1.0 - cover.len() as f64).links(terms.filter(|&(_, a)| a != 0.0)).local();
        if dearest[cover.len()] > left && cut.violation(point) > MIN_VIOLATION {
            cuts.push(cut);
        }
    }
}
