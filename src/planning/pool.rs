//! The tree-based line pool of Gattermann, Harbering and Schöbel (2017).
//!
//! 1. The busiest links are *preferred*.
//! 2. A minimum spanning tree takes the preferred links first. Its paths through a preferred link become lines if they join
//!    two leaves, or if they are long enough and join a busy stop to another or to a leaf. New trees follow while they add lines.
//! 3. Links that the pool cannot yet serve are preferred in the next round.
//! 4. Each large demand adds its shortest path.
//! 5. Each link still not served becomes a line of its own, or gets that of a trip over it if only the trip has a way back.
//!
//! The trees ignore directions. Each of their paths becomes the round trip between its ends that keeps closest to it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gorg_graph::{Graph, ShortestPaths};

use super::assignment::{Assignment, Offer};
use super::cost_model::CostModel;
use super::deadline::Deadline;
use super::line::{Line, LineCosts, start_of, walk};
use super::loads::{Loads, Step, Trip, ends_of, one_way_trips, round_trips, step};
use super::ranges::{USUAL_MAX_FREQUENCY, check_range};
use super::round_trips::{Driver, RoundTrip};
use super::tracks::Tracks;
use super::tree_paths::{Rules, offer_candidates};
use crate::model::limits::MAX_STOPS_FOR_QUICK_ROUTING;
use crate::model::{Design, Error, Instance, Interrupt, Process, Result};

/// A link stays preferred until it has one line for this many of its vehicles.
const MIN_COVER_FACTOR: u64 = 2;
/// A link takes no further line once it has more than this many per vehicle that it may have.
const MAX_COVER_FACTOR: u64 = 3;

/// Settings of the line pool. Start from `PoolOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PoolOptions {
    /// What a line costs.
    pub costs: LineCosts,
    /// The most vehicles per link that the plan will allow; by default no limit.
    pub max_frequency: Option<u32>,
    /// The most rounds of spanning trees; by default 5.
    pub rounds: u32,
    /// The share of the links, by demand, that the first trees prefer; by default 0.3.
    pub preferred_share: f64,
    /// A terminal has at least this share of the lines of the busiest stop; by default 0.3.
    pub terminal_share: f64,
    /// The fewest links of a line that ends at a terminal; by default 5.
    pub min_links: usize,
    /// The least straight distance between two leaves for a line, in the unit of the coordinates; by default 0.
    pub leaf_distance: f64,
    /// Demand of at least this share of the largest gets its shortest path as a line; by default 0.5.
    pub direct_share: f64,
    /// Shortest paths count links instead of length, as LinTim's do.
    pub count_links: bool,
    /// Every link becomes a line of its own too.
    pub single_links: bool,
    /// Lines may run on all candidate links, not just those of the assignment's network.
    pub all_links: bool,
    /// After this time no more lines are sought, and links that lack some get a line of their own.
    pub time_limit: Option<Duration>,
    /// When raised, the same happens at once.
    pub interrupt: Interrupt,
    pub(crate) process: Process,
}

impl Default for PoolOptions {
    fn default() -> Self {
        Self {
            costs: LineCosts::default(),
            max_frequency: None,
            rounds: 5,
            preferred_share: 0.3,
            terminal_share: 0.3,
            min_links: 5,
            leaf_distance: 0.0,
            direct_share: 0.5,
            count_links: false,
            single_links: false,
            all_links: false,
            time_limit: None,
            interrupt: Interrupt::default(),
            process: Process::Shared,
        }
    }
}

impl PoolOptions {
    /// By the names of their flags.
    pub(super) fn settings(&self) -> crate::io::Object {
        crate::io::object(serde_json::json!({
            "fixed_cost": self.costs.fixed,
            "link_cost": self.costs.per_link,
            "length_cost": self.costs.per_length,
            "pool_rounds": self.rounds,
            "preferred_share": self.preferred_share,
            "terminal_share": self.terminal_share,
            "min_links": self.min_links,
            "leaf_distance": self.leaf_distance,
            "direct_share": self.direct_share,
            "count_links": self.count_links,
            "single_links": self.single_links,
            "all_links": self.all_links,
        }))
    }

