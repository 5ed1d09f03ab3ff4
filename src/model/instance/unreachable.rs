//! The demand that no design can serve.

use super::lookup::Lookup;
use crate::model::numbers::readable;
use crate::model::phrases::listed;
use crate::model::{Demand, Design, Instance};

const PAIRS_NAMED: usize = 3;

impl Instance {
    /// The same instance without the pairs that have no fallback, and no route even if everything is built. A notice says
    /// how many passengers they have.
    pub fn without_unreachable_demand(mut self) -> Self {
        if let Some(description) = self.describe_unreachable_demand() {
            self.notices.push(format!("left out {description}"));
            let components = self.components(&Design::complete(&self));
            self.demand.retain(|pair| !pair.needs_route() || components.joins(pair.from, pair.to));
            self.lookup = Lookup::default();
        }
        self
    }

    /// How many passengers those are, and where most of them travel. `None` if there are none.
    pub(crate) fn describe_unreachable_demand(&self) -> Option<String> {
        let components = self.components(&Design::complete(self));
        let is_unreachable = |pair: &&Demand| pair.needs_route() && !components.joins(pair.from, pair.to);
        let mut pairs: Vec<&Demand> = self.demand.iter().filter(is_unreachable).collect();
        pairs.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        let describe = |pair: &&Demand| {
            let [from, to] = [pair.from, pair.to].map(|stop| self.stops[stop].label());
            let ends =
                if self.is_directed { format!("from {from} to {to}") } else { format!("between {from} and {to}") };
            format!("{} {ends}", readable(pair.amount))
        };
        let largest: Vec<String> = pairs.iter().take(PAIRS_NAMED).map(describe).collect();
        let passengers = readable(pairs.iter().map(|pair| pair.amount).sum());
        let (count, among) = (pairs.len(), if pairs.len() > PAIRS_NAMED { ", among them" } else { ":" });
        (count > 0).then(|| {
            format!("{passengers} passenger(s) in {count} pair(s) whom no design can serve{among} {}", listed(&largest))
        })
    }
}
