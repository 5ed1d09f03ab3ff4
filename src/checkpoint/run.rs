//! A solve that can be saved, resumed or split, or that is one part of a split.

use std::path::PathBuf;
use std::time::Duration;

use gorg_cuts::LinkState;
use serde_json::{Map, Value};
use tracing::{info, warn};

use super::file::{self, Checkpoint, Figures, Head, damaged, sealed, without_statistics};
use super::fingerprint::{Fingerprint, Numbering};
use super::parts::{NODES_PER_PART, Shard};
use super::search::Search;
use super::share::Share;
use super::watch::{Saving, Watch};
use crate::io::solution_json;
use crate::search::snapshot::Snapshot;
use crate::search::{Control, Start};
use crate::solve::pose::{design_of, flags_of};
use crate::solve::{Job, budget_amount, log_summary};
use crate::special::{rotation_classes, unmet_condition};
use crate::{Budget, Design, Error, Instance, Objective, Options, Result, Solution, Status};

/// What a solve does besides solving.
pub(crate) struct Plan {
    pub resume: Option<Checkpoint>,
    /// Where to save, and how often.
    pub checkpoint: Option<PathBuf>,
    pub every: Duration,
    pub split_into: Option<usize>,
    pub shard: Option<Shard>,
    pub share: Option<PathBuf>,
}

/// How such a solve ended.
pub(crate) struct LongRun {
    /// Its nodes and seconds include those of the runs that it resumed.
    pub solution: Solution,
    /// For a part, the JSON solution with the keys that merging needs.
    pub part_result: Option<Map<String, Value>>,
    /// Whether the last save worked. If not, the solution is still worth reporting.
    pub saved: Result<()>,
}

/// An instance with its budget and conditions.
pub(super) struct Problem<'a> {
    pub instance: &'a Instance,
    pub fingerprint: Fingerprint,
    options: &'a Options,
    numbering: Numbering,
}

impl Problem<'_> {
    /// The design and its value as the engine takes them, or why it is not feasible.
    pub fn evaluate(&self, design: &Design) -> std::result::Result<(Vec<bool>, f64), &'static str> {
        match unmet_condition(self.instance, design, self.fingerprint.budget, self.options) {
            Some(fault) => Err(fault),
            None => Ok((flags_of(design, self.instance), self.instance.routing_cost(design))),
        }
    }

    fn admit(&self, checkpoint: &Checkpoint) -> Result<()> {
        match checkpoint.head.problem.differences(&self.fingerprint).join("; ") {
            reasons if reasons.is_empty() => Ok(()),
            reasons => {
                Err(Error::in_file(&checkpoint.path, format!("this is a checkpoint of another problem: {reasons}")))
            }
        }
    }

    /// Where the engine goes on: with `search`, and with the design of `checkpoint` evaluated afresh.
    fn start(&self, checkpoint: &Checkpoint, search: &Search) -> Result<Start> {
        let mut best = None;
        if let Some(numbers) = &checkpoint.head.best_links {
            let design = Design::with_links(self.instance, numbers.iter().map(|&number| self.numbering.link(number)));
            let (design, value) =
                self.evaluate(&design).map_err(|fault| damaged(&checkpoint.path, &format!("its design {fault}")))?;
            if (value - checkpoint.value()).abs() > 1e-9 * value {
                let reason = format!("its design has the routing cost {value}, not {}", checkpoint.value());
                return Err(damaged(&checkpoint.path, &reason));
            }
            best = Some((design, value));
        }
        let snapshot = search.snapshot(self.instance, &self.numbering);
        let is_excluded = |link: &usize| snapshot.states[*link] == LinkState::Excluded;
        let is_torn = |class: &Vec<usize>| class.iter().any(is_excluded) && !class.iter().all(is_excluded);
        if self.options.symmetric && rotation_classes(self.instance)?.iter().any(is_torn) {
            return Err(damaged(&checkpoint.path, "its excluded links are not symmetric"));
        }
        Ok(Start { best, snapshot: Some(snapshot), ..Start::default() })
    }
}

/// What a run knows before it begins, and so can say about any later state of its search.
struct Run<'a> {
    problem: &'a Problem<'a>,
    control: &'a Control,
    /// Without the best design.
    head: Head,
    earlier: Figures,
    /// The bound of the nodes that other parts hold.
    elsewhere: f64,
}

