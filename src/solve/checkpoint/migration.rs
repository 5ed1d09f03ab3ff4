//! Opens a checkpoint of a release that made another instance of the same files.
//!
//! Release 0.1.0 moved places to junctions, dropped the parallel links of a project, and let routes pass through centroids. Its
//! bounds are for that other problem and say nothing about this one, so only its design carries over. That is sound for any
//! design, since it is evaluated afresh.

use serde_json::json;
use tracing::warn;

use super::file::Checkpoint;
use super::fingerprint::Fingerprint;
use super::problem::CanonicalProblem;
use crate::io::LinkFinder;
use crate::model::{Design, Instance};

/// The design of `stored`, if that is of an earlier reading of the instance whose fingerprint is `given`.
pub(super) fn design_of_earlier_reading(
    instance: &Instance,
    given: &Fingerprint,
    stored: &Fingerprint,
    edges: &[crate::io::Object],
) -> Option<Design> {
    if !stored.may_be_earlier_reading_of(given, instance) {
        return None;
    }
    let (finder, edges) = (LinkFinder::new(instance, true), json!(edges));
    let links = finder.find_all(edges.as_array()?.iter()).ok()?;
    Some(finder.design(links).with_whole_projects(instance))
}

/// Makes `checkpoint` one of `problem` if it is of an earlier reading of its instance, under the same conditions.
pub(super) fn migrate(checkpoint: &mut Checkpoint, problem: &CanonicalProblem<'_>) {
    let (stored, given) = (&checkpoint.header.problem, &problem.fingerprint);
    let design = design_of_earlier_reading(problem.instance, given, stored, &checkpoint.solution.details.edges);
    let Some(design) = design.filter(|_| stored.differences_in_conditions(given).is_empty()) else { return };
    let solution = problem.evaluate(&design).ok().filter(|_| checkpoint.header.best_links.is_some());
    let kept = if solution.is_some() { "only its design is kept" } else { "its search starts again" };
    warn!("{} is from a release that read these files as another problem, so {kept}", checkpoint.path.display());
    checkpoint.header.problem = given.clone();
    checkpoint.header.best_links =
        solution.as_ref().map(|_| problem.numbering.numbers_where(|link| design.contains(link)));
    let figures = &mut checkpoint.solution.figures;
    figures.routing_cost = solution.as_ref().map_or(f64::INFINITY, |_| problem.instance.routing_cost(&design));
    figures.objective_value = solution.map(|solution| solution.objective);
    checkpoint.forget_bounds();
}
