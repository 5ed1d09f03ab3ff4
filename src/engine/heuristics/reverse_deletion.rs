//! For the least cost under detour limits: drops what all links can do without, first those of low x.

use std::ops::RangeInclusive;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::Search;
use crate::engine::{designs, work};
use crate::model::Result;

struct ReverseDeletion;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (!search.routes_passengers() && !search.problem.detour_limits().is_empty()).then(|| Box::new(ReverseDeletion) as _)
}

impl Heuristic for ReverseDeletion {
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        thin_out(call);
    }

    fn needs(&self, _: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        Some(0.0..=f64::INFINITY)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, _: f64) -> Result<()> {
        thin_out(call);
        Ok(())
    }
}

fn thin_out(call: &mut Call<'_, '_>) {
    let search = call.search;
    call.common.work += work::reverse_delete(search.problem);
    let thinned =
        || designs::reverse_delete(search.problem, vec![true; call.x.len()], call.x, &|| search.should_stop());
    search.run_heuristic("thinning", || Some(call.within_rules(thinned())));
}
