//! Solves the root's relaxations, and states them in the instance's terms.

use gorg_cuts::Pair;
use gorg_cuts::engine::ProblemData;

use super::budget::budget_amount;
use super::formulate::{check_size, routing_problem};
use super::selection::{self, warn_of_families_left_out};
use crate::engine::search::{self, Converged, LEAST_FLOW, Relaxations, Role};
use crate::engine::threads::on_own_threads;
use crate::model::option_names::option;
use crate::model::{ArcShare, Budget, Control, Error, Instance, Method, Options, Relaxation, Result, Technique};

/// Solves the root of the search to convergence: the cut LP, and then the tree relaxation where a search would try it.
///
/// There is no presolve, no design and no fixing, so the result depends on the cut families and hardly on the seed. The
/// conditions and the limits of `options` apply.
///
/// ```
/// let web = gorg::Instance::load("orbweb:2x5:unit:1,1")?;
/// let root = gorg::relax(&web, gorg::Budget::Mst(1.2), &Default::default())?;
/// assert!(root.is_converged && root.x.len() == web.links().len());
/// # Ok::<(), gorg::Error>(())
/// ```
pub fn relax(instance: &Instance, budget: Budget, options: &Options) -> Result<Relaxation> {
    relax_root(instance, budget, options, false)
}

/// The same with each pair's flows and each stop's tree, for which the tree relaxation runs on any network.
pub fn relax_with_routes(instance: &Instance, budget: Budget, options: &Options) -> Result<Relaxation> {
    instance.check_is_no_timetable("a relaxation with flows and trees")?;
    if options.without.contains(&Technique::Trees) {
        return Err(Error::invalid(format!(
            "only the tree relaxation has routes; take it out of {}",
            option("without")
        )));
    }
    let mut options = options.clone();
    options.strategy.insert("patience_for_trees".to_owned(), 0.into());
    relax_root(instance, budget, &options, true)
}

fn relax_root(instance: &Instance, budget: Budget, options: &Options, with_routes: bool) -> Result<Relaxation> {
    options.check()?;
    if options.method != Method::BranchAndCut {
        return Err(Error::invalid(format!("only gorg's own search has this root; leave out {}", option("method"))));
    }
    check_size(instance)?;
    let control = &Control::new(options);
    control.check_room_for(instance)?;
    if let Some(reason) = instance.describe_missing_connection(options) {
        return Err(Error::invalid(format!("there is nothing to relax: {reason}")));
    }
    let amount = budget_amount(instance, budget, options)?;
    let data = routing_problem(instance, amount, options)?;
    warn_of_families_left_out(options, &data);
    let options = &Options { without: [&options.without[..], &[Technique::Heuristics]].concat(), ..options.clone() };
    let (mut all, pairs) = on_own_threads(options.thread_count(), || {
        search::relax(data.clone(), &selection::settings(options, control, Role::Relaxation)?, with_routes)
    })?;

    let least = instance.least_routing_cost();
    let (cut_lp_bound, tree_bound) =
        (all.cut_lp.bound.max(least), all.trees.as_ref().map(|trees| trees.bound.max(least)));
    let chosen = all.trees.take().filter(|trees| with_routes || trees.bound >= cut_lp_bound);
    let Converged { mut x, mut reduced_costs, .. } = chosen.unwrap_or_else(|| std::mem::take(&mut all.cut_lp));
    // A limit may have come before the first point.
    x.extend(instance.links.iter().skip(x.len()).map(|link| f64::from(link.built)));
    x.truncate(instance.links.len());
    reduced_costs.resize(instance.links.len(), 0.0);
    let (flows, trees) = if with_routes { routes(instance, &data, &pairs, &all) } else { Default::default() };
    Ok(Relaxation {
        lower_bound: tree_bound.unwrap_or(least).max(cut_lp_bound),
        cut_lp_bound,
        tree_bound,
        is_converged: !control.should_stop(),
        budget: amount.is_finite().then_some(amount),
        x,
        reduced_costs,
        flows,
        trees,
        seconds: control.seconds(),
        cut_families: all.cut_families,
    })
}

/// The flows by pair of the instance, and the trees by stop. `pairs` are those that the flows number.
fn routes(
    instance: &Instance,
    data: &ProblemData,
    pairs: &[Pair],
    all: &Relaxations,
) -> (Vec<Vec<ArcShare>>, Vec<Vec<ArcShare>>) {
    let on_arc = |arc: usize, share: f64| {
        let own = &data.links[arc / 2];
        ArcShare { link: data.ids.link(arc / 2).unwrap_or(arc / 2), tail: [own.from, own.to][arc % 2], share }
    };
    let mut flows = vec![Vec::new(); instance.demand.len()];
    for flow in &all.flows {
        let Pair { from, to, fallback, .. } = pairs[flow.pair];
        let ends = data.ordered(from, to);
        let first = instance.demand.partition_point(|pair| (pair.from, pair.to) < ends);
        let index = first + instance.demand[first..].iter().take_while(|pair| pair.fallback != fallback).count();
        flows[index].push(on_arc(flow.arc ^ usize::from(ends.0 != from), flow.share));
    }
    let tree = |stop: usize| {
        let arcs = all.w.get(stop).into_iter().flatten().enumerate();
        arcs.filter(|&(_, &w)| w >= LEAST_FLOW).map(|(arc, &w)| on_arc(arc, w)).collect()
    };
    (flows, (0..instance.stops.len()).map(tree).collect())
}
