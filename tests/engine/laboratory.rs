//! A user's own cut family: checked, audited, scheduled, and worth something.

#[path = "../../examples/own_family/square.rs"]
mod square;

use std::sync::{Arc, Mutex};

use gorg::cuts::{CheckFailure, Cut, Family, Point, Problem, Separator, check, families};
use gorg::lab::{LabOptions, examine};
use gorg::{Budget, Design, Error, Grouping, Instance, Options, Solution, Technique};

use self::square::Square;
use crate::common::{Folder, assert_mentions};
use crate::town::{Dice, Town, seeds};
use crate::trial::{Given, Reach, Trial, one_thread, varied_options};

fn with_family(separator: impl Separator + Clone + Send + Sync + 'static) -> Options {
    let mut options = one_thread();
    options.families = vec![Family::new(separator)];
    options
}

/// Yields no cut, but asks for a θ per pair as the example does, and notes the depths at which it runs.
#[derive(Clone, Default)]
struct Idle(Arc<Mutex<Vec<usize>>>);

impl Separator for Idle {
    fn name(&self) -> &'static str {
        "idle"
    }

    fn needs_single_pairs(&self, _: &Problem) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, _: &mut Vec<Cut>) {
        self.0.lock().unwrap().push(point.depth());
    }
}

/// Wrong on purpose: it claims that no stop has more than two links.
#[derive(Clone)]
struct NoJunctions;

impl Separator for NoJunctions {
    fn name(&self) -> &'static str {
        "no-junctions"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let at =
            |stop| Cut::at_least(-2.0).links(point.problem().graph().arcs(stop).iter().map(|arc| (arc.link(), -1.0)));
        cuts.extend((0..point.problem().stop_count()).map(at).filter(|cut| cut.violation(point) > 1e-6));
    }
}

fn solve_web(options: &Options) -> gorg::Result<Solution> {
    gorg::solve(&Instance::load("orbweb:3x5:unit:1,1")?, Budget::Star(1.15), options)
}

#[test]
fn the_example_passes_the_checker_and_changes_no_optimum() {
    assert!(check(&Family::new(Square::default()), 0..500).unwrap().problems_with_cuts >= 20);
    Reach::of("square", 60, |dice: &mut Dice| {
        let mut options = varied_options(dice);
        options.families = vec![Family::new(Square::default())];
        Trial { audit: Given::Optimal, ..Trial::with_some_budget(Town::knotty(dice), options, dice) }
    })
    .saw("square", 5);
}

#[test]
fn the_example_raises_a_root_bound() {
    let [default, single_pairs, square] = [one_thread(), with_family(Idle::default()), with_family(Square::default())]
        .map(|mut options| {
            (options.node_limit, options.without) = (Some(1), vec![Technique::Trees]);
            solve_web(&options).unwrap().root_bound.unwrap()
        });
    assert!(square > 1.002 * default.max(single_pairs), "{square} against {default} and {single_pairs}");
}

#[test]
fn the_grouping_is_chosen_apart_from_the_families() {
    let search = |options: Options, grouping: Grouping, cuts: &str| {
        let mut options = options;
        (options.grouping, options.cuts, options.node_limit) = (grouping, Some(cuts.to_owned()), Some(1));
        solve_web(&options).unwrap().strategies[0]["pairs_per_group"].clone()
    };
    let [grouped, single] = [Grouping::Auto, Grouping::Pairs].map(|grouping| search(one_thread(), grouping, "default"));
    assert_ne!(grouped, single);
    assert_eq!(search(with_family(Idle::default()), Grouping::Auto, "default"), single);
    assert_eq!(search(with_family(Square::default()), Grouping::Auto, "-square"), grouped);
    assert_eq!(search(with_family(Square::default()), Grouping::AsAll, "-square"), single);
    assert_eq!(search(with_family(Square::default()), Grouping::Groups, "default"), grouped);
}

#[test]
fn no_grouping_changes_an_optimum() {
    Reach::of("grouping", 60, |dice: &mut Dice| {
        let mut options = varied_options(dice);
        options.grouping = dice.pick(Grouping::ALL);
        Trial { audit: Given::Optimal, ..Trial::with_some_budget(Town::knotty(dice), options, dice) }
    })
    .saw("distance", 5);
}

/// The example without its wish for single pairs.
#[derive(Clone, Default)]
struct Forgetful(Square);

impl Separator for Forgetful {
    fn name(&self) -> &'static str {
        "forgetful"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        self.0.separate(point, cuts);
    }
}

#[test]
fn forgetting_single_pairs_is_explained() {
    let failure = check(&Family::new(Forgetful::default()), 0..2000).unwrap_err();
    assert!(failure.to_string().contains("needs_single_pairs must be true"), "{failure}");
}

