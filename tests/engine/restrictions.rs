//! Projects and closed stops, under every condition and technique.

use gorg::{Budget, Design, Options, Technique};

use crate::oracle::{Oracle, links_of};
use crate::town::{Dice, Town, USUAL, seeds};
use crate::trial::{Given, Reach, Trial, as_if_large, is_close, one_thread, varied_options};

fn audited(town: Town, options: Options, dice: &mut Dice) -> Trial {
    let audit = dice.pick(&[Given::Nothing, Given::Nothing, Given::Optimal, Given::Random]);
    Trial { audit, ..Trial::with_some_budget(town, options, dice) }
}

#[test]
fn projects_are_built_whole() {
    Reach::of("projects", 600, |dice| audited(Town::any(dice).with_projects(dice), varied_options(dice), dice))
        .saw("branching", 5)
        .saw("cover", 2)
        .saw("optimal", 70);
}

#[test]
fn no_route_passes_a_closed_stop() {
    Reach::of("closed", 800, |dice| audited(Town::any(dice).with_closed_stops(dice), varied_options(dice), dice))
        .saw("branching", 3)
        .saw("connectivity", 5)
        .saw("distance", 15)
        .saw("infeasible", 3)
        .saw("optimal", 60);
}

#[test]
fn presolve_and_the_heuristics_keep_both() {
    Reach::of("restricted defaults", 2000, |dice| {
        let town = if dice.one_in(5) { Town::knotty(dice) } else { Town::odd(dice, &USUAL) };
        let mut options = one_thread();
        if dice.one_in(2) {
            options.strategy = as_if_large(dice);
        }
        Trial::with_some_budget(town.restricted(dice), options, dice)
    })
    .saw("optimal", 60);
}

#[test]
fn both_combine_with_the_other_conditions() {
    Reach::of("restricted conditions", 800, |dice| {
        let mut options = varied_options(dice);
        options.connect_all = dice.one_in(2);
        options.max_detour = (!options.connect_all || dice.one_in(4)).then(|| dice.pick(&[1.0, 1.5, 2.0, 4.0]));
        audited(Town::any(dice).restricted(dice), options, dice)
    })
    .saw("branching", 3)
    .saw("path", 3)
    .saw("optimal", 50);
}

#[test]
fn both_hold_where_the_budget_allows_only_trees() {
    Reach::of("restricted trees", 150, |dice| {
        let mut town = Town::knotty(dice).restricted(dice);
        town.roads.iter_mut().for_each(|road| road.cost = 1.0);
        let mut options = varied_options(dice);
        options.connect_all = true;
        options.without.retain(|&technique| technique != Technique::SubtreeSearch);
        let budget = town.stops.len() as f64 - 1.0;
        Trial::new(town, budget, options)
    })
    .saw("optimal", 20);
}

#[test]
fn an_appraisal_agrees_with_dropping_each_investment() {
    let mut counts = [0; 3];
    for seed in seeds(400) {
        let dice = &mut Dice::for_test("appraisal", seed);
        let oracle = Oracle::new(&Town::any(dice).restricted(dice), &one_thread());
        let Some(links) = oracle.random_design(dice.share().max(0.5) * oracle.total_cost(), dice) else { continue };
        let instance = &oracle.instance;
        let appraisal = instance.appraise(&oracle.design(links), &one_thread()).unwrap();
        let routing = oracle.routing(links);
        let existing = links_of(&Design::with_links(instance, []));
        assert!(
            is_close(appraisal.current_routing_cost.unwrap_or(f64::INFINITY), oracle.routing(existing)),
            "seed {seed}"
        );

        let mut listed = existing;
        for investment in &appraisal.to_build {
            let own = investment.links.iter().fold(0, |set, link| set | 1 << link);
            let (loss, without) = (investment.loss_without.unwrap(), oracle.routing(links & !own));
            assert!(is_close(routing + loss, without) && is_close(investment.cost, oracle.cost(own)), "seed {seed}");
            listed ^= own;
            counts[usize::from(loss > 0.0) + usize::from(loss.is_infinite())] += 1;
        }
        assert_eq!(listed, links, "seed {seed}");
        assert!(appraisal.to_build.is_sorted_by(|a, b| a.loss_without >= b.loss_without), "seed {seed}");
        let travel: f64 = instance.links().iter().zip(&appraisal.loads).map(|(link, load)| link.length * load).sum();
        let classified: f64 = appraisal.passengers_by_detour.iter().map(|class| class.passengers).sum();
        assert!(is_close(travel, routing), "seed {seed}");
        assert!(is_close(classified, instance.demand().iter().map(|pair| pair.amount).sum()), "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?} losses are 0, positive and infinite");
}

#[test]
fn a_family_that_does_not_allow_closed_stops_is_left_out() {
    #[derive(Clone)]
    struct Nonsense;
    impl gorg::cuts::Separator for Nonsense {
        fn name(&self) -> &'static str {
            "nonsense"
        }

        fn separate(&mut self, _: &gorg::cuts::Point<'_>, cuts: &mut Vec<gorg::cuts::Cut>) {
            cuts.push(gorg::cuts::Cut::at_least(1.0));
        }
    }
    let mut town = Town::knotty(&mut Dice::for_test("left out", 0));
    town.closed = vec![0];
    let mut options = one_thread();
    options.without = vec![Technique::Presolve, Technique::Heuristics];
    options.families = vec![gorg::cuts::Family::new(Nonsense)];
    let oracle = Oracle::new(&town, &options);
    let budget = oracle.least_budget();
    let solution = gorg::solve(&oracle.instance, Budget::Amount(budget), &options).unwrap();
    assert!(solution.nodes > 0 && is_close(solution.routing_cost, oracle.best(budget).0));
}
