//! The priority queue of every shortest-path search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const STOP_BITS: u32 = 21;
const STOP_MASK: u64 = (1 << STOP_BITS) - 1;

/// The most stops that a search can tell apart.
pub const MAX_STOPS: usize = 1 << STOP_BITS;

/// Stops by distance, each packed into one integer so that comparing is one instruction.
///
/// Packing costs the key its last 21 bits, so keys within a relative 5e-10 may leave out of order.
/// Searches keep exact labels of their own and queue a stop again whenever its label improves.
#[derive(Clone, Debug, Default)]
pub(crate) struct StopHeap(BinaryHeap<Reverse<u64>>);

impl StopHeap {
    #[inline]
    pub fn push(&mut self, key: f64, stop: usize) {
        self.0.push(Reverse(key.abs().to_bits() & !STOP_MASK | stop as u64));
    }

    /// The nearest stop, with a lower bound on every key left.
    #[inline]
    pub fn pop(&mut self) -> Option<(f64, usize)> {
        let Reverse(entry) = self.0.pop()?;
        Some((f64::from_bits(entry & !STOP_MASK), (entry & STOP_MASK) as usize))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
