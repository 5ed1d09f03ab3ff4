//! The root alone, for those who want to see its relaxations. There is no presolve, so links keep their numbers.

use gorg_cuts::Pair;
use gorg_cuts::engine::ProblemData;

use super::driver::minimise;
use crate::engine::bounds::{Relaxations, converge};
use crate::engine::footprint;
use crate::engine::shared::{Log, Search, Settings};
use crate::engine::strategy::Strategy;
use crate::model::Result;

/// For `settings` in the role of a relaxation. Also returns the pairs in the order in which the flows number them.
pub(crate) fn relax(data: ProblemData, settings: &Settings<'_>, with_routes: bool) -> Result<(Relaxations, Vec<Pair>)> {
    let stop = &|| settings.control.should_stop();
    settings.control.reserve_memory(footprint::set_up(&data) + footprint::worker(&data, 0));
    let (log, mut problem) = (Log::new(settings), settings.techniques.index(data));
    let strategy = Strategy::new(&problem, 1, &settings.techniques, stop);
    strategy.prepare(&mut problem, stop);
    let search = Search::new(&problem, strategy, settings, &log, Vec::new(), f64::INFINITY, minimise);
    Ok((converge(&search, with_routes)?, problem.pairs().to_vec()))
}
