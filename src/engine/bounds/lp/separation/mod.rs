//! One round of separation: runs the families that are due, and selects the cuts that enter the LP.

mod accuracy;
mod pool;
mod sampling;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use gorg_cuts::Cut;
use gorg_cuts::engine::{FastSet, FlowEffort, Values};
use gorg_cuts::tolerance::ROW_VIOLATION;
use tracing::debug;

pub(crate) use self::accuracy::Accuracy;
pub(crate) use self::pool::CutPool;
use self::pool::fingerprint;
pub(crate) use self::sampling::Sampler;
use super::relaxation::{LpMethod, Relaxation};
use crate::engine::bounds::family::{ActiveFamily, FIRST_ORDER_VIOLATION};
use crate::engine::shared::{ActiveNode, Search, Shown};
use crate::engine::work;
use crate::model::{Result, Technique, Work};

/// Further cuts on one θ are nearly parallel to these, and each row costs a pivot or more.
const MAX_CUTS_PER_GROUP: u8 = 2;
/// The cuts that make up this share of the estimated gain are kept. The rest are many, and weak.
const KEPT_GAIN: f64 = 0.99;

/// The cuts of a round.
#[derive(Debug, Default)]
pub(super) struct Round {
    pub cuts: Vec<Arc<Cut>>,
    /// An estimate of the most that the cuts with θ can add to the bound.
    pub estimated_gain: f64,
    /// Whether some cut bounds x alone, of which `estimated_gain` says nothing.
    pub has_link_cuts: bool,
}

/// Where to separate.
#[derive(Clone, Copy)]
pub(super) struct Request<'a, 's> {
    pub node: &'a ActiveNode<'s>,
    /// The point for the families that tie θ to x, in place of the LP's.
    pub stability_centre: Option<&'a [f64]>,
    pub effort: FlowEffort<'a>,
}

/// One worker's separators and cut pool.
pub(super) struct Separation {
    families: Vec<ActiveFamily>,
    pub pool: CutPool,
    pool_statistics: Work,
    work: f64,
}

impl Separation {
    pub fn new(search: &Search<'_>) -> Self {
        Self {
            families: ActiveFamily::all(search).into_iter().filter(|active| !active.family.uses_trees()).collect(),
            pool: CutPool::default(),
            pool_statistics: Work { name: "(pool)".to_owned(), ..Work::default() },
            work: 0.0,
        }
    }

    pub fn statistics(&self) -> impl Iterator<Item = &Work> {
        self.families.iter().map(|active| &active.statistics).chain([&self.pool_statistics])
    }

    /// The work units spent on separation.
    pub fn work(&self) -> f64 {
        self.work
    }

    pub fn separate(&mut self, search: &Search<'_>, lp: &Relaxation<'_>, request: Request<'_, '_>) -> Result<Round> {
        let arcs_scanned = &AtomicUsize::default();
        let mut round = self.separate_pool(lp);
        let mut seen: FastSet<u64> = round.cuts.iter().map(|cut| fingerprint(cut)).collect();
        let is_integral = lp.is_integral();
        for active in self.families.iter_mut().filter(|active| active.is_due(request.node, is_integral)) {
            let centre = request.stability_centre.filter(|_| active.family.bounds_excess());
            // With θ at 0, the family returns its cut for every group. Those that the LP's point satisfies go later.
            let zero_excess = centre.map(|_| vec![0.0; lp.excess().len()]);
            let excess = zero_excess.as_deref().unwrap_or(lp.excess());
            let values = Values { x: centre.unwrap_or(lp.x()), excess, ..lp.values() };
            let mut found = active
                .separate(request.node, Shown { values, value: lp.estimate(), effort: request.effort, arcs_scanned })?;
            found.retain(|cut| is_violated(cut, lp) && (cut.is_local() || seen.insert(fingerprint(cut))));
            active.statistics.found += found.len() as u64;
            let selected = round.select(found.into_iter().map(Arc::new).collect(), lp);
            if search.settings.uses(Technique::CutPool) {
                for cut in selected.iter().filter(|cut| !cut.is_local()) {
                    self.pool.insert(cut);
                }
            }
            active.statistics.used += selected.len() as u64;
        }
        self.work += work::separation(search.problem, arcs_scanned.load(Relaxed));
        Ok(round)
    }

    fn separate_pool(&mut self, lp: &Relaxation<'_>) -> Round {
        let start = Instant::now();
        let violated = self.pool.violated(|cut| is_violated(cut, lp));
        if !violated.is_empty() {
            debug!(technique = %Technique::CutPool, violated = violated.len(), "cuts return from the pool");
        }
        self.pool_statistics.found += violated.len() as u64;
        let mut round = Round::default();
        round.select(violated, lp);
        self.pool_statistics.used += round.cuts.len() as u64;
        self.pool_statistics.calls += 1;
        self.pool_statistics.seconds += start.elapsed().as_secs_f64();
        round
    }
}

impl Round {
    /// Cut selection. Adds all of `cuts` that are on x alone, and of the others those of most estimated gain. Returns
    /// the ones added.
    fn select(&mut self, cuts: Vec<Arc<Cut>>, lp: &Relaxation<'_>) -> &[Arc<Cut>] {
        let first = self.cuts.len();
        let (link_cuts, excess_cuts): (Vec<_>, Vec<_>) =
            cuts.into_iter().partition(|cut| cut.excess_terms().is_empty());
        self.has_link_cuts |= !link_cuts.is_empty();
        self.cuts.extend(link_cuts);

        let ranked = rank_by_gain(excess_cuts, lp);
        let total_gain: f64 = ranked.iter().map(|ranked| ranked.gain).sum();
        self.estimated_gain += total_gain;
        let mut gain_to_keep = total_gain * KEPT_GAIN;
        for RankedCut { gain, cut } in ranked {
            if gain_to_keep >= 0.0 {
                self.cuts.push(cut);
            }
            gain_to_keep -= gain;
        }
        &self.cuts[first..]
    }
}

struct RankedCut {
    gain: f64,
    cut: Arc<Cut>,
}

/// The `cuts` in falling order of estimated gain, with no more than [`MAX_CUTS_PER_GROUP`] on any θ.
fn rank_by_gain(cuts: Vec<Arc<Cut>>, lp: &Relaxation<'_>) -> Vec<RankedCut> {
    if cuts.is_empty() {
        return Vec::new();
    }
    let mut ranked: Vec<_> = cuts.into_iter().map(|cut| RankedCut { gain: lp.estimated_gain(&cut), cut }).collect();
    ranked.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    let mut cuts_on = vec![0u8; lp.excess().len()];
    ranked.retain(|RankedCut { cut, .. }| {
        let fits = cut.excess_terms().iter().all(|&(group, _)| cuts_on[group] < MAX_CUTS_PER_GROUP);
        if fits {
            for &(group, _) in cut.excess_terms() {
                cuts_on[group] = cuts_on[group].saturating_add(1);
            }
        }
        fits
    });
    ranked
}

fn is_violated(cut: &Cut, lp: &Relaxation<'_>) -> bool {
    let is_met_roughly = lp.method() == LpMethod::FirstOrder && cut.excess_terms().is_empty();
    lp.scaled_violation(cut) > if is_met_roughly { FIRST_ORDER_VIOLATION } else { ROW_VIOLATION }
}