    pub(crate) fn check(&self, instance: &Instance) -> Result<()> {
        self.costs.check()?;
        check_range("the share of preferred links", self.preferred_share, 0.0, 1.0)?;
        check_range("the terminal share", self.terminal_share, 0.0, 1.0)?;
        check_range("the direct share", self.direct_share, 0.0, f64::INFINITY)?;
        check_range("the leaf distance", self.leaf_distance, 0.0, f64::INFINITY)?;
        check_range("the fewest links of a line", self.min_links as f64, 1.0, f64::INFINITY)?;
        check_range("the number of pool rounds", self.rounds.into(), 0.0, 1000.0)?;
        if self.leaf_distance > 0.0
            && let Some(stop) = instance.stops.iter().find(|stop| stop.position.is_none())
        {
            return Err(Error::invalid(format!("a leaf distance needs coordinates, and stop {} has none", stop.id)));
        }
        // A tree has a path for every pair of stops.
        if instance.stops.len() > MAX_STOPS_FOR_QUICK_ROUTING {
            let count = instance.stops.len();
            return Err(Error::invalid(format!(
                "the instance has {count} stops; a pool is made for at most {MAX_STOPS_FOR_QUICK_ROUTING}"
            )));
        }
        Ok(())
    }
}

/// Generates lines for `assignment`, those of most links first. Every loaded link lies on one, and none passes
/// through a closed stop.
///
/// With one-way links, a line comes back by the way that keeps closest to it. A loaded link stays without a line if only
/// links outside the assignment's design lead back, and gets a one-way line if none of the instance do.
///
/// # Errors
/// If an option is out of range, or the assignment belongs to another instance.
pub fn line_pool(instance: &Instance, assignment: &Assignment, options: &PoolOptions) -> Result<Vec<Line>> {
    pool_and_notice(instance, assignment, options).map(|(lines, _)| lines)
}

/// [`line_pool`], and what a limit has made it leave out.
pub(super) fn pool_and_notice(
    instance: &Instance,
    assignment: &Assignment,
    options: &PoolOptions,
) -> Result<(Vec<Line>, Option<String>)> {
    options.check(instance)?;
    assignment.check_fits(instance)?;
    let network = if options.all_links { Design::complete(instance) } else { assignment.network.clone() };
    let mut pool = Generator {
        instance,
        assignment,
        options,
        deadline: &Deadline::new(options.time_limit, &options.interrupt, "the pool leaves out its remaining lines")
            .in_process(options.process),
        graph: instance.graph(&network),
        network: network.links().collect(),
        driver: Driver::new(instance, &network, assignment.offer != Offer::AllLinks),
        tracks: Tracks::new(instance, &[]),
        usage: vec![0; instance.links.len()],
        through_stop: vec![0; instance.stops.len()],
        lines: BTreeMap::new(),
    };
    let mut preferred = if pool.deadline.has_passed() { Vec::new() } else { pool.busiest_links() };
    for _ in 0..options.rounds {
        while preferred.contains(&true) && pool.add_lines_of_tree(&mut preferred)? {}
        preferred = vec![false; instance.links.len()];
        for step in pool.underserved_steps()? {
            preferred[step as usize / 2] = true;
        }
        if !preferred.contains(&true) || pool.deadline.has_passed() {
            break;
        }
    }
    pool.add_direct_lines()?;
    pool.add_single_links()?;
    let mut lines: Vec<Line> = pool.lines.into_values().collect();
    lines.sort_by_key(|line| Reverse(line.links.len()));
    Ok((lines, pool.deadline.notice()))
}

struct Generator<'a> {
    instance: &'a Instance,
    assignment: &'a Assignment,
    options: &'a PoolOptions,
    deadline: &'a Deadline,
    graph: Graph,
    network: Vec<usize>,
    driver: Driver<'a>,
    tracks: Tracks,
    /// The accepted paths per link and per stop, duplicates included.
    usage: Vec<u64>,
    through_stop: Vec<u64>,
    /// By the links there and back.
    lines: BTreeMap<[Vec<usize>; 2], Line>,
}

