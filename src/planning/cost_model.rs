//! The cost model: the cheapest whole frequencies of lines that give each link the vehicles it needs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use tracing::debug_span;

use super::assignment::Assignment;
use super::changes::Changes;
use super::deadline::Deadline;
use super::line::{Line, LinePool, RunningLine};
use super::loads::ends_of;
use super::ranges::check_range;
use super::tracks::Tracks;
use crate::lp::{Column, Mip};
use crate::model::option_names::option;
use crate::model::{Control, Error, Instance, Options, Progress, Proof, Result, Status, relative_gap};

/// Sums of such costs stay finite.
const MAX_LINE_COST: f64 = 1e100;
/// Counting the changes gets this share of the time, and this long even after a limit, which is enough for a town.
const SHARE_FOR_CHANGES: f64 = 0.1;
const MIN_TIME_FOR_CHANGES: Duration = Duration::from_millis(100);

/// How often each line of a pool runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinePlan {
    /// How the solve ended. `optimal` and `infeasible` hold for this pool and these loads alone.
    pub status: Status,
    /// The runs per period of each line of the pool; all 0 without a plan.
    pub frequencies: Vec<u64>,
    /// The sum of cost times frequency; infinite without a plan.
    pub cost: f64,
    /// No plan from this pool costs less.
    pub lower_bound: f64,
    /// Wall time.
    pub seconds: f64,
    /// Why there is no plan.
    pub explanation: Option<String>,
    /// How often passengers change lines. `None` without a plan, or if a limit came first.
    pub changes: Option<Changes>,
    pub(super) max_frequency: Option<u32>,
}

impl LinePlan {
    /// Whether a plan was found.
    pub fn exists(&self) -> bool {
        self.cost.is_finite()
    }

    /// (cost − bound) / cost; infinite without a plan.
    pub fn gap(&self) -> f64 {
        relative_gap(self.cost, self.lower_bound)
    }
}

/// Chooses frequencies for `pool` so that each link gets its lower frequency, and at most `max_frequency`. Both
/// hold for each direction on its own where the instance or a line has directions.
///
/// Of `limits`, the gap, the limits, the interrupt, the threads, the seed and the progress callback apply.
///
/// # Errors
/// If a limit is out of range, or the assignment or a line belongs to another instance.
pub fn plan_lines(
    instance: &Instance,
    assignment: &Assignment,
    pool: &[Line],
    max_frequency: Option<u32>,
    limits: &Options,
) -> Result<LinePlan> {
    let _span = debug_span!("plan_lines", lines = pool.len(), max_frequency).entered();
    limits.check()?;
    assignment.check_fits(instance)?;
    for line in pool {
        check_range("the cost of a line", line.cost, 0.0, MAX_LINE_COST)?;
        line.check_fits(instance)?;
    }
    let tracks = Tracks::new(instance, pool);
    let model = CostModel::new(instance, tracks, pool, assignment, max_frequency);
    let limits = &Options { started: limits.started.or(Some(Instant::now())), ..limits.clone() };
    let mut plan = model.solve(&limits.for_step(1.0 - SHARE_FOR_CHANGES))?;
    let running: Vec<&Line> =
        pool.iter().zip(&plan.frequencies).filter(|(_, runs)| **runs > 0).map(|(line, _)| line).collect();
    let solved_at = Instant::now();
    let should_stop = || {
        (limits.interrupt.is_raised() || limits.time_left() == Some(Duration::ZERO))
            && solved_at.elapsed() > MIN_TIME_FOR_CHANGES
    };
    plan.changes = plan.exists().then(|| Changes::of(instance, &running, should_stop)).flatten();
    if plan.status == Status::Infeasible {
        let (needed, upper) = (&model.needed, model.upper_frequency());
        plan.explanation = Some(if let Some(&track) = model.uncovered_tracks().first() {
            let [from, to] = ends_of(instance, tracks.step(track));
            let reason = if instance.components(&assignment.network).joins(to, from) {
                "lies on no line of the pool".to_owned()
            } else {
                let remedy = format!("add one, as a solve with {} does", option("connect_all"));
                format!("lies on no line of the pool, and the network has no way back for vehicles; {remedy}")
            };
            format!("{} has passengers, but {reason}", tracks.describe(instance, track))
        } else if let Some(track) = needed.iter().position(|&needed| needed > upper) {
            format!(
                "{} needs {} vehicles, but the most allowed is {upper}",
                tracks.describe(instance, track),
                needed[track]
            )
        } else {
            format!("the pool cannot serve every link with at most {upper} vehicles on each")
        });
    }
    Ok(plan)
}

/// A plan with the pool that it chose from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PoolPlan<'a> {
    pub pool: &'a LinePool,
    pub plan: &'a LinePlan,
}

