//! Keeps global cuts after they leave the LP, since checking one is cheaper than finding it again.

use std::sync::Arc;

use gorg_cuts::Cut;
use gorg_cuts::engine::{FastSet, hash64};

/// A cut that was not violated in this many checks in a row is forgotten.
const MAX_AGE: u32 = 60;

#[derive(Clone, Debug)]
struct Entry {
    cut: Arc<Cut>,
    key: u64,
    age: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CutPool {
    entries: Vec<Entry>,
    keys: FastSet<u64>,
}

impl CutPool {
    /// Adds `cut` unless the pool has it. Two cuts with one hash are taken for the same, which can only lose a cut.
    pub fn insert(&mut self, cut: &Arc<Cut>) {
        let key = fingerprint(cut);
        if self.keys.insert(key) {
            self.entries.push(Entry { cut: Arc::clone(cut), key, age: 0 });
        }
    }

    /// Returns the cuts that are violated, and ages the others.
    pub fn violated(&mut self, is_violated: impl Fn(&Cut) -> bool) -> Vec<Arc<Cut>> {
        let mut found = Vec::new();
        self.entries.retain_mut(|entry| {
            entry.age += 1;
            if is_violated(&entry.cut) {
                entry.age = 0;
                found.push(Arc::clone(&entry.cut));
            } else if entry.age > MAX_AGE {
                self.keys.remove(&entry.key);
            }
            entry.age <= MAX_AGE
        });
        found
    }
}

/// A hash that ignores the order of terms.
pub(crate) fn fingerprint(cut: &Cut) -> u64 {
    let sum = |terms: &[(usize, f64)]| {
        let hashes = terms.iter().map(|&(at, a)| hash64(&(a.to_bits().rotate_left(32), at)));
        hashes.fold(0u64, |sum, hash| sum.wrapping_add(hash.wrapping_mul(hash >> 17 | 1)))
    };
    hash64(&(cut.rhs().to_bits().rotate_left(32), sum(cut.link_terms()), sum(cut.arc_terms()), sum(cut.excess_terms())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(terms: [(usize, f64); 2]) -> Arc<Cut> {
        Arc::new(Cut::at_least(1.0).links(terms))
    }

    #[test]
    fn a_cut_is_kept_once_in_any_order_of_its_terms() {
        let mut pool = CutPool::default();
        for terms in [[(0, 1.0), (1, 2.0)], [(1, 2.0), (0, 1.0)], [(0, 2.0), (1, 1.0)]] {
            pool.insert(&cut(terms));
        }
        assert_eq!(pool.violated(|_| true), [cut([(0, 1.0), (1, 2.0)]), cut([(0, 2.0), (1, 1.0)])]);
    }

    #[test]
    fn a_cut_is_forgotten_once_it_has_long_been_slack_and_can_then_return() {
        let useful = cut([(0, 1.0), (1, 1.0)]);
        let slack = cut([(2, 1.0), (3, 1.0)]);
        let mut pool = CutPool::default();
        pool.insert(&useful);
        pool.insert(&slack);
        for _ in 0..=MAX_AGE {
            assert_eq!(pool.clone().violated(|_| true).len(), 2);
            assert_eq!(pool.violated(|cut| *cut == *useful).len(), 1);
        }
        assert_eq!(pool.violated(|_| true), [Arc::clone(&useful)]);
        pool.insert(&slack);
        assert_eq!(pool.violated(|_| true), [useful, slack]);
    }
}
