//! Finds a problem's symmetries from its structure, by colour refinement and individualisation.
//!
//! Colours are hashes and only guide the search: each permutation is checked in full before it counts.

use gorg_cuts::engine::{FastMap, FastSet};
use gorg_cuts::{Extension, Problem, tolerance};

use crate::model::StopTest;

/// Each element costs time at every node, and memory.
const MAX_ELEMENTS: usize = 400;
/// Real symmetries are found in a few dozen refinements. Regular graphs without any can take exponentially many.
const MAX_REFINEMENTS: usize = 600;
/// Detection keeps a table of the demand between all stops.
const MAX_STOPS: usize = 3000;

/// A renumbering of stops and links that changes nothing about the problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Permutation {
    pub stops: Vec<u32>,
    pub links: Vec<u32>,
}

/// Links can be images of each other only if these agree.
#[derive(Clone, Copy, PartialEq)]
struct LinkKind {
    length_class: u32,
    cost_class: u32,
    built: bool,
}

/// Numbers each value by its class, from 1. Values of a class differ by rounding only.
pub(crate) fn value_classes(values: impl Iterator<Item = f64> + Clone) -> Vec<u32> {
    let mut class_of = FastMap::<u64, u32>::default();
    let mut distinct = Vec::new();
    distinct.extend(values.clone().filter(|value| class_of.insert(mix(value.to_bits()), 0).is_none()));
    distinct.sort_unstable_by(f64::total_cmp);
    let mut class = 0;
    let mut first = f64::NEG_INFINITY;
    for value in distinct {
        if value - first > tolerance::EQUAL_DATA * value {
            class += 1;
            first = value;
        }
        class_of.insert(mix(value.to_bits()), class);
    }
    values.map(|value| class_of[&mix(value.to_bits())]).collect()
}

/// Numbers each pair by its demand and its fallback, from 1.
fn pair_classes(problem: &Problem) -> Vec<u32> {
    let demands = value_classes(problem.pairs().iter().map(|pair| pair.demand));
    if !problem.has(Extension::Fallback) {
        return demands;
    }
    let fallbacks = value_classes(problem.pairs().iter().map(|pair| pair.fallback.min(f64::MAX)));
    let mut class_of = FastMap::default();
    let class = |both: (u32, u32)| {
        let next = class_of.len() as u32 + 1;
        *class_of.entry(both).or_insert(next)
    };
    demands.into_iter().zip(fallbacks).map(class).collect()
}

/// A bijection that scatters its argument's bits.
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 31).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 29).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 32
}

fn combine(a: u64, b: u64) -> u64 {
    mix(mix(a).rotate_left(23) ^ b)
}

/// A group of symmetries, without the identity.
pub(super) fn group(problem: &Problem, should_stop: StopTest<'_>) -> Vec<Permutation> {
    let stops = problem.stop_count();
    if stops > MAX_STOPS || stops == 0 || problem.data().is_directed || should_stop() {
        return Vec::new();
    }
    let Some(mut finder) = Finder::new(problem, should_stop) else { return Vec::new() };
    // The first path: individualise one stop after another until all colours differ.
    let mut path = vec![finder.first_colours()];
    let mut base = Vec::new();
    while let Some(stop) = ambiguous_stop(&path[base.len()]) {
        let Some(colours) = finder.individualise(&path[base.len()], stop) else { return Vec::new() };
        path.push(colours);
        base.push(stop);
    }
    let identity =
        Permutation { stops: (0..stops as u32).collect(), links: (0..problem.links().len() as u32).collect() };
    let mut elements = vec![identity];
    let mut generators = Vec::new();
    for level in (0..base.len()).rev() {
        for other in (0..stops).filter(|&other| path[level][other] == path[level][base[level]]) {
            let fixes_earlier =
                |element: &Permutation| base[..level].iter().all(|&stop| element.stops[stop] as usize == stop);
            if elements.iter().any(|element| element.stops[base[level]] as usize == other && fixes_earlier(element)) {
                continue;
            }
            let Some(generator) = finder.extend(&path, &base, level, &path[level], other) else { continue };
            generators.push(generator);
            match closure(&elements[0], &generators) {
                Some(larger) => elements = larger,
                None => return elements.split_off(1),
            }
        }
    }
    elements.split_off(1)
}

