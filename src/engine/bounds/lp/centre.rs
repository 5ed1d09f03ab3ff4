//! The stability centre: the point at which the root separates its distance cuts.

use gorg_cuts::LinkState;

use crate::engine::shared::ActiveNode;
use crate::engine::shared::domain::Domain;

/// The share of the way to the LP's point that the centre moves in a round on all groups.
const STEP: f64 = 0.5;
/// The centre snaps to an x this close. Otherwise links keep tiny capacities, each of which costs a flow one more
/// augmenting path.
const SNAP_DISTANCE: f64 = 0.01;
/// Where rounds take samples, the centre starts this far from the best design in each link. Links that are all partly
/// built give cuts that hold well on both sides of it.
const FIRST_DISTANCE: f64 = 0.25;
/// After a restart or the folded LP, it starts this far from their point.
const WARM_DISTANCE: f64 = 0.05;

#[derive(Clone)]
pub(super) struct StabilityCentre {
    x: Vec<f64>,
    /// Whether it waits for its first cuts. A point that comes from no distance cut says nothing.
    is_idle: bool,
}

impl StabilityCentre {
    pub fn new(root: &ActiveNode<'_>) -> Self {
        let (search, links) = (root.search, root.search.problem.links().len());
        let near = |x: f64, distance: f64| x + distance * (1.0 - 2.0 * x);
        let takes_samples = search.strategy.rounds_per_sweep > 1;
        // Under a price the point is the dual ascent's, which knows nothing of travel.
        let point = root.point.as_ref().filter(|_| search.problem.data().price == 0.0);
        let x = match (point, search.incumbent.design()) {
            (Some(point), _) => point.x.iter().map(|&x| near(x, WARM_DISTANCE)).collect(),
            // Cuts from near a design let the LP serve a small sample without any detour, so the bound would not rise for
            // many rounds. Cuts from near all links ask for every shortest path, which the budget soon cannot pay.
            _ if search.strategy.small_samples => vec![near(1.0, FIRST_DISTANCE); links],
            (_, Some(design)) if takes_samples => design.into_iter().map(|x| near(x.into(), FIRST_DISTANCE)).collect(),
            _ => vec![1.0; links],
        };
        Self { x, is_idle: takes_samples || point.is_some() }
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Moves part of the way to the LP's `point`.
    pub fn follow(&mut self, point: &[f64], rounds_per_sweep: usize) {
        // Each round changes a part of the LP, and errors of independent parts grow with the root of their number.
        let step = if self.is_idle { 0.0 } else { STEP / (rounds_per_sweep as f64).sqrt() };
        for (centre, &x) in self.x.iter_mut().zip(point) {
            *centre = if (*centre - x).abs() > SNAP_DISTANCE { *centre + step * (x - *centre) } else { x };
        }
    }

    /// The centre to separate, which agrees with `domain` on the links that are fixed.
    pub fn within(&mut self, domain: &Domain) -> &[f64] {
        self.is_idle = false;
        for (centre, &state) in self.x.iter_mut().zip(&domain.links).filter(|(_, state)| **state != LinkState::Free) {
            *centre = f64::from(state == LinkState::Built);
        }
        &self.x
    }
}
