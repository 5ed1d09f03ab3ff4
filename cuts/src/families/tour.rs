//! Tour cuts, where every feasible design is a tree.
//!
//! A closed walk through stops s₁ … sₖ crosses each link of their subtree at least twice, and that subtree is no
//! shorter than their least Steiner tree in the whole graph:
//!
//! `Σ d(sᵢ, sᵢ₊₁) ≥ 2 · steiner(s₁ … sₖ)`
//!
//! Tours grow by greedy insertion. The Dreyfus–Wagner table of a tour's stops prices every next stop at once. It
//! relies on the triangle inequality, so the family does not run where stops are closed.
//!
//! A price or a rule makes no further design feasible, so the cuts hold with those. One-way links make distances
//! asymmetric, and a fallback lets θ fall below the distance, so they do not hold with these.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::{Cut, DistanceTable, Extension, Point, Problem, Separator};

const MAX_STOPS: usize = 7;
/// Beyond this a θ per pair makes the LP too slow to gain from.
const MAX_PAIRS: usize = 6000;
/// Relative to the tour's length.
const MIN_VIOLATION: f64 = 1e-3;

#[derive(Clone, Default)]
pub(super) struct Tour {
    /// Row by row, the pair of two stops.
    pair_of: Vec<Option<usize>>,
}

impl Separator for Tour {
    fn name(&self) -> &'static str {
        "tour"
    }

    fn summary(&self) -> &'static str {
        "where designs are trees, a round trip is twice as long as a Steiner tree of its stops"
    }

    fn needs_single_pairs(&self, problem: &Problem) -> bool {
        problem.forces_tree() && problem.pairs().len() <= MAX_PAIRS && problem.stop_count().pow(2) <= 8 * MAX_PAIRS
    }

    fn supports(&self, extension: Extension) -> bool {
        matches!(extension, Extension::Price | Extension::Rules)
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        if !self.needs_single_pairs(problem) || problem.groups().len() < problem.pairs().len() {
            return;
        }
        let stops = problem.stop_count();
        let mut travel = vec![f64::INFINITY; stops * stops];
        self.pair_of.resize(stops * stops, None);
        for (index, pair) in problem.pairs().iter().enumerate() {
            for at in [pair.from * stops + pair.to, pair.to * stops + pair.from] {
                self.pair_of[at] = Some(index);
                travel[at] = problem.distances().between(pair.from, pair.to) + point.excess()[index];
            }
        }
        let cut_from = |table: &mut Vec<f64>, index: usize| {
            let pair = Some(&problem.pairs()[index]).filter(|_| !point.should_stop())?;
            let tour = grow(problem.distances(), &travel, vec![pair.from, pair.to], table)?;
            self.cut(problem, &tour.stops, tour.steiner_length)
        };
        let starts = 0..problem.pairs().len();
        if point.is_parallel() {
            cuts.par_extend(starts.into_par_iter().map_init(Vec::new, cut_from).flatten_iter());
        } else {
            let mut table = Vec::new();
            cuts.extend(starts.filter_map(|index| cut_from(&mut table, index)));
        }
    }
}

impl Tour {
    fn cut(&self, problem: &Problem, tour: &[usize], steiner: f64) -> Option<Cut> {
        let direct: f64 = legs(tour).map(|(from, to)| problem.distances().between(from, to)).sum();
        let pairs = legs(tour).map(|(from, to)| self.pair_of[from * problem.stop_count() + to]);
        let mut pairs: Vec<usize> = pairs.collect::<Option<_>>()?;
        pairs.sort_unstable();
        Some(Cut::at_least(2.0 * steiner - direct).excess(pairs.into_iter().map(|pair| (pair, 1.0))))
    }
}

fn legs(tour: &[usize]) -> impl Iterator<Item = (usize, usize)> + '_ {
    (0..tour.len()).map(|leg| (tour[leg], tour[(leg + 1) % tour.len()]))
}

struct ViolatedTour {
    stops: Vec<usize>,
    steiner_length: f64,
}

/// The tour most violated per stop among those met while inserting stops into `tour`.
fn grow(distances: &DistanceTable, travel: &[f64], mut tour: Vec<usize>, table: &mut Vec<f64>) -> Option<ViolatedTour> {
    let stops = distances.row(0).len();
    table.clear();
    table.resize(stops, 0.0);
    for &stop in tour.iter() {
        add_terminal(table, distances, stop);
    }
    let mut length = 2.0 * travel[tour[0] * stops + tour[1]];
    let mut best = None;
    let mut best_score = 0.0;
    loop {
        let steiner = &table[table.len() - stops..];
        let mut choice = None;
        let mut violation = f64::NEG_INFINITY;
        for (leg, (from, to)) in legs(&tour).enumerate() {
            let from_row = &travel[from * stops..][..stops];
            let to_row = &travel[to * stops..][..stops];
            for stop in 0..stops {
                let longer = length + from_row[stop] + to_row[stop] - from_row[to];
                if 2.0 * steiner[stop] - longer > violation && !tour.contains(&stop) {
                    choice = Some((leg, stop, longer));
                    violation = 2.0 * steiner[stop] - longer;
                }
            }
        }
        let Some((leg, stop, longer)) = choice else { return best };
        tour.insert(leg + 1, stop);
        length = longer;
        if violation > MIN_VIOLATION * length && violation / tour.len() as f64 > best_score {
            best = Some(ViolatedTour { stops: tour.clone(), steiner_length: steiner[stop] });
            best_score = violation / tour.len() as f64;
        }
        if tour.len() == MAX_STOPS {
            return best;
        }
        add_terminal(table, distances, stop);
    }
}

/// Doubles the table, whose row `set` holds, for each stop, the least tree that joins it to that set of terminals.
fn add_terminal(table: &mut Vec<f64>, distances: &DistanceTable, terminal: usize) {
    dispatch!(Level::new(), _ => extend_table(table, distances, terminal));
}

/// Inlined, so that the compiler vectorises its loops for each instruction set.
#[inline(always)]
fn extend_table(table: &mut Vec<f64>, distances: &DistanceTable, terminal: usize) {
    let stops = distances.row(0).len();
    let new_bit = table.len() / stops;
    table.extend_from_slice(distances.row(terminal));
    let mut forked = vec![0.0; stops];
    for old_set in 1..new_bit {
        // The tree forks somewhere into a part with the new terminal and a part without.
        forked.fill(f64::INFINITY);
        let mut without = old_set;
        while without > 0 {
            let one = &table[without * stops..];
            let other = &table[(new_bit | old_set & !without) * stops..];
            for ((shortest, &one), &other) in forked.iter_mut().zip(one).zip(other) {
                *shortest = if one + other < *shortest { one + other } else { *shortest };
            }
            without = (without - 1) & old_set;
        }
        let start = table.len();
        table.extend_from_slice(&forked);
        let row = &mut table[start..];
        for (fork, &length) in forked.iter().enumerate() {
            // A fork that another already reaches for less improves nothing.
            if length <= row[fork] {
                for (shortest, &onward) in row.iter_mut().zip(distances.row(fork)) {
                    *shortest = if length + onward < *shortest { length + onward } else { *shortest };
                }
            }
        }
    }
}
