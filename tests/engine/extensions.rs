//! One-way links, fallbacks, a price and rules: in every combination, and with everything else.

use gorg::cuts::{Cut, Extension, Family, Point, Separator};
use gorg::{Budget, Budgets, Method, Options, Status, Technique};

use crate::oracle::{Oracle, SLACK, links_of};
use crate::town::{Dice, Town, USUAL, seeds};
use crate::trial::{Given, Reach, Trial, as_if_large, is_close, one_thread, varied_options};

fn audited(town: Town, options: Options, dice: &mut Dice) -> Trial {
    let audit = dice.pick(&[Given::Nothing, Given::Nothing, Given::Optimal, Given::Random]);
    let mut trial = Trial { audit, ..Trial::with_some_budget(town, options, dice) };
    if trial.options.price.is_some() && dice.one_in(2) {
        trial.budget = f64::INFINITY;
    }
    trial
}

#[test]
fn every_combination_gives_the_optimum() {
    for combination in 1..1 << Extension::ALL.len() {
        let chosen = Extension::ALL.iter().enumerate().filter(|(bit, _)| combination >> bit & 1 == 1);
        let extensions: Vec<Extension> = chosen.map(|(_, &extension)| extension).collect();
        Reach::of(&format!("{extensions:?}"), 150, |dice| {
            let mut options = varied_options(dice);
            audited(Town::any(dice).with(&extensions, &mut options, dice), options, dice)
        })
        .saw("branching", 2)
        .saw("distance", 10)
        .saw("optimal", 50);
    }
}

#[test]
fn presolve_and_the_heuristics_keep_them() {
    Reach::of("extended defaults", 3000, |dice| {
        let mut town = if dice.one_in(5) { Town::knotty(dice) } else { Town::odd(dice, &USUAL) };
        if dice.one_in(2) {
            town = town.restricted(dice);
        }
        let mut options = one_thread();
        if dice.one_in(2) {
            options.strategy = as_if_large(dice);
        }
        let start = dice.pick(&[Given::Nothing, Given::Nothing, Given::Random]);
        Trial { start, ..Trial::with_some_budget(town.with_some_extensions(&mut options, dice), options, dice) }
    })
    .saw("optimal", 60);
}

#[test]
fn they_combine_with_projects_closed_stops_and_the_other_conditions() {
    Reach::of("extended conditions", 1200, |dice| {
        let mut options = varied_options(dice);
        options.connect_all = dice.one_in(3);
        options.max_detour = dice.one_in(3).then(|| dice.pick(&[1.0, 1.5, 2.0, 4.0]));
        let town = if dice.one_in(2) { Town::any(dice).restricted(dice) } else { Town::any(dice) };
        audited(town.with_some_extensions(&mut options, dice), options, dice)
    })
    .saw("branching", 3)
    .saw("path", 1)
    .saw("optimal", 40);
}

#[test]
fn they_hold_where_the_budget_allows_only_trees() {
    Reach::of("extended trees", 200, |dice| {
        let mut options = varied_options(dice);
        options.connect_all = dice.one_in(2);
        let mut town = Town::knotty(dice);
        town.roads.iter_mut().for_each(|road| road.cost = 1.0);
        let budget = town.stops.len() as f64 - 1.0;
        Trial::new(town.with_some_extensions(&mut options, dice), budget, options)
    })
    .saw("optimal", 30);
}

#[test]
fn the_milp_models_agree() {
    Reach::of("extended models", 400, |dice| {
        let mut options = one_thread();
        options.method = dice.pick(&[Method::Milp1, Method::Milp2, Method::Milp3]);
        options.presolve = dice.one_in(2);
        options.cuts = dice.pick(&[None, Some("none"), Some("general")]).map(str::to_owned);
        (options.connect_all, options.max_detour) = (dice.one_in(5), dice.one_in(5).then_some(2.0));
        let town = Town::odd(dice, &USUAL);
        let town = if dice.one_in(2) { town.restricted(dice) } else { town };
        let trial = Trial::with_some_budget(town.with_some_extensions(&mut options, dice), options, dice);
        // HiGHS keeps a row only to its own tolerance.
        Trial { budget: (trial.budget * 100.0).round() / 100.0, may_give_up: true, ..trial }
    })
    .saw("optimal", 50);
}

#[test]
fn a_frontier_has_the_optimum_at_each_budget_and_ends_at_the_best_design() {
    let mut points = 0;
    for seed in seeds(200) {
        let dice = &mut Dice::for_test("extended frontier", seed);
        let mut options = one_thread();
        let oracle = Oracle::new(&Town::any(dice).with_some_extensions(&mut options, dice), &options);
        let budgets = dice.pick(&[Budgets::Evenly(4), Budgets::Pareto]);
        let frontier = gorg::frontier(&oracle.instance, &budgets, &options).unwrap();
        for point in &frontier {
            assert!(is_close(point.solution.value(), oracle.best(point.budget).0), "seed {seed}");
        }
        let last = &frontier.last().unwrap().solution;
        assert!(is_close(last.value(), oracle.best(f64::INFINITY).0), "seed {seed}");
        let as_good = oracle.designs().into_iter().filter(|design| is_close(design.2, last.value()));
        let least_cost = as_good.map(|design| design.1).fold(f64::INFINITY, f64::min);
        assert!(last.design.is_none() || is_close(frontier.last().unwrap().budget, least_cost), "seed {seed}");
        points += frontier.len() - 1;
    }
    assert!(points > 200, "{points}");
}