#[test]
fn one_call_checks_audits_and_ablates() {
    let suite = "time_limit = 60\n[[cases]]\ninstances = ['web']\nbudgets = ['1.25star']\nflags = ['--connect-all']\n";
    let folder = Folder::new().with("suite.toml", suite);
    Instance::load("orbweb:3x4:unit:1,1").unwrap().write(folder.path("web")).unwrap();
    let mut options = LabOptions::default();
    (options.problems, options.seeds) = (100, Some(2));
    let examined = |family: Family, options: &LabOptions| examine(&[family], folder.path("suite.toml"), options);

    let findings = examined(Family::new(Square::default()), &options).unwrap();
    assert_mentions(&findings.to_string(), &["square passed the check", "passed the audit of 1 case", "time 95 %"]);
    assert_mentions(&findings.to_string(), &["stop after the root", "of the root gap that is left without it"]);
    assert_mentions(findings.to_csv(), &["\"none,+square\",2,0,0,", "\"default,-square (auto grouping)\",2,2,0,"]);
    assert!(matches!(examined(Family::new(NoJunctions), &options), Err(Error::Check(CheckFailure::Wrong(_)))));
    options.problems = 0;
    assert!(matches!(examined(Family::new(NoJunctions), &options), Err(Error::Audit(_))));
}

#[test]
fn a_family_runs_where_it_is_scheduled() {
    let depths = |cuts: &str| {
        let idle = Idle::default();
        let mut options = with_family(idle.clone());
        (options.cuts, options.node_limit) = (Some(cuts.to_owned()), Some(12));
        options.without = vec![Technique::Heuristics];
        solve_web(&options).unwrap();
        let mut depths = idle.0.lock().unwrap().clone();
        depths.sort_unstable();
        depths.dedup();
        depths
    };
    assert!(depths("default").starts_with(&[0, 1, 2]));
    assert!(depths("-idle").is_empty() && depths("cover").is_empty());
    assert_eq!(depths("default,idle:root"), [0]);
    let even = depths("+idle:2");
    assert!(even.len() > 1 && even.iter().all(|depth| depth % 2 == 0), "{even:?}");
}

#[test]
fn an_audit_names_the_family_that_cuts_off_the_design() {
    let mut options = with_family(NoJunctions);
    options.audit = solve_web(&one_thread()).unwrap().design;
    let error = solve_web(&options).unwrap_err();
    assert!(matches!(&error, Error::Audit(message) if message.contains("'no-junctions' cuts off")), "{error}");
}

#[test]
fn a_counterexample_is_an_instance_with_a_feasible_design() {
    let Err(CheckFailure::Wrong(found)) = check(&Family::new(NoJunctions), 0..100) else { panic!("it passed") };
    assert_eq!(found.problem().links().len(), 3, "not shrunk: {found}");
    let folder = Folder::new();
    found.write(folder.root()).unwrap();
    let report = folder.read("cut.txt");
    let conditions = report.lines().find_map(|line| line.strip_prefix("conditions: ")).unwrap();
    folder.gorg(&format!("solve . {conditions} --audit design.csv")).ends(0, &[]);
    let instance = Instance::load(folder.root().to_str().unwrap()).unwrap();
    let design = Design::read(&instance, folder.path("design.csv")).unwrap();
    assert_eq!(Some(design.links().collect()), found.design());
}

#[test]
fn the_command_lists_and_checks_the_families() {
    let folder = Folder::new();
    let (table, listed) = (folder.gorg("cuts").out, folder.gorg("cuts --json").json_at(0));
    for (family, entry) in families().iter().zip(listed["families"].as_array().unwrap()) {
        assert!(table.contains(family.summary()) && !family.summary().is_empty());
        assert_eq!(
            (&entry["name"], &entry["defines_problem"]),
            (&family.name().into(), &family.defines_problem().into())
        );
    }
    let checked = folder.gorg("cuts check cover --problems 50 --json").json_at(0);
    assert!(checked["status"] == "passed" && checked["cuts"].as_u64().unwrap() > 0);
    assert_eq!(folder.gorg("cuts check cover --problems 0 --json").json_at(1)["status"], "no_cuts");
    folder.gorg("cuts check covers").ends(2, &["there are general"]);
}

/// Offers one valid cut that any other on its stop implies. It changes the search's path, and nothing else.
#[derive(Clone)]
struct Placebo;

impl Separator for Placebo {
    fn name(&self) -> &'static str {
        "placebo"
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        if let Some(stop) = (0..problem.stop_count()).find(|&stop| problem.community(stop).is_some()) {
            cuts.push(Cut::at_least(0.5).links(problem.graph().arcs(stop).iter().map(|arc| (arc.link(), 1.0))));
        }
    }
}

#[test]
fn a_placebo_gets_a_verdict_on_its_nodes_about_one_time_in_twenty_at_most() {
    let mut options = LabOptions::default();
    options.problems = 0;
    let (mut changed, mut verdicts) = (0, 0);
    let cases = seeds(12);
    for case in cases.clone() {
        let suite = format!("time_limit = 60\n[[cases]]\ninstances = ['planar:25:{case}']\nbudgets = ['1.2mst']\n");
        let folder = Folder::new().with("suite.toml", suite);
        let findings = examine(&[Family::new(Placebo)], folder.path("suite.toml"), &options).unwrap().to_string();
        let verdict = findings.lines().next().unwrap();
        changed += u64::from(!verdict.contains("1.00 times the nodes"));
        verdicts += u64::from(!verdict.contains("no clear effect on the nodes"));
    }
    assert!(6 * changed > cases.end && 10 * verdicts <= cases.end, "{verdicts} verdicts, {changed} changed");
}
