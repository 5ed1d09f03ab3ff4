//! Presolve design by design: what it keeps has the same value, and what it drops has a stand-in.

use gorg_cuts::engine::{Goal, ProblemData, Row};
use gorg_cuts::{Link, LinkState, Problem};
use gorg_graph::{DetourLimit, Pair};

use super::steps::common_step;
use super::{Depth, Presolved, Steps, initial_states, presolve};
use crate::model::trials::Dice;

/// A connected problem with ties, zeros, built and parallel links, and at times bundles or closed stops.
pub(crate) fn random_problem(dice: &mut Dice, stops: usize, links: usize) -> ProblemData {
    let link = |index: usize| {
        let to = if index < stops { index } else { 1 + dice.below(stops - 1) };
        let [length, cost] = [(); 2].map(|()| dice.pick(&[0.0, 0.1, 0.2, 0.3, 0.3, 0.5, 0.7, 1.0, 1.0]));
        Link::new(dice.below(to), to, length, cost, dice.one_in(10))
    };
    let mut data = ProblemData::new(Goal::Routing, stops, (1..=links).map(link).collect());
    let sparsity = dice.pick(&[1, 2, 6]);
    for (from, to) in (0..stops).flat_map(|from| (from + 1..stops).map(move |to| (from, to))) {
        let pair = Pair::new(from, to, 1.0 + dice.below(4) as f64);
        data.pairs.extend(dice.one_in(sparsity).then_some(pair));
    }
    data.budget = data.cost(&vec![true; links]) * dice.pick(&[0.5, 0.7, 0.9]) * (1.0 + 1e-9);
    if dice.one_in(3) {
        let bundle_of: Vec<usize> = (0..links).map(|_| dice.below(links / 2 + 2)).collect();
        let members =
            |bundle: usize| (0..links).filter(|&link| bundle_of[link] == bundle && !data.links[link].built).collect();
        data.bundles = (0..links / 4 + 1).map(members).filter(|links: &Vec<usize>| links.len() > 1).collect();
    }
    if dice.one_in(3) {
        data.is_closed = (0..stops).map(|stop| stop == 1 || dice.one_in(5)).collect();
        let components = data.components(|_| true);
        data.pairs.retain(|pair| components.joins(pair.from, pair.to));
    }
    data
}

/// Adds some of one-way links, fallbacks, a price and rows.
pub(crate) fn extend(data: &mut ProblemData, dice: &mut Dice) {
    if dice.one_in(2) {
        data.is_directed = true;
        for link in &mut data.links {
            link.one_way = !dice.one_in(3);
            if dice.one_in(2) {
                (link.from, link.to) = (link.to, link.from);
            }
        }
        let backwards: Vec<Pair> = data.pairs.iter().map(|pair| pair.with_ends(pair.to, pair.from)).collect();
        data.pairs.extend(backwards.into_iter().filter(|_| dice.one_in(2)));
        let components = data.components(|_| true);
        data.pairs.retain(|pair| components.joins(pair.from, pair.to));
    }
    if dice.one_in(2) {
        data.pairs
            .iter_mut()
            .for_each(|pair| *pair = pair.with_fallback(dice.pick(&[0.3, 0.8, 1.0, 2.0, f64::INFINITY])));
    }
    data.price = dice.pick(&[0.0, 0.0, 0.5, 3.0]);
    for _ in 0..dice.pick(&[0, 0, 1, 2]) {
        let terms =
            (0..2 + dice.below(2)).map(|_| (dice.below(data.links.len()), dice.pick(&[1.0, 1.0, -1.0]))).collect();
        data.rows.push(Row::at_most(terms, dice.pick(&[-1.0, 0.0, 0.0, 1.0, 1.0])).mapped(Some));
    }
}

/// Leaves demand at a few stops only, and builds more of the links.
fn make_map(data: &mut ProblemData, dice: &mut Dice) {
    let is_terminal: Vec<bool> = (0..data.stop_count).map(|_| dice.one_in(2)).collect();
    data.pairs.retain(|pair| is_terminal[pair.from] && is_terminal[pair.to]);
    let rarity = dice.pick(&[1, 2, 9]);
    for link in (0..data.links.len()).filter(|link| !data.bundles.iter().any(|bundle| bundle.contains(link))) {
        let Link { from, to, length, cost, .. } = data.links[link];
        data.links[link] = Link::new(from, to, length, cost, dice.one_in(rarity) && !dice.one_in(4));
    }
}