#[test]
fn an_appraisal_agrees_with_dropping_each_investment() {
    let mut losses = 0;
    for seed in seeds(400) {
        let dice = &mut Dice::for_test("extended appraisal", seed);
        let mut options = one_thread();
        let town = Town::any(dice).restricted(dice).with_some_extensions(&mut options, dice);
        let oracle = Oracle::new(&town, &options);
        let Some(links) = oracle.random_design(dice.share().max(0.5) * oracle.total_cost(), dice) else { continue };
        let appraisal = oracle.instance.appraise(&oracle.design(links), &options).unwrap();
        for investment in &appraisal.to_build {
            let without = oracle.routing(investment.links.iter().fold(links, |set, link| set & !(1 << link)));
            let loss = investment.loss_without.unwrap();
            assert!(is_close(oracle.routing(links) + loss, without), "seed {seed}");
            losses += usize::from(loss > 0.0 && loss.is_finite());
        }
    }
    assert!(losses > 200, "{losses}");
}

#[test]
fn the_rules_that_are_named_conflict_and_none_of_them_is_needless() {
    let mut conflicts = 0;
    for seed in seeds(600) {
        let dice = &mut Dice::for_test("conflicts", seed);
        let mut options = one_thread();
        let mut town = Town::odd(dice, &USUAL);
        for _ in 0..2 {
            town = town.with(&[Extension::Rules], &mut options, dice);
        }
        town.most_land = None;
        options.rules = town.rules();
        let solution = gorg::solve(&town.instance(), Budget::Unlimited, &options).unwrap();
        let Some(reason) = solution.explanation.filter(|reason| reason.contains("no design keeps")) else { continue };
        let named: Vec<usize> =
            (0..options.rules.len()).filter(|&rule| reason.contains(&options.rules[rule].to_string())).collect();
        let has_design = |left_out: Option<usize>| {
            let differs = |rule: &&usize| left_out.is_none_or(|other| options.rules[**rule] != options.rules[other]);
            let conditions = named.iter().filter(differs).map(|&rule| town.conditions[rule].clone()).collect();
            Oracle::new(&Town { conditions, ..town.clone() }, &options).least_budget().is_finite()
        };
        assert!(!has_design(None) && named.iter().all(|&rule| has_design(Some(rule))), "seed {seed}: {reason}");
        conflicts += usize::from(named.len() > 1);
    }
    assert!(conflicts > 10, "{conflicts}");
}

#[test]
fn a_family_runs_only_under_the_extensions_that_it_declares() {
    #[derive(Clone)]
    struct Nonsense(Option<Extension>);
    impl Separator for Nonsense {
        fn name(&self) -> &'static str {
            "nonsense"
        }
        fn supports(&self, extension: Extension) -> bool {
            self.0 == Some(extension)
        }
        fn separate(&mut self, _: &Point<'_>, cuts: &mut Vec<Cut>) {
            cuts.push(Cut::at_least(1.0));
        }
    }
    for &extension in Extension::ALL {
        let mut times_wrong = [0, 0];
        for seed in 0..20 {
            let dice = &mut Dice::for_test("declared", seed);
            let mut options = one_thread();
            options.without = vec![Technique::Presolve, Technique::Heuristics, Technique::Restarts];
            let mut town = Town::knotty(dice).with(&[extension], &mut options, dice);
            // Rules that decide their links at once leave a problem without any.
            town.conditions.clear();
            town.roads.iter_mut().for_each(|road| road.land = 1.0);
            town.most_land = (extension == Extension::Rules).then_some(town.stops.len() as f64 + 1.0);
            options.rules = town.rules();
            let oracle = Oracle::new(&town, &options);
            let budget = (1.3 * oracle.least_budget()).max(0.5 * oracle.total_cost()).min(oracle.total_cost());
            for (declared, wrong) in [None, Some(extension)].into_iter().zip(&mut times_wrong) {
                options.families = vec![Family::new(Nonsense(declared))];
                let solution = gorg::solve(&oracle.instance, Budget::Amount(budget), &options).unwrap();
                let value = solution.design.as_ref().map_or(f64::INFINITY, |design| oracle.value(links_of(design)));
                *wrong += usize::from(solution.status != Status::Infeasible && value > oracle.best(budget).0 * SLACK);
            }
        }
        assert!(times_wrong[0] == 0 && times_wrong[1] > 0, "{extension}: {times_wrong:?}");
    }
}