/// A stop whose colour others share, from the largest such class.
fn ambiguous_stop(colours: &[u64]) -> Option<usize> {
    let mut count: FastMap<u64, usize> = FastMap::default();
    for &colour in colours.iter() {
        *count.entry(colour).or_default() += 1;
    }
    (0..colours.len()).filter(|&stop| count[&colours[stop]] > 1).max_by_key(|&stop| count[&colours[stop]])
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours.sort_unstable();
    colours
}

/// All products of `generators`, the identity first, unless they are too many.
fn closure(identity: &Permutation, generators: &[Permutation]) -> Option<Vec<Permutation>> {
    let mut elements = vec![identity.clone()];
    let mut known = FastSet::from_iter([identity.stops.clone()]);
    let mut next = 0;
    while next < elements.len() && elements.len() <= MAX_ELEMENTS {
        for generator in generators {
            let then =
                |first: &[u32], second: &[u32]| first.iter().map(|&at| second[at as usize]).collect::<Vec<u32>>();
            let stops = then(&elements[next].stops, &generator.stops);
            if known.insert(stops.clone()) {
                elements.push(Permutation { stops, links: then(&elements[next].links, &generator.links) });
            }
        }
        next += 1;
    }
    (elements.len() <= MAX_ELEMENTS).then_some(elements)
}

/// Whether `image` keeps which stops are closed. If some are, the terminal components do not tell which stops need a
/// route, so it must keep those pairs themselves.
fn keeps_routes(problem: &Problem, image: &dyn Fn(usize) -> usize) -> bool {
    let graph = problem.graph();
    let to_connect = |map: &dyn Fn(usize) -> usize| {
        let ends = problem.data().must_connect.iter().map(|&(from, to)| (map(from), map(to)));
        ends.map(|(a, b)| (a.min(b), a.max(b))).collect::<FastSet<_>>()
    };
    let keeps_closed = (0..graph.stop_count()).all(|stop| graph.is_closed(stop) == graph.is_closed(image(stop)));
    keeps_closed && (!graph.has_closed_stops() || to_connect(image) == to_connect(&|stop| stop))
}

struct Finder<'a> {
    problem: &'a Problem,
    link_kind: Vec<LinkKind>,
    /// Row by row, the class of the demand between two stops, or 0.
    demand_class: Vec<u32>,
    refinements_left: usize,
    should_stop: StopTest<'a>,
}

impl<'a> Finder<'a> {
    /// `None` if two pairs join the same stops.
    fn new(problem: &'a Problem, should_stop: StopTest<'a>) -> Option<Self> {
        let stops = problem.stop_count();
        let links = problem.links();
        let lengths = value_classes(links.iter().map(|link| link.length));
        let costs = value_classes(links.iter().map(|link| link.cost));
        let mut demand_class = vec![0; stops * stops];
        for (pair, class) in problem.pairs().iter().zip(pair_classes(problem)) {
            if demand_class[pair.from * stops + pair.to] != 0 {
                return None;
            }
            demand_class[pair.from * stops + pair.to] = class;
            demand_class[pair.to * stops + pair.from] = class;
        }
        let link_kind = (0..links.len())
            .map(|link| LinkKind { length_class: lengths[link], cost_class: costs[link], built: links[link].built })
            .collect();
        Some(Self { problem, link_kind, demand_class, refinements_left: MAX_REFINEMENTS, should_stop })
    }

    fn demand_row(&self, stop: usize) -> &[u32] {
        &self.demand_class[stop * self.problem.stop_count()..][..self.problem.stop_count()]
    }

    fn first_colours(&self) -> Vec<u64> {
        let colour = |stop: usize| {
            let demand = self.demand_row(stop).iter().fold(0u64, |sum, &class| sum.wrapping_add(mix(class.into())));
            let is_terminal = u64::from(self.problem.community(stop).is_some());
            combine(demand, is_terminal | u64::from(self.problem.graph().is_closed(stop)) << 1)
        };
        self.refine((0..self.problem.stop_count()).map(colour).collect())
    }

