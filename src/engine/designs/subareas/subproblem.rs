//! The problem within one subarea. Each of its links stands for a path between two of the subarea's stops.
//!
//! | Its link | The path |
//! |---|---|
//! | Chosen | A part of the design with only movable links, onto which no passenger comes on the way |
//! | Not chosen | A movable link, or movable links through stops that the design leaves out |
//! | Built | The shortest way over the rest of the design |

use gorg_cuts::engine::{FastMap, FastSet, Goal, ProblemData, Row};
use gorg_cuts::{Arc, Link, Pair, Problem, ShortestPaths};
use gorg_graph::tolerance::SUM;

use super::select::Subarea;
use crate::model::StopTest;

/// The search for the ways over the rest of the design reaches so many stops for each of the subarea.
const REACH_OF_SHORTCUTS: usize = 12;
/// The search for new paths from a stop reaches as many stops as the subarea has, and the paths to so many of those count.
const NEW_PATHS_PER_STOP: usize = 3;

/// What all subproblems of a round are made from.
#[derive(Clone, Copy)]
pub(super) struct Whole<'a> {
    pub problem: &'a Problem,
    pub design: &'a [bool],
    /// The same without the built links that nobody needs.
    pub in_use: &'a [bool],
    pub is_movable: &'a [bool],
    /// Per stop, the subarea that it belongs to or lies within.
    pub owner: &'a [Option<u32>],
}

pub(crate) struct Subproblem {
    pub problem: Problem,
    /// The design of the whole, in its links.
    pub start: Vec<bool>,
    /// For each of its links that is not built, those of the whole problem. The built ones come after them.
    paths: Vec<Vec<usize>>,
}

impl Subproblem {
    /// The subproblem on all terminals and all ends of movable links, if those are at most `max_stops`. No trip is cut,
    /// and a project of any length lies within it.
    pub fn around(
        problem: &Problem,
        design: &[bool],
        is_movable: &[bool],
        max_stops: usize,
        should_stop: StopTest<'_>,
    ) -> Option<Self> {
        let has_movable = |stop: usize| problem.undirected_graph().arcs(stop).iter().any(|arc| is_movable[arc.link()]);
        let stops: Vec<usize> =
            (0..problem.stop_count()).filter(|&stop| problem.is_terminal(stop) || has_movable(stop)).collect();
        if stops.len() > max_stops {
            return None;
        }
        let place = |stop: usize| stops.partition_point(|&other| other < stop);
        let pairs: Vec<Pair> =
            problem.pairs().iter().map(|pair| pair.with_ends(place(pair.from), place(pair.to))).collect();
        let whole = Whole { problem, design, in_use: design, is_movable, owner: &vec![None; problem.stop_count()] };
        Self::new(
            whole,
            &Subarea { number: 0, stops },
            &pairs,
            problem.budget() - problem.data().cost(design),
            should_stop,
        )
    }

    /// `pairs` is the traversal matrix of the subarea, and `allowance` what it may spend on top of its present links.
    /// Returns `None` if stopped.
    pub(super) fn new(
        whole: Whole<'_>,
        subarea: &Subarea,
        pairs: &[Pair],
        allowance: f64,
        should_stop: StopTest<'_>,
    ) -> Option<Self> {
        let stops = &subarea.stops;
        let mut builder = Builder {
            whole,
            subarea,
            place: vec![None; whole.problem.stop_count()],
            is_fixed: whole.design.to_vec(),
            data: ProblemData {
                price: whole.problem.data().price,
                is_directed: whole.problem.data().is_directed,
                ..ProblemData::new(Goal::Routing, stops.len(), Vec::new())
            },
            paths: Vec::new(),
        };
        (0..).zip(stops).for_each(|(place, &stop)| builder.place[stop] = Some(place));
        builder.add_paths_of_the_design_and_links();
        let search = &mut ShortestPaths::new(whole.problem.stop_count());
        builder.add_new_paths(search);
        builder.add_shortcuts(search, should_stop)?;
        let Builder { mut data, paths, is_fixed, .. } = builder;
        let start: Vec<bool> =
            (0..data.links.len()).map(|link| paths.get(link).is_none_or(|path| whole.design[path[0]])).collect();
        if whole.problem.graph().has_closed_stops() {
            data.is_closed = stops.iter().map(|&stop| whole.problem.graph().is_closed(stop)).collect();
        }
        data.budget = data.cost(&start) + allowance;
        data.rows = rows_on_paths(whole, &paths);
        // A way around that is beyond the reach of the shortcuts may be all that joins a pair.
        let components = data.components(|link| start[link]);
        data.pairs = pairs
            .iter()
            .copied()
            .filter(|pair| pair.fallback.is_finite() || components.joins(pair.from, pair.to))
            .collect();
        if !whole.problem.data().must_connect.is_empty() {
            let leads_out =
                |stop: usize| whole.problem.undirected_graph().arcs(stop).iter().any(|arc| is_fixed[arc.link()]);
            let is_needed = |&place: &usize| whole.problem.is_terminal(stops[place]) || leads_out(stops[place]);
            let needed: Vec<usize> = (0..stops.len()).filter(is_needed).collect();
            let partner = |at: usize| needed[..at].iter().find(|&&other| components.joins(other, needed[at]));
            data.must_connect = (0..needed.len()).filter_map(|at| Some((*partner(at)?, needed[at]))).collect();
        }
        Some(Self { problem: Problem::new(data), start, paths })
    }

