//! Holds a family against all designs of many small problems.

mod case;
mod counterexample;
mod lp;
mod points;

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::SeedableRng;
use rand_pcg::Pcg64;

use self::case::Case;
pub use self::counterexample::Counterexample;
use self::counterexample::{Flaw, SINGLE_PAIRS_HINT, WrongCut};
use self::lp::SmallLp;
use self::points::{Sample, all_feasible};
use crate::design_values::DesignValues;
use crate::{Cut, Family, Point, Problem, Separator};

const POINTS_PER_PROBLEM: usize = 24;
/// One in so many points begins a run of the LP, which gives this many more.
const POINTS_PER_LP: usize = 24;
const LP_ROUNDS: usize = 5;
/// A smaller problem is given more points, so that a rare wrong cut is not lost while shrinking.
const POINTS_WHILE_SHRINKING: usize = 200;

/// How much a check that passed has seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The problems that have a feasible design.
    pub problems: u64,
    /// Those on which the family yielded a cut.
    pub problems_with_cuts: u64,
    /// The points shown to the family.
    pub points: u64,
    /// The cuts that it yielded, each held against every design that it must keep.
    pub cuts: u64,
}

/// Why a check did not pass.
#[non_exhaustive]
pub enum CheckFailure {
    /// The family yielded no cut, so nothing is known about it.
    NoCuts,
    /// A cut is malformed, or excludes a feasible design.
    Wrong(Box<Counterexample>),
    /// The family panicked or returned an error.
    #[non_exhaustive]
    Crashed {
        /// That of the problem on which it did.
        seed: u64,
        /// What it said.
        message: String,
        /// Whether it runs through once each pair has a θ of its own; see [`Separator::needs_single_pairs`].
        needs_single_pairs: bool,
    },
}

/// How a family failed on one problem.
enum Fault {
    Wrong(Box<WrongCut>),
    Crash(String),
}

/// One family on the problems of one seed.
#[derive(Clone, Copy)]
struct Trial<'a> {
    family: &'a Family,
    seed: u64,
    points: usize,
    /// Whether pairs are single even if the family does not ask for it.
    forces_single_pairs: bool,
}

/// Runs `family` on one problem of at most 7 stops and 12 links per seed, and tests each cut on every feasible design.
///
/// The problems have ties, zero lengths, existing and parallel links, projects, stops without demand, single and grouped
/// pairs, budgets that allow only trees, detour limits, and the closed stops and extensions that the family allows. Some are
/// orb-webs, and some have neither pairs nor a budget, as when the solver looks for the lightest spanner. The points are
/// fractional and integral, at the root and below it. Some are random, and some are the optima of the LP as cuts are added.
///
/// ```
/// let family = gorg_cuts::families().into_iter().find(|family| family.name() == "cover").unwrap();
/// let checked = gorg_cuts::check(&family, 0..100)?;
/// assert!(checked.cuts > 0);
/// # Ok::<(), gorg_cuts::CheckFailure>(())
/// ```
pub fn check(family: &Family, seeds: Range<u64>) -> Result<Checked, CheckFailure> {
    let mut checked = Checked::default();
    for seed in seeds {
        let case = random_case(family, seed);
        let trial = Trial { family, seed, points: POINTS_PER_PROBLEM, forces_single_pairs: false };
        match trial.first_fault(&case, &mut checked) {
            None => {}
            Some(Fault::Wrong(wrong)) => return Err(CheckFailure::Wrong(Box::new(trial.shrink(case, *wrong)))),
            Some(Fault::Crash(message)) => {
                let needs_single_pairs = !matches!(trial.fault_with_single_pairs(&case), Some(Fault::Crash(_)));
                return Err(CheckFailure::Crashed { seed, message, needs_single_pairs });
            }
        }
    }
    if checked.cuts == 0 { Err(CheckFailure::NoCuts) } else { Ok(checked) }
}

/// Whether `family` asks for single pairs on any of some small problems.
pub fn ever_needs_single_pairs(family: &Family) -> bool {
    const PROBLEMS: u64 = 200;
    (0..PROBLEMS).any(|seed| family.separator().needs_single_pairs(&random_case(family, seed).problem()))
}

fn random_case(family: &Family, seed: u64) -> Case {
    let random = &mut Pcg64::seed_from_u64(seed);
    Case::random(random, family.allows_closed_stops()).extended(random, |extension| family.supports(extension))
}

