//! The stability centre: the point at which the root separates its distance cuts.

use gorg_cuts::LinkState;

use crate::engine::shared::Search;
use crate::engine::shared::domain::Domain;

/// The share of the way to the LP's point that the centre moves in a round on all groups.
const STEP: f64 = 0.5;
/// The centre snaps to an x this close. Otherwise links keep tiny capacities, each of which costs a flow one more
/// augmenting path.
const SNAP_DISTANCE: f64 = 0.01;
/// Where rounds take samples, the centre starts this far from the best design in each link. Links that are all partly
/// built give cuts that hold well on both sides of it.
const FIRST_DISTANCE: f64 = 0.25;
/// Cuts from there allow the LP to serve a small sample without any detour, so the bound would not rise for many rounds.
/// Cuts from near all links ask for every shortest path, which the budget soon cannot pay. Their flows are quicker too.
const CENTRE_OF_SMALL_SAMPLES: f64 = 0.85;

#[derive(Clone)]
pub(super) struct StabilityCentre {
    x: Vec<f64>,
    has_given_cuts: bool,
}

impl StabilityCentre {
    pub fn new(search: &Search<'_>) -> Self {
        let links = search.problem.links().len();
        let near = |chosen: bool| if chosen { 1.0 - FIRST_DISTANCE } else { FIRST_DISTANCE };
        let x = match search.incumbent.design() {
            _ if search.strategy.small_samples => vec![CENTRE_OF_SMALL_SAMPLES; links],
            Some(design) if search.strategy.rounds_per_sweep > 1 => design.into_iter().map(near).collect(),
            _ => vec![1.0; links],
        };
        Self { x, has_given_cuts: false }
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Moves part of the way to the LP's `point`.
    pub fn follow(&mut self, point: &[f64], rounds_per_sweep: usize) {
        // Each round changes a part of the LP, and errors of independent parts grow with the root of their number.
        // A point that comes from no distance cut says nothing.
        let is_idle = rounds_per_sweep > 1 && !self.has_given_cuts;
        let step = if is_idle { 0.0 } else { STEP / (rounds_per_sweep as f64).sqrt() };
        for (centre, &x) in self.x.iter_mut().zip(point) {
            *centre = if (*centre - x).abs() > SNAP_DISTANCE { *centre + step * (x - *centre) } else { x };
        }
    }

    /// The centre to separate, which agrees with `domain` on the links that are fixed.
    pub fn within(&mut self, domain: &Domain) -> &[f64] {
        self.has_given_cuts = true;
        for (centre, &state) in self.x.iter_mut().zip(&domain.links).filter(|(_, state)| **state != LinkState::Free) {
            *centre = f64::from(state == LinkState::Built);
        }
        &self.x
    }
}
