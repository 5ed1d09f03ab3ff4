//! The arcs that a node has not excluded.

use gorg_cuts::LinkState;

use super::layout::{FAR, Layout};

/// Keeps the flow off an arc, and leaves room for sums in single precision.
pub(super) const BLOCKED: f32 = 1e18;

#[derive(Default)]
pub(super) struct Network {
    pub links: Vec<usize>,
    /// Per arc; [`FAR`] if no route may take it.
    pub lengths: Vec<f64>,
    pub single_lengths: Vec<f32>,
    first_arc: Vec<u32>,
    /// Stop by stop, each with its head.
    arcs: Vec<(u32, u32)>,
}

impl Network {
    pub fn new(layout: &Layout, states: &[LinkState]) -> Self {
        let is_kept = |link: usize| states[link] != LinkState::Excluded;
        let links: Vec<usize> = (0..states.len()).filter(|&link| is_kept(link)).collect();
        let length = |(arc, &length): (usize, &f64)| if is_kept(arc / 2) { length } else { FAR };
        let lengths: Vec<f64> = layout.lengths.iter().enumerate().map(length).collect();
        let all_arcs = || links.iter().flat_map(|&link| [2 * link, 2 * link + 1]);
        let mut first_arc = vec![0; layout.stop_count() + 1];
        all_arcs().for_each(|arc| first_arc[layout.heads[arc ^ 1] as usize] += 1);
        (1..first_arc.len()).for_each(|stop| first_arc[stop] += first_arc[stop - 1]);
        let mut arcs = vec![(0, 0); 2 * links.len()];
        for arc in all_arcs() {
            let place = &mut first_arc[layout.heads[arc ^ 1] as usize];
            *place -= 1;
            arcs[*place as usize] = (arc as u32, layout.heads[arc]);
        }
        let single_lengths = lengths.iter().map(|&length| (length as f32).min(BLOCKED)).collect();
        Self { links, lengths, single_lengths, first_arc, arcs }
    }

    /// The arcs that leave `stop`, even against a one-way link, with their heads. Their reverses enter it.
    #[inline(always)]
    pub fn around(&self, stop: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone + '_ {
        let arcs = &self.arcs[self.first_arc[stop] as usize..self.first_arc[stop + 1] as usize];
        arcs.iter().map(|&(arc, head)| (arc as usize, head as usize))
    }
}
