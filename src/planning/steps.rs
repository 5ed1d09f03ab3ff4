//! The steps from a routing to a line plan, under one time limit.

use std::time::Instant;

use tracing::{info, warn};

use super::assignment::{AssignOptions, Assignment, Routing, assign};
use super::cost_model::{LinePlan, plan_lines};
use super::line::LinePool;
use super::pool::{PoolOptions, line_pool};
use crate::model::{Design, Instance, Options, Result};

/// [`assign`], then [`line_pool`] unless a pool is `given`, and then [`plan_lines`].
///
/// The time limit and the interrupt of `limits` replace those of the other options. Each step may take half of the time
/// that is left, and the last all of it. Within a design, the given lines that leave it are dropped.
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
    let assignment = assign(instance, routing, &assigning)?;
    let pool = match (given, routing) {
        (Some(pool), Routing::Within(design)) => within(pool, design),
        (Some(pool), _) => pool,
        (None, _) => {
            let pooling = PoolOptions {
                time_limit: half_of_the_time(),
                interrupt: interrupt(),
                process: limits.process,
                ..pooling.clone()
            };
            line_pool(instance, &assignment, &pooling)?.into()
        }
    };
    info!("solving the cost model on a pool of {} lines", pool.lines().len());
    let plan = plan_lines(instance, &assignment, pool.lines(), pooling.max_frequency, &limits)?;
    Ok((assignment, pool, plan))
}

/// [`LinePool::within`], with a notice of what it leaves out.
fn within(pool: LinePool, design: &Design) -> LinePool {
    let count = pool.lines().len();
    let pool = pool.within(design);
    let left_out = count - pool.lines().len();
    if left_out > 0 {
        warn!("notice: left out {left_out} of the {count} lines, which use links outside the design");
    }
    pool
}
