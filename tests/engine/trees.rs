//! The tree relaxation: forced on against enumeration, and in its race with the cut LP.

use gorg::cuts::{Cut, Family, Point, Separator};
use gorg::{Budget, Instance, Options, Solution, Status, Technique};

use crate::town::{Dice, Town, USUAL};
use crate::trial::{Given, Reach, Trial, is_close, one_thread, varied_options};

fn with_patience(mut options: Options, patience: f64) -> Options {
    options.without.retain(|&technique| technique != Technique::Trees);
    options.strategy.insert("patience_for_trees".to_owned(), patience.into());
    options
}

fn audited(town: Town, options: Options, dice: &mut Dice) -> Trial {
    let audit = dice.pick(&[Given::Nothing, Given::Optimal, Given::Random]);
    Trial { audit, ..Trial::with_some_budget(town, options, dice) }
}

fn solve(name: &str, budget: &str, options: &Options) -> Solution {
    gorg::solve(&Instance::load(name).unwrap(), budget.parse::<Budget>().unwrap(), options).unwrap()
}

#[test]
fn it_gives_the_optimum_with_projects_closed_stops_and_every_extension() {
    Reach::of("forced trees", 1200, |dice| {
        let mut options = with_patience(varied_options(dice), 0.0);
        (options.connect_all, options.max_detour) = (dice.one_in(8), dice.one_in(8).then_some(2.5));
        options.threads = Some(dice.pick(&[1, 1, 1, 2]));
        let mut town = Town::any(dice);
        if dice.one_in(2) {
            town = town.restricted(dice);
        }
        if dice.one_in(2) {
            town = town.with_some_extensions(&mut options, dice);
        }
        audited(town, options, dice)
    })
    .saw("branching", 5)
    .saw("optimal", 50);
}

#[test]
fn single_precision_loses_nothing_in_any_units() {
    Reach::of("trees in any units", 400, |dice| {
        let [lengths, costs, demands] = [(); 3].map(|()| dice.pick(&[1e-6, 1.0, 1e9]));
        let town = if dice.one_in(2) { Town::knotty(dice) } else { Town::odd(dice, &USUAL) };
        audited(town.scaled(lengths, costs, demands), with_patience(varied_options(dice), 0.0), dice)
    })
    .saw("optimal", 70);
}

#[test]
fn it_may_take_over_at_any_moment() {
    Reach::of("taking over", 300, |dice| {
        let mut options = with_patience(varied_options(dice), 2f64.powi(dice.within(0..=7) as i32));
        options.threads = Some(dice.pick(&[1, 2]));
        audited(Town::knotty(dice), options, dice)
    })
    .saw("branching", 20);
}

#[test]
fn at_a_tight_budget_it_takes_over_by_itself_and_repeats() {
    let mut without = one_thread();
    without.without.push(Technique::Trees);
    let [by_cuts, first, second] =
        [without, one_thread(), one_thread()].map(|options| solve("planar:36:1", "1.1mst", &options));
    assert!(first.status == Status::Optimal && is_close(first.value(), by_cuts.value()));
    let root_gap = |solution: &Solution| solution.value() - solution.root_bound.unwrap();
    assert!(root_gap(&first) < 0.75 * root_gap(&by_cuts), "{} against {}", root_gap(&first), root_gap(&by_cuts));
    assert_eq!((first.nodes, first.root_bound), (second.nodes, second.root_bound));
}

#[test]
fn a_users_cuts_on_x_enter_as_rows() {
    /// No valid family, but one whose effect shows: it allows only spanning trees.
    #[derive(Clone)]
    struct NoCycle;
    impl Separator for NoCycle {
        fn name(&self) -> &'static str {
            "no-cycle"
        }
        fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
            let all_links = (0..point.x().len()).map(|link| (link, -1.0));
            cuts.push(Cut::at_least(1.0 - point.problem().stop_count() as f64).links(all_links));
        }
    }
    let mut options = with_patience(one_thread(), 0.0);
    let optimum = solve("planar:14:1", "1.5mst", &options).value();
    options.families.push(Family::new(NoCycle));
    (options.without, options.node_limit) = (vec![Technique::Heuristics, Technique::Presolve], Some(1));
    assert!(solve("planar:14:1", "1.5mst", &options).root_bound.unwrap() > 1.01 * optimum);
}

#[test]
fn dear_connectors_hide_no_cheap_link_under_a_price() {
    const DEAR: f64 = 1e5;
    let solve_with = |connector: f64| {
        let (dice, mut town) = (&mut Dice::new(3), Instance::builder());
        for stop in 0..144 {
            for next in [(stop % 12 < 11).then_some(stop + 1), (stop < 132).then_some(stop + 12)].into_iter().flatten()
            {
                town.link_with_cost(stop.to_string(), next.to_string(), 0.0, dice.within(1..=20) as f64);
            }
        }
        for zone in 0..10 {
            for _ in 0..3 {
                town.link_with_cost(format!("zone {zone}"), dice.below(144).to_string(), 0.0, connector);
            }
            town.demand("0", format!("zone {zone}"), 1.0);
        }
        let mut options = one_thread();
        (options.price, options.gap, options.node_limit) = (Some(1.0), 0.0, Some(200));
        let solution = gorg::solve(&town.build().unwrap(), Budget::Unlimited, &options).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        solution.value() - 10.0 * connector
    };
    assert_eq!(solve_with(DEAR), solve_with(500.0));
}