impl Trial<'_> {
    fn first_fault(self, case: &Case, checked: &mut Checked) -> Option<Fault> {
        // One separator sees all points, as in a solve, so that what it remembers is tested too.
        let mut separator = self.family.separator();
        let mut problem = case.problem();
        if !self.forces_single_pairs && !separator.needs_single_pairs(&problem) {
            problem.group_pairs(case.group_size as f64);
        }
        if self.family.needs_orientation() {
            problem.orient();
        }
        let mut designs = all_feasible(&problem);
        if self.family.uses_trees() {
            designs = designs.into_iter().map(|design| design.with_trees(&problem, self.seed)).collect();
        }
        if designs.is_empty() || (self.family.uses_trees() && problem.pairs().is_empty()) {
            return None;
        }
        let mut random = Pcg64::seed_from_u64(!self.seed);
        let cuts_before = checked.cuts;
        for number in 0..self.points {
            let mut sample = Sample::random(&problem, &designs, &mut random);
            let mut lp = number.is_multiple_of(POINTS_PER_LP).then(|| SmallLp::new(&problem, &sample, &mut random));
            for _ in 0..=LP_ROUNDS {
                let cuts = match cuts_at(&mut *separator, &sample.point(&problem)) {
                    Ok(cuts) => cuts,
                    Err(message) => return Some(Fault::Crash(message)),
                };
                checked.points += 1;
                checked.cuts += cuts.len() as u64;
                let wrong =
                    cuts.iter().find_map(|cut| Some((cut.clone(), self.flaw(cut, &problem, &sample, &designs)?)));
                if let Some((cut, flaw)) = wrong {
                    drop(lp);
                    return Some(Fault::Wrong(Box::new(WrongCut { problem, sample, cut, flaw })));
                }
                let Some(lp) = &mut lp else { break };
                cuts.iter().for_each(|cut| lp.add(cut));
                if !lp.next_point(&mut sample) {
                    break;
                }
            }
        }
        checked.problems += 1;
        checked.problems_with_cuts += u64::from(checked.cuts > cuts_before);
        None
    }

    fn flaw(self, cut: &Cut, problem: &Problem, sample: &Sample, designs: &[DesignValues]) -> Option<Flaw> {
        let longest_distance = problem.data().longest_trip();
        let mut concerned = designs.iter().filter(|design| !cut.is_local() || sample.admits(design));
        cut.malformation(problem, self.family.uses_trees()).map(Flaw::Malformed).or_else(|| {
            concerned.find(|design| cut.cuts_off(design.values(), longest_distance)).cloned().map(Flaw::CutsOff)
        })
    }

    fn fault_with_single_pairs(self, case: &Case) -> Option<Fault> {
        let trial = Self { forces_single_pairs: true, points: POINTS_WHILE_SHRINKING, ..self };
        trial.first_fault(case, &mut Checked::default())
    }

    /// Takes one simplification after another for as long as the family stays wrong.
    fn shrink(self, mut case: Case, mut wrong: WrongCut) -> Counterexample {
        let trial = Self { points: POINTS_WHILE_SHRINKING, ..self };
        let failing = |case: Case| match trial.first_fault(&case, &mut Checked::default())? {
            Fault::Wrong(wrong) => Some((case, *wrong)),
            Fault::Crash(_) => None,
        };
        while let Some(smaller) = case.simpler().into_iter().find_map(failing) {
            (case, wrong) = smaller;
        }
        let is_grouped = wrong.problem.groups().len() < wrong.problem.pairs().len();
        let needs_single_pairs = is_grouped && self.fault_with_single_pairs(&case).is_none();
        Counterexample { family: self.family.name(), seed: self.seed, case, wrong, needs_single_pairs }
    }
}

/// The separator's cuts, or the message of its error or its panic. After either it is not used again.
fn cuts_at(separator: &mut dyn Separator, point: &Point<'_>) -> Result<Vec<Cut>, String> {
    let mut cuts = Vec::new();
    let outcome = catch_unwind(AssertUnwindSafe(|| separator.try_separate(point, &mut cuts)));
    outcome.unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(message.unwrap_or("a panic").to_owned())
    })?;
    Ok(cuts)
}

impl fmt::Display for CheckFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCuts => f.write_str(
                "the family yielded no cut, so it has not been checked; try more seeds, or audit a solve in which it runs",
            ),
            Self::Wrong(counterexample) => counterexample.fmt(f),
            Self::Crashed { seed, message, needs_single_pairs } => {
                write!(f, "the family failed on the problem of seed {seed}: {message}")?;
                if *needs_single_pairs { write!(f, "\n{SINGLE_PAIRS_HINT}") } else { Ok(()) }
            }
        }
    }
}

/// The same as `Display`, since this is what `unwrap` shows in a test.
impl fmt::Debug for CheckFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl std::error::Error for CheckFailure {}
