//! The steps from a routing to a line plan, under one time limit.

use std::time::Instant;

use tracing::info;

use super::assign_options::AssignOptions;
use super::assignment::{Assignment, Offer, Routing, assign_along};
use super::cost_model::{LinePlan, PoolPlan, plan_lines};
use super::line::LinePool;
use super::pool::{PoolOptions, pool_and_notice};
use crate::model::phrases::counted;
use crate::model::{Design, Instance, Options, Request, Result, notice};

/// The settings of a solve that the cost model heeds.
const LIMITS: [&str; 6] = ["gap", "time_limit", "node_limit", "memory_limit", "threads", "seed"];

/// [`assign`](super::assign), then [`line_pool`](super::line_pool) unless a pool is `given`, and then [`plan_lines`].
///
/// The time limit and the interrupt of `limits` replace those of the other options. Each step may take half of the time
/// that is left, and the last all of it. Within a design or today's network, the given lines that leave it are dropped.
/// Passengers use only the links of a given pool. The notices of all steps are among those of the assignment.
pub fn assign_and_plan(
    instance: &Instance,
    routing: Routing<'_>,
    assigning: &AssignOptions,
    given: Option<LinePool>,
    pooling: &PoolOptions,
    limits: &Options,
) -> Result<(Assignment, LinePool, LinePlan)> {
    let limits = Options { started: limits.started.or(Some(Instant::now())), ..limits.clone() };
    let half_of_the_time = || limits.for_step(0.5).time_limit;
    let interrupt = || limits.interrupt.clone();
    let assigning = AssignOptions { time_limit: half_of_the_time(), interrupt: interrupt(), ..assigning.clone() };
    let mut assignment = assign_along(instance, routing, given.as_ref(), &assigning)?;
    let is_generated = given.is_none();
    let (pool, left_out) = match given {
        Some(pool) => within_network(pool, &assignment),
        None => {
            let pooling = PoolOptions {
                time_limit: half_of_the_time(),
                interrupt: interrupt(),
                process: limits.process,
                ..pooling.clone()
            };
            pool_and_notice(instance, &assignment, &pooling).map(|(lines, notice)| (lines.into(), notice))?
        }
    };
    assignment.notices.extend(left_out);
    assignment
        .settings
        .extend(Request::new(&[], &limits).settings.into_iter().filter(|(key, _)| LIMITS.contains(&key.as_str())));
    assignment
        .settings
        .insert("pool".to_owned(), if is_generated { pooling.settings().into() } else { "given".into() });
    info!("solving the cost model on a pool of {} lines", pool.lines().len());
    let plan = plan_lines(instance, &assignment, pool.lines(), pooling.max_frequency, &limits)?;
    if is_generated && instance.is_directed {
        add_ways_back(instance, &mut assignment, PoolPlan { pool: &pool, plan: &plan });
    }
    Ok((assignment, pool, plan))
}

/// Adds the links that the lines need to the network, unless that was given, and says where they have no way back.
fn add_ways_back(instance: &Instance, assignment: &mut Assignment, planned: PoolPlan<'_>) {
    if assignment.offer == Offer::AllLinks {
        let links = assignment.network.links().chain(planned.running().flat_map(|running| running.line.all_links()));
        assignment.network = Design::with_links(instance, links).with_whole_projects(instance);
        assignment.building_cost = instance.building_cost(&assignment.network);
        assignment.maximum_detour = instance.maximum_detour(&assignment.network);
    }
    let one_way = planned.running().filter(|running| running.line.return_links.is_empty()).count();
    if one_way > 0 {
        let lines = counted(one_way, "line");
        assignment
            .notices
            .push(notice(format!("the instance has no way back for {lines}, so the plan covers one way only")));
    }
}

/// [`LinePool::within`] the links that are built, with a notice of what it leaves out.
fn within_network(pool: LinePool, assignment: &Assignment) -> (LinePool, Option<String>) {
    let network = match assignment.offer {
        Offer::AllLinks => return (pool, None),
        Offer::Today => "today's network",
        Offer::Design => "the design",
    };
    let count = pool.lines().len();
    let pool = pool.within(&assignment.network);
    let left_out = count - pool.lines().len();
    let text = format!("left out {left_out} of the {count} lines, which use links outside {network}");
    (pool, (left_out > 0).then(|| notice(text)))
}
