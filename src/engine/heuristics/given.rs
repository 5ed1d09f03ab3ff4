//! The heuristic that the user gives as a function. It runs after each node's bound, whatever work it takes.

use crate::engine::shared::ActiveNode;
use crate::model::{Error, Result};

pub(super) fn run(node: &ActiveNode<'_>) -> Result<()> {
    let (search, problem, mut outcome) = (node.search, node.search.problem, Ok(()));
    let find = || {
        let Some(links) = node.ask(search.settings.heuristic, "the heuristic")? else { return Ok(None) };
        let mut design = problem.built_links();
        for link in links {
            if link >= design.len() {
                return Err(Error::Failed(format!("the heuristic returned link {link}, of {} links", design.len())));
            }
            problem.bundle(link).iter().for_each(|&link| design[link] = true);
        }
        Ok(Some(design))
    };
    search.run_heuristic("own", || find().map_err(|error| outcome = Err(error)).ok()?);
    outcome
}
