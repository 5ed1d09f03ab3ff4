//! Lines and what they cost.

use std::collections::HashSet;

use super::loads::{Step, ends_of, is_allowed, length_of, step};
use super::ranges::check_range;
use crate::model::limits::MAX_VALUE;
use crate::model::{Design, Error, Instance, Link, Result};

/// A path that vehicles run from end to end, and the way by which they come back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Its stops in order, as indices into [`Instance::stops`].
    pub stops: Vec<usize>,
    /// The links between them. A line from a file may have a link more than once.
    pub links: Vec<usize>,
    /// The stops of its way back: the same in reverse, unless one-way links stand against that. A *one-way line*, as in
    /// LinTim's directed pools, has none.
    pub return_stops: Vec<usize>,
    /// The links between those.
    pub return_links: Vec<usize>,
    /// The sum of the links' lengths; the mean of both ways where they differ.
    pub length: f64,
    /// The cost of running it once per period.
    pub cost: f64,
}

impl Line {
    /// The line out and back along `links`, which are indices into [`Instance::links`].
    ///
    /// # Errors
    /// If there are no links, or one does not exist, repeats, is one-way, or does not continue the path.
    pub fn along(instance: &Instance, links: Vec<usize>, costs: &LineCosts) -> Result<Self> {
        let mut sorted = links.clone();
        sorted.sort_unstable();
        if sorted.windows(2).any(|two| two[0] == two[1]) {
            return Err(Error::invalid("a line may run along a link only once"));
        }
        let back: Vec<usize> = links.iter().rev().copied().collect();
        Self::from_stop(instance, start_of(instance, &links, false)?, links, back, costs)
    }

    /// The line that leaves the stop `start` along `links`, and comes back along `return_links`. Without those it is a
    /// one-way line.
    ///
    /// # Errors
    /// If there are no links, or a vehicle cannot drive them in this order, or the way back ends elsewhere.
    pub fn from_stop(
        instance: &Instance,
        start: usize,
        links: Vec<usize>,
        return_links: Vec<usize>,
        costs: &LineCosts,
    ) -> Result<Self> {
        if links.is_empty() {
            return Err(Error::invalid("a line needs a link"));
        }
        let stops = walk(instance, start, &links)?;
        let mut return_stops = walk(instance, stops[links.len()], &return_links)?;
        if return_links.is_empty() {
            return_stops.clear();
        } else if return_stops.last() != Some(&start) {
            return Err(Error::invalid("the way back of a line must end where the line begins"));
        }
        let mut line = Self { stops, links, return_stops, return_links, length: 0.0, cost: 0.0 };
        let steps = line.steps(instance);
        if let Some(&step) = steps.iter().find(|&&step| !is_allowed(instance, step)) {
            let [from, to] = ends_of(instance, step).map(|stop| &instance.stops[stop].id);
            return Err(Error::invalid(format!("a line cannot run from {from} to {to}, against a one-way link")));
        }
        let (there, back) = steps.split_at(line.links.len());
        let length = |&step: &Step| length_of(instance, step);
        let ways = if back.is_empty() { 1.0 } else { 2.0 };
        // Summed from the same end, two equal ways give the same number.
        line.length = (there.iter().map(length).sum::<f64>() + back.iter().rev().map(length).sum::<f64>()) / ways;
        line.cost = costs.fixed + costs.per_link * (steps.len() as f64 / ways) + costs.per_length * line.length;
        Ok(line)
    }

    /// Refuses a line that was made for another instance.
    pub(super) fn check_fits(&self, instance: &Instance) -> Result<()> {
        let start = self.stops.first().copied().unwrap_or_default();
        let own =
            Self::from_stop(instance, start, self.links.clone(), self.return_links.clone(), &LineCosts::default())?;
        if own.stops != self.stops || own.return_stops != self.return_stops {
            return Err(Error::invalid("the pool was made for another instance"));
        }
        Ok(())
    }

    /// Whether its vehicles come back along the links on which they went.
    pub fn returns_the_same_way(&self) -> bool {
        self.return_links.iter().eq(self.links.iter().rev()) && self.return_stops.iter().eq(self.stops.iter().rev())
    }

    /// The links of both ways.
    pub(super) fn all_links(&self) -> impl Iterator<Item = usize> + '_ {
        self.links.iter().chain(&self.return_links).copied()
    }

    /// What a vehicle drives, there and back.
    pub(super) fn steps(&self, instance: &Instance) -> Vec<Step> {
        let there = self.stops.iter().zip(&self.links);
        let back = self.return_stops.iter().zip(&self.return_links);
        there.chain(back).map(|(&tail, &link)| step(instance, tail, link)).collect()
    }
}

/// The end of the first of `links` from which they make a path. Where both would do, it is the one from which that link
/// is listed, or the other if `is_turned`.
pub(super) fn start_of(instance: &Instance, links: &[usize], is_turned: bool) -> Result<usize> {
    let first = link_at(instance, *links.first().ok_or_else(|| Error::invalid("a line needs a link"))?)?;
    let [usual, other] = if is_turned { [first.to, first.from] } else { [first.from, first.to] };
    Ok(if walk(instance, usual, links).is_ok() { usual } else { other })
}

