//! A short local search from the rounded point, over the links on which that, the point and the best design disagree.

use std::ops::RangeInclusive;

use super::heuristic::{Call, Heuristic, MIN_SHARE};
use super::loads::round;
use super::walk::walk;
use crate::engine::shared::{Search, is_near};
use crate::model::Result;

struct Polishing;

/// On a large network the point says too little, and long walks over all links find more.
pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (search.strategy.local_search && search.strategy.loads && search.strategy.table).then(|| Box::new(Polishing) as _)
}

impl Heuristic for Polishing {
    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        // Many short runs from different points find more than a few long ones.
        let work = MIN_SHARE * call.bounding_work;
        Some(work..=work)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        let Some(rounded) = round(call) else { return Ok(()) };
        let (x, best) = (call.x, call.search.incumbent.design().unwrap_or_else(|| rounded.clone()));
        let disagrees = |link: usize| rounded[link] != best[link] || !is_near(x[link], best[link]);
        walk(call, rounded.clone(), disagrees, work);
        Ok(())
    }
}
