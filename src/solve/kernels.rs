//! The engine's hot loops, set up for the benches. It may change in any release.

use gorg_cuts::engine::{FlowEffort, PointData, Values};
use gorg_cuts::{Cut, Point, Problem, Separator};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::budget::budget_amount;
use super::formulate::routing_problem;
use crate::engine::designs::{Annealing, IncrementalDistances, ScaledProblem, anneal, drop_by_loads, first_price};
use crate::engine::presolve::initial_states;
use crate::lp::{Column, LpRow, Simplex};
use crate::model::{Budget, Control, Error, Instance, Options, Result};

const PAIRS_PER_GROUP: f64 = 8.0;
const ROOT_ROUNDS: usize = 8;

/// Calls `measure` with the name of each kernel and a closure that runs it once and returns a positive result.
pub fn for_each(
    instance: &Instance,
    budget: Budget,
    mut measure: impl FnMut(&str, &mut dyn FnMut() -> f64),
) -> Result<()> {
    let options = Options::default();
    let mut problem = Problem::new(routing_problem(instance, budget_amount(instance, budget, &options)?, &options)?);
    problem.group_pairs(PAIRS_PER_GROUP);
    let links = problem.links().len();

    let family = gorg_cuts::families().into_iter().find(|family| family.name() == "distance");
    let mut separator = family.ok_or_else(|| Error::invalid("there is no distance family"))?.separator();
    let (mut lp, x) = root(&problem, &mut *separator)?;
    measure("min-cost flows", &mut || distance_cuts(&problem, &mut *separator, &x).len() as f64);

    // Each run is a branching: it frees the last link, fixes the next, and solves from the basis at hand.
    let fractional: Vec<usize> = (0..links).filter(|&link| (0.01..0.99).contains(&lp.values()[link])).collect();
    let mut branches = fractional.iter().flat_map(|&link| [(link, 0.0), (link, 1.0)]).cycle();
    measure("LP re-solve", &mut || {
        let Some((link, value)) = branches.next() else { return f64::NAN };
        lp.set_column_bounds(link, value, value);
        let bound = lp.solve(f64::INFINITY, None, &|| false).map_or(f64::NAN, |_| lp.bound());
        lp.set_column_bounds(link, 0.0, 1.0);
        bound
    });

    let control = Control::new(&Options::default());
    let scaled = ScaledProblem::new(&problem, &control);
    let design = drop_by_loads(&problem, vec![true; links], &x, 1, &|| false).expect("nothing stops it");
    let price = first_price(&problem, problem.objective(&design).unwrap_or(0.0)) / scaled.travel_unit;
    let mut distances = IncrementalDistances::new(&scaled, design).expect("nothing stops it");
    let missing: Vec<usize> = (0..links).filter(|&link| !distances.design()[link]).collect();
    measure("distance updates", &mut || {
        let add_and_remove = |&link: &usize| distances.add(link) + distances.remove_if_below(link, f64::MAX);
        let total = missing.iter().map(add_and_remove).sum();
        distances.roll_back();
        total
    });

    let movable: Vec<usize> = (0..links).collect();
    measure("local search", &mut || {
        let plan = Annealing { max_work: distances.work + 1e6, temperature: 0.05, movable: &movable };
        let best = anneal(&mut distances.clone(), &plan, price, &mut Pcg64Mcg::seed_from_u64(0), &|| false);
        best.map_or(f64::NAN, |best| best.cost())
    });
    Ok(())
}

fn distance_cuts(problem: &Problem, separator: &mut dyn Separator, x: &[f64]) -> Vec<Cut> {
    let excess = &vec![0.0; problem.groups().len()];
    let states = &initial_states(problem.data());
    let arcs_scanned = &0.into();
    let point = PointData {
        problem,
        values: Values::new(x, excess),
        value: 0.0,
        incumbent: None,
        states,
        depth: 0,
        parallel: false,
        effort: FlowEffort::FULL,
        arcs_scanned,
        should_stop: &|| false,
    };
    let mut cuts = Vec::new();
    separator.separate(&Point::from(point), &mut cuts);
    cuts
}

/// The LP after some rounds of distance cuts at a point that follows its solutions halfway, and that point.
fn root(problem: &Problem, separator: &mut dyn Separator) -> Result<(Simplex, Vec<f64>)> {
    let links = problem.links();
    let mut columns = vec![Column::continuous(0.0, 0.0..=1.0); links.len()];
    let upper = links.iter().map(|link| link.length).sum();
    columns
        .extend((0..problem.groups().len()).map(|group| Column::continuous(problem.group_demand(group), 0.0..=upper)));
    let row = |cut: &Cut| {
        let excess = cut.excess_terms().iter().map(|&(group, b)| (links.len() + group, b));
        let terms = cut.link_terms().iter().copied().chain(excess).map(|(column, a)| (column as u32, a));
        LpRow { lower: cut.rhs(), upper: f64::INFINITY, terms: terms.collect() }
    };
    let budget = Cut::at_least(-problem.budget()).links(links.iter().map(|link| -link.cost).enumerate());
    let mut lp = Simplex::new()?;
    let mut x = vec![0.5; links.len()];
    lp.load(columns, vec![row(&budget)], None)?;
    for _ in 0..ROOT_ROUNDS {
        lp.add_rows(distance_cuts(problem, separator, &x).iter().map(row).collect())?;
        lp.solve(f64::INFINITY, None, &|| false)?;
        for (x, value) in x.iter_mut().zip(lp.values()) {
            *x = f64::midpoint(*x, value.clamp(0.0, 1.0));
        }
    }
    Ok((lp, x))
}
