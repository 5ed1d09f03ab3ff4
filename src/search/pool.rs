//! Keeps global cuts after they leave the LP, since checking one is cheaper than finding it again.

use std::sync::Arc;

use gorg_cuts::Cut;
use gorg_cuts::engine::{FastMap, hash64};

/// A cut that was not violated in this many checks in a row is forgotten.
const MOST_AGE: u32 = 60;

#[derive(Clone, Debug)]
struct Entry {
    cut: Arc<Cut>,
    key: u64,
    age: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
    keys: FastMap<u64, ()>,
}

impl Pool {
    /// Adds `cut` unless the pool has it. Two cuts with one hash are taken for the same, which can only lose a cut.
    pub fn insert(&mut self, cut: &Arc<Cut>) {
        let key = fingerprint(cut);
        if self.keys.insert(key, ()).is_none() {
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
            } else if entry.age > MOST_AGE {
                self.keys.remove(&entry.key);
            }
            entry.age <= MOST_AGE
        });
        found
    }
}

/// A hash that ignores the order of terms.
pub(super) fn fingerprint(cut: &Cut) -> u64 {
    let sum = |terms: &[(usize, f64)]| {
        let hashes = terms.iter().map(|&(at, a)| hash64(&(a.to_bits().rotate_left(32), at)));
        hashes.fold(0u64, |sum, hash| sum.wrapping_add(hash.wrapping_mul(hash >> 17 | 1)))
    };
    hash64(&(cut.rhs().to_bits().rotate_left(32), sum(cut.link_terms()), sum(cut.excess_terms())))
}
