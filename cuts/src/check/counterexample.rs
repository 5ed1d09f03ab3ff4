//! A wrong cut as a report and as files.

use std::fmt;
use std::path::Path;

use super::case::{Attributes, Case};
use super::points::Sample;
use crate::design_values::DesignValues;
use crate::{Cut, Extension, Link, LinkState, Problem};

pub(super) const SINGLE_PAIRS_HINT: &str = "Here several pairs share one θ, and the fault goes away if each has its own. \
    If the family numbers θ by pairs, needs_single_pairs must be true for it.";

/// A wrong cut, and where the family yielded it.
pub(super) struct WrongCut {
    pub problem: Problem,
    pub sample: Sample,
    pub cut: Cut,
    pub flaw: Flaw,
}

pub(super) enum Flaw {
    Malformed(String),
    CutsOff(DesignValues),
}

impl Flaw {
    fn design(&self) -> Option<&DesignValues> {
        if let Self::CutsOff(design) = self { Some(design) } else { None }
    }
}

/// A wrong cut on a problem from which no stop, link or pair could be taken without hiding it.
///
/// It displays as a report: the cut, the problem, the point, and the design that is cut off.
pub struct Counterexample {
    pub(super) family: &'static str,
    pub(super) seed: u64,
    pub(super) case: Case,
    pub(super) wrong: WrongCut,
    /// Whether the family is right on the same problem with a θ per pair.
    pub(super) needs_single_pairs: bool,
}

impl Counterexample {
    /// The problem as the family saw it.
    pub fn problem(&self) -> &Problem {
        &self.wrong.problem
    }

    /// The wrong cut.
    pub fn cut(&self) -> &Cut {
        &self.wrong.cut
    }

    /// The links of a feasible design that the cut excludes; none if the cut is malformed.
    pub fn design(&self) -> Option<Vec<usize>> {
        let x = &self.wrong.flaw.design()?.x;
        Some((0..x.len()).filter(|&link| x[link] == 1.0).collect())
    }

