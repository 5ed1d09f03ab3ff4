//! What a search is given.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{Callback, LinkState};

use super::audit::DebugSolution;
use super::certifier::Certifier;
use super::snapshot::Observer;
use crate::engine::presolve::{Depth, Presolved, Steps, presolve};
use crate::engine::strategy::Strategy;
use crate::engine::techniques::Techniques;
use crate::model::{Control, ProgressCallback, Technique};

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The user's own problem. Only this one writes the log.
    Main,
    /// One budget of a frontier. It exports its root cuts for the next, smaller one.
    FrontierPoint,
    /// A side problem, such as the least feasible budget.
    Auxiliary,
    /// The sub-search of RINS. It starts no further one, and skips the costly heuristics.
    Rins,
    /// The root's relaxations alone. They are solved to convergence, and no design is looked for.
    Relaxation,
}

#[derive(Clone)]
pub(crate) struct Settings<'a> {
    pub role: Role,
    pub control: &'a Control,
    pub gap: f64,
    pub techniques: Techniques<'a>,
    pub threads: usize,
    pub seed: u64,
    pub node_limit: Option<u64>,
    /// Stop once a worker has spent this many work units.
    pub work_limit: f64,
    /// Stop at the first design that is this good.
    pub objective_target: Option<f64>,
    pub debug_solution: Option<&'a DebugSolution>,
    pub observer: Option<&'a dyn Observer>,
    pub certifier: Option<&'a dyn Certifier>,
    pub progress: Option<ProgressCallback>,
    /// The user's.
    pub heuristic: Option<&'a Callback<Vec<usize>>>,
    pub branching: Option<&'a Callback<usize>>,
}

impl Settings<'_> {
    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.uses(technique)
    }

    /// The same limits and techniques for a side problem, which nobody watches.
    pub fn auxiliary(&self) -> Self {
        Self {
            role: if self.role == Role::Rins { Role::Rins } else { Role::Auxiliary },
            objective_target: None,
            debug_solution: None,
            observer: None,
            certifier: None,
            progress: None,
            heuristic: None,
            branching: None,
            ..self.clone()
        }
    }

    /// Reduces `data` under the decisions in `states`. Returns `None` if no design agrees with them.
    pub(crate) fn presolve(&self, data: &ProblemData, states: &[LinkState], depth: Depth) -> Option<Presolved> {
        let stop = &|| self.control.should_stop();
        let presolved = presolve(data, states, depth, stop)?;
        if !Strategy::shrinks(&presolved.data, &self.techniques) {
            return Some(presolved);
        }
        let steps = Steps {
            confines: self.uses(Technique::Confinement),
            contracts: self.uses(Technique::Contraction),
            merges_chains: self.uses(Technique::Chains),
        };
        Some(presolved.shrunk(depth, steps, stop))
    }
}
