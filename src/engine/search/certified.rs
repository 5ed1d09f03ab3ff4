//! A search of which a certificate is written. It has no presolve, no symmetry and no restart, since the checker knows none.

use gorg_cuts::engine::ProblemData;

use super::cardinality::find_cardinality_sets;
use super::driver::minimise;
use super::run::{Run, RunStart};
use crate::engine::shared::symmetry::Symmetry;
use crate::engine::shared::{Event, Log, Search, SearchResult, Settings, Start, Statistics};
use crate::engine::strategy::Strategy;
use crate::model::{Result, Technique};

/// Like [`minimise`], for `settings` with a certifier. Of `start`, only the design and the limit count.
pub(crate) fn minimise_certified(data: ProblemData, settings: &Settings<'_>, start: Start) -> Result<SearchResult> {
    let (log, problem) = (Log::new(settings), settings.techniques.index(data));
    let strategy = Strategy::new(&problem, 1, &settings.techniques, &|| settings.control.should_stop());
    let has_sets = settings.uses(Technique::CardinalitySets);
    let sets = if has_sets { find_cardinality_sets(&problem, &Symmetry::default()) } else { Vec::new() };
    let limit = start.objective_limit.unwrap_or(f64::INFINITY);
    let mut search = Search::new(&problem, strategy, settings, &log, sets, limit, minimise);
    search.incumbent.set_step(settings.certifier.map(|certifier| certifier.unit()));
    if let Some(best) = start.best {
        search.incumbent.offer(&best.design, best.objective);
    }
    let end = Run::solve(&search, RunStart::default(), &|| ())?;
    let proof = search.proof();
    search.report(proof.bound(), Event::End);
    let statistics = Statistics {
        root_bound: end.root_bound,
        nodes: log.nodes(),
        progress: log.progress(),
        ..Statistics::default()
    };
    Ok(SearchResult { best: search.incumbent.best(), proof, statistics, snapshot: None, root_warm_start: None })
}
