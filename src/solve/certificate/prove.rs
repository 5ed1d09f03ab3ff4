//! Solves twice: as usual, for a good design, and then with a search whose every step goes into the certificate.

use std::path::Path;
use std::time::Instant;

use gorg_check::Network;
use gorg_cuts::engine::ProblemData;
use gorg_graph::Pair;
use petgraph::unionfind::UnionFind;
use tracing::info;

use super::question::Question;
use super::recorder::{Record, Recorder};
use super::step::Goal;
use super::whole_numbers::WholeProblem;
use crate::engine::presolve::steps::round_budget;
use crate::engine::search::{PrimalSolution, Role, Settings, Start, minimise_certified};
use crate::engine::threads::on_own_threads;
use crate::io::check_output;
use crate::model::Request;
use crate::model::numbers::figure;
use crate::model::option_names::option;
use crate::model::{
    Budget, Control, Design, Error, Grouping, Instance, Objective, Options, Proof, Result, Solution, Status, Technique,
    notice,
};
use crate::solve::budget::Funds;
use crate::solve::conclude::{conclude, log_summary};
use crate::solve::feasibility::cost_above_budget;
use crate::solve::formulate::{check_size, primal_solution};
use crate::solve::job::ROUTINGS_AFTER_STOP;
use crate::solve::trim::Trimmer;
use crate::solve::{routing, selection};

/// The first solve gets this share of the time limit.
const FIRST_SHARE: f64 = 0.25;
/// A bound below this many units is a whole number of them but for rounding. A larger one is lowered by the second share.
const EXACT_UP_TO: f64 = 1e14;
const MARGIN: f64 = 8.0 * f64::EPSILON;

/// Like [`solve`](fn@crate::solve), and writes a certificate of the result to `path`, also when a limit is reached.
///
/// The status and the lower bound are those that the certificate proves. It takes no [`Options::max_detour`].
///
/// ```
/// use gorg::{Budget, Instance, Options, certificate};
///
/// let (city, folder) = (Instance::load("grid:3x3:1")?, tempfile::tempdir().unwrap());
/// let file = folder.path().join("city.cert");
/// let solution = certificate::solve(&city, Budget::Mst(1.2), &Options::default(), &file)?;
/// assert_eq!(certificate::verify(&city, &file, &Options::default())?.lower_bound, solution.routing_cost);
/// # Ok::<(), gorg::Error>(())
/// ```
pub fn solve(instance: &Instance, budget: Budget, options: &Options, path: impl AsRef<Path>) -> Result<Solution> {
    let options = &Options { started: options.started.or_else(|| Some(Instant::now())), ..options.clone() };
    let (path, control) = (path.as_ref(), &Control::new(options));
    options.check()?;
    if options.max_detour.is_some() {
        return Err(Error::invalid(format!(
            "a certificate cannot hold {}; leave one of the two out",
            option("max_detour")
        )));
    }
    check_size(instance)?;
    check_output(path, &[])?;
    control.check_room_for(instance)?;
    let Funds { amount, design, mut notices } = Funds::of(instance, budget, options)?;
    let question = Question::new(instance, amount, options);
    let data = question.problem(instance)?;
    let whole = &WholeProblem::new(&data);
    let too_large = |reason| Error::invalid(format!("the instance is too large for a certificate: {reason}"));
    let (network, record) = (&Network::new(whole.problem.clone()).map_err(too_large)?, Record::new(path)?);

    let first_options = Options { start: options.start.clone().or(design), ..options.for_step(FIRST_SHARE) };
    let as_amount = if amount.is_finite() { Budget::Amount(amount) } else { Budget::Unlimited };
    let first = routing::solve(instance, as_amount, &first_options)?;

    info!("searching again, for the certificate");
    control.reserve_time(ROUTINGS_AFTER_STOP * instance.routing_time());
    let mut start = Start {
        best: first.design.as_ref().map(|design| primal_solution(instance, design, options)),
        ..Start::default()
    };
    // No technique of the second search may be switched off, and it needs no heuristic once the best design is known.
    let mut own = Options {
        without: Vec::from_iter(first.status.is_proved().then_some(Technique::Heuristics)),
        // Only these cuts stand for tolls.
        cuts: Some("distance".to_owned()),
        grouping: Grouping::Pairs,
        ..options.clone()
    };
    let (searched, goal) = if first.status == Status::Infeasible {
        (start.objective_limit, own.gap) = (Some(cost_above_budget(&data)), 0.0);
        // Distance cuts say nothing where all lengths are 0.
        own.strategy.insert("patience_for_trees".to_owned(), 0.into());
        cheapest_design(&data, whole)
    } else {
        (ProblemData { budget: round_budget(&data), ..data.clone() }, Goal::Value)
    };
    let limit = start.objective_limit;
    let recorder = Recorder { whole, network, goal, path, control, record };
    let role = if limit.is_some() { Role::Auxiliary } else { Role::Main };
    let settings = Settings { certifier: Some(&recorder), ..selection::settings(&own, control, role)? };
    let result = on_own_threads(settings.threads, || minimise_certified(searched, &settings, start))?;

    let (proof, best) = match limit {
        Some(limit) if result.proof.limit().is_none() && result.proof.bound() >= limit => (Proof::INFEASIBLE, None),
        Some(_) => (result.proof.with_bound(0.0), None),
        None => (result.proof, result.best),
    };
    let claim = whole_bound(proof.bound(), whole.unit);
    let best = best.map(|best| Trimmer::new(instance, &data, options, control).trim_solution(best));
    let question = serde_json::json!(question).to_string();
    recorder.write(&question, best.as_ref().map(|best| &best.design[..]), claim)?;

    let bound =
        claim.map_or(f64::INFINITY, |claim| whole.value(claim)).min(PrimalSolution::objective_of(best.as_ref()));
    let design = best.map(|best| Design::from_flags(instance, &best.design));
    let mut solution =
        conclude(instance, Objective::RoutingCost, design, proof.with_bound(bound), options, result.statistics)?;
    if solution.status == first.status {
        solution.explanation = first.explanation.filter(|_| first.status == Status::Infeasible);
    } else if first.status.is_proved() {
        notices.push(notice(format!(
            "the certificate proves only a lower bound of {}; without one, the result is {}",
            figure(solution.lower_bound),
            first.status
        )));
    }
    let (cut_families, heuristics) = (first.cut_families, first.heuristics);
    let solution = Solution {
        notices,
        request: Request::new(&[budget], options),
        seconds: control.seconds(),
        cut_families,
        heuristics,
        ..solution
    }
    .with_budget(amount);
    // The first solve has warned of it.
    if solution.status != Status::Infeasible {
        log_summary(&solution);
    }
    Ok(solution)
}

