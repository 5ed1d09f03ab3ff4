//! What one thread works with, and how the threads share the work.

use rayon::prelude::*;

use super::flows::Sums;
use super::lanes::{Doubles, Lanes};
use super::layout::{Batch, Layout};
use super::pricing::Pricer;
use super::renewal::Renewal;
use super::support::BATCHES_PER_TILE;
use crate::lp::tolls::Toll;

pub(super) struct Workspace {
    pub sums: Sums,
    pub errors: Vec<Lanes>,
    pub pricer: Pricer,
    pub renewal: Renewal,
    /// For the last bound: the tolls by block and arc, and the cost of the trips. That is `None` after a stop.
    pub paid: Vec<Doubles>,
    pub trips: Option<f64>,
    /// The same tolls one by one, if they were asked for.
    pub tolls: Vec<Toll>,
}

impl Workspace {
    pub fn new(layout: &Layout) -> Self {
        let (pricer, renewal) = (Pricer::new(layout), Renewal::new(layout));
        Self {
            sums: Sums::default(),
            errors: Vec::new(),
            pricer,
            renewal,
            paid: Vec::new(),
            trips: None,
            tolls: Vec::new(),
        }
    }
}

/// Runs `task` on all `items`, side by side if there are several `threads`.
pub(super) fn for_each<T: Send>(threads: usize, items: impl Iterator<Item = T>, task: impl Fn(T) + Sync + Send) {
    if threads > 1 { items.collect::<Vec<T>>().into_par_iter().for_each(task) } else { items.for_each(task) }
}

/// Deals the `tiles` with their batches out to the workspaces in turn, and runs `task` on each one's.
pub(super) fn for_tiles<T: Send>(
    workspaces: &mut [Workspace],
    layout: &Layout,
    tiles: impl Iterator<Item = T>,
    task: impl Fn(&mut Workspace, Vec<(&[Batch], T)>) + Sync + Send,
) {
    let mut hands: Vec<Vec<_>> = workspaces.iter().map(|_| Vec::new()).collect();
    for (index, tile) in layout.batches.chunks(BATCHES_PER_TILE).zip(tiles).enumerate() {
        hands[index % workspaces.len()].push(tile);
    }
    for_each(hands.len(), workspaces.iter_mut().zip(hands), |(workspace, hand)| task(workspace, hand));
}