pub(crate) fn designs(links: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1u32 << links).map(move |set| (0..links).map(|link| set >> link & 1 == 1).collect())
}

#[test]
fn designs_keep_their_value_on_the_way_down_and_up() {
    let mut removed = 0;
    let mut shrunk = [0; 3];
    for seed in 0..10_000 {
        let dice = &mut Dice::new(seed);
        let stops = 3 + dice.below(5);
        let links = stops + dice.below(3);
        let mut data = random_problem(dice, stops, links);
        if seed >= 1200 {
            make_map(&mut data, dice);
        }
        if seed >= 4000 {
            extend(&mut data, dice);
        }
        data.must_connect.extend(dice.one_in(4).then_some((0, stops - 1)));
        data.detours.extend(dice.one_in(3).then_some(DetourLimit::new(1, stops - 1, 1.05)));
        let mut states = initial_states(&data);
        for state in states.iter_mut().filter(|state| **state == LinkState::Free) {
            *state = if dice.one_in(8) { dice.pick(&[LinkState::Built, LinkState::Excluded]) } else { *state };
        }
        let agrees = |design: &Vec<bool>| {
            let is_allowed = |(&state, &chosen)| state != if chosen { LinkState::Excluded } else { LinkState::Built };
            states.iter().zip(design).all(is_allowed)
        };
        let whole = Problem::new(data.clone());
        let feasible: Vec<_> =
            designs(links).filter(agrees).filter_map(|design| Some((whole.evaluate(&design)?, design))).collect();
        let depth = dice.pick(&[Depth::None, Depth::Neutral, Depth::Full, Depth::Full]);
        let steps = Steps { confines: !dice.one_in(4), contracts: !dice.one_in(4), merges_chains: !dice.one_in(4) };
        let presolved = presolve(&data, &states, depth, &|| false);
        let unshrunk = presolved.as_ref().map_or(0, |presolved| presolved.data.links.len());
        let Some(Presolved { data: reduced, reduction }) =
            presolved.map(|presolved| presolved.shrunk(depth, steps, &|| false))
        else {
            assert!(feasible.is_empty(), "seed {seed}");
            continue;
        };
        let reduced = Problem::new(reduced);
        for (value, design) in feasible {
            let projected = reduced.evaluate(&reduction.project(&design));
            assert!(projected.is_some_and(|projected| projected <= value + 1e-9), "seed {seed}: {design:?} is lost");
        }
        for design in designs(reduced.links().len()) {
            let Some(value) = reduced.evaluate(&design).filter(|value| value.is_finite()) else { continue };
            let lifted = reduction.lift(&design);
            let is_same = whole.evaluate(&lifted).is_some_and(|lifted| (lifted - value).abs() <= 1e-9);
            assert!(is_same && agrees(&lifted), "seed {seed}: {lifted:?} is not worth {value}");
        }
        removed += links - reduction.kept.len();
        let counts = [unshrunk != reduced.links().len(), reduction.shortcuts > 0, !reduction.merged.is_empty()];
        shrunk.iter_mut().zip(counts).for_each(|(count, has_happened)| *count += usize::from(has_happened));
    }
    assert!(removed > 600, "presolve removed only {removed} links");
    assert!(shrunk.iter().all(|&count| count > 50), "{shrunk:?} were shrunk, got shortcuts, and had links merged");
}

#[test]
fn a_step_divides_every_value() {
    let step = |values: &[f64]| common_step(values.iter().copied());
    assert_eq!(step(&[0.3, 0.0, 1.2, 4.5]), Some(0.3));
    assert_eq!(step(&[2e6, 5e6]), Some(1e6));
    for values in [[0.0, 0.0], [1.0, 1.0 / 3.0], [1.0, 1e-7], [1.0, 1.0 + 1e-12]] {
        assert_eq!(step(&values), None, "{values:?}");
    }
}
