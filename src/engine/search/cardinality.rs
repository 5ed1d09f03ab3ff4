//! Cardinality branching: on how many links of a set are built.
//!
//! Where the LP spreads the last of the budget over many links that are alike, fixing one moves the rest and not the
//! bound. Branching on their number does. Every symmetry maps each of these sets to itself.

use gorg_cuts::Problem;

use crate::engine::shared::symmetry::{Symmetry, value_classes};

/// On fewer links, branching on single ones does as well.
const MIN_LINKS: usize = 3;
/// Each set is a row of every LP.
const MAX_SETS: usize = 96;

/// The sets of links of equal cost, the orbits of links, and all links, largest first. The links of bundles are left out.
///
/// The number of all links says how many cycles a design has. If they have one cost, the budget says that already.
pub(crate) fn find_cardinality_sets(problem: &Problem, symmetry: &Symmetry) -> Vec<Vec<usize>> {
    let cost_class = value_classes(problem.links().iter().map(|link| link.cost));
    let is_counted = |&link: &usize| !problem.links()[link].built && problem.bundle(link).len() == 1;
    let mut links: Vec<usize> = (0..cost_class.len()).filter(is_counted).collect();
    let mut sets_by = |key: &dyn Fn(usize) -> usize| {
        links.sort_by_cached_key(|&link| (key(link), link));
        links.chunk_by(|&a, &b| key(a) == key(b)).map(<[usize]>::to_vec).collect::<Vec<_>>()
    };
    let mut sets = sets_by(&|link| cost_class[link] as usize);
    sets.extend(sets_by(&|link| symmetry.orbit_representative(link)));
    let has_one_cost = links.iter().all(|&link| cost_class[link] == cost_class[links[0]]);
    sets.push(links.clone());
    sets.sort_unstable();
    sets.dedup();
    sets.retain(|set| set.len() >= MIN_LINKS && !(has_one_cost && set.len() == links.len()));
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    sets.truncate(MAX_SETS);
    sets
}