/// No more units than the steps have shown that gave the search this `bound`; `None` if it is infinite.
fn whole_bound(bound: f64, unit: f64) -> Option<i128> {
    let count = bound / unit;
    bound.is_finite().then(|| if count < EXACT_UP_TO { count.round() } else { count * (1.0 - MARGIN) } as i128)
}

/// The problem of finding the cheapest design, in which the pairs that need a route have flows.
///
/// Without directions, a forest of them gives about the same bound, and a star the best. So a busy stop's come first.
fn cheapest_design(data: &ProblemData, whole: &WholeProblem) -> (ProblemData, Goal) {
    let pairs = &whole.problem.pairs;
    let mut pair_places: Vec<usize> = (0..pairs.len()).filter(|&place| pairs[place].fallback.is_none()).collect();
    if !data.is_directed {
        let mut partners = vec![0; data.stop_count];
        pair_places.iter().flat_map(|&place| pairs[place].stops).for_each(|stop| partners[stop] += 1);
        pair_places.sort_by_key(|&place| {
            std::cmp::Reverse(pairs[place].stops.map(|stop| (partners[stop], stop)).into_iter().max())
        });
        let mut joined = UnionFind::<usize>::new(data.stop_count);
        pair_places.retain(|&place| joined.union(pairs[place].stops[0], pairs[place].stops[1]));
    }
    let mut cheapest = ProblemData {
        price: 1.0,
        budget: data.links.iter().map(|link| link.cost).sum::<f64>() * 2.0,
        pairs: pair_places.iter().map(|&place| Pair::new(pairs[place].stops[0], pairs[place].stops[1], 1.0)).collect(),
        must_connect: data.connections(),
        ..data.clone()
    };
    cheapest.links.iter_mut().for_each(|link| link.length = 0.0);
    (cheapest, Goal::Cost { pair_places })
}