    /// Creates `folder` and writes the instance (`nodes.csv`, `links.csv`, `demand.csv`), the design (`design.csv`) and
    /// the report (`cut.txt`) into it, in place of files of those names.
    pub fn write(&self, folder: impl AsRef<Path>) -> std::io::Result<()> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder)?;
        let (is_directed, has_land) = (self.case.is_directed, self.case.max_land.is_some());
        let has_fallbacks = self.problem().has(Extension::Fallback);
        let row = |index: usize| {
            let Link { from, to, length, cost, built, one_way } = self.case.links[index];
            let Attributes { project, land } = self.case.attributes[index];
            let project = project.map_or(String::new(), |project| project.to_string());
            let one_way = cell(is_directed, u8::from(one_way));
            format!("{from},{to},{length},{cost},{},{project}{one_way}{}\n", u8::from(built), cell(has_land, land))
        };
        let header = format!(
            "from,to,length,cost,built,build_together{}{}\n",
            cell(is_directed, "oneway"),
            cell(has_land, "land")
        );
        let table = |links: Vec<usize>| header.clone() + &links.into_iter().map(row).collect::<String>();
        let stops =
            self.case.is_closed.iter().enumerate().map(|(stop, &closed)| format!("{stop},{}\n", u8::from(!closed)));
        std::fs::write(folder.join("nodes.csv"), "id,pass_through\n".to_owned() + &stops.collect::<String>())?;
        let pairs = self.case.pairs.iter().map(|pair| {
            let fallback = if pair.fallback.is_finite() { pair.fallback.to_string() } else { String::new() };
            format!("{},{},{}{}\n", pair.from, pair.to, pair.demand, cell(has_fallbacks, fallback))
        });
        std::fs::write(folder.join("cut.txt"), format!("{self}\n"))?;
        std::fs::write(folder.join("links.csv"), table((0..self.case.links.len()).collect()))?;
        std::fs::write(
            folder.join("demand.csv"),
            format!("from,to,demand{}\n", cell(has_fallbacks, "fallback")) + &pairs.collect::<String>(),
        )?;
        std::fs::write(folder.join("design.csv"), table(self.design().unwrap_or_default()))
    }

    /// The conditions as flags of `gorg solve`.
    fn conditions(&self) -> String {
        let budget = self.case.budget.map(|budget| format!("--budget {budget}"));
        let budget =
            budget.unwrap_or_else(|| "the least building cost is sought, so there is no budget and no θ".to_owned());
        let case = &self.case;
        let flags = [
            Some(budget),
            case.connect_all.then(|| "--connect-all".to_owned()),
            case.max_detour.map(|stretch| format!("--max-detour {stretch}")),
            case.is_directed.then(|| "--directed".to_owned()),
            self.problem().has(Extension::Fallback).then(|| "--column fallback=fallback".to_owned()),
            (case.price > 0.0).then(|| format!("--price {}", case.price)),
            case.max_land.map(|limit| format!("--limit land={limit}")),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

/// A further cell of a row, if the table has that column.
fn cell(has_column: bool, value: impl fmt::Display) -> String {
    if has_column { format!(",{value}") } else { String::new() }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let WrongCut { problem, sample, cut, flaw } = &self.wrong;
        let cut_off = flaw.design();
        write!(f, "the family '{}' ", self.family)?;
        match flaw {
            Flaw::CutsOff(design) => write!(f, "cuts off a feasible design by {}", cut.shortfall(design.values()))?,
            Flaw::Malformed(reason) => write!(f, "returned {reason}")?,
        }
        writeln!(f, " (seed {})\ncut: {cut}\nconditions: {}", self.seed, self.conditions())?;
        let shown =
            |value: Option<f64>| value.map_or("-".to_owned(), |value| ((value * 1e4).round() / 1e4).to_string());
        write!(f, "\n{:4} {:>7} {:>7}", "", "point", "design")?;
        for (index, link) in problem.links().iter().enumerate() {
            let point = shown(Some(sample.x[index]));
            let design = shown(cut_off.map(|design| design.x[index]));
            write!(f, "\nx{index:<3} {point:>7} {design:>7}  link {}-{}, length {}", link.from, link.to, link.length)?;
            match sample.states[index] {
                _ if link.built => write!(f, ", existing")?,
                LinkState::Free => write!(f, ", cost {}", link.cost)?,
                LinkState::Built => write!(f, ", cost {}, built at this node", link.cost)?,
                LinkState::Excluded => write!(f, ", cost {}, excluded at this node", link.cost)?,
            }
            if link.one_way {
                write!(f, ", one-way")?;
            }
            if let Some(project) = self.case.attributes[index].project {
                write!(f, ", project {project}")?;
            }
            if self.case.max_land.is_some() {
                write!(f, ", land {}", self.case.attributes[index].land)?;
            }
        }
        for (group, &excess) in sample.excess.iter().enumerate() {
            let point = shown(Some(excess));
            let design = shown(cut_off.map(|design| design.excess[group]));
            let pairs = problem.group(group).iter().map(|pair| {
                let fallback =
                    if pair.fallback.is_finite() { format!(", fallback {}", pair.fallback) } else { String::new() };
                format!("pair {}-{}, demand {}{fallback}", pair.from, pair.to, pair.demand)
            });
            write!(f, "\nθ{group:<3} {point:>7} {design:>7}  {}", pairs.collect::<Vec<_>>().join("; "))?;
        }
        for (design, &((root, arc), _)) in cut_off.into_iter().cycle().zip(cut.tree_terms()) {
            let ((tail, head), [point, design]) =
                (problem.ends_of_arc(arc), [&sample.trees, &design.trees].map(|trees| shown(Some(trees[root][arc]))));
            write!(f, "\nw    {point:>7} {design:>7}  ({root}, {arc}): from {tail} to {head} in the tree of {root}")?;
        }
        for stop in (0..problem.stop_count()).filter(|&stop| problem.graph().is_closed(stop)) {
            write!(f, "\nstop {stop} is closed to through routes")?;
        }
        for pair in self.case.pairs.iter().filter(|_| self.case.budget.is_none()) {
            write!(f, "\nstops {} and {} must be connected", pair.from, pair.to)?;
        }
        if self.needs_single_pairs {
            write!(f, "\n\n{SINGLE_PAIRS_HINT}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
