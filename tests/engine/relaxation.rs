//! The root as `relax` shows it, and cuts on its trees.

use gorg::cuts::{CheckFailure, Cut, Extension, Family, Point, Separator, check};
use gorg::{Budget, Design, Instance, Options, Relaxation, Technique};

use crate::oracle::{Oracle, SLACK};
use crate::town::{Dice, Town, seeds};
use crate::trial::{Given, Reach, Trial, one_thread, random_cuts, varied_options};

/// A route that ends with an arc has that arc as a part, so the tree of the arc's tail holds it too. With a `factor` above 1 it
/// is wrong.
#[derive(Clone)]
struct Subpath {
    factor: f64,
}

impl Separator for Subpath {
    fn name(&self) -> &'static str {
        "subpath"
    }

    fn uses_trees(&self) -> bool {
        true
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        for (root, arc) in
            (0..problem.stop_count()).flat_map(|root| (0..point.tree(root).len()).map(move |arc| (root, arc)))
        {
            let (tail, _) = problem.ends_of_arc(arc);
            // The second has terms of both kinds, and says no more than the first.
            let cut = Cut::at_least(0.0).trees([((tail, arc), 1.0), ((root, arc), -self.factor)]);
            let with_x = cut.clone().links([(arc / 2, 0.25)]).trees([((tail, arc), -0.25)]);
            cuts.extend([cut, with_x].into_iter().filter(|cut| problem.has_tree(tail) && cut.violation(point) > 0.0));
        }
    }
}

fn some_town(options: &mut Options, dice: &mut Dice) -> Town {
    let town = if dice.one_in(2) { Town::any(dice) } else { Town::any(dice).restricted(dice) };
    if dice.one_in(2) { town.with_some_extensions(options, dice) } else { town }
}

