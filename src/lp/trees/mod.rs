//! The tree relaxation, and the first-order method that solves it.
//!
//! Each stop s with demand has a tree of shortest routes, and w(s,a) says whether it holds the arc a. The flow y of a
//! pair (s, t) keeps to the trees of both its ends:
//!
//! ```text
//! minimise   Σ demand(s,t) · length(a) · y(s,t,a) + price · Σ cost(e) · x(e)
//! subject to y(s,t,·) sends one unit from s to t, or by the fallback      potentials
//!            y(s,t,a) ≤ w(s,a),  y(s,t,a) ≤ w(t, reverse of a)            tolls
//!            Σ w(s,a) over the arcs into v ≤ 1; = 1 if s must reach v     levels
//!            w(s,a) + w(s, reverse of a) ≤ x(e)                           rents
//!            the budget, and any other rows on x and w
//! ```
//!
//! Every design has such trees. Lengthen each link by its own tiny amount, so that each shortest route is unique. A route
//! that passes v then begins with the shortest route to v, so the routes from s enter each stop by one arc, and take no
//! link both ways. The route from t to s is the reverse of that from s to t.
//!
//! - A route passes only open stops, so closed stops change nothing. No flow leaves one, but at its source.
//! - With one-way links, the routes to t form a tree too, which has variables of its own.
//! - A pair that takes its fallback has no flow, and its target need not be reached.
//! - An existing link has x = 1, and the links of a bundle share one x.
//! - Detour limits and further connections only rule out designs.
//!
//! Any tolls and rents that are not negative give a bound, by Lagrangian relaxation: each pair takes its shortest route
//! under the tolls, each tree the cheapest arc into each stop, and x is a fractional knapsack. It is worked out in double
//! precision, so it does not rest on the steps.
//!
//! Those are in single precision, by the primal-dual hybrid gradient method with Pock and Chambolle's diagonal step sizes.

mod bound;
mod design;
mod flows;
mod forest;
mod iterate;
mod lanes;
mod layout;
mod network;
mod pricing;
mod projection;
mod renewal;
mod routes;
mod safe_sum;
mod solver;
mod step;
mod step_sizes;
mod support;
#[cfg(test)]
mod tests;
mod tree_rows;
mod workspace;

pub(crate) use self::iterate::Iterate;
pub(crate) use self::layout::Layout;
pub(crate) use self::routes::ArcFlow;
pub(crate) use self::solver::{ArcCounts, TreeLp};
