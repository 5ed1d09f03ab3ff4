//! The checker passes every built-in family, and catches families that are wrong on purpose.

use gorg_cuts::{CheckFailure, Counterexample, Cut, Family, LinkState, Point, Problem, Separator, check, families};

#[derive(Clone)]
struct Proposal(fn(&Point<'_>) -> Option<Cut>);

impl Separator for Proposal {
    fn name(&self) -> &'static str {
        "proposal"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        cuts.extend(self.0(point));
    }
}

#[track_caller]
fn refute(propose: fn(&Point<'_>) -> Option<Cut>) -> Box<Counterexample> {
    match check(&Family::new(Proposal(propose)), 0..500) {
        Err(CheckFailure::Wrong(counterexample)) => counterexample,
        other => panic!("no counterexample: {other:?}"),
    }
}

#[test]
fn every_built_in_family_is_valid() {
    let scale = std::env::var("GORG_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    for family in families() {
        let checked = check(&family, 0..600 * scale).unwrap_or_else(|failure| panic!("{}: {failure}", family.name()));
        assert!(checked.problems_with_cuts >= 20, "{} was hardly checked: {checked:?}", family.name());
    }
}

#[test]
fn the_papers_inequality_3_is_wrong_where_a_stop_has_no_demand() {
    let found = refute(|point| {
        let links = (0..point.x().len()).map(|link| (link, 1.0));
        Some(Cut::at_least(point.problem().stop_count() as f64 - 1.0).links(links))
    });
    assert!(found.problem().stop_count() <= 3 && found.problem().links().len() <= 2, "not shrunk: {found}");
    assert!((found.design().unwrap().len() as f64) < found.cut().rhs());
}

#[test]
fn a_cut_that_relies_on_the_node_must_be_local() {
    fn stays_excluded(point: &Point<'_>) -> Option<Cut> {
        let link = point.states().iter().position(|&state| state == LinkState::Excluded)?;
        Some(Cut::at_least(0.0).links([(link, -1.0)]))
    }
    assert!(refute(stays_excluded).to_string().contains("excluded at this node"));
    assert!(check(&Family::new(Proposal(|point| Some(stays_excluded(point)?.local()))), 0..100).is_ok());
}

#[test]
fn a_local_cut_is_checked_within_its_node() {
    let found = refute(|point| {
        let link = point.states().iter().position(|&state| state == LinkState::Free).filter(|_| point.depth() > 0)?;
        Some(Cut::at_least(1.0).links([(link, 1.0)]).local())
    });
    assert!(found.cut().is_local());
}

#[test]
fn taking_a_group_for_a_pair_is_caught() {
    let found = refute(|point| {
        let last = point.problem().pairs().len().checked_sub(1)?;
        Some(Cut::at_least(0.0).excess([(last, 1.0)]))
    });
    assert!(found.design().is_none() && found.to_string().contains("indices below 1"), "{found}");
}

#[test]
fn a_bound_on_distances_that_is_slightly_too_high_is_caught() {
    let found = refute(|point| point.excess().first().map(|_| Cut::at_least(1e-6).excess([(0, 1.0)])));
    assert_eq!((found.problem().links().len(), found.design()), (1, Some(vec![0])));
}

#[test]
fn a_family_without_cuts_has_not_been_checked() {
    assert!(matches!(check(&Family::new(Proposal(|_| None)), 0..20), Err(CheckFailure::NoCuts)));
}

/// No distance exceeds `factor` times the sum of two that join its ends. All designs keep that at 1, and so all their mixtures.
#[derive(Clone)]
struct Triangle {
    factor: f64,
}

impl Separator for Triangle {
    fn name(&self) -> &'static str {
        "triangle"
    }

    fn needs_single_pairs(&self, _: &Problem) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let (problem, factor) = (point.problem(), self.factor);
        let (pairs, least) = (problem.pairs(), problem.pair_distances());
        let find = |one: usize, other: usize| {
            pairs.iter().position(|pair| (pair.from, pair.to) == (one.min(other), one.max(other)))
        };
        for (index, pair) in pairs.iter().enumerate() {
            for (first, second) in
                (0..problem.stop_count()).filter_map(|via| find(pair.from, via).zip(find(via, pair.to)))
            {
                let cut = Cut::at_least(least[index] - factor * (least[first] + least[second])).excess([
                    (first, factor),
                    (second, factor),
                    (index, -1.0),
                ]);
                cuts.extend((cut.violation(point) > 1e-6).then_some(cut));
            }
        }
    }
}

#[test]
fn a_family_on_theta_alone_gets_points_to_cut() {
    let checked = check(&Family::new(Triangle { factor: 1.0 }), 0..200).unwrap();
    assert!(checked.problems_with_cuts > 50, "{checked:?}");
    assert!(matches!(check(&Family::new(Triangle { factor: 0.95 }), 0..200), Err(CheckFailure::Wrong(_))));
}

#[test]
fn some_points_are_optima_of_the_lp() {
    // Random points hardly ever spend the budget exactly on links that are built in uneven parts.
    let at_vertex = |point: &Point<'_>| {
        let spent: f64 = point.problem().links().iter().zip(point.x()).map(|(link, x)| link.cost * x).sum();
        let is_uneven = point.x().iter().any(|x| (x * 48.0 - (x * 48.0).round()).abs() > 1e-3);
        (is_uneven && (spent - point.problem().budget()).abs() < 1e-9).then(|| Cut::at_least(0.0))
    };
    assert!(check(&Family::new(Proposal(at_vertex)), 0..300).unwrap().problems_with_cuts > 10);
}
