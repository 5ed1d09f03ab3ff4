//! Gives the heuristics their work.
//!
//! Together they get a share of the work on bounds, which follows what they have lately gained. The next turn goes to
//! the one that will have spent least since its last gain. One that asks for no work always goes first.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use tracing::debug;

use super::given;
use super::heuristic::{Call, Common, GROWTH, Heuristic, MIN_SHARE};
use super::table::HEURISTICS;
use crate::engine::rate::RecentRate;
use crate::engine::shared::domain::Domain;
use crate::engine::shared::{ActiveNode, Role, Search};
use crate::engine::work;
use crate::model::{Result, Technique};

/// Their share while they succeed, and at the end of the root, where a better design fixes the most links.
const USUAL_SHARE: f64 = 0.25;
/// Their share if they close the gap as fast as the bound does, since the next run gains less than the last.
const SHARE_AT_EQUAL_RATE: f64 = 0.5;
const MAX_SHARE: f64 = 0.75;
/// Between the root's steps, they run again once the work on bounds has grown by this factor.
const GROWTH_BETWEEN_RUNS: f64 = 1.3;

struct Entry {
    heuristic: Box<dyn Heuristic>,
    work_since_gain: f64,
    /// What its last run took, and the best design's value after that.
    last_work: f64,
    last_value: f64,
}

impl Entry {
    fn work_to_do_better(&self, value: f64) -> f64 {
        if value < self.last_value { 0.0 } else { GROWTH * self.last_work }
    }
}

/// One worker's heuristics.
pub(crate) struct Scheduler<'a> {
    search: &'a Search<'a>,
    entries: Vec<Entry>,
    common: Common,
    /// The work that they have earned and not spent, and the work on bounds up to which that is counted.
    credit: f64,
    counted_work: f64,
    /// Runs since the last gain. One that is cheaper than another's last run counts in proportion.
    failures: f64,
    designs: RecentRate,
    bounds: RecentRate,
    /// The work on bounds at the last run between the root's steps, and when a bound of the root was last finished.
    last_run_at: f64,
    last_finish_at: f64,
}

impl<'a> Scheduler<'a> {
    pub fn new(search: &'a Search<'a>, root: &Domain, worker: usize) -> Self {
        let random = Pcg64Mcg::seed_from_u64(search.settings.seed ^ (worker as u64) << 48);
        let entry = |heuristic| Entry { heuristic, work_since_gain: 0.0, last_work: 0.0, last_value: f64::INFINITY };
        Self {
            search,
            entries: HEURISTICS.iter().filter_map(|new| new(search)).map(entry).collect(),
            common: Common { random, work: 0.0, root: root.clone(), from_loads: None, price: None },
            credit: 0.0,
            counted_work: 0.0,
            failures: 0.0,
            designs: RecentRate::default(),
            bounds: RecentRate::default(),
            last_run_at: 0.0,
            last_finish_at: 0.0,
        }
    }

    /// The work units spent on heuristics.
    pub fn work(&self) -> f64 {
        self.common.work
    }

    /// See [`Heuristic::start`].
    pub fn at_start(&mut self, root: &ActiveNode<'a>, hints: &[Vec<bool>]) {
        let search = self.search;
        // The caller of RINS has run these already.
        if search.settings.role == Role::Rins && search.routes_passengers() && search.incumbent.design().is_some() {
            return;
        }
        let x = &vec![0.0; search.problem.links().len()];
        let mut call =
            Call { search, node: root, x, bounding_work: 0.0, work_to_do_better: 0.0, common: &mut self.common };
        let is_wanted = || search.settings.uses(Technique::Heuristics) && !search.should_stop();
        for entry in &mut self.entries {
            if is_wanted() || entry.heuristic.always_starts(search) {
                let work = call.common.work;
                entry.heuristic.start(&mut call, hints);
                (entry.last_work, entry.last_value) = ((call.common.work - work) / GROWTH, search.incumbent.value());
            }
        }
        if is_wanted() {
            debug!(technique = %Technique::Heuristics, hints = hints.len(), "initial heuristics");
        }
        self.designs.record(self.common.work, search.incumbent.value());
    }

