//! One round of separation: runs the families that are due, and picks the cuts that enter the LP.

use std::sync::Arc;
use std::time::Instant;

use gorg_cuts::engine::{FastMap, PointData};
use gorg_cuts::{Cut, Family, Point, Problem, Separator};

use super::Search;
use super::domain::{Decision, Domain};
use super::pool::{Pool, fingerprint};
use super::relaxation::Relaxation;
use crate::{Error, Result, Technique, Work};

/// On the LP's scale. HiGHS overlooks violations a little smaller.
const LEAST_VIOLATION: f64 = 3e-7;
const CUTS_PER_GROUP: u8 = 2;
const PROMISE_KEPT: f64 = 0.95;
/// A costly family runs once the others promise less than this share of what the node lacks.
const COSTLY_BELOW: f64 = 0.35;

/// The cuts of a round.
#[derive(Debug, Default)]
pub(super) struct Round {
    pub cuts: Vec<Arc<Cut>>,
    /// A guess at the most that the cuts with θ can add to the bound.
    pub promise: f64,
    /// Whether some cut bounds x alone, of which `promise` says nothing.
    pub has_link_cuts: bool,
}

/// Where to separate.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub decisions: &'a [Decision],
    pub domain: &'a Domain,
    /// Whether the LP point is a design, which the defining families must then check.
    pub is_whole: bool,
    /// A steadier point than the LP's, for the family that ties θ to x.
    pub steady_point: Option<&'a [f64]>,
    /// How far the LP is from closing the node.
    pub lacking: f64,
    pub parallel: bool,
}

struct Slot {
    family: Family,
    separator: Box<dyn Separator + Send>,
    work: Work,
}

pub(super) struct Cutter {
    slots: Vec<Slot>,
    pub pool: Pool,
    pool_work: Work,
    effort: f64,
}

impl Cutter {
    pub fn new(families: &[Family]) -> Self {
        let work = |name: &str| Work { name: name.to_owned(), ..Work::default() };
        let slot =
            |family: &Family| Slot { family: family.clone(), separator: family.separator(), work: work(family.name()) };
        Self {
            slots: families.iter().map(slot).collect(),
            pool: Pool::default(),
            pool_work: work("(pool)"),
            effort: 0.0,
        }
    }

    pub fn work(&self) -> impl Iterator<Item = &Work> {
        self.slots.iter().map(|slot| &slot.work).chain([&self.pool_work])
    }

    /// Roughly the nanoseconds spent, counted and not timed so that runs repeat.
    pub fn effort(&self) -> f64 {
        self.effort
    }

    pub fn separate(&mut self, search: &Search<'_>, lp: &Relaxation<'_>, request: Request<'_>) -> Result<Round> {
        let (problem, depth) = (search.problem, request.decisions.len());
        let mut round = Round::default();
        let mut seen: FastMap<u64, ()> = FastMap::default();
        let is_violated = |cut: &Cut| lp.scaled_violation(cut) > LEAST_VIOLATION;
        self.effort += round_effort(problem);

        let start = Instant::now();
        let pooled = self.pool.violated(is_violated);
        self.pool_work.found += pooled.len() as u64;
        let pooled = strongest(pooled, lp, &mut round);
        seen.extend(pooled.iter().map(|cut| (fingerprint(cut), ())));
        record(&mut self.pool_work, start, pooled.len());
        round.cuts = pooled;

        let should_stop = &|| search.should_stop();
        let no_excess = vec![0.0; request.steady_point.map_or(0, |_| lp.excess().len())];
        for slot in &mut self.slots {
            if !(slot.family.schedule().is_due(depth) || request.is_whole && slot.family.defines_problem()) {
                continue;
            }
            if slot.family.is_costly() && round.promise > COSTLY_BELOW * request.lacking {
                continue;
            }
            let steady = request.steady_point.filter(|_| slot.family.bounds_excess());
            let point = Point::from(PointData {
                problem,
                x: steady.unwrap_or(lp.x()),
                excess: if steady.is_some() { &no_excess } else { lp.excess() },
                states: &request.domain.links,
                depth,
                parallel: request.parallel,

                should_stop,
            });
            let (start, mut found) = (Instant::now(), Vec::new());
            slot.separator.separate(&point, &mut found);
            for cut in &found {
                if let Some(fault) = cut.fault(problem.links().len(), problem.groups().len()) {
                    return Err(Error::Failed(format!("the cut family '{}' returned {fault}", slot.family.name())));
                }
                if let Some(audit) = &search.audit {
                    audit.check_cut(request.decisions, request.domain, cut, slot.family.name())?;
                }
            }
            found.retain(|cut| is_violated(cut) && (cut.is_local() || seen.insert(fingerprint(cut), ()).is_none()));
            slot.work.found += found.len() as u64;
            let chosen = strongest(found.into_iter().map(Arc::new).collect(), lp, &mut round);
            if search.settings.uses(Technique::CutPool) {
                chosen.iter().filter(|cut| !cut.is_local()).for_each(|cut| self.pool.insert(cut));
            }
            record(&mut slot.work, start, chosen.len());
            round.cuts.extend(chosen);
        }
        Ok(round)
    }
}

/// Roughly the nanoseconds that one round takes.
pub(super) fn round_effort(problem: &Problem) -> f64 {
    let per_pair = 400 + 8 * problem.stop_count();
    (problem.pairs().len() * per_pair + 2000 * problem.detour_limits().len() + 200 * problem.links().len()) as f64
}

fn record(work: &mut Work, start: Instant, used: usize) {
    work.seconds += start.elapsed().as_secs_f64();
    work.calls += 1;
    work.used += used as u64;
}

/// Each row costs a pivot or more. So of the cuts with θ, keep those that hold most of the promise, and few that
/// the same θ would repair.
fn strongest(cuts: Vec<Arc<Cut>>, lp: &Relaxation<'_>, round: &mut Round) -> Vec<Arc<Cut>> {
    let (mut chosen, with_excess): (Vec<_>, Vec<_>) = cuts.into_iter().partition(|cut| cut.excess_terms().is_empty());
    round.has_link_cuts |= !chosen.is_empty();
    let mut ranked: Vec<(f64, Arc<Cut>)> = with_excess.into_iter().map(|cut| (lp.repair_cost(&cut), cut)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0u8; if ranked.is_empty() { 0 } else { lp.excess().len() }];
    ranked.retain(|(_, cut)| {
        let is_fresh = cut.excess_terms().iter().all(|&(group, _)| uses[group] < CUTS_PER_GROUP);
        cut.excess_terms().iter().for_each(|&(group, _)| uses[group] = uses[group].saturating_add(u8::from(is_fresh)));
        is_fresh
    });
    let promise: f64 = ranked.iter().map(|&(cost, _)| cost).sum();
    round.promise += promise;
    let mut left = promise * PROMISE_KEPT;
    for (cost, cut) in ranked {
        if left >= 0.0 {
            chosen.push(cut);
        }
        left -= cost;
    }
    chosen
}
