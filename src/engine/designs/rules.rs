//! Makes a design keep the rules, by fix-and-propagate: it decides one link after another as the design has it, unless
//! the rules then leave no design.
//!
//! The forest that connects the demand is decided first. If the rules refuse some of its links, it is patched with links
//! that they still allow. Once that stops helping, a new forest pays a surcharge for the links of each row that the last
//! one broke. A link that could be decided neither way goes first the next time.

use gorg_cuts::LinkState::{self, Built, Excluded, Free};
use gorg_cuts::Problem;
use gorg_cuts::engine::Activities;

use super::forest::surcharged_forest;
use crate::engine::presolve::initial_states;
use crate::engine::presolve::rows::RowPropagation;
use crate::model::StopTest;

/// Each forest makes the surcharges ten times as high, so that the last ones mind the rules alone.
const FORESTS: i32 = 8;

/// A design near `wish` that keeps the rules and has the routes that are needed, if one is found. It may be over the
/// budget. `worth` ranks the links, from 0 to 1.
pub(crate) fn keep_rules(
    problem: &Problem,
    wish: &[bool],
    worth: &[f64],
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    let bias: Vec<f64> = wish.iter().zip(worth).map(|(&is_wished, &worth)| worth.max(f64::from(is_wished))).collect();
    let mut repair = Repair { problem, wish, worth, failures: vec![0; wish.len()] };
    let mut surcharges = vec![0.0; wish.len()];
    for number in 0..FORESTS {
        let mut forest = surcharged_forest(problem, &bias, &surcharges, should_stop);
        let scale = 10f64.powi(number - FORESTS / 2) * problem.data().cost(&forest).max(f64::MIN_POSITIVE);
        add_surcharges(problem, &forest, scale, &mut surcharges);
        let mut last_refused = usize::MAX;
        loop {
            (!should_stop()).then_some(())?;
            let design = repair.around(&forest)?;
            if problem.rows().hold(&design) && problem.connects(&design) {
                return Some(design);
            }
            let refused = forest.iter().zip(&design).filter(|&(&in_forest, &is_kept)| in_forest && !is_kept).count();
            if refused == 0 || refused > last_refused / 2 {
                break;
            }
            last_refused = refused;
            forest.iter_mut().zip(design).for_each(|(in_forest, is_kept)| *in_forest &= is_kept);
            forest = patched(problem, &forest, should_stop);
        }
    }
    None
}

/// Shares out `amount` among the links that raise each row which `forest` breaks.
fn add_surcharges(problem: &Problem, forest: &[bool], amount: f64, surcharges: &mut [f64]) {
    for row in problem.rows().all().iter().filter(|row| !row.holds(|link| forest[link])) {
        let raising = || row.terms.iter().filter(|&&(_, a)| a > 0.0);
        let total: f64 = raising().map(|&(_, a)| a).sum();
        for &(first, a) in raising() {
            problem.bundle(first).iter().for_each(|&link| surcharges[link] += amount * a / total);
        }
    }
}

/// A forest of the links that are `kept`, and where it can be, of others that break no row beside them.
fn patched(problem: &Problem, kept: &[bool], should_stop: StopTest<'_>) -> Vec<bool> {
    let activities = Activities::new(problem.rows(), kept);
    let prohibitive = 1.0 + problem.links().iter().map(|link| link.cost).sum::<f64>();
    let is_allowed = |link: usize| kept[link] || activities.allows(problem.bundle(link)[0], true);
    let surcharges: Vec<f64> = (0..kept.len()).map(|link| if is_allowed(link) { 0.0 } else { prohibitive }).collect();
    surcharged_forest(problem, &kept.iter().copied().map(f64::from).collect::<Vec<_>>(), &surcharges, should_stop)
}

struct Repair<'a> {
    problem: &'a Problem,
    wish: &'a [bool],
    worth: &'a [f64],
    /// Per first link of a bundle, how often it could be decided neither way.
    failures: Vec<u32>,
}