    /// Runs the heuristics whose turn it is after a step of bounding on `node`. Says whether they found a better design.
    pub fn after_step(&mut self, node: &ActiveNode<'a>, is_last: bool, bounding_work: f64) -> Result<bool> {
        let search = self.search;
        let Some(point) = node.point.as_ref().filter(|_| node.is_root || is_last) else { return Ok(false) };
        self.bounds.record(bounding_work, if node.is_root { node.bound() } else { search.tree.open().bound });
        let mut available = self.available(node, is_last, bounding_work);
        if node.is_root {
            self.common.root.clone_from(node.domain());
        }
        let first_value = search.incumbent.value();
        if is_last && search.settings.heuristic.is_some() {
            given::run(node)?;
        }
        let mut waiting: Vec<usize> = (0..self.entries.len()).collect();
        while available > 0.0 && search.settings.uses(Technique::Heuristics) && !search.should_stop() {
            let mut call =
                Call { search, node, x: &point.x, bounding_work, work_to_do_better: 0.0, common: &mut self.common };
            let needs = waiting.iter().filter_map(|&index| {
                call.work_to_do_better = self.entries[index].work_to_do_better(search.incumbent.value());
                Some((index, self.entries[index].heuristic.needs(&call)?))
            });
            let turn = |(index, needs): &(usize, RangeInclusive<f64>)| {
                if *needs.end() == 0.0 { 0.0 } else { self.entries[*index].work_since_gain + needs.start() }
            };
            let next = needs.min_by(|a, b| turn(a).total_cmp(&turn(b)));
            // The work is saved up for the next in turn, or a dear one would never run.
            let Some((index, needs)) = next.filter(|(_, needs)| *needs.start() <= available) else { break };
            let (granted, value, work) = (available.min(*needs.end()), search.incumbent.value(), call.common.work);
            self.entries[index].heuristic.run(&mut call, granted)?;
            let has_gained = search.incumbent.value() < value;
            let entry = &mut self.entries[index];
            (entry.last_work, entry.last_value) = (self.common.work - work, search.incumbent.value());
            entry.work_since_gain =
                if has_gained { 0.0 } else { entry.work_since_gain + entry.last_work.max(*needs.start()) };
            // A failure of one that asks for no work says nothing of the others.
            if has_gained || granted > 0.0 {
                let dearest = self.entries.iter().map(|entry| entry.last_work).fold(f64::MIN_POSITIVE, f64::max);
                self.failures = if has_gained { 0.0 } else { self.failures + self.entries[index].last_work / dearest };
                self.designs.record(self.common.work, search.incumbent.value());
            }
            waiting.retain(|&other| other != index);
            self.credit -= self.entries[index].last_work;
            available -= granted;
        }
        Ok(search.incumbent.value() < first_value)
    }

    /// The work that they may take now.
    fn available(&mut self, node: &ActiveNode<'_>, is_last: bool, bounding_work: f64) -> f64 {
        let usual = MIN_SHARE + USUAL_SHARE / (1.0 + self.failures);
        let by_gain = self.designs.get().zip(self.bounds.get()).map(|(designs, bounds)| designs / bounds);
        // The short runs on a table find little that the tree would not soon find by itself.
        let by_gain = by_gain.filter(|_| node.is_root || !self.search.strategy.table);
        let share = (SHARE_AT_EQUAL_RATE * by_gain.unwrap_or(0.0)).max(usual).min(MAX_SHARE);
        self.credit += share * (bounding_work - std::mem::replace(&mut self.counted_work, bounding_work));
        if node.is_root && is_last {
            // Here a better design fixes the most links. The bound has just stalled, so its rate says nothing.
            self.credit = usual * (bounding_work - std::mem::replace(&mut self.last_finish_at, bounding_work));
        } else if node.is_root {
            let next_run_at = work::long_root(self.search.problem).max(GROWTH_BETWEEN_RUNS * self.last_run_at);
            if self.credit <= 0.0 || bounding_work <= next_run_at {
                return 0.0;
            }
            self.last_run_at = bounding_work;
        }
        self.credit
    }
}