#[test]
fn its_bound_and_its_reduced_costs_hold_for_every_design() {
    let (mut closed, mut count) = (0.0, 0.0);
    for seed in seeds(400) {
        let (dice, mut options) = (&mut Dice::for_test("relax", seed), one_thread());
        options.cuts = dice.one_in(4).then(|| random_cuts(dice));
        options.without.extend(dice.one_in(3).then_some(Technique::Trees));
        options.families.extend(dice.one_in(3).then(|| Family::new(Subpath { factor: 1.0 })));
        (options.connect_all, options.max_detour) = (dice.one_in(8), dice.one_in(8).then_some(2.5));
        let town = some_town(&mut options, dice);
        let Trial { town, budget, options, .. } = Trial::with_some_budget(town, options, dice);
        let oracle = Oracle::new(&town, &options);
        let (instance, optimum) = (&oracle.instance, oracle.best(budget).0);
        let root = match gorg::relax(instance, Budget::Amount(budget), &options) {
            Ok(root) => root,
            Err(error) if optimum.is_infinite() && error.to_string().contains("nothing to relax") => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        assert!(root.is_converged && root.x.len() == instance.links().len(), "seed {seed}");
        for (links, _, value) in oracle.designs().into_iter().filter(|&(_, cost, _)| cost <= budget) {
            let design = oracle.design(links);
            let penalty = |(link, cost): (usize, &f64)| if design.contains(link) { *cost } else { -cost };
            let most = root.reduced_costs.iter().enumerate().map(penalty).fold(0.0, f64::max);
            assert!(root.lower_bound + most <= value * SLACK + 1e-9, "seed {seed}: {root:?} against {value}");
        }
        let least = instance.evaluate(&Design::complete(instance)).routing_cost;
        if optimum.is_finite() && optimum > least * 1.001 {
            (closed, count) = (closed + (root.lower_bound - least) / (optimum - least), count + 1.0);
        }
    }
    assert!(count > 100.0 && closed > 0.6 * count, "{closed} of {count}");
}

fn relaxed(options: &Options) -> (Instance, Relaxation) {
    let instance = Instance::load("planar:20:3").unwrap();
    let root = gorg::relax_with_routes(&instance, Budget::Mst(1.15), options).unwrap();
    (instance, root)
}

#[test]
fn flows_lead_from_origin_to_destination_within_the_trees_and_add_up_to_the_bound() {
    let (instance, root) = relaxed(&one_thread());
    assert!(root.cut_lp_bound < root.lower_bound && root.tree_bound == Some(root.lower_bound));
    let mut travel = 0.0;
    for (pair, flow) in instance.demand().iter().zip(&root.flows) {
        let mut balance = vec![0.0; instance.stops().len()];
        (balance[pair.from], balance[pair.to]) = (1.0, -1.0);
        for arc in flow {
            let link = &instance.links()[arc.link];
            balance[arc.tail] -= arc.share;
            balance[link.from + link.to - arc.tail] += arc.share;
            travel += pair.amount * arc.share * link.length;
            let in_tree = root.trees[pair.from].iter().find(|own| (own.link, own.tail) == (arc.link, arc.tail));
            assert!(arc.share <= in_tree.map_or(0.0, |own| own.share).min(root.x[arc.link]) + 0.05);
        }
        assert!(balance.iter().all(|rest| rest.abs() < 0.05), "{balance:?}");
    }
    assert!((travel / root.lower_bound - 1.0).abs() < 2e-3, "{travel} against {}", root.lower_bound);
}

#[test]
fn a_cut_on_the_trees_is_met_and_raises_the_bound() {
    /// No valid family, but one whose effect shows: it keeps the tree of stop 0 off an arc.
    #[derive(Clone)]
    struct Detour(usize, usize);
    impl Separator for Detour {
        fn name(&self) -> &'static str {
            "detour"
        }
        fn uses_trees(&self) -> bool {
            true
        }
        fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
            cuts.push(Cut::at_least(-20.0).trees([((0, point.problem().arc(self.0, self.1)), -100.0)]));
        }
    }
    let mut options = one_thread();
    let (_, before) = relaxed(&options);
    let first = before.trees[0].iter().filter(|arc| arc.tail == 0).max_by(|a, b| a.share.total_cmp(&b.share)).unwrap();
    options.families.push(Family::new(Detour(first.link, 0)));
    let (_, after) = relaxed(&options);
    let share = after.trees[0].iter().find(|arc| (arc.link, arc.tail) == (first.link, 0)).unwrap().share;
    assert!(first.share > 0.9 && (share - 0.2).abs() < 0.02, "{share}");
    assert!(after.lower_bound > 1.001 * before.lower_bound);
}

#[test]
fn cuts_on_the_trees_keep_the_optimum() {
    Reach::of("cuts on trees", 400, |dice| {
        let mut options = varied_options(dice);
        options.strategy.remove("patience_for_trees");
        options.families.push(Family::new(Subpath { factor: 1.0 }));
        let town = some_town(&mut options, dice);
        Trial {
            audit: dice.pick(&[Given::Nothing, Given::Optimal, Given::Random]),
            ..Trial::with_some_budget(town, options, dice)
        }
    })
    .saw("subpath", 10);
}

#[test]
fn the_checker_and_the_audit_test_cuts_on_the_trees() {
    assert!(check(&Family::new(Subpath { factor: 1.0 }), 0..150).unwrap().problems_with_cuts > 50);
    let wrong = Family::new(Subpath { factor: 1.1 });
    let Err(CheckFailure::Wrong(found)) = check(&wrong, 0..150) else { panic!("no counterexample") };
    assert!(found.design().is_some() && found.to_string().contains("in the tree of"), "{found}");

    let (instance, mut options) = (Instance::load("planar:12:1").unwrap(), one_thread());
    options.audit = gorg::solve(&instance, Budget::Mst(1.2), &options).unwrap().design;
    options.families.push(wrong);
    let error = gorg::solve(&instance, Budget::Mst(1.2), &options).unwrap_err();
    assert!(error.to_string().contains("'subpath' cuts off the design"), "{error}");
}