impl Plan {
    pub fn solve(mut self, instance: &Instance, budget: Budget, options: &Options) -> Result<LongRun> {
        options.check()?;
        let control = &Control::new(options);
        let budget_stretch = if let Budget::Spanner(stretch) = budget { Some(stretch) } else { None };
        let amount = match self.resume.as_ref().map(|stored| &stored.head) {
            // Finding a spanner again takes time, and under a limit need not give the same cost.
            Some(head) if budget_stretch.is_some() && head.budget_stretch == budget_stretch => head.problem.budget,
            _ => budget_amount(instance, budget, options)?,
        };
        if budget_stretch.is_some() && self.resume.is_none() && options.interrupt.is_raised() {
            warn!("interrupted before the budget was known, so there is nothing to save");
            self.checkpoint = None;
        }
        let numbering = Numbering::new(instance);
        let fingerprint = Fingerprint::new(instance, &numbering, amount, options);
        let mut problem = Problem { instance, fingerprint, options, numbering };
        if let Some(stored) = &self.resume {
            problem.admit(stored)?;
            problem.fingerprint = stored.head.problem.clone();
        }
        let head = Head {
            problem: problem.fingerprint.clone(),
            budget_stretch,
            requested_gap: options.gap,
            best_links: None,
            split_into: self.split_into,
            part: None,
            split: None,
        };
        let mut run = Run { problem: &problem, control, head, earlier: Figures::default(), elsewhere: f64::INFINITY };
        let (search, start) = match self.stored()? {
            Some(stored) => run.resume(stored, self.shard)?,
            None => (Search::whole(), Start::default()),
        };
        run.finish(&self, search, start)
    }

    /// The checkpoint to go on from. A part that is started again prefers its own to that of the split.
    fn stored(&mut self) -> Result<Option<Checkpoint>> {
        let Some(stored) = self.resume.take() else { return Ok(None) };
        let refuse = |reason: String| Err(Error::in_file(&stored.path, reason));
        match (stored.head.part, self.shard) {
            (Some(part), shard) if self.split_into.is_some() || shard.is_some_and(|shard| shard != part) => {
                refuse(format!("this is {part}; to split it, let gorg merge write a checkpoint of the remaining work"))
            }
            (None, Some(shard)) => {
                if let Some(count) = stored.head.split_into.filter(|&count| count != shard.count) {
                    return refuse(format!(
                        "this search was split into {count} parts, not {}; give --shard I/{count}, or --split it again",
                        shard.count
                    ));
                }
                let own = self.checkpoint.as_deref().filter(|path| path.is_file()).map(Checkpoint::read);
                let is_ours = |own: &Checkpoint| {
                    (own.head.part, &own.head.problem, own.whole_search())
                        == (Some(shard), &stored.head.problem, &stored.search)
                };
                match own {
                    Some(Ok(own)) if is_ours(&own) => return Ok(Some(own)),
                    Some(Ok(own)) => warn!("{} is not {shard} of this split, and will be replaced", own.path.display()),
                    Some(Err(error)) => warn!("starting {shard} afresh: {error}"),
                    None => {}
                }
                Ok(Some(stored))
            }
            _ => Ok(Some(stored)),
        }
    }
}