/// A line of the pool with its frequency in the plan.
#[derive(Clone, Copy)]
pub(crate) struct ScheduledLine<'a> {
    pub id: u64,
    pub line: &'a Line,
    pub frequency: u64,
}

impl ScheduledLine<'_> {
    /// The length that its vehicles drive in a period.
    pub fn driven(self) -> f64 {
        self.frequency as f64 * self.line.length * if self.line.return_links.is_empty() { 1.0 } else { 2.0 }
    }

    pub fn to_running(self) -> RunningLine {
        RunningLine::new(self.id, self.line, self.frequency)
    }
}

impl<'a> PoolPlan<'a> {
    pub fn running(self) -> impl Iterator<Item = ScheduledLine<'a>> {
        let all = self.pool.ids.iter().zip(&self.pool.lines).zip(&self.plan.frequencies);
        all.map(|((&id, line), &frequency)| ScheduledLine { id, line, frequency }).filter(|line| line.frequency > 0)
    }

    /// The vehicles on each link: in the direction in which it is listed, and against it.
    pub fn offered(self, instance: &Instance) -> Vec<[u64; 2]> {
        let mut offered = vec![[0; 2]; instance.links.len()];
        for ScheduledLine { line, frequency, .. } in self.running() {
            for step in Tracks::Steps.of_line(instance, line) {
                offered[step / 2][step % 2] += frequency;
            }
        }
        offered
    }
}

/// What the cost model knows of a line.
struct Service {
    tracks: Vec<usize>,
    cost: f64,
}

pub(super) struct CostModel {
    lines: Vec<Service>,
    /// The lower frequency of each track.
    needed: Vec<u64>,
    max_frequency: Option<u32>,
}

