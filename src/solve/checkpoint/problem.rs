//! A problem as checkpoints know it, against which all that they hold is checked.

use gorg_cuts::{LinkState, tolerance};

use super::file::{Checkpoint, damaged};
use super::fingerprint::{Fingerprint, Numbering};
use super::state::{SearchState, check_links};
use crate::engine::search::{PrimalSolution, Scope, Start};
use crate::model::web_layout::rotation_classes;
use crate::model::{Design, Error, Instance, Options, Result, unmet_condition};
use crate::solve::formulate::primal_solution;

/// An instance with its budget and conditions, and with the canonical numbers of its links.
pub(super) struct CanonicalProblem<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub fingerprint: Fingerprint,
    pub numbering: Numbering,
}

impl<'a> CanonicalProblem<'a> {
    pub fn new(instance: &'a Instance, budget: f64, options: &'a Options) -> Result<Self> {
        let numbering = Numbering::new(instance);
        Ok(Self { instance, options, fingerprint: Fingerprint::new(instance, &numbering, budget, options)?, numbering })
    }

    /// Takes over the budget of `checkpoint` to the last bit, unless it is of another problem.
    pub fn adopt(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        if let Some(differences) = checkpoint.header.problem.differences(&self.fingerprint) {
            return Err(Error::in_file(
                &checkpoint.path,
                format!("this is a checkpoint of another problem: {differences}"),
            ));
        }
        self.fingerprint = checkpoint.header.problem.clone();
        Ok(())
    }

    /// `design` as the engine takes it, or why it is not feasible.
    pub fn evaluate(&self, design: &Design) -> std::result::Result<PrimalSolution, String> {
        match unmet_condition(self.instance, design, self.fingerprint.budget, self.options) {
            Some(reason) => Err(reason),
            None => Ok(primal_solution(self.instance, design, self.options)),
        }
    }

    /// The canonical numbers of the links of `solution`.
    pub fn links_of(&self, solution: &PrimalSolution) -> Vec<usize> {
        self.numbering.numbers_where(|link| solution.design[link])
    }

    /// The way back, for a design that another process has found. It is evaluated afresh.
    pub fn solution_of(&self, links: &[usize]) -> Result<PrimalSolution> {
        let failed =
            |reason: String| Error::Failed(format!("a design from another process {reason}; please report this"));
        check_links("best_links", links, self.fingerprint.link_count).map_err(failed)?;
        self.evaluate(&self.numbering.design(self.instance, links)).map_err(failed)
    }

    /// Where the engine goes on: with `search`, and with the design of `checkpoint` evaluated afresh.
    pub fn start(&self, checkpoint: &Checkpoint, search: &SearchState) -> Result<Start> {
        let best = self.stored_design(checkpoint)?;
        let snapshot = search.snapshot(self.instance, &self.numbering);
        let is_excluded = |link: &usize| snapshot.states[*link] == LinkState::Excluded;
        let is_partly_excluded = |class: &Vec<usize>| class.iter().any(is_excluded) && !class.iter().all(is_excluded);
        if self.options.symmetric && rotation_classes(self.instance)?.iter().any(is_partly_excluded) {
            return Err(damaged(&checkpoint.path, "its excluded links are not symmetric"));
        }
        Ok(Start { best, scope: Scope::Resume(snapshot), ..Start::default() })
    }

    fn stored_design(&self, checkpoint: &Checkpoint) -> Result<Option<PrimalSolution>> {
        let Some(numbers) = &checkpoint.header.best_links else { return Ok(None) };
        let design = self.numbering.design(self.instance, numbers);
        let solution =
            self.evaluate(&design).map_err(|reason| damaged(&checkpoint.path, &format!("its design {reason}")))?;
        let value = solution.objective;
        if (value - checkpoint.value()).abs() > tolerance::OBJECTIVE * value {
            let what = if self.options.price.is_some() { "objective value" } else { "routing cost" };
            let reason = format!("its design has the {what} {value}, not {}", checkpoint.value());
            return Err(damaged(&checkpoint.path, &reason));
        }
        Ok(Some(solution))
    }
}
