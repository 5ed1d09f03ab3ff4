//! Solves the root LP of a symmetric problem at a fraction of its size.
//!
//! The mean of a design's images is constant on each orbit of links and of pairs, has the same objective, and
//! satisfies every cut that all designs do. So the LP with one x per orbit of links, and one pair standing for each
//! orbit of pairs, bounds the whole problem.

use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_cuts::{Pair, Problem};

use super::Search;
use super::driver::index_problem;
use super::log::Log;
use super::primal::Primal;
use super::relaxation::WarmStart;
use super::symmetry::{Permutation, Symmetry};
use super::worker::{Bounding, Penalty, Worker};
use crate::Result;

pub(super) struct Folded {
    pub bound: f64,
    /// An optimal point, if the LP got that far.
    pub x: Option<Vec<f64>>,
    pub penalties: Vec<Penalty>,
    pub effort: f64,
}

pub(super) fn solve_folded(search: &Search<'_>, parallel: bool) -> Result<Folded> {
    let settings = search.settings.aside();
    let problem = index_problem(fold(search.problem, &search.symmetry), &settings);
    let log = Log::new(settings.control, false);
    let folded = Search::new(&problem, &settings, &log, Vec::new(), search.incumbent.value());
    let mut worker = Worker::new(&folded, Primal::new(0, 0))?;
    worker.parallel = parallel;
    worker.lp.load(&WarmStart::cold(worker.domain.clone()), &worker.domain)?;
    let mut core = vec![1.0; problem.links().len()];
    // Fixing would treat an orbit as all or nothing, which holds for the mean of no design.
    let bounding = worker.cut_root(&mut core, false, &mut |worker| {
        search.report(worker.bound, "");
        Ok(())
    })?;
    if let Some(design) = folded.incumbent.design() {
        search.offer(&design, "folded LP");
    }
    let mut result = Folded { bound: worker.bound, x: None, penalties: Vec::new(), effort: worker.effort() };
    if let Bounding::Open(_) = bounding {
        let mut orbit_size = vec![1.0; problem.links().len()];
        problem
            .data()
            .bundles
            .iter()
            .for_each(|orbit| orbit.iter().for_each(|&link| orbit_size[link] = orbit.len() as f64));
        // One link moves its orbit's mean by only its share.
        let base = worker.lp.bound();
        let share =
            |penalty: Penalty| Penalty { bound: base + (penalty.bound - base) / orbit_size[penalty.link], ..penalty };
        result.penalties = worker.penalties().into_iter().map(share).collect();
        result.x = Some(worker.lp.x().to_vec());
    }
    Ok(result)
}

fn fold(problem: &Problem, symmetry: &Symmetry) -> ProblemData {
    let mut orbits: FastMap<usize, Vec<usize>> = FastMap::default();
    for link in 0..problem.links().len() {
        orbits.entry(symmetry.images(link).fold(link, usize::min)).or_default().push(link);
    }
    let stops = problem.stop_count();
    // Taking one end to the first stop of its orbit leaves only the few elements that do so to try on the other.
    let first =
        |stop: usize| symmetry.elements.iter().map(|element| element.stops[stop] as usize).fold(stop, usize::min);
    let first: Vec<usize> = (0..stops).map(first).collect();
    let leading =
        |stop: usize| symmetry.elements.iter().filter(|element| element.stops[stop] as usize == first[stop]).collect();
    let leading: Vec<Vec<&Permutation>> = (0..stops).map(leading).collect();
    let least_image = |from: usize, to: usize| {
        let unmoved = if first[from] == from { to } else { usize::MAX };
        (first[from], leading[from].iter().map(|element| element.stops[to] as usize).fold(unmoved, usize::min))
    };
    let mut demand: FastMap<(usize, usize), f64> = FastMap::default();
    for pair in problem.pairs() {
        *demand.entry(least_image(pair.from, pair.to).min(least_image(pair.to, pair.from))).or_default() += pair.demand;
    }
    let data = problem.data();
    ProblemData {
        pairs: demand.into_iter().map(|((from, to), demand)| Pair::new(from, to, demand)).collect(),
        must_connect: (0..stops).filter_map(|stop| Some((stop, problem.community(stop)?))).collect(),
        bundles: orbits.into_values().collect(),
        links: data.links.clone(),
        detours: data.detours.clone(),
        ring_of: data.ring_of.clone(),
        ..*data
    }
}