impl Generator<'_> {
    /// Adds the line along the path that leaves `start` by `links`, if vehicles can drive one, and tells whether they can.
    fn add(&mut self, start: usize, links: &[usize], has_passengers: bool) -> Result<bool> {
        let instance = self.instance;
        let trip = self.driver.round_trip(&walk(instance, start, links)?, links, has_passengers);
        let Some(RoundTrip { mut start, mut there, mut back }) = trip else { return Ok(false) };
        // A line is the same from either end.
        if !back.is_empty() && back < there {
            start = walk(instance, start, &there)?[there.len()];
            std::mem::swap(&mut there, &mut back);
        } else if back == there {
            start = start_of(instance, &there, false)?;
        }
        let line = Line::from_stop(instance, start, there.clone(), back.clone(), &self.options.costs)?;
        self.lines.insert([there, back], line);
        Ok(true)
    }

    fn weight(&self, length: f64) -> f64 {
        if self.options.count_links { 1.0 } else { length }
    }

    fn busiest_links(&self) -> Vec<bool> {
        let trips = round_trips(self.instance);
        let links = &self.instance.links;
        let of_unit_lengths = self.options.count_links.then(|| {
            let entries = self.network.iter().map(|&link| (link, links[link].from, links[link].to, 1.0));
            Graph::with_one_way_links(self.instance.stops.len(), entries, |link| links[link].one_way)
                .with_closed_stops(self.instance.closed_flags().to_vec())
        });
        let loads = Loads::shortest(self.instance, of_unit_lengths.as_ref().unwrap_or(&self.graph), &trips);
        let mut order = self.network.clone();
        order.sort_by(|&a, &b| loads.passengers(b).total_cmp(&loads.passengers(a)));
        let mut preferred = vec![false; links.len()];
        for &link in order.iter().take((self.options.preferred_share * order.len() as f64) as usize + 1) {
            preferred[link] = true;
        }
        preferred
    }

    /// A minimum spanning tree, with the preferred links first and the others by length. Links at closed stops
    /// come last, so that those are mostly leaves.
    fn spanning_tree(&self, preferred: &[bool]) -> Graph {
        let links = &self.instance.links;
        let is_connector =
            |link: usize| self.instance.is_closed(links[link].from) || self.instance.is_closed(links[link].to);
        let weight = |link: usize| match (is_connector(link), preferred[link]) {
            (false, true) => -1.0,
            (false, false) => links[link].length,
            (true, true) => f64::MAX,
            (true, false) => f64::INFINITY,
        };
        let order = self.instance.spanning_forest(self.network.iter().copied(), weight);
        Graph::new(self.instance.stops.len(), order.iter().map(|&link| (link, links[link].from, links[link].to, 1.0)))
    }

    fn terminals(&self) -> Vec<bool> {
        let score =
            |stop| if self.lines.is_empty() { self.graph.arcs(stop).len() as u64 } else { self.through_stop[stop] };
        let stops = 0..self.instance.stops.len();
        let threshold = self.options.terminal_share * stops.clone().map(score).max().unwrap_or(0) as f64;
        stops.map(|stop| score(stop) as f64 >= threshold).collect()
    }

    /// Accepts the tree's candidates that serve a preferred link, and tells whether there was one.
    fn add_lines_of_tree(&mut self, preferred: &mut [bool]) -> Result<bool> {
        let instance = self.instance;
        let options = self.options;
        let far_apart = |a: usize, b: usize| match (instance.stops[a].position, instance.stops[b].position) {
            (Some(a), Some(b)) => (a.x - b.x).hypot(a.y - b.y) >= options.leaf_distance,
            _ => true,
        };
        let tree = self.spanning_tree(preferred);
        let terminal = self.terminals();
        // Lines may run any number of times, so a heavier load needs no more lines, and the passes stay few.
        let max_frequency = u64::from(options.max_frequency.unwrap_or(USUAL_MAX_FREQUENCY));
        let mut still_preferred = preferred.iter().filter(|&&preferred| preferred).count();
        let mut added = Ok(false);
        let deadline = self.deadline;
        let rules = Rules { terminal: &terminal, min_links: options.min_links, far_apart: &far_apart };
        offer_candidates(
            &tree,
            &rules,
            || deadline.has_passed(),
            |links| {
                let is_below_max_cover = |&link: &usize| self.usage[link] <= MAX_COVER_FACTOR * max_frequency;
                if links.iter().any(|&link| preferred[link])
                    && links.iter().all(is_below_max_cover)
                    && !passes_closed_stop(instance, links)
                {
                    let mut stops = Vec::new();
                    for &link in links {
                        stops.extend([instance.links[link].from, instance.links[link].to]);
                        self.usage[link] += 1;
                        let needed = self.assignment.links[link].lower_frequency;
                        if self.usage[link] >= needed.min(max_frequency).div_ceil(MIN_COVER_FACTOR) {
                            still_preferred -= usize::from(std::mem::take(&mut preferred[link]));
                        }
                    }
                    stops.sort_unstable();
                    stops.dedup();
                    for stop in stops {
                        self.through_stop[stop] += 1;
                    }
                    added =
                        start_of(instance, links, false).and_then(|start| self.add(start, links, false)).map(|_| true);
                }
                still_preferred > 0 && added.is_ok()
            },
        );
        added
    }

    /// Where the lines so far cannot give the frequency that is needed.
    fn underserved_steps(&self) -> Result<Vec<Step>> {
        let Self { instance, assignment, tracks, .. } = *self;
        let model = CostModel::new(instance, tracks, self.lines.values(), assignment, self.options.max_frequency);
        Ok(model.underserved_tracks(self.deadline)?.into_iter().map(|track| tracks.step(track)).collect())
    }

    fn add_direct_lines(&mut self) -> Result<()> {
        let mut trips = one_way_trips(self.instance);
        let threshold = self.options.direct_share * trips.iter().map(|trip| trip.outward).fold(0.0, f64::max);
        trips.retain(|trip| trip.outward >= threshold);
        self.follow_trips(&trips, |pool, origin, links| pool.add(origin, links, true).map(drop))
    }

    /// Shows `visit` the origin and the links of a shortest path for each of `trips`, as long as there is time.
    fn follow_trips(
        &mut self,
        trips: &[Trip],
        mut visit: impl FnMut(&mut Self, usize, &[usize]) -> Result<()>,
    ) -> Result<()> {
        let mut search = ShortestPaths::new(self.instance.stops.len());
        let deadline = self.deadline;
        for trips in trips.chunk_by(|a, b| a.origin == b.origin).take_while(|_| !deadline.has_passed()) {
            search.run_with(&self.graph, trips[0].origin, None, f64::INFINITY, |_, arc| self.weight(arc.length()));
            for trip in trips.iter().take_while(|_| !deadline.has_passed()) {
                let mut links: Vec<usize> = search.path_back(trip.destination).map(|(_, link)| link).collect();
                links.reverse();
                if !links.is_empty() {
                    visit(self, trip.origin, &links)?;
                }
            }
        }
        Ok(())
    }

    /// A line of one two-way link makes up any shortfall there without touching another link, so a plan then exists.
    fn add_single_links(&mut self) -> Result<()> {
        let instance = self.instance;
        let mut without_way_back = BTreeSet::new();
        for step in self.underserved_steps()? {
            if !self.add(ends_of(instance, step)[0], &[step as usize / 2], false)? {
                without_way_back.insert(step);
            }
        }
        // No way back passes a closed stop, but the line of a whole trip can turn at one.
        let may_turn = instance.has_closed_stops() && !without_way_back.is_empty();
        self.follow_trips(&if may_turn { one_way_trips(instance) } else { Vec::new() }, |pool, origin, links| {
            let stops = walk(instance, origin, links)?;
            let steps = stops.iter().zip(links).map(|(&tail, &link)| step(instance, tail, link));
            if steps.clone().any(|step| without_way_back.contains(&step)) && pool.add(origin, links, false)? {
                steps.for_each(|step| _ = without_way_back.remove(&step));
            }
            Ok(())
        })?;
        for step in without_way_back {
            self.add(ends_of(instance, step)[0], &[step as usize / 2], true)?;
        }
        for link in if self.options.single_links { self.network.clone() } else { Vec::new() } {
            self.add(self.instance.links[link].from, &[link], false)?;
        }
        Ok(())
    }
}

/// Whether two links in a row of a path meet at a closed stop.
fn passes_closed_stop(instance: &Instance, path: &[usize]) -> bool {
    let ends = |link: usize| [instance.links[link].from, instance.links[link].to];
    let meet_at_closed =
        |two: &[usize]| ends(two[0]).into_iter().any(|stop| instance.is_closed(stop) && ends(two[1]).contains(&stop));
    instance.has_closed_stops() && path.windows(2).any(meet_at_closed)
}