    /// The first link of each bundle that is not built.
    pub fn movable(&self) -> Vec<usize> {
        self.problem.bundles().firsts().filter(|&link| link < self.paths.len()).collect()
    }

    /// The design of the `whole` problem, after the subarea has changed from [`Subproblem::start`] to `end`.
    pub fn lift(&self, end: &[bool], whole: &[bool]) -> Vec<bool> {
        let mut design = whole.to_vec();
        // New paths may share links, which stay if any of them is chosen.
        for state in [false, true] {
            for (path, _) in self.paths.iter().zip(end).filter(|&(_, &chosen)| chosen == state) {
                path.iter().for_each(|&link| design[link] = state);
            }
        }
        design
    }
}

/// The rows of the whole that `paths` touch, with all other links as they are.
fn rows_on_paths(whole: Whole<'_>, paths: &[Vec<usize>]) -> Vec<Row> {
    let all = whole.problem.rows();
    let mut rows: FastMap<usize, Row> = FastMap::default();
    for (index, &link) in paths.iter().enumerate().flat_map(|(index, path)| path.iter().map(move |link| (index, link)))
    {
        for &(row, a) in all.column(link) {
            let slack = || all.all()[row].limit - all.all()[row].activity(|link| whole.design[link]);
            let row = rows.entry(row).or_insert_with(|| Row { terms: Vec::new(), limit: slack() });
            row.terms.push((index, a));
            row.limit += if whole.design[link] { a } else { 0.0 };
        }
    }
    rows.into_values().collect()
}

struct Builder<'a> {
    whole: Whole<'a>,
    subarea: &'a Subarea,
    /// Per stop of the whole, its number in the subproblem.
    place: Vec<Option<u32>>,
    /// Per link of the whole, whether it is in the design and stays there.
    is_fixed: Vec<bool>,
    data: ProblemData,
    paths: Vec<Vec<usize>>,
}

