//! Shrinks a map on which many stops are only passed through.
//!
//! A *terminal* is a stop that a pair, a connection or a detour limit names. In every design, each step keeps the
//! distances between the terminals that belong together. So values and conditions stay as they are. With a fallback,
//! only distances below it count. A link that a rule may need is neither dropped nor tied to another.

mod contract;
mod map;

use gorg_cuts::engine::ProblemData;
use gorg_graph::{Pair, Trips, usable_links};
use tracing::debug;

pub(crate) use self::contract::Steps;
use self::contract::contract_round;
use self::map::Map;
use super::reduction::Reduction;
use crate::model::{StopTest, Technique};

/// With more terminals than this share of the stops, too little could go.
const MAX_TERMINALS: f64 = 0.9;
/// Contraction ends once a round takes out no more than this share of the stops.
const MIN_PROGRESS: f64 = 0.002;

/// Unless it `may_choose`, each decision stays a decision of its own, as a resumed search needs.
pub(super) fn shrink(
    data: &mut ProblemData,
    reduction: &mut Reduction,
    steps: Steps,
    may_choose: bool,
    should_stop: StopTest<'_>,
) {
    let detours = data.detours.iter().map(|detour| (detour.from, detour.to));
    let others = detours.chain(data.must_connect.iter().copied()).map(|(from, to)| Pair::new(from, to, 1.0));
    let trips = data.pairs.iter().copied().chain(others);
    let mut is_terminal = vec![false; data.stop_count];
    for Pair { from, to, .. } in trips.clone() {
        is_terminal[from] = true;
        is_terminal[to] = true;
    }
    if is_terminal.iter().filter(|&&is_terminal| is_terminal).count() as f64 > MAX_TERMINALS * data.stop_count as f64 {
        return;
    }
    let trips = Trips::new(data.stop_count, trips);
    let mut map = Map::new(data, is_terminal, may_choose);
    // Contraction makes shortcuts that no trip takes, and without those it can go further.
    for _ in 0..2 {
        if steps.confines {
            confine(&mut map, &trips, should_stop);
        }
        while contract_round(&mut map, steps, should_stop) as f64 > MIN_PROGRESS * data.stop_count as f64 {}
    }
    map.apply(data, reduction);
}

/// Drops the links that lie on no route which could match or beat today's.
fn confine(map: &mut Map, trips: &Trips, should_stop: StopTest<'_>) {
    let is_built: Vec<bool> = map.links().map(|link| link.is_some_and(|link| link.built)).collect();
    if !is_built.contains(&true) || should_stop() {
        return;
    }
    let built = map.graph(|link| link.built);
    let Some(is_usable) = usable_links(&map.graph(|_| true), (&built, &is_built), trips, should_stop) else { return };
    let dropped = (0..is_usable.len()).filter(|&link| !is_usable[link] && map.drop_unused(link)).count();
    if dropped > 0 {
        debug!(technique = %Technique::Confinement, dropped, "links that no trip takes are dropped");
    }
}