impl CostModel {
    pub fn new<'a>(
        instance: &Instance,
        tracks: Tracks,
        lines: impl IntoIterator<Item = &'a Line>,
        assignment: &Assignment,
        max_frequency: Option<u32>,
    ) -> Self {
        let service = |line: &Line| Service { tracks: tracks.of_line(instance, line), cost: line.cost };
        Self { lines: lines.into_iter().map(service).collect(), needed: tracks.needs(assignment), max_frequency }
    }

    /// The vehicles on each track.
    fn offered(&self, frequencies: &[u64]) -> Vec<u64> {
        let mut offered = vec![0; self.needed.len()];
        for (line, &frequency) in self.lines.iter().zip(frequencies) {
            line.tracks.iter().for_each(|&track| offered[track] += frequency);
        }
        offered
    }

    fn upper_frequency(&self) -> u64 {
        self.max_frequency.map_or(u64::MAX, u64::from)
    }

    fn admits(&self, frequencies: &[u64]) -> bool {
        self.offered(frequencies)
            .iter()
            .zip(&self.needed)
            .all(|(offered, &needed)| (needed..=self.upper_frequency()).contains(offered))
    }

    fn cost(&self, frequencies: &[u64]) -> f64 {
        self.lines.iter().zip(frequencies).fold(0.0, |sum, (line, &frequency)| sum + line.cost * frequency as f64)
    }

    fn uncovered_tracks(&self) -> Vec<usize> {
        let lines_on = self.offered(&vec![1; self.lines.len()]);
        (0..lines_on.len()).filter(|&track| lines_on[track] == 0 && self.needed[track] > 0).collect()
    }

    /// The tracks that fall short in a plan for the needs lowered by as little as makes one possible.
    ///
    /// Without an upper frequency a track on any line can have all it needs, so no solve is necessary. At the
    /// deadline the best plan so far counts, and without one all tracks fall short.
    pub fn underserved_tracks(mut self, deadline: &Deadline) -> Result<Vec<usize>> {
        if self.max_frequency.is_none() {
            return Ok(self.uncovered_tracks());
        }
        self.lines.iter_mut().for_each(|line| line.cost = 0.0);
        let needed = self.needed.clone();
        let mut frequencies = vec![0; self.lines.len()];
        // Lowering further never loses a plan, so bisection finds the least that works.
        let mut low = 0;
        let mut enough = needed.iter().copied().max().unwrap_or(0);
        while low < enough && !deadline.has_passed() {
            let lowering = if low == 0 { 0 } else { low.midpoint(enough) };
            self.needed = needed.iter().map(|needed| needed.saturating_sub(lowering)).collect();
            let plan = self.solve(&deadline.limits())?;
            if plan.exists() {
                enough = lowering;
                frequencies = plan.frequencies;
            } else {
                low = lowering + 1;
            }
        }
        let offered = self.offered(&frequencies);
        Ok((0..needed.len()).filter(|&track| offered[track] < needed[track]).collect())
    }

    fn solve(&self, limits: &Options) -> Result<LinePlan> {
        let control = Control::new(limits);
        let exceeds_upper = self.needed.iter().any(|&needed| needed > self.upper_frequency());
        if exceeds_upper || !self.uncovered_tracks().is_empty() {
            return Ok(self.conclude(None, Proof::INFEASIBLE, limits, &control));
        }
        let greedy = Some(self.greedy()).filter(|frequencies| self.admits(frequencies));
        let unit = self.cost_unit();
        let in_costs = move |scaled: Progress| Progress {
            lower_bound: (unit * scaled.lower_bound).max(0.0),
            best: scaled.best.map(|best| unit * best),
            ..scaled
        };
        let progress = limits.progress.as_ref().map(|callback| callback.adjusted(in_costs));
        // The greedy plan is no start for HiGHS 1.16, which can undervalue a start and then prune the optimum.
        let result = self.mip(unit).solve(&Options { progress, ..limits.clone() }, &control)?;

        // HiGHS's plan counts only once it is checked in whole numbers.
        let found = result.values.map(|values| values.iter().map(|value| value.round() as u64).collect::<Vec<_>>());
        let plans = found.filter(|frequencies| self.admits(frequencies)).into_iter().chain(greedy);
        let best = plans.min_by(|a, b| self.cost(a).total_cmp(&self.cost(b)));
        let says_infeasible = result.proof == Proof::INFEASIBLE;
        let says_solved = result.proof.limit().is_none() && !says_infeasible;
        if (says_infeasible && best.is_some()) || (says_solved && best.is_none()) {
            return Err(Error::Failed("HiGHS's answer to the cost model does not hold in whole numbers".into()));
        }
        let proof = result.proof.with_bound((unit * result.proof.bound()).max(0.0));
        Ok(self.conclude(best, proof, limits, &control))
    }

    fn conclude(&self, frequencies: Option<Vec<u64>>, proof: Proof, limits: &Options, control: &Control) -> LinePlan {
        let cost = frequencies.as_ref().map_or(f64::INFINITY, |frequencies| self.cost(frequencies));
        LinePlan {
            changes: None,
            status: proof.status(cost, limits.gap),
            frequencies: frequencies.unwrap_or_else(|| vec![0; self.lines.len()]),
            cost,
            lower_bound: proof.bound().min(cost),
            seconds: control.seconds(),
            explanation: None,
            max_frequency: self.max_frequency,
        }
    }

    /// A power of two that brings the dearest line to the size that HiGHS's absolute tolerances are made for.
    fn cost_unit(&self) -> f64 {
        const DEAREST_EXPONENT: f64 = 10.0;
        /// Below this, the unit would underflow.
        const MIN_COST: f64 = 1e-300;
        let dearest = self.lines.iter().map(|line| line.cost).fold(0.0, f64::max);
        if dearest > MIN_COST { (dearest.log2().ceil() - DEAREST_EXPONENT).exp2() } else { 1.0 }
    }

    fn mip(&self, unit: f64) -> Mip {
        let mut mip = Mip::default();
        let mut lines_on = vec![Vec::new(); self.needed.len()];
        for line in &self.lines {
            // At this frequency the line alone serves all its tracks, and running less never costs more or crowds a track.
            let useful = line.tracks.iter().map(|&track| self.needed[track]).max().unwrap_or(0);
            let column = mip.add_column(Column::integer(line.cost / unit, 0.0..=useful as f64));
            for &track in &line.tracks {
                lines_on[track].push((column, 1.0));
            }
        }
        let upper = self.max_frequency.map_or(f64::INFINITY, f64::from);
        for (entries, &needed) in lines_on.into_iter().zip(&self.needed).filter(|row| !row.0.is_empty()) {
            mip.add_row(needed as f64..=upper, entries);
        }
        mip
    }

    /// Keeps raising the line that serves the most tracks still short for its cost, until one of them is served.
    /// So there is a plan at any time limit, unless an upper frequency stands against it.
    fn greedy(&self) -> Vec<u64> {
        let mut short = self.needed.clone();
        let mut frequencies = vec![0; self.lines.len()];
        // Prices only rise, so a line is looked at again only when its old price is the least.
        let mut queue: BinaryHeap<_> = (0..self.lines.len()).map(|line| Reverse((0, line))).collect();
        while let Some(Reverse((old_price, best))) = queue.pop() {
            let served = self.lines[best].tracks.iter().filter(|&&track| short[track] > 0).count();
            if served == 0 {
                continue;
            }
            // The bits of numbers that are not negative sort as the numbers do.
            let price = (self.lines[best].cost / served as f64).abs().to_bits();
            queue.push(Reverse((price, best)));
            if price > old_price {
                continue;
            }
            let tracks = &self.lines[best].tracks;
            let runs = tracks.iter().map(|&track| short[track]).filter(|&short| short > 0).min().unwrap_or(0);
            frequencies[best] += runs;
            for &track in tracks {
                short[track] = short[track].saturating_sub(runs);
            }
        }
        frequencies
    }
}
