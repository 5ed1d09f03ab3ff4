//! The least budget with which a design keeps all conditions, as far as a short search can tell.

use gorg_cuts::engine::ProblemData;

use super::formulate::{check_size, least_cost_problem, routing_problem};
use super::selection;
use crate::engine::search::{PrimalSolution, Role, SearchResult, Settings, Start, minimise};
use crate::engine::threads::on_own_threads;
use crate::model::numbers::within_tolerance;
use crate::model::{Control, Instance, Options, Result};

/// About a second. Work units limit the search, and not time, so that `1.1min` is the same amount everywhere.
const WORK_LIMIT: f64 = 1e9;

/// The range in which the least budget lies.
pub(crate) struct LeastBudget {
    /// No design costs less. It is infinite if the rules leave none.
    pub at_least: f64,
    /// The cheapest design found, or else all links if they keep the rules.
    pub(super) cheapest: Option<PrimalSolution>,
}

impl LeastBudget {
    /// Searches until a design costs no more than `enough`, if given. `cheapest` is a problem of least cost, which must
    /// have a design but for its rules.
    pub(super) fn search(cheapest: &ProblemData, enough: Option<f64>, settings: &Settings<'_>) -> Result<Self> {
        let settings = Settings {
            objective_target: enough,
            gap: 0.0,
            threads: 1,
            seed: 0,
            node_limit: None,
            work_limit: WORK_LIMIT,
            ..settings.auxiliary()
        };
        let SearchResult { best, proof, .. } = minimise(cheapest, &settings, Start::default())?;
        let all_links = vec![true; cheapest.links.len()];
        let all_links = PrimalSolution { objective: cheapest.cost(&all_links), design: all_links };
        let cheapest = best.or(cheapest.rows.iter().all(|row| row.holds(|_| true)).then_some(all_links));
        Ok(Self { at_least: proof.bound().min(PrimalSolution::objective_of(cheapest.as_ref())), cheapest })
    }

    /// Under the conditions of `options`. `None` if no budget is enough.
    pub fn of(instance: &Instance, options: &Options) -> Result<Option<Self>> {
        options.check()?;
        check_size(instance)?;
        if instance.describe_missing_connection(options).is_some() {
            return Ok(None);
        }
        // The result must not depend on how the solve that asks for it is set up.
        let plain = Options { strategy: options.strategy.clone(), ..Options::default() };
        let control = Control::new(options);
        let settings = selection::settings(&plain, &control, Role::Auxiliary)?;
        let cheapest = least_cost_problem(&routing_problem(instance, f64::INFINITY, options)?);
        on_own_threads(1, || Self::search(&cheapest, None, &settings)).map(Some)
    }

    /// The cost of the cheapest design found; infinite without one.
    pub fn at_most(&self) -> f64 {
        PrimalSolution::objective_of(self.cheapest.as_ref())
    }

    /// Whether the two ends agree, up to what a proof leaves.
    pub fn is_exact(&self) -> bool {
        self.at_least >= self.at_most() * (1.0 - 2.0 * gorg_cuts::tolerance::MIN_GAP)
    }

    /// The end of a sentence about it.
    pub fn describe(&self) -> String {
        let at_most = within_tolerance(self.at_most());
        if self.is_exact() {
            format!("is {at_most}")
        } else if self.cheapest.is_none() {
            format!("is at least {}", within_tolerance(self.at_least))
        } else {
            format!("lies between {} and {at_most}", within_tolerance(self.at_least))
        }
    }
}