impl Builder<'_> {
    fn add(&mut self, from: usize, to: usize, path: Vec<usize>) {
        let links = || path.iter().map(|&link| &self.whole.problem.links()[link]);
        let (length, cost) = (links().map(|link| link.length).sum(), links().map(|link| link.cost).sum());
        // A one-way link is a path of its own.
        let first = &self.whole.problem.links()[path[0]];
        let (from, to) = if first.leaves(self.subarea.stops[from]) { (from, to) } else { (to, from) };
        self.data.links.push(Link::new(from, to, length, cost, false).with_one_way(first.one_way));
        path.iter().for_each(|&link| self.is_fixed[link] = false);
        self.paths.push(path);
    }

    fn place(&self, stop: usize) -> Option<usize> {
        self.place[stop].map(|place| place as usize)
    }

    fn arcs_of_design(&self, stop: usize) -> impl Iterator<Item = &Arc> {
        self.whole.problem.undirected_graph().arcs(stop).iter().filter(|arc| self.whole.in_use[arc.link()])
    }

    /// Whether a path may pass `stop`, which is then no concern of any passenger or other subarea.
    fn is_passable(&self, stop: usize) -> bool {
        let Whole { problem, owner, .. } = self.whole;
        owner[stop] == Some(self.subarea.number)
            && self.place[stop].is_none()
            && !problem.data().is_directed
            && !problem.is_terminal(stop)
            && !problem.graph().is_closed(stop)
    }

    fn moves_alone(&self, link: usize) -> bool {
        self.whole.is_movable[link] && self.whole.problem.bundle(link).len() == 1
    }

    fn add_paths_of_the_design_and_links(&mut self) {
        let Whole { problem, design, is_movable, .. } = self.whole;
        let mut bundles: FastMap<usize, Vec<usize>> = FastMap::default();
        for (from, &stop) in self.subarea.stops.iter().enumerate() {
            for arc in problem.undirected_graph().arcs(stop).iter().filter(|arc| is_movable[arc.link()]) {
                let bundle = problem.bundle(arc.link());
                let is_inside = |&link: &usize| {
                    [problem.links()[link].from, problem.links()[link].to].iter().all(|&end| self.place[end].is_some())
                };
                if let Some(to) = self.place(arc.head()).filter(|&to| to > from && bundle.iter().all(is_inside)) {
                    bundles.entry(bundle[0]).or_default().push(self.paths.len());
                    self.add(from, to, vec![arc.link()]);
                } else if design[arc.link()]
                    && let Some((to, path)) = self.follow(arc).filter(|(to, path)| *to > from && path.len() > 1)
                {
                    self.add(from, to, path);
                }
            }
        }
        self.data.bundles = bundles.into_values().filter(|bundle| bundle.len() > 1).collect();
    }

    /// The next stop of the subarea along the design, with the links on the way, if those can go together.
    fn follow(&self, first: &Arc) -> Option<(usize, Vec<usize>)> {
        let mut path = Vec::new();
        let mut arc = first;
        while self.moves_alone(arc.link()) {
            path.push(arc.link());
            if let Some(to) = self.place(arc.head()) {
                return Some((to, path));
            }
            if !self.is_passable(arc.head()) || self.arcs_of_design(arc.head()).count() != 2 {
                return None;
            }
            arc = self.arcs_of_design(arc.head()).find(|onward| onward.link() != arc.link())?;
        }
        None
    }

    fn add_new_paths(&mut self, search: &mut ShortestPaths) {
        let Whole { problem, design, .. } = self.whole;
        let is_unused: Vec<bool> = (0..problem.stop_count())
            .map(|stop| self.is_passable(stop) && self.arcs_of_design(stop).next().is_none())
            .collect();
        let (length, cost) =
            self.data.links.iter().fold((0.0, 0.0), |sum, link| (sum.0 + link.length, sum.1 + link.cost));
        let cost_per_length = if length > 0.0 && cost > 0.0 { cost / length } else { 1.0 };
        let mut joined = FastSet::default();
        for (from, &source) in self.subarea.stops.iter().enumerate() {
            let weight = |stop: usize, arc: &Arc| {
                let is_open = (is_unused[stop] || (stop == source && is_unused[arc.head()]))
                    && !design[arc.link()]
                    && self.moves_alone(arc.link());
                if is_open { problem.links()[arc.link()].cost + cost_per_length * arc.length() } else { f64::INFINITY }
            };
            search.run_within(problem.graph(), source, f64::INFINITY, self.subarea.stops.len(), weight);
            let mut targets: Vec<usize> = search.reached().skip(1).filter(|&stop| self.place[stop].is_some()).collect();
            targets.sort_by(|&a, &b| search.distances()[a].total_cmp(&search.distances()[b]));
            for target in targets.into_iter().take(NEW_PATHS_PER_STOP) {
                if let Some(to) = self.place(target).filter(|&to| joined.insert((from.min(to), from.max(to)))) {
                    self.add(from, to, search.path_back(target).map(|(_, link)| link).collect());
                }
            }
        }
    }

    /// Joins each two stops between which the rest of the design has a way that no third one divides.
    fn add_shortcuts(&mut self, search: &mut ShortestPaths, should_stop: StopTest<'_>) -> Option<()> {
        let (graph, is_directed) = (self.whole.problem.graph(), self.data.is_directed);
        let stops = &self.subarea.stops;
        let mut distance = vec![vec![f64::INFINITY; stops.len()]; stops.len()];
        for (from, &source) in stops.iter().enumerate() {
            (!should_stop()).then_some(())?;
            let weight = |stop: usize, arc: &Arc| {
                let is_open = self.is_fixed[arc.link()] && (stop == source || self.place[stop].is_none());
                if is_open { arc.length() } else { f64::INFINITY }
            };
            search.run_within(graph, source, f64::INFINITY, REACH_OF_SHORTCUTS * stops.len(), weight);
            for (stop, to) in search.reached().skip(1).filter_map(|stop| Some((stop, self.place(stop)?))) {
                distance[from][to] = distance[from][to].min(search.distances()[stop]);
                if !is_directed {
                    distance[to][from] = distance[from][to];
                }
            }
        }
        for from in 0..stops.len() {
            let near: Vec<usize> = (0..stops.len()).filter(|&to| distance[from][to].is_finite()).collect();
            for &to in near.iter().filter(|&&to| to > from || is_directed) {
                let length = distance[from][to];
                let divides = |&via: &usize| {
                    let (first, second) = (distance[from][via], distance[via][to]);
                    !graph.is_closed(stops[via]) && first.max(second) < length && first + second <= length * (1.0 + SUM)
                };
                if !near.iter().any(divides) {
                    self.data.links.push(Link::new(from, to, length, 0.0, true).with_one_way(is_directed));
                }
            }
        }
        Some(())
    }
}