impl Run<'_> {
    /// Takes over the work of `stored`, or the share of it that falls to `shard`.
    fn resume(&mut self, mut stored: Checkpoint, shard: Option<Shard>) -> Result<(Search, Start)> {
        (self.earlier, self.head.part) = (stored.figures, stored.head.part.or(shard));
        if let Some(Shard { number, count }) = self.head.part {
            let split = stored.as_split();
            if stored.head.part.is_none() {
                stored.search = split.share_of(count, |owner| owner == number);
                (self.earlier.nodes, self.earlier.seconds) = (0, 0.0);
            }
            self.elsewhere = split.share_of(count, |owner| owner != number).bound();
            self.head.split = Some(split);
        }
        let start = self.problem.start(&stored, &stored.search)?;
        let what = self.head.part.map_or("the search".to_owned(), |part| part.to_string());
        info!("resuming {what} from {} with {} open node(s)", stored.path.display(), stored.search.open_count());
        if self.head.requested_gap < stored.head.requested_gap {
            let gap = stored.head.requested_gap;
            warn!(
                "the search so far had a gap of {gap}; what it closed stays closed, so a smaller one may be out of reach"
            );
        }
        Ok((stored.search, start))
    }

    /// Searches on from `start`, which stands for `search`, and saves what is left.
    fn finish(&self, plan: &Plan, mut search: Search, mut start: Start) -> Result<LongRun> {
        let Problem { instance, options, ref numbering, ref fingerprint } = *self.problem;
        let mut share = plan.share.as_deref().map(|folder| Share::open(folder, self.problem)).transpose()?;
        let shared = share.as_mut().and_then(Share::collect);
        start.best = start.best.into_iter().chain(shared).min_by(|a, b| a.1.total_cmp(&b.1));

        let save = |solution: &Solution, search: &Search| {
            let Some(path) = &plan.checkpoint else { return Ok(()) };
            file::write(path, &self.sealed(without_statistics(solution_json(instance, solution)), solution, search))
        };
        let save_snapshot = |snapshot: Snapshot| {
            let (solution, search) = self.as_if_interrupted(snapshot);
            save(&solution, &search)
        };
        let saving = plan.checkpoint.as_ref().map(|_| Saving { every: plan.every.as_secs_f64(), save: &save_snapshot });
        let watch = Watch::new(self.control, saving, share, plan.split_into.map(|count| count * NODES_PER_PART));
        let job =
            Job { observer: Some(&watch), start, ..Job::new(instance, fingerprint.budget, options, self.control) };
        let finished = job.run()?;

        match (finished.snapshot, finished.solution.status) {
            (Some(snapshot), _) => search = Search::of(snapshot, numbering),
            // It was settled, or stopped, without a tree.
            (None, Status::Optimal | Status::Infeasible) => search = Search::closed(finished.solution.lower_bound),
            (None, _) => search.raise_to(finished.solution.lower_bound),
        }
        let solution = self.in_full(finished.solution, &search);
        let saved = save(&solution, &search);
        if let Some(design) = &solution.design {
            watch.publish(&flags_of(design, instance), solution.routing_cost);
        }
        log_summary(&solution);
        if let Some(path) = plan.checkpoint.as_ref().filter(|_| saved.is_ok()) {
            info!("saved {} open node(s) in {}", search.open_count(), path.display());
        }
        let part_result = self.head.part.map(|_| self.sealed(solution_json(instance, &solution), &solution, &search));
        Ok(LongRun { solution, part_result, saved })
    }

    fn as_if_interrupted(&self, mut snapshot: Snapshot) -> (Solution, Search) {
        let (instance, nodes) = (self.problem.instance, snapshot.nodes);
        let design = snapshot.best.take().map(|(flags, _)| design_of(&flags, instance));
        let search = Search::of(snapshot, &self.problem.numbering);
        let solution = Solution {
            budget: Some(self.problem.fingerprint.budget),
            seconds: self.control.seconds(),
            nodes,
            ..Solution::new(instance, Objective::RoutingCost, Status::Interrupted, design, search.bound())
        };
        (self.in_full(solution, &search), search)
    }

    /// Turns what this run found about its own nodes into a statement about all runs and the whole problem.
    fn in_full(&self, mut solution: Solution, search: &Search) -> Solution {
        solution.nodes = solution.nodes.saturating_add(self.earlier.nodes);
        solution.seconds += self.earlier.seconds;
        solution.lower_bound = solution.lower_bound.min(self.elsewhere);
        solution.root_bound =
            self.earlier.root_bound.or(solution.root_bound.map(|bound| bound.min(solution.lower_bound)));
        for moment in &mut solution.progress {
            moment.seconds += self.earlier.seconds;
            moment.lower_bound = moment.lower_bound.min(self.elsewhere);
        }
        let open = search.open_count();
        let explanation = match (self.head.part, self.head.split_into) {
            (Some(part), _) => {
                if matches!(solution.status, Status::Optimal | Status::Infeasible) {
                    solution.status = Status::Feasible;
                }
                let state = if open == 0 { "is finished".to_owned() } else { format!("has {open} open node(s)") };
                Some(format!("{part} {state}; gorg merge judges the whole problem"))
            }
            (_, Some(count)) if open > 0 => Some(format!("{open} open node(s) are ready for {count} part(s)")),
            _ if open == 0 && solution.status == Status::Feasible => Some(CLOSED_TOO_EARLY.to_owned()),
            _ => None,
        };
        // "Feasible" would promise a design.
        if solution.status == Status::Feasible && solution.design.is_none() {
            solution.status = Status::NodeLimit;
        }
        Solution { explanation: explanation.or(solution.explanation), ..solution }
    }

    fn sealed(&self, keys: Map<String, Value>, solution: &Solution, search: &Search) -> Map<String, Value> {
        let numbers = |design: &Design| self.problem.numbering.numbers_where(|link| design.contains(link));
        sealed(keys, &Head { best_links: solution.design.as_ref().map(numbers), ..self.head.clone() }, search)
    }
}

pub(super) const CLOSED_TOO_EARLY: &str =
    "no node is open, but some were closed under a larger --gap; only a new search can prove more";
