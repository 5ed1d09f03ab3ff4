//! Square cuts. In a cycle a-b-c-d of four links, the diagonals (a, c) and (b, d) each have two ways round.
//!
//! Let δ be the least excess that a diagonal has on any other way. Two of the four links serve one diagonal at most,
//! and fewer serve none, so
//!
//! `θ(a, c) + θ(b, d) ≥ δ · (2 − ⅔ · x(cycle))`
//!
//! The right side is at most 2δ with up to one link, below δ with two, and at most 0 with three or four. Distance cuts
//! do not imply it: at x = ½ each diagonal sends half its flow either way, and has no excess.

use std::collections::HashMap;

use gorg::cuts::{Cut, Point, Problem, Separator, ShortestPaths};

#[derive(Clone, Default)]
pub struct Square {
    /// The cuts of all squares. The solver clones the separator for each problem, so they are listed only once.
    all: Option<Vec<Cut>>,
}

impl Separator for Square {
    fn name(&self) -> &'static str {
        "square"
    }

    fn summary(&self) -> &'static str {
        "two links of a square serve only one of its diagonals"
    }

    fn needs_single_pairs(&self, _problem: &Problem) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let all = self.all.get_or_insert_with(|| square_cuts(point.problem()));
        cuts.extend(all.iter().filter(|cut| cut.violation(point) > 1e-3 * cut.rhs()).cloned());
    }
}

fn square_cuts(problem: &Problem) -> Vec<Cut> {
    let ends = problem.pairs().iter().map(|pair| (pair.from.min(pair.to), pair.from.max(pair.to)));
    let pair_of: HashMap<(usize, usize), usize> = ends.zip(0..).collect();
    let mut cuts = Vec::new();
    for (first, pair) in problem.pairs().iter().enumerate() {
        // The ways of two links from a to c, each with the stop in its middle.
        let mut ways = Vec::new();
        for out in problem.graph().arcs(pair.from) {
            let onward = problem.graph().arcs(out.head()).iter().filter(|arc| arc.head() == pair.to);
            ways.extend(onward.map(|arc| (out.head(), out.link(), arc.link())));
        }
        for (&(b, ab, bc), &(d, ad, dc)) in ways.iter().flat_map(|one| ways.iter().map(move |other| (one, other))) {
            let Some(&second) = pair_of.get(&(b, d)).filter(|&&second| second > first) else { continue };
            let delta =
                least_excess(problem, first, [ab, bc], [ad, dc]).min(least_excess(problem, second, [ab, ad], [bc, dc]));
            if delta > 0.0 && delta.is_finite() {
                let cycle = [ab, bc, ad, dc].map(|link| (link, 2.0 / 3.0 * delta));
                cuts.push(Cut::at_least(2.0 * delta).links(cycle).excess([(first, 1.0), (second, 1.0)]));
            }
        }
    }
    cuts
}

/// The least excess of `pair` in a design that lacks a link of `one` way and a link of the `other`.
fn least_excess(problem: &Problem, pair: usize, one: [usize; 2], other: [usize; 2]) -> f64 {
    let pair = problem.pairs()[pair];
    let mut search = ShortestPaths::new(problem.stop_count());
    let distance = |closed: [usize; 2]| {
        search.run_with(problem.graph(), pair.from, Some(pair.to), f64::INFINITY, |_, arc| {
            if closed.contains(&arc.link()) { f64::INFINITY } else { arc.length() }
        });
        search.distances()[pair.to]
    };
    let choices = one.into_iter().flat_map(|link| other.map(|other| [link, other]));
    choices.map(distance).fold(f64::INFINITY, f64::min) - problem.distances().between(pair.from, pair.to)
}