impl Repair<'_> {
    /// The wish with `forest`, as far as the rules allow. Returns `None` if they leave no design from the start.
    fn around(&mut self, forest: &[bool]) -> Option<Vec<bool>> {
        let Self { problem, wish, worth, ref failures } = *self;
        let bundles = problem.bundles();
        let has_rows = |link: usize| !problem.rows().column(bundles.of(link)[0]).is_empty();
        let is_wanted = |link: usize| failures[link] > 0 || forest[link] || wish[link];
        let by_merit =
            |a: usize, b: usize| worth[b].total_cmp(&worth[a]).then(bundles.cost(a).total_cmp(&bundles.cost(b)));
        let rank = |link: usize| (failures[link], forest[link], wish[link]);
        let mut order: Vec<usize> = bundles.firsts().filter(|&link| has_rows(link)).collect();
        // Of the links that are not wanted, the best comes last: a rule that needs one of several takes that.
        order.sort_by(|&a, &b| {
            rank(b).cmp(&rank(a)).then_with(|| if is_wanted(a) { by_merit(a, b) } else { by_merit(b, a) })
        });
        let without_rows: Vec<bool> = (0..wish.len()).map(|link| forest[link] && !has_rows(link)).collect();
        let states = decide(problem, &order, is_wanted, problem.budget() - problem.data().cost(&without_rows))?;
        let chosen = |link: usize| if has_rows(link) { states[link] == Built } else { is_wanted(link) };
        let design = (0..wish.len()).map(chosen).collect();
        order.into_iter().filter(|&link| states[link] == Free).for_each(|link| self.failures[link] += 1);
        Some(design)
    }
}

/// Decides the bundles of `order` in turn, within the `money` if the rules allow. One stays free if they allow neither
/// state. Returns `None` if they leave no design from the start.
fn decide(
    problem: &Problem,
    order: &[usize],
    is_wanted: impl Fn(usize) -> bool,
    mut money: f64,
) -> Option<Vec<LinkState>> {
    let bundles = problem.bundles();
    let mut states = initial_states(problem.data());
    let mut propagation = RowPropagation::new(problem.rows(), bundles, &mut states)?;
    let cost_since = |propagation: &RowPropagation<'_>, start: usize| -> f64 {
        let built = propagation.trail[start..].iter().filter(|&&link| propagation.states[link] == Built);
        built.map(|&link| bundles.cost(link)).sum()
    };
    money -= cost_since(&propagation, 0);
    for &link in order {
        if propagation.states[link] != Free {
            continue;
        }
        let start = propagation.trail.len();
        let [wanted, other] = if is_wanted(link) { [Built, Excluded] } else { [Excluded, Built] };
        let left = money.max(0.0);
        for (state, most) in [(wanted, left), (other, left), (Excluded, f64::INFINITY), (Built, f64::INFINITY)] {
            if propagation.decide(link, state) && cost_since(&propagation, start) <= most {
                break;
            }
            propagation.undo(start);
        }
        money -= cost_since(&propagation, start);
    }
    Some(states)
}

/// A rank for each link of `design`, from 0 to 1, where there is no LP to ask: by its passengers' travel for its cost.
pub(crate) fn worth_by_loads(problem: &Problem, design: &[bool]) -> Vec<f64> {
    let (loads, bundles) = (problem.loads(design), problem.bundles());
    let travel =
        |first: usize| bundles.of(first).iter().map(|&link| loads[link] * problem.links()[link].length).sum::<f64>();
    let mut ranked: Vec<(usize, f64)> =
        bundles.firsts().filter(|&link| design[link]).map(|link| (link, travel(link) / bundles.cost(link))).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut worth = vec![0.0; design.len()];
    for (place, &(first, _)) in (1u32..).zip(&ranked) {
        bundles.of(first).iter().for_each(|&link| worth[link] = f64::from(place) / ranked.len() as f64);
    }
    worth
}
