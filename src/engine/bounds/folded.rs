//! Bounds a symmetric problem by its folded LP, which has a fraction of the size.
//!
//! The mean of a design's images is constant on each orbit of links and of pairs, has the same objective, and
//! satisfies every cut that all designs do. So the LP with one x per orbit of links, and one pair standing for each
//! orbit of pairs, bounds the whole problem.
//!
//! A price and the rules are linear in x, and the pairs of an orbit have one fallback, so it holds with these too.

use std::sync::Arc;

use gorg_cuts::Problem;
use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_graph::Pair;
use petgraph::unionfind::UnionFind;
use tracing::debug;

use super::bounder::Bounder;
use super::lp::CutLp;
use crate::engine::shared::symmetry::{Permutation, Symmetry};
use crate::engine::shared::{ActiveNode, Event, Finding, Log, Reason, Search, WarmStart};
use crate::engine::strategy::Strategy;
use crate::model::{Result, Technique};

struct FoldedLp {
    is_done: bool,
    work: f64,
}

pub(super) fn new<'a>(search: &'a Search<'a>, _: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    search.strategy.folding.then(|| Box::new(FoldedLp { is_done: false, work: 0.0 }) as _)
}

impl Bounder for FoldedLp {
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        if !node.is_root || std::mem::replace(&mut self.is_done, true) {
            return Ok(None);
        }
        let search = node.search;
        let settings = search.settings.auxiliary();
        let stop = &|| search.should_stop();
        let mut problem = settings.techniques.index(fold(search.problem, &search.symmetry));
        let strategy = Strategy::new(&problem, 1, &settings.techniques, stop);
        strategy.prepare(&mut problem, stop);
        debug!(technique = %Technique::Folding, orbits = problem.data().orbits.len(), pairs = problem.pairs().len(), "folded");
        let (log, sets) = (Log::new(&settings), search.cardinality_sets.clone());
        let mut folded =
            Search::new(&problem, strategy, &settings, &log, sets, search.incumbent.value(), search.minimise);
        // Its LP bounds designs other than its own, which need not keep to its step.
        folded.incumbent.set_step(None);

        let mut root = ActiveNode::root(&folded, folded.global_domain(), node.bound());
        let start = Arc::new(WarmStart::cold(root.domain().clone()));
        let mut lp = CutLp::new(&folded, &start);
        lp.enter(Some(&start));
        let mut last = Finding::default();
        // Nothing is fixed here. That would treat an orbit as all or nothing, which holds for the mean of no design.
        while root.is_open()
            && !stop()
            && let Some(finding) = lp.step(&root)?
        {
            root.raise_bound(finding.bound, Reason::Bound("the folded LP"))?;
            search.report(root.bound(), Event::Routine);
            last = finding;
        }
        self.work += lp.work();
        search.report(root.bound(), Event::FoldedLp);
        if let Some(best) = folded.incumbent.best().filter(|best| best.objective < search.incumbent.value()) {
            search.offer(&best.design, "folded LP");
        }
        // One link moves the mean of its orbit by only its share, and so earns only that share of the orbit's penalty.
        let mut orbit_size = vec![1.0; problem.links().len()];
        for orbit in &problem.data().orbits {
            orbit.iter().for_each(|&link| orbit_size[link] = orbit.len() as f64);
        }
        for penalty in &mut last.penalties {
            penalty.bound = last.bound + (penalty.bound - last.bound) / orbit_size[penalty.link];
        }
        Ok(Some(Finding { bound: root.bound(), is_last: true, ..last }))
    }

    fn work(&self) -> f64 {
        self.work
    }
}

/// The problem with one x for each orbit of links, and for each orbit of pairs one pair with all their demand.
///
/// The mean of a design's images is constant on each bundle too, so the orbits that a bundle meets are joined.
fn fold(problem: &Problem, symmetry: &Symmetry) -> ProblemData {
    let mut joined = UnionFind::<usize>::new(problem.links().len());
    for link in 0..problem.links().len() {
        joined.union(link, symmetry.orbit_representative(link));
        joined.union(link, problem.bundle(link)[0]);
    }
    let mut orbits: FastMap<usize, Vec<usize>> = FastMap::default();
    for (link, orbit) in joined.into_labeling().into_iter().enumerate() {
        orbits.entry(orbit).or_default().push(link);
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
    let mut merged: FastMap<(usize, usize), Pair> = FastMap::default();
    for pair in problem.pairs() {
        let (from, to) = least_image(pair.from, pair.to).min(least_image(pair.to, pair.from));
        merged.entry((from, to)).or_insert(pair.with_ends(from, to).with_demand(0.0)).demand += pair.demand;
    }
    let data = problem.data();
    ProblemData {
        pairs: merged.into_values().collect(),
        rows: data.rows.clone(),
        must_connect: problem.connections().to_vec(),
        orbits: orbits.into_values().collect(),
        bundles: data.bundles.clone(),
        is_closed: data.is_closed.clone(),
        links: data.links.clone(),
        detours: data.detours.clone(),
        ring_of: data.ring_of.clone(),
        ids: data.ids.clone(),
        ..*data
    }
}