/// The stops of the path that leaves `start` along `links`, whatever their directions.
pub(super) fn walk(instance: &Instance, start: usize, links: &[usize]) -> Result<Vec<usize>> {
    let mut stops = vec![start];
    for &link in links {
        let (link, here) = (link_at(instance, link)?, stops[stops.len() - 1]);
        if here != link.from && here != link.to {
            return Err(Error::invalid("each link of a line must begin where the one before ends"));
        }
        stops.push(link.from + link.to - here);
    }
    Ok(stops)
}

fn link_at(instance: &Instance, link: usize) -> Result<&Link> {
    let count = instance.links.len();
    instance
        .links
        .get(link)
        .ok_or_else(|| Error::invalid(format!("a line has link {link}, but the instance has {count}")))
}

/// Lines to choose from, each with the id that files know it by.
#[derive(Clone, Debug, PartialEq)]
pub struct LinePool {
    pub(super) ids: Vec<u64>,
    pub(super) lines: Vec<Line>,
}

impl LinePool {
    /// The lines, by rising id.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The id of each line.
    pub fn ids(&self) -> &[u64] {
        &self.ids
    }

    /// The pool without the lines that use a link outside `design`, where no vehicle can run.
    pub fn within(self, design: &Design) -> Self {
        let all = self.ids.into_iter().zip(self.lines);
        let (ids, lines) = all.filter(|(_, line)| line.all_links().all(|link| design.contains(link))).unzip();
        Self { ids, lines }
    }

    /// The links of the lines that stay within `design`.
    pub(super) fn served_within(&self, design: &Design) -> Design {
        let lines = self.lines.iter().filter(|line| line.all_links().all(|link| design.contains(link)));
        let served: HashSet<usize> = lines.flat_map(Line::all_links).collect();
        design.only(|link| served.contains(&link))
    }
}

/// Numbers the lines from 1.
impl From<Vec<Line>> for LinePool {
    fn from(lines: Vec<Line>) -> Self {
        Self { ids: (1..=lines.len() as u64).collect(), lines }
    }
}

/// A line of a plan, as a map shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunningLine {
    /// Its id in the pool.
    pub id: u64,
    /// At least two stops in order, as indices into [`Instance::stops`].
    pub stops: Vec<usize>,
    /// Those of its way back. See [`Line::return_stops`].
    pub return_stops: Vec<usize>,
    /// Its runs per period.
    pub frequency: u64,
}

impl RunningLine {
    pub(super) fn new(id: u64, line: &Line, frequency: u64) -> Self {
        Self { id, stops: line.stops.clone(), return_stops: line.return_stops.clone(), frequency }
    }

    pub(crate) fn returns_the_same_way(&self) -> bool {
        self.return_stops.iter().eq(self.stops.iter().rev())
    }

    /// The stops that a map must join: its own, and then those of a way back that differs.
    pub(crate) fn course(&self) -> Vec<usize> {
        let back = if self.returns_the_same_way() { &[] } else { self.return_stops.get(1..).unwrap_or_default() };
        self.stops.iter().chain(back).copied().collect()
    }

    /// Its stops by their names, or else its streets, with arrows unless it comes back the same way.
    pub(crate) fn describe(&self, instance: &Instance) -> String {
        let path = |stops: &[usize], sign: &str| {
            let street = |hop: &[usize]| {
                instance.links_between(hop[0], hop[1]).iter().find_map(|&link| instance.links[link].name.clone())
            };
            let has_named_stops = stops.iter().any(|&stop| instance.stops[stop].name.is_some());
            let mut names: Vec<String> = stops.windows(2).filter(|_| !has_named_stops).filter_map(street).collect();
            names.dedup();
            if names.is_empty() {
                names.extend(stops.iter().map(|&stop| instance.name_of_stop(stop)));
            }
            names.join(sign)
        };
        match &self.return_stops[..] {
            _ if self.returns_the_same_way() => path(&self.stops, " – "),
            [] => path(&self.stops, " → "),
            back => format!("{}, and back {}", path(&self.stops, " → "), path(back, " → ")),
        }
    }
}

/// A line costs `fixed + per_link · links + per_length · length`, with the mean of its two ways. The defaults are
/// LinTim's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineCosts {
    /// The paper's c_fix; by default 50.
    pub fixed: f64,
    /// The paper's α; by default 0.05.
    pub per_link: f64,
    /// The paper's β; by default 0.05.
    pub per_length: f64,
}

impl Default for LineCosts {
    fn default() -> Self {
        Self { fixed: 50.0, per_link: 0.05, per_length: 0.05 }
    }
}

impl LineCosts {
    pub(crate) fn check(&self) -> Result<()> {
        check_range("the fixed cost of a line", self.fixed, 0.0, MAX_VALUE)?;
        check_range("the cost per link", self.per_link, 0.0, MAX_VALUE)?;
        check_range("the cost per length", self.per_length, 0.0, MAX_VALUE)
    }
}
