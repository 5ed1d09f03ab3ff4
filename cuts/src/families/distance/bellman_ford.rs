//! Sixteen shortest path searches on one network, by Bellman–Ford, which does the same work in every lane and so
//! suits the vector units.
//!
//! Passes take turns between the arcs that lead up to a node of higher number and those that lead down (Yen's order).
//! Each is in topological order, and so leaves nothing for the next one in its own direction. A pass skips each *block*
//! of consecutive nodes in which no label has fallen.

use fearless_simd::prelude::*;
use gorg_graph::{LANES, Lanes, Length};

pub(super) const NO_ARC: i32 = -1;
/// The directions of an edge: towards its node of higher number, and back.
pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;

/// A set of blocks.
type Blocks = u64;
const MAX_BLOCKS: usize = Blocks::BITS as usize;
/// Smaller blocks cost more than they skip.
const MIN_BLOCK_NODES: usize = 32;

#[derive(Clone, Copy, Default)]
struct PassArc {
    tail: u32,
    head: u32,
    number: u32,
}

/// The arcs of one direction.
#[derive(Default)]
struct Pass {
    /// Sorted by their tails.
    arcs: Vec<PassArc>,
    /// Per node, where its arcs begin.
    first: Vec<u32>,
    /// Per block, those that its arcs lead to.
    onward: Vec<Blocks>,
}

#[derive(Default)]
pub(super) struct BellmanFord<T> {
    /// Per node, its distance from the source, or its ceiling if that is less.
    pub labels: Vec<Lanes<T>>,
    /// Per node, the last arc of that path. It holds only in the lanes that have just restarted.
    pub came_by: Vec<Lanes<T>>,
    /// The arcs that have been relaxed since the network was loaded.
    pub arcs_scanned: usize,
    passes: [Pass; 2],
    /// A block has two to this power nodes.
    block_bits: u32,
}

impl<T: Length> BellmanFord<T> {
    /// Each of `edges` has its node of lower number first. Arc `2e + direction` belongs to edge `e`.
    #[inline(never)]
    pub fn load(&mut self, nodes: usize, edges: impl ExactSizeIterator<Item = [u32; 2]> + Clone) {
        self.labels.resize(nodes, Lanes::default());
        self.came_by.resize(nodes, Lanes::default());
        self.arcs_scanned = 0;
        self.block_bits = nodes.div_ceil(MAX_BLOCKS).max(MIN_BLOCK_NODES).next_power_of_two().ilog2();
        for (direction, Pass { arcs, first, onward }) in self.passes.iter_mut().enumerate() {
            first.clear();
            first.resize(nodes + 2, 0);
            for ends in edges.clone() {
                first[ends[direction] as usize + 2] += 1;
            }
            for node in 2..first.len() {
                first[node] += first[node - 1];
            }
            onward.clear();
            onward.resize(nodes.div_ceil(1 << self.block_bits), 0);
            arcs.resize(edges.len(), PassArc::default());
            for (edge, ends) in edges.clone().enumerate() {
                let (tail, head) = (ends[direction], ends[1 - direction]);
                let next = &mut first[tail as usize + 1];
                arcs[*next as usize] = PassArc { tail, head, number: (2 * edge + direction) as u32 };
                *next += 1;
                onward[(tail >> self.block_bits) as usize] |= 1 << (head >> self.block_bits);
            }
        }
    }

    /// In the lanes that restart, raises each label to its *ceiling*: the `horizon` less what lies `ahead` of its node.
    /// The other lanes keep their labels, and so cause no further pass.
    #[inline(always)]
    pub fn restart<S: Simd>(&mut self, simd: S, restarts: [bool; LANES], horizon: Lanes<T>, ahead: &[Lanes<T>]) {
        let flags = Lanes(restarts.map(|restarts| T::from_i32(restarts.into())));
        let no_arc = T::Vector::splat(simd, T::from_i32(NO_ARC));
        for ((label, came_by), ahead) in self.labels.iter_mut().zip(&mut self.came_by).zip(ahead) {
            for part in 0..Lanes::<T>::parts::<S>() {
                let restarts = flags.load(simd, part).simd_gt(T::default());
                let ceiling = horizon.load(simd, part) - ahead.load(simd, part);
                label.store(part, restarts.select(ceiling, label.load(simd, part)));
                came_by.store(part, no_arc);
            }
        }
    }

    /// `costs` has the length of each arc.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, sources: &[usize; LANES], costs: &[Lanes<T>]) {
        for (lane, &source) in sources.iter().enumerate() {
            self.labels[source][lane] = T::default();
        }
        let mut pending = [Blocks::MAX >> (MAX_BLOCKS - self.passes[UP].onward.len()); 2];
        while pending != [0; 2] {
            self.pass::<S, UP>(simd, costs, &mut pending);
            self.pass::<S, DOWN>(simd, costs, &mut pending);
        }
    }

    /// `pending` has, for each direction, the blocks whose arcs have yet to be relaxed.
    #[inline(always)]
    fn pass<S: Simd, const DIRECTION: usize>(&mut self, simd: S, costs: &[Lanes<T>], pending: &mut [Blocks; 2]) {
        while pending[DIRECTION] != 0 {
            let blocks = pending[DIRECTION];
            let block = if DIRECTION == UP { blocks.trailing_zeros() } else { blocks.ilog2() } as usize;
            if self.relax::<S, DIRECTION>(simd, costs, block) {
                *pending = pending.map(|blocks| blocks | self.passes[DIRECTION].onward[block]);
            }
            pending[DIRECTION] &= !(1 << block);
        }
    }

    /// Relaxes the arcs of one direction that leave the nodes of `block`. Says whether a label fell.
    #[inline(always)]
    fn relax<S: Simd, const DIRECTION: usize>(&mut self, simd: S, costs: &[Lanes<T>], block: usize) -> bool {
        let Pass { arcs, first, .. } = &self.passes[DIRECTION];
        let labels = &mut self.labels[..];
        let came_by = &mut self.came_by[..labels.len()];
        let [start, end] = [block, block + 1].map(|block| first[labels.len().min(block << self.block_bits)] as usize);
        let arcs = &arcs[start..end];
        self.arcs_scanned += arcs.len();
        let mut has_fallen = <T::Vector<S> as SimdBase<S>>::Mask::splat(simd, false);
        for step in 0..arcs.len() {
            let PassArc { tail, head, number } = arcs[if DIRECTION == UP { step } else { arcs.len() - 1 - step }];
            let (tail, head, arc) = (tail as usize, head as usize, T::Vector::splat(simd, T::from_i32(number as i32)));
            for part in 0..Lanes::<T>::parts::<S>() {
                let before = labels[head].load(simd, part);
                let reach = labels[tail].load(simd, part) + costs[number as usize].load(simd, part);
                let falls = reach.simd_lt(before);
                labels[head].store(part, before.min(reach));
                let last_arc = came_by[head].load(simd, part);
                came_by[head].store(part, falls.select(arc, last_arc));
                has_fallen |= falls;
            }
        }
        has_fallen.any_true()
    }
}
