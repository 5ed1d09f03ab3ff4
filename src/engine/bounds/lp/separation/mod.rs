//! One round of separation: runs the families that are due, and selects the cuts that enter the LP.

mod accuracy;
mod pause;
mod pool;
mod sampling;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use gorg_cuts::engine::{FastSet, FlowEffort, PointData, Values};
use gorg_cuts::tolerance::ROW_VIOLATION;
use gorg_cuts::{Cut, Family, Point, Separator};
use tracing::debug;

pub(crate) use self::accuracy::Accuracy;
use self::pause::{Pause, Yield};
pub(crate) use self::pool::CutPool;
use self::pool::fingerprint;
pub(crate) use self::sampling::Sampler;
use super::relaxation::{LpMethod, Relaxation};
use crate::engine::shared::{ActiveNode, Search};
use crate::engine::work;
use crate::model::{Error, Result, Technique, Work};

/// Further cuts on one θ are nearly parallel to these, and each row costs a pivot or more.
const MAX_CUTS_PER_GROUP: u8 = 2;
/// The cuts that make up this share of the estimated gain are kept. The rest are many, and weak.
const KEPT_GAIN: f64 = 0.95;
/// Rows cost the first-order method less.
const KEPT_GAIN_OF_FIRST_ORDER: f64 = 0.99;
/// That method meets a scaled row on x alone only to about this, so a smaller violation may be of a row that it has.
const FIRST_ORDER_VIOLATION: f64 = 0.025;
/// A costly family runs once the estimated gain of the others is below this share of the gap to the cutoff.
const COSTLY_BELOW: f64 = 0.35;

/// While a large root takes samples, the others gain more for their time for much longer: until their estimated gain is
/// below this share of what the LP has gained, and too small to reach the cutoff, which it overstates by this factor.
const COSTLY_BELOW_GAINED: f64 = 0.1;
const OVERSTATEMENT: f64 = 3.0;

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
    pub gap_to_cutoff: f64,
    pub effort: FlowEffort<'a>,
    /// The share of all flows' time that the sample in `effort` takes.
    pub share: f64,
}

struct ActiveFamily {
    family: Family,
    separator: Box<dyn Separator + Send>,
    statistics: Work,
    pause: Pause,
}

/// One worker's separators and cut pool.
pub(super) struct Separation {
    families: Vec<ActiveFamily>,
    pub pool: CutPool,
    pool_statistics: Work,
    work: f64,
}

impl Separation {
    pub fn new(families: &[Family]) -> Self {
        let named = |name: &str| Work { name: name.to_owned(), ..Work::default() };
        let activate = |family: &Family| ActiveFamily {
            family: family.clone(),
            separator: family.separator(),
            statistics: named(family.name()),
            pause: Pause::default(),
        };
        Self {
            families: families.iter().map(activate).collect(),
            pool: CutPool::default(),
            pool_statistics: named("(pool)"),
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
        let costly_below = request.share * gain_for_costly_families(search, lp, request);
        for active in &mut self.families {
            let is_scheduled = active.family.schedule().is_due(request.node.decisions.len());
            let checks_design = is_integral && active.family.defines_problem();
            let is_delayed = active.family.is_costly() && round.estimated_gain > costly_below;
            if is_delayed || !(is_scheduled || checks_design) {
                continue;
            }
            let may_pause = active.family.is_costly() && request.share < 1.0;
            if may_pause && active.pause.skips_round() {
                continue;
            }
            let (cuts_before, arcs_before) = (round.cuts.len(), arcs_scanned.load(Relaxed));
            let start = Instant::now();
            let mut found = active.separate(search, lp, request, arcs_scanned)?;
            found.retain(|cut| is_violated(cut, lp) && (cut.is_local() || seen.insert(fingerprint(cut))));
            active.statistics.found += found.len() as u64;
            let selected = round.select(found.into_iter().map(Arc::new).collect(), lp);
            if search.settings.uses(Technique::CutPool) {
                for cut in selected.iter().filter(|cut| !cut.is_local()) {
                    self.pool.insert(cut);
                }
            }
            record_call(&mut active.statistics, start, selected.len());
            if may_pause {
                let gain_of = |cuts: &[Arc<Cut>]| lp.gains_by_group(cuts).iter().sum::<f64>();
                let before = Yield { gain: gain_of(&round.cuts[..cuts_before]), arcs: arcs_before };
                active.pause.record(before, Yield { gain: gain_of(&round.cuts), arcs: arcs_scanned.load(Relaxed) });
            }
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
        record_call(&mut self.pool_statistics, start, round.cuts.len());
        round
    }
}

/// The estimated gain of the other families, on all groups, below which the costly ones run.
fn gain_for_costly_families(search: &Search<'_>, lp: &Relaxation<'_>, request: Request<'_, '_>) -> f64 {
    if request.share >= 1.0 || !request.node.decisions.is_empty() {
        return COSTLY_BELOW * request.gap_to_cutoff;
    }
    let gap_to_incumbent = search.incumbent.value() - lp.bound();
    let gained = lp.bound() - lp.constant();
    (COSTLY_BELOW * gap_to_incumbent).min(COSTLY_BELOW_GAINED * gained).min(OVERSTATEMENT * request.gap_to_cutoff)
}

impl ActiveFamily {
    /// The family's cuts, each checked for its form and by the audit.
    fn separate(
        &mut self,
        search: &Search<'_>,
        lp: &Relaxation<'_>,
        request: Request<'_, '_>,
        arcs_scanned: &AtomicUsize,
    ) -> Result<Vec<Cut>> {
        let problem = search.problem;
        let centre = request.stability_centre.filter(|_| self.family.bounds_excess());
        // With θ at 0, the family returns its cut for every group. Those that the LP's point satisfies go later.
        let zero_excess = centre.map(|_| vec![0.0; lp.excess().len()]);
        let should_stop = || search.should_stop();
        let point = Point::from(PointData {
            problem,
            values: Values {
                x: centre.unwrap_or(lp.x()),
                excess: zero_excess.as_deref().unwrap_or(lp.excess()),
                ..lp.values()
            },
            states: &request.node.domain().links,
            depth: request.node.decisions.len(),
            parallel: request.node.threads > 1,
            effort: request.effort,
            arcs_scanned,
            should_stop: &should_stop,
        });
        let mut cuts = Vec::new();
        let failed =
            |message: String| Error::Failed(format!("the cut family '{}' failed: {message}", self.family.name()));
        self.separator.try_separate(&point, &mut cuts).map_err(failed)?;
        for cut in &cuts {
            if let Some(reason) = cut.malformation(problem.links().len(), problem.groups().len()) {
                return Err(Error::Failed(format!("the cut family '{}' returned {reason}", self.family.name())));
            }
            if let Some(audit) = &search.audit {
                audit.check_cut(&request.node.decisions, request.node.domain(), cut, self.family.name())?;
            }
        }
        Ok(cuts)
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
        let kept_gain = if lp.method() == LpMethod::Simplex { KEPT_GAIN } else { KEPT_GAIN_OF_FIRST_ORDER };
        let mut gain_to_keep = total_gain * kept_gain;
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

fn record_call(statistics: &mut Work, start: Instant, used: usize) {
    statistics.seconds += start.elapsed().as_secs_f64();
    statistics.calls += 1;
    statistics.used += used as u64;
}