    /// Gives `stop` a colour of its own, and tells the others their demand to it. `None` once the refinements are spent.
    fn individualise(&mut self, colours: &[u64], stop: usize) -> Option<Vec<u64>> {
        if self.refinements_left == 0 || (self.should_stop)() {
            return None;
        }
        self.refinements_left -= 1;
        let mut colours: Vec<u64> =
            colours.iter().zip(self.demand_row(stop)).map(|(&colour, &class)| combine(colour, class.into())).collect();
        colours[stop] = mix(colours[stop]);
        Some(self.refine(colours))
    }

    /// Mixes each stop's colour with those of its neighbours until no class splits.
    fn refine(&self, mut colours: Vec<u64>) -> Vec<u64> {
        let mut classes = 0;
        loop {
            let seen = |arc: &gorg_cuts::Arc| {
                let LinkKind { length_class, cost_class, built } = self.link_kind[arc.link()];
                combine(
                    colours[arc.head()],
                    u64::from(length_class) << 33 | u64::from(cost_class) << 1 | u64::from(built),
                )
            };
            let around = |stop: usize| self.problem.graph().arcs(stop).iter().map(seen).fold(0, u64::wrapping_add);
            colours = (0..colours.len()).map(|stop| combine(colours[stop], around(stop))).collect();
            let count = sorted(&colours).chunk_by(|a, b| a == b).count();
            if count <= classes || count == colours.len() {
                return colours;
            }
            classes = count;
        }
    }

    /// A symmetry that maps the first path's colouring at `level` to `colours`, and its next stop to `image`.
    fn extend(
        &mut self,
        path: &[Vec<u64>],
        base: &[usize],
        level: usize,
        colours: &[u64],
        image: usize,
    ) -> Option<Permutation> {
        let model = &path[level + 1];
        let colours = self.individualise(colours, image)?;
        if sorted(model) != sorted(&colours) {
            return None;
        }
        let Some(&next) = base.get(level + 1) else {
            let stop_of: FastMap<u64, u32> = colours.into_iter().zip(0..).collect();
            return self.verify(model.iter().map(|colour| stop_of[colour]).collect());
        };
        let mut images = (0..colours.len()).filter(|&stop| colours[stop] == model[next]);
        images.find_map(|image| self.extend(path, base, level + 1, &colours, image))
    }

    /// The permutation of links that goes with `stops`, if together they preserve the whole problem.
    fn verify(&self, stops: Vec<u32>) -> Option<Permutation> {
        let problem = self.problem;
        let image = |stop: usize| stops[stop] as usize;
        let keeps_demand = problem
            .pairs()
            .iter()
            .all(|pair| self.demand_row(pair.from)[pair.to] == self.demand_row(image(pair.from))[image(pair.to)]);
        let keeps_terminals = (0..stops.len()).all(|stop| match problem.community(stop) {
            Some(label) => {
                problem.community(image(stop)).is_some_and(|new| problem.community(image(label)) == Some(new))
            }
            None => problem.community(image(stop)).is_none(),
        });
        let limits = value_classes(problem.detour_limits().iter().map(|detour| detour.limit));
        let detours = |map: &dyn Fn(usize) -> usize| {
            let ends = problem.detour_limits().iter().map(|detour| (map(detour.from), map(detour.to)));
            let mut detours: Vec<_> = ends.map(|(a, b)| (a.min(b), a.max(b))).zip(&limits).collect();
            detours.sort_unstable();
            detours
        };
        if !keeps_demand
            || !keeps_terminals
            || !keeps_routes(problem, &image)
            || detours(&image) != detours(&|stop| stop)
        {
            return None;
        }
        let mut is_taken = vec![false; self.link_kind.len()];
        let link_image = |(link, kind): (&gorg_cuts::Link, &LinkKind)| {
            let mut arcs = problem.graph().arcs(image(link.from)).iter().filter(|arc| arc.head() == image(link.to));
            let found = arcs.find(|arc| self.link_kind[arc.link()] == *kind && !is_taken[arc.link()])?.link();
            is_taken[found] = true;
            Some(found as u32)
        };
        let links = problem.links().iter().zip(&self.link_kind).map(link_image).collect::<Option<_>>()?;
        Some(Permutation { stops, links })
    }
}
